/** Has a compiler try a small program, in the steps of a real build. */

import fs from 'node:fs';
import { withoutDependencyFlags } from '../base/dependency-flags.js';
import { digest } from '../base/digest.js';
import { joinPath } from '../base/paths.js';
import { commandLine, quote, quotePath, splitWords } from '../base/shell.js';
import { withForcedIncludes } from '../graph/evaluate/probe-flags.js';
import { EMPTY_PROGRAM, SIZE_MARK } from '../graph/evaluate/probe-kinds.js';
import type { CompilerQuestion } from '../graph/world/inquiries.js';
import { parseDepfile } from '../system/depfile.js';
import { statOf } from '../system/disk-input.js';
import { readIfThere } from '../system/files.js';
import type { ShellRun } from '../system/shell-run.js';
import { type Batch, type Finding, said, whyStopped } from './finding.js';
import { Lookups } from './lookups.js';

/** Both steps get a probe's flags, and clang would warn of those that are for the other. */
const QUIET = '-Wno-unused-command-line-argument';

/** A question, as it is tried. */
interface Attempt extends CompilerQuestion {
  readonly links: boolean;
}

function compiling({ tool, flags, ownFlags, kindFlags }: Attempt, ...rest: (string | false)[]): string {
  return commandLine(tool, flags, '-Wno-error', ownFlags, kindFlags, ...rest);
}

function linking({ linker, flags, ownFlags, kindFlags, linkFlags }: Attempt, ...inputs: string[]): string {
  return commandLine(linker, flags, '-Wno-error', ...inputs, ownFlags, kindFlags, linkFlags);
}

/** In one step, clang would write coverage notes and other side files into the working directory. */
function building(attempt: Attempt, source: string, stem: string, more = ''): string {
  const { goal, links } = attempt;
  const object = quote(`${stem}.o`);
  const quiet = (links || goal !== 'flags') && QUIET;
  // With link-time optimisation, an object would not hold the size as text.
  const compile = compiling(attempt, quiet, goal === 'size' && '-fno-lto', '-c', quotePath(source), '-o', object, more);
  // After any -x, g++ leaves out its runtime, so it stands only where one has to be undone.
  const asObject = /(?:^| )-x/.test(`${attempt.flags} ${attempt.ownFlags}`) ? `-x none ${object}` : object;
  return links ? `${compile} && ${linking(attempt, QUIET, asObject, '-o', quote(stem))}` : compile;
}

function plain(attempt: Attempt): Attempt {
  return { ...attempt, ownFlags: '', kindFlags: '' };
}

function complaintsIn(text: string): string[] {
  return text.match(/\b(?:warning|error):.*/gi) ?? [];
}

export class CompilerProber {
  private count = 0;
  private readonly lookups: Lookups;

  constructor(private readonly batch: Batch) {
    this.lookups = new Lookups(batch.root);
  }

  async ask(question: CompilerQuestion): Promise<Finding> {
    const { scratch, run } = this.batch;
    const attempt = await this.attemptAt(question);
    const directory = `${scratch}/${++this.count}`;
    const stem = `${directory}/probe`;
    const text = 'text' in question.source ? question.source.text : '';
    const source = 'file' in question.source ? question.source.file : stem + question.ending;
    fs.mkdirSync(directory);
    if (text) fs.writeFileSync(source, text);

    const result = await run(building(attempt, source, stem, `-MD -MF ${quote(`${stem}.d`)}`), question);
    const isBuilt = result.exitCode === 0;
    const [complaints, failure, files] = await Promise.all([
      isBuilt && question.goal === 'flags' ? this.complaintsAboutFlags(attempt, result) : [],
      isBuilt ? undefined : (whyStopped(result) ?? this.whyBroken(attempt)),
      result.stop ? [] : this.filesBehind(attempt, source, `${stem}.d`),
    ]);
    const works = isBuilt && complaints.length === 0;
    const object = works && question.goal === 'size' && readIfThere(`${stem}.o`)?.toString('latin1');
    const output = said(result) || complaints.join('\n');
    return {
      value: String(Number(object ? (object.split(SIZE_MARK)[1]?.slice(0, 10) ?? 0) : works)),
      command: building({ ...attempt, flags: question.flags }, text ? `probe${question.ending}` : source, 'probe'),
      source: text,
      output: output.replaceAll(`${directory}/`, '').replace(new RegExp(`\\n.*${QUIET}.*`, 'g'), ''),
      failure,
      files,
    };
  }

  private async attemptAt(question: CompilerQuestion): Promise<Attempt> {
    const { goal, linkFlags, strictLinkFlags } = question;
    const attempt = {
      ...question,
      tool: withoutDependencyFlags(question.tool),
      flags: withForcedIncludes(question.flags, (file) => this.forcedIfThere(file)),
      ownFlags: goal === 'flags' ? question.ownFlags : withoutDependencyFlags(question.ownFlags),
      links: goal === 'link' || goal === 'flags',
    };
    const works = async (each: Attempt): Promise<boolean> => (await this.buildEmpty(each)).exitCode === 0;
    if (goal === 'flags') return { ...attempt, links: await works(attempt) };
    const strict = { ...attempt, linkFlags: commandLine(linkFlags, strictLinkFlags) };
    return strictLinkFlags && (await works(strict)) ? strict : attempt;
  }

  /** A forced header may be one that `configure` makes from the answers, or that only `include` leads to. */
  private forcedIfThere(file: string): string {
    if (statOf(joinPath(this.batch.root, file))) return file;
    return this.written(`${digest(file)}.h`, `#if __has_include("${file}")\n#include "${file}"\n#endif\n`);
  }

  private written(name: string, text: string): string {
    const file = `${this.batch.scratch}/${name}`;
    if (!statOf(file)) fs.writeFileSync(file, text);
    return file;
  }

  private emptyFor({ ending }: Attempt): string {
    return this.written(`empty${ending.toLowerCase() === '.s' ? '.c' : ending}`, EMPTY_PROGRAM);
  }

  /** With the target's flags alone. It runs once for all the questions that have the same. */
  private buildEmpty(attempt: Attempt): Promise<ShellRun> {
    const build = (stem: string): string =>
      building({ ...plain(attempt), goal: 'flags' }, this.emptyFor(attempt), stem);
    const key = digest(build('') + JSON.stringify(attempt.environment));
    return this.batch.shared(build(`${this.batch.scratch}/${key}`), attempt);
  }

  private async whyBroken(attempt: Attempt): Promise<string | undefined> {
    const empty = await this.buildEmpty(attempt);
    if (empty.exitCode === 0 || empty.stop) return whyStopped(empty);
    const reason = said(empty).replaceAll(`${this.batch.scratch}/`, '');
    const command = commandLine(attempt.tool, attempt.flags, attempt.links && attempt.linkFlags);
    return `'${command}' cannot build an empty program${reason && `: ${reason}`}`;
  }

  /** Both outputs, in full. Questions that differ only in their kind share it. */
  private async hear(command: string, attempt: Attempt): Promise<string> {
    return (await this.batch.shared(`exec 2>&1; ${command}`, attempt)).stdout;
  }

  /** The commands that the driver would run to build an empty program, and what it thinks of its flags. */
  private plan(attempt: Attempt): Promise<string> {
    const inputs = ['-###', quote(this.emptyFor(attempt)), '-o', quote(`${this.batch.scratch}/plan`)];
    const general = { ...attempt, kindFlags: '' };
    return this.hear(attempt.links ? linking(general, ...inputs) : compiling(general, '-c', ...inputs), attempt);
  }

  private async complaintsAboutFlags(attempt: Attempt, result: ShellRun): Promise<string[]> {
    const [empty, emptyPlan, plan, ignored] = await Promise.all([
      this.buildEmpty(attempt),
      this.plan(plain(attempt)),
      this.plan(attempt),
      this.ignoredNegatives(attempt),
    ]);
    const known = complaintsIn(`${said(empty)}\n${emptyPlan}`);
    return complaintsIn(`${said(result)}\n${plan}`)
      .filter((each) => !known.includes(each))
      .concat(ignored);
  }

  /** GCC names a `-Wno-X` that it does not know only when it has something else to say. */
  private async ignoredNegatives(attempt: Attempt): Promise<string[]> {
    const negatives = splitWords(attempt.ownFlags).filter((word) => word.startsWith('-Wno-'));
    if (negatives.length === 0) return [];
    const source = this.written(`error${attempt.ending}`, '#error on purpose\n');
    const lines = (
      await this.hear(compiling(attempt, '-fsyntax-only', quote(source), '-o', quote(`${source}.o`)), attempt)
    ).split('\n');
    return lines.filter(
      (line) => line.includes('unrecognized') && negatives.some((flag) => line.includes(`'${flag}'`)),
    );
  }

  private async filesBehind(attempt: Attempt, source: string, depfile: string): Promise<string[]> {
    const { lookups } = this;
    const { goal, links, environment } = attempt;
    // A compile that lacks a header writes no depfile. This lists the missing ones too.
    if (goal !== 'flags' && !statOf(depfile))
      await this.batch.run(compiling(attempt, '-M -MG -MF', quote(depfile), quotePath(source)), attempt);
    const searching = goal === 'flags' ? plain(attempt) : { ...attempt, kindFlags: '' };
    const empty = quote(this.emptyFor(attempt));
    const linker = `"$(${commandLine(attempt.linker, attempt.flags)} -print-prog-name=ld 2>/dev/null)"`;
    const [verbose, plan, script] = await Promise.all([
      this.hear(compiling(searching, '-v -E', empty, '-o', quote(`${this.batch.scratch}/empty.i`)), attempt),
      links ? this.plan(attempt) : '',
      links ? this.hear(`${linker} --verbose`, attempt) : '',
    ]);
    return [
      ...lookups.programs(verbose + plan),
      ...lookups.headers(source, parseDepfile(readIfThere(depfile)?.toString() ?? ''), verbose),
      ...(links ? lookups.libraries(plan, script, splitWords(attempt.kindFlags), environment.LIBRARY_PATH) : []),
    ];
  }
}
