/** Runs each test in a process group of its own, and sees that nothing of it stays behind. */

import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { execa } from 'execa';
import type { Environment } from '../../base/environment.js';
import { errorCode } from '../../base/user-error.js';
import {
  endProcesses,
  groupsFrom,
  processIds,
  type Recipient,
  send,
  stillRunning,
  writersOf,
} from '../../system/processes.js';
import { cannotStart, safeToSpawn } from '../../system/start.js';
import { activeTime, onSuspension } from '../../system/suspension.js';
import type { TestResult } from './model.js';

export interface Attempt {
  readonly command: readonly string[];
  readonly env: Environment;
  /** An open file. */
  readonly output: number;
  /** In seconds, as is `slowAfter`. */
  readonly timeout: number | undefined;
  readonly slowAfter: number;
  readonly onSlow: () => void;
}

export interface Ending extends Pick<TestResult, 'verdict' | 'cause' | 'seconds'> {
  /** Where it left processes running: settles once they are gone. */
  readonly leftovers: Promise<void> | undefined;
}

/** Each line lists the groups that run. Its input closes however we end, even by SIGKILL. */
const GUARD = 'while read line; do groups=$line; done; for group in $groups; do kill -s KILL -- $group; done';

/** Automake's code for it, which Meson has too. */
const SKIPPED = 77;

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Like `setTimeout`, without the time that we are suspended. Returns what cancels it. */
function after(seconds: number, action: () => void): () => void {
  const due = activeTime() + seconds * 1000;
  let timer: NodeJS.Timeout;
  const wait = (): void => {
    const check = (): void => (activeTime() >= due ? action() : wait());
    timer = setTimeout(check, Math.min(Math.max(due - activeTime(), 1), LONGEST_TIMER_MS));
  };
  wait();
  return () => clearTimeout(timer);
}

export class Supervisor {
  private readonly groups = new Set<Recipient>();
  private readonly interrupters = new Set<() => void>();
  /** The processes that there were when a test last ended. None of them can be a later test's. */
  private present = new Set(processIds());
  private readonly guard = execa('/bin/sh', ['-c', GUARD], {
    detached: true,
    reject: false,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  private readonly stopListening = onSuspension((isSuspended) => {
    for (const group of this.groups) send(group, isSuspended ? 'SIGSTOP' : 'SIGCONT');
  });

  constructor(
    private readonly cwd: string,
    signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.interrupters.forEach((interrupt) => interrupt()), { once: true });
  }

  async run({ command, env, output, timeout, slowAfter, onSlow }: Attempt): Promise<Ending> {
    const [program = '', ...args] = safeToSpawn(command);
    const older = this.present;
    const startedAt = activeTime();
    let subprocess: ChildProcess;
    try {
      // Not execa, whose own work for each process takes a third as long as a quick test.
      subprocess = spawn(program, args, { cwd: this.cwd, env, stdio: ['ignore', output, output], detached: true });
      if (subprocess.pid === undefined) await once(subprocess, 'spawn');
    } catch (error) {
      return { verdict: 'failed', cause: cannotStart(program, errorCode(error)), seconds: 0, leftovers: undefined };
    }
    const pid = Number(subprocess.pid);
    this.noteGroup(-pid, true);

    const writers = (): number[] => {
      const all = processIds();
      this.present = new Set(all);
      return writersOf(
        output,
        all.filter((each) => !older.has(each) && !this.groups.has(-each)),
      );
    };
    let stopped: { verdict: Ending['verdict']; cause: string; done: Promise<void> } | undefined;
    const stop = (verdict: Ending['verdict'], cause: string): void =>
      void (stopped ??= { verdict, cause, done: endProcesses([...groupsFrom(pid), ...writers()]) });
    const interrupt = (): void => stop('interrupted', 'interrupted');
    this.interrupters.add(interrupt);
    const timers = [after(slowAfter, onSlow), ...(timeout ? [after(timeout, () => stop('failed', 'timed out'))] : [])];
    const [exitCode, signal] = (await once(subprocess, 'exit')) as [number | null, NodeJS.Signals | null];
    const seconds = (activeTime() - startedAt) / 1000;
    for (const cancel of timers) cancel();
    this.interrupters.delete(interrupt);

    await stopped?.done;
    const left = stopped ? [] : [...stillRunning([-pid]), ...writers()];
    const gone = endProcesses(left).then(() => this.noteGroup(-pid, false));
    const verdict = stopped?.verdict ?? (exitCode === 0 ? 'passed' : exitCode === SKIPPED ? 'skipped' : 'failed');
    const cause = stopped?.cause ?? (verdict === 'failed' ? (signal ?? `exit code ${exitCode}`) : undefined);
    return { verdict, cause, seconds, leftovers: left.length > 0 ? gone : undefined };
  }

  async close(): Promise<void> {
    this.stopListening();
    this.guard.stdin.end();
    await this.guard;
  }

  private noteGroup(group: Recipient, isRunning: boolean): void {
    if (isRunning) this.groups.add(group);
    else this.groups.delete(group);
    this.guard.stdin.write(`${[...this.groups].join(' ')}\n`);
  }
}
