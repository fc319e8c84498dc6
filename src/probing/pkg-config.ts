/** Asks pkg-config for a package. */

import fs from 'node:fs';
import { digest } from '../base/digest.js';
import { append, unique } from '../base/lists.js';
import { joinPath } from '../base/paths.js';
import { commandLine, quote, splitWords } from '../base/shell.js';
import { splitLines } from '../base/text.js';
import { reach } from '../base/walk.js';
import { directoriesIn, joinedOptions } from '../graph/link-words.js';
import type { PackageQuestion } from '../graph/world/inquiries.js';
import { statOf } from '../system/disk-input.js';
import { readIfThere } from '../system/files.js';
import type { ShellRun } from '../system/shell-run.js';
import { type Batch, type Finding, NOT_RUN, said, whyStopped } from './finding.js';
import { listingOf } from './listings.js';
import { locateLibraries } from './package-libraries.js';
import { isInPrefix, searchingFirst } from './prefixes.js';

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

interface Search {
  /** The packages and all that they require. */
  readonly names: readonly string[];
  /** Every .pc file that may have been read, and each place where one would have been taken instead. */
  readonly files: readonly string[];
  readonly found: readonly string[];
  readonly lacksOne: boolean;
}

function searchFor(wanted: readonly string[], directories: readonly string[], root: string): Search {
  const isFile = (file: string): boolean => statOf(file)?.isFile() ?? false;
  const files: string[] = [];
  let lacksOne = false;
  const names = reach(wanted, (name) => {
    // The two pkg-configs differ in how far down the path an uninstalled one wins, so it counts anywhere.
    const places = ['-uninstalled.pc', '.pc'].flatMap((ending) => {
      const all = name.endsWith('.pc') ? [joinPath(root, name)] : directories.map((each) => `${each}/${name}${ending}`);
      return all.slice(0, all.findIndex(isFile) + 1 || undefined);
    });
    append(files, places);
    if (!places.some(isFile)) lacksOne = true;
    return places.filter(isFile).flatMap((file) => requiredBy(fs.readFileSync(file, 'utf8')));
  });
  return { names: [...names], files, found: files.filter(isFile), lacksOne };
}

interface Reply extends ShellRun {
  readonly words: readonly string[];
}

async function call(question: PackageQuestion, { scratch, shared }: Batch, options: string, more = {}): Promise<Reply> {
  const environment = { ...searchingFirst(question.prefixes, question.environment), ...more };
  const command = `${question.tool} ${options}`;
  const file = `${scratch}/${digest(command + JSON.stringify(environment))}`;
  const result = await shared(`exec >${quote(file)}; ${command}`, { ...question, environment });
  const bytes = readIfThere(file) ?? Buffer.alloc(0);
  // It escapes each byte of a letter by itself, so the words are text only once that is undone.
  const words = splitWords(bytes.toString('latin1')).map((word) => Buffer.from(word, 'latin1').toString());
  // A dependency is built for the other machine, but does not lie in its root.
  const sysroot = question.environment.PKG_CONFIG_SYSROOT_DIR?.replace(/\/$/, '') ?? '';
  const unrooted = words.map((word) =>
    question.prefixes.reduce((text, { directory }) => text.replace(sysroot + directory, () => directory), word),
  );
  return { ...result, stdout: bytes.toString(), words: unrooted };
}

export async function askPkgConfig(question: PackageQuestion, batch: Batch): Promise<Finding> {
  const { tool, spec, prefixes } = question;
  const { root } = batch;
  const wanted = namesIn(spec);
  const [usual, own] = await Promise.all([
    call(question, batch, '--variable=pc_path pkg-config'),
    // A wrapper may have search paths that it tells nobody.
    call(question, batch, `--variable=pcfiledir ${quote(wanted[0] ?? '')}`),
  ]);
  const { PKG_CONFIG_PATH, PKG_CONFIG_LIBDIR } = searchingFirst(prefixes, question.environment);
  const searched = [PKG_CONFIG_PATH, PKG_CONFIG_LIBDIR ?? usual.stdout.trim()].flatMap(
    (list) => list?.split(':') ?? [],
  );
  const directories = unique([...searched, ...own.words].filter(Boolean).map((each) => joinPath(root, each)));
  const search = searchFor(wanted, directories, root);

  const linking = search.found.some((file) => isInPrefix(prefixes, file)) && '--static';
  const flags = (option: string, name = spec, more = {}): Promise<Reply> =>
    call(question, batch, commandLine('--print-errors --short-errors', linking, option, quote(name)), more);
  const withSystemDirectories = async (name: string): Promise<string[]> =>
    joinedOptions((await flags('--libs', name, { PKG_CONFIG_ALLOW_SYSTEM_LIBS: '1' })).words);
  const [compile, link] = await Promise.all([flags('--cflags'), flags('--libs')]);
  const common = {
    command: commandLine(tool, linking, '--cflags --libs', quote(spec)),
    source: '',
    // Any other .pc file may say that it provides a package that has none.
    listings: search.lacksOne ? directories.map((directory) => listingOf(directory, '\\.pc$')) : undefined,
  };
  const failed = [compile, link].find(({ exitCode }) => exitCode !== 0);
  if (failed) {
    const missing = NOT_RUN.includes(failed.exitCode) && `cannot run '${tool}'; install pkg-config, or set PKG_CONFIG`;
    const output = said(failed) || `${tool} exited with code ${failed.exitCode}`;
    return {
      ...common,
      value: '0',
      output,
      failure: whyStopped(failed) ?? (missing || undefined),
      files: search.files,
    };
  }

  const words = joinedOptions(link.words);
  const { libraries, places } = await locateLibraries(words, {
    root,
    prefixes,
    directories: directoriesIn(await withSystemDirectories(spec)),
    // Of the packages that name it, its own has the fewest flags, since the others require that one.
    ownDirectories: async (library) => {
      const lines = await Promise.all(search.names.map(withSystemDirectories));
      return directoriesIn(lines.filter((line) => line.includes(library)).sort((a, b) => a.length - b.length)[0] ?? []);
    },
  });
  const usage = { compileFlags: compile.words.map(quote).join(' '), linkFlags: words.map(quote).join(' '), libraries };
  const output = commandLine(usage.compileFlags, usage.linkFlags);
  return { ...common, value: '1', output, usage, files: [...search.files, ...places] };
}
