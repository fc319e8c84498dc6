/** Has a compiler try a small program. */

import fs from 'node:fs';
import { digest } from '../base/digest.js';
import { baseName, isWithin, joinPath } from '../base/paths.js';
import { commandLine, quote, quotePath, splitWords } from '../base/shell.js';
import { EMPTY_PROGRAM, SIZE_MARK } from '../graph/evaluate/probe-kinds.js';
import type { CompilerQuestion } from '../graph/world/inquiries.js';
import { parseDepfile } from '../system/depfile.js';
import { readIfThere } from '../system/files.js';
import type { ShellRun } from '../system/shell-run.js';
import { type Finding, type Run, said, sharing, whyStopped } from './finding.js';

interface Files {
  readonly source: string;
  readonly output: string;
}

function commandFor(question: CompilerQuestion, { source, output }: Files, ownFlags: string, more: string): string {
  const { tool, flags, linkFlags, goal } = question;
  // With link-time optimisation, an object would not hold the size as text.
  const stage = { compile: '-fsyntax-only', size: '-c -fno-lto', link: '', flags: '' }[goal];
  const writes = goal !== 'compile' && `-o ${quote(output)}`;
  return commandLine(
    tool,
    flags,
    goal === 'flags' ? '-Wno-error' : '-w',
    stage,
    quotePath(source),
    writes,
    ownFlags,
    linkFlags,
    more,
  );
}

function warningsIn(text: string): Set<string> {
  return new Set(text.match(/\bwarning:.*/gi));
}

/** From what a driver says with -v. */
function searchPaths(verbose: string): { headers: string[]; libraries: string[] } {
  const listed = /^#include <\.\.\.> search starts here:\n([^]*?)^End of search list/m.exec(verbose)?.[1] ?? '';
  const absent = [...verbose.matchAll(/^ignoring nonexistent directory "(.*)"$/gm)].map(
    ([, directory = '']) => directory,
  );
  const options = verbose.split('\n').flatMap((line) => (/^ .* "?-L/.test(line) ? splitWords(line) : []));
  return {
    headers: [
      ...listed.split('\n').flatMap((line) => line.trim().replace(/.*\(framework directory\)$/, '') || []),
      ...absent,
    ],
    libraries: options.flatMap((word, at) => (options[at - 1] === '-L' ? word : (/^-L(.+)/.exec(word)?.[1] ?? []))),
  };
}

export class CompilerProber {
  private count = 0;
  private readonly shared: Run;

  /** `scratch` is an empty directory. */
  constructor(
    private readonly run: Run,
    private readonly scratch: string,
  ) {
    this.shared = sharing(run);
  }

  async ask(question: CompilerQuestion): Promise<Finding> {
    const { goal, ending, ownFlags } = question;
    const directory = `${this.scratch}/${++this.count}`;
    const text = 'text' in question.source ? question.source.text : '';
    const source = 'file' in question.source ? question.source.file : `${directory}/probe${ending}`;
    fs.mkdirSync(directory);
    if (text) fs.writeFileSync(source, text);
    const files = { source, output: `${directory}/probe` };
    const depfile = `${directory}/probe.d`;
    const [empty, result] = await Promise.all([
      this.tryEmpty(question, goal === 'flags' ? '' : '-v'),
      this.run(commandFor(question, files, ownFlags, `-MD -MF ${quote(depfile)} -MT probe`), question),
    ]);

    const known = warningsIn(said(empty));
    const isQuiet = goal !== 'flags' || [...warningsIn(said(result))].every((warning) => known.has(warning));
    const object = goal === 'size' ? readIfThere(files.output)?.toString('latin1') : undefined;
    const size = Number(object?.split(SIZE_MARK)[1]?.slice(0, 10) ?? 0);
    const works = result.exitCode === 0 && isQuiet;
    const paths = searchPaths(empty.stderr);
    const libraries = question.libraries.flatMap((name) =>
      ['so', 'a', 'dylib', 'tbd'].map((end) => `lib${name}.${end}`),
    );
    return {
      value: String(goal === 'size' && works ? size : Number(works)),
      command: commandFor(question, { source: text ? baseName(source) : source, output: 'probe' }, ownFlags, ''),
      source: text,
      output: said(result).replaceAll(`${directory}/`, ''),
      failure:
        whyStopped(result) ?? whyStopped(empty) ?? (empty.exitCode === 0 ? undefined : await this.whyBroken(question)),
      files: [
        ...parseDepfile(readIfThere(depfile)?.toString() ?? ''),
        ...paths.headers.flatMap((place) => question.headers.map((name) => joinPath(place, name))),
        ...paths.libraries.flatMap((place) => libraries.map((name) => joinPath(place, name))),
      ].filter((file) => !isWithin(this.scratch, file)),
    };
  }

  /** With the target's flags alone. It runs once for all the questions that have the same. */
  private tryEmpty(question: CompilerQuestion, more: string): Promise<ShellRun> {
    const ending = question.ending.toLowerCase() === '.s' ? '.c' : question.ending;
    const source = `${this.scratch}/empty${ending}`;
    if (!fs.existsSync(source)) fs.writeFileSync(source, EMPTY_PROGRAM);
    const plain: CompilerQuestion = question.goal === 'size' ? { ...question, goal: 'compile' } : question;
    const key = digest(commandFor(plain, { source, output: '' }, '', more) + JSON.stringify(question.environment));
    return this.shared(commandFor(plain, { source, output: `${this.scratch}/${key}` }, '', more), question);
  }

  private async whyBroken(question: CompilerQuestion): Promise<string> {
    const reason = said(await this.tryEmpty(question, '')).replaceAll(`${this.scratch}/`, '');
    return `'${commandLine(question.tool, question.flags, question.linkFlags)}' cannot build an empty program${reason && `: ${reason}`}`;
  }
}
