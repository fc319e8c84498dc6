/** The one test runner, behind `rave test` and `T/test`: runs tests side by side, reports each, and sums up. */

import os from 'node:os';
import type { Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { remove } from '../../system/files.js';
import { Log } from './log.js';
import { repeatLogs, type TestCase, type TestResult } from './model.js';
import { testEnvironment } from './sanitizers.js';
import { Supervisor } from './supervisor.js';
import { TemporaryFolder } from './temporary-folder.js';

export interface TestRun {
  readonly cwd: string;
  readonly stream: Writable;
  readonly signal: AbortSignal;
  readonly args?: readonly string[] | undefined;
  /** 0 is no limit. */
  readonly jobs?: number | undefined;
  readonly repeat?: number | undefined;
  /** In seconds, in place of each test's own. 0 is no limit. */
  readonly timeout?: number | undefined;
  readonly slowAfter?: number;
  /** Show all output, that of passing tests too. */
  readonly verbose?: boolean | undefined;
  readonly colors?: Readonly<Record<'green' | 'red' | 'yellow', (text: string) => string>>;
}

const LABELS = {
  passed: ['PASS', 'green'],
  skipped: ['SKIP', 'yellow'],
  failed: ['FAIL', 'red'],
  'not run': ['FAIL', 'red'],
  interrupted: ['STOP', 'yellow'],
  slow: ['SLOW', 'yellow'],
} as const;

class Runner {
  readonly results: TestResult[] = [];
  private readonly env = testEnvironment();
  private turns = Promise.resolve();
  private printing = Promise.resolve();

  constructor(
    private readonly run: TestRun,
    private readonly supervisor: Supervisor,
  ) {}

  /** One test's runs never overlap, since they may use the same files. */
  async repeat(test: TestCase): Promise<void> {
    const { repeat = 1 } = this.run;
    if (test.built === false) {
      this.results.push({ test, verdict: 'not run', cause: 'did not build', seconds: 0 });
      return this.print([this.line('not run', `${test.name}: did not build`)]);
    }
    if (repeat === 1) return void ((await this.mayStart()) && (await this.once(test)));
    remove(repeatLogs(test.log));
    for (let round = 1; round <= repeat && (await this.mayStart()); round++) {
      const log = `${repeatLogs(test.log)}/${round}.log`;
      if (await this.once({ ...test, name: `${test.name} #${round}`, log })) remove(log);
    }
  }

  /** Reports come out whole, one after the other, and no faster than they are read. */
  print(...parts: readonly Iterable<string | Buffer>[]): Promise<void> {
    return (this.printing = this.printing.then(async () => {
      for (const part of parts) {
        for (const chunk of part) await new Promise((resolve) => this.run.stream.write(chunk, resolve));
      }
    }));
  }

  /**
   * One test starts in each turn of the event loop. A child's end arrives as a signal, and Node reads signals for as
   * long as there are any, so starting the next test right there would keep it from the timers, and from Ctrl-C.
   */
  private async mayStart(): Promise<boolean> {
    await (this.turns = this.turns.then(() => nextTurn()));
    return !this.run.signal.aborted;
  }

  private line(kind: keyof typeof LABELS, text: string): string {
    const [label, color] = LABELS[kind];
    return `${this.run.colors?.[color](label) ?? label} ${text}\n`;
  }

  /** Returns whether it went well. */
  private async once(test: TestCase): Promise<boolean> {
    const { args = [], timeout = test.timeout, slowAfter = 10, verbose } = this.run;
    const log = new Log(test.log);
    const folder = new TemporaryFolder();
    try {
      const { verdict, cause, seconds, leftovers } = await this.supervisor.run({
        command: [...test.command, ...args],
        env: { ...this.env, TMPDIR: folder.path },
        output: log.descriptor,
        timeout,
        slowAfter,
        onSlow: () => void this.print([this.line('slow', `${test.name}: still running after ${slowAfter}s`)]),
      });
      await leftovers;
      const isGone = verdict === 'failed' ? folder.removeIfEmpty() : folder.remove();
      const output = verdict === 'passed' ? undefined : log.end();
      const result = { test, verdict, cause, seconds, output };
      const wentWell = noneFailed([result]);
      this.results.push(result);
      await this.print(
        [this.line(verdict, `${test.name}${cause ? `: ${cause}` : ''} (${seconds.toFixed(2)}s)`)],
        verbose ? log.chunks() : output ? [output] : [],
        wentWell ? [] : [`  log: ${log.path}\n`],
        isGone ? [] : [`  TMPDIR: ${folder.path}\n`],
        leftovers ? ['  note: it left a child process running, which was ended\n'] : [],
      );
      return wentWell;
    } finally {
      log.close();
    }
  }
}

export function noneFailed(results: readonly TestResult[]): boolean {
  return results.every(({ verdict }) => verdict === 'passed' || verdict === 'skipped');
}

function summary(results: readonly TestResult[]): string {
  const count = (wanted: TestResult['verdict']): number => results.filter(({ verdict }) => verdict === wanted).length;
  const [passed, skipped] = [count('passed'), count('skipped')];
  return `${passed} passed, ${results.length - passed - skipped} failed${skipped > 0 ? `, ${skipped} skipped` : ''}\n`;
}

/** Once `signal` aborts, the running tests are named and ended, and no others start. */
export async function runTests(tests: readonly TestCase[], run: TestRun): Promise<TestResult[]> {
  const { cwd, signal, jobs = os.availableParallelism() } = run;
  const supervisor = new Supervisor(cwd, signal);
  const runner = new Runner(run, supervisor);
  const waiting = tests.values();
  const work = async (): Promise<void> => {
    for (const test of waiting) if (!signal.aborted) await runner.repeat(test);
  };
  try {
    await Promise.all(tests.slice(0, jobs || undefined).map(work));
  } finally {
    await supervisor.close();
  }
  if (!signal.aborted) await runner.print([summary(runner.results)]);
  return runner.results;
}
