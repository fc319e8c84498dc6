/** Asks pkg-config for a package. */

import fs from 'node:fs';
import { append, unique } from '../base/lists.js';
import { joinPath } from '../base/paths.js';
import { commandLine, quote, splitWords } from '../base/shell.js';
import { splitLines } from '../base/text.js';
import { reach } from '../base/walk.js';
import type { PackageQuestion } from '../graph/world/inquiries.js';
import { statOf } from '../system/disk-input.js';
import type { ShellRun } from '../system/shell-run.js';
import { type Finding, type Run, said, whyStopped } from './finding.js';

const NOT_RUN = [126, 127];

/** The names in `a >= 1, b`. */
function namesIn(specs: string): string[] {
  return specs
    .replace(/[<>!=]+\s*[^\s,]+/g, ' ')
    .split(/[\s,]+/)
    .filter(Boolean);
}

function requiredBy(text: string): string[] {
  const variables = new Map<string, string>();
  const required: string[] = [];
  for (const line of splitLines(text.replace(/\\\r?\n/g, ''))) {
    const [, name = '', kind, written = ''] = /^\s*([\w.]+)\s*([:=])([^#]*)/.exec(line) ?? [];
    const value = written.trim().replace(/\$\{([\w.]+)\}/g, (_all, other: string) => variables.get(other) ?? '');
    if (kind === '=') variables.set(name, value);
    else if (name.startsWith('Requires')) append(required, namesIn(value));
  }
  return required;
}

/** Every .pc file that was read for these packages, and the places before each where one would have been taken. */
function filesBehind(root: string, names: readonly string[], directories: readonly string[]): string[] {
  const files: string[] = [];
  reach(names, (name) => {
    for (const file of name.endsWith('.pc') ? [name] : directories.map((directory) => `${directory}/${name}.pc`)) {
      files.push(file);
      if (statOf(joinPath(root, file))?.isFile()) return requiredBy(fs.readFileSync(joinPath(root, file), 'utf8'));
    }
    return [];
  });
  return files;
}

/** `run` shares equal commands. */
export async function askPkgConfig(question: PackageQuestion, root: string, run: Run): Promise<Finding> {
  const { tool, spec, environment } = question;
  const ask = (options: string): Promise<ShellRun> => run(`${tool} ${options}`, question);
  const names = namesIn(spec);
  const [compile, link, usual, own] = await Promise.all([
    ask(`--print-errors --short-errors --cflags ${quote(spec)}`),
    ask(`--print-errors --short-errors --libs ${quote(spec)}`),
    ask('--variable=pc_path pkg-config'),
    // A wrapper may have search paths that it tells nobody.
    ask(`--variable=pcfiledir ${quote(names[0] ?? '')}`),
  ]);
  const failed = [compile, link].find(({ exitCode }) => exitCode !== 0);
  const flagsIn = ({ stdout }: ShellRun): string => splitWords(stdout).map(quote).join(' ');
  const searched = [environment.PKG_CONFIG_PATH, environment.PKG_CONFIG_LIBDIR ?? usual.stdout.trim()];
  const directories = [...searched.flatMap((list) => list?.split(':') ?? []), ...splitWords(own.stdout)];
  const isMissing = NOT_RUN.includes(failed?.exitCode ?? 0);
  return {
    value: failed ? '0' : '1',
    command: `${tool} --cflags --libs ${quote(spec)}`,
    source: '',
    output: failed
      ? said(failed) || `${tool} exited with code ${failed.exitCode}`
      : commandLine(said(compile), said(link)),
    compileFlags: flagsIn(compile),
    linkFlags: flagsIn(link),
    failure:
      failed &&
      (whyStopped(failed) ?? (isMissing ? `cannot run '${tool}'; install pkg-config, or set PKG_CONFIG` : undefined)),
    files: filesBehind(root, names, unique(directories.filter(Boolean))),
  };
}
