/** Timing real commands and real daemons. Times are in milliseconds. */

import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Result } from '../src/ipc/protocol.js';
import { ratioRow } from './table.js';

export interface Settings {
  readonly beside?: string;
  readonly size?: number;
  readonly rounds?: number;
}

export type Files = Iterable<readonly [name: string, text: string]>;
type Run = () => number | Promise<number>;

const THIS_RAVE = path.dirname(import.meta.dirname);

export function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, at) => at);
}

export function percentile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  return ((sorted[Math.floor(at)] ?? NaN) + (sorted[Math.ceil(at)] ?? NaN)) / 2;
}

/** Each contestant has its own copy of a project, so that none sees another's edits, daemon or code cache. */
export class Copy {
  readonly root: string;
  readonly env: NodeJS.ProcessEnv;
  daemon: number | undefined;

  constructor(home: string, files: Files, rave: string) {
    this.root = `${home}/project`;
    // npm puts the packaged ninja first.
    const directories = (process.env.PATH ?? '').split(':').filter((directory) => !directory.includes('node_modules'));
    this.env = {
      PATH: [`${rave}/bin`, ...directories].join(':'),
      HOME: home,
      RAVE_RUNTIME_DIR: `${home}/run`,
      RAVE_STORE: `${home}/store`,
    };
    this.write(files);
  }

  /** The command's words are separated by spaces. It returns all that was printed. */
  run(command: string, env: NodeJS.ProcessEnv = {}): string {
    const [program = '', ...args] = command.split(' ');
    const options = { cwd: this.root, env: { ...this.env, ...env }, encoding: 'utf8', maxBuffer: Infinity } as const;
    const { status, stdout, stderr, error } = spawnSync(program, args, { ...options, stdio: ['ignore'] });
    if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? stdout.slice(-2000) + stderr}`);
    return stdout + stderr;
  }

  /** It fails unless what is printed matches `expected`, so that no row times the wrong work. */
  time(command: string, expected = /^/, env: NodeJS.ProcessEnv = {}): number {
    const started = performance.now();
    const said = this.run(command, env);
    const time = performance.now() - started;
    if (!expected.test(said)) throw new Error(`${command} did not say ${expected}:\n${said.slice(-2000)}`);
    return time;
  }

  /** Text that starts with `#!` is made executable. */
  write(files: Files): void {
    for (const [name, text] of files) {
      fs.mkdirSync(path.dirname(`${this.root}/${name}`), { recursive: true });
      fs.writeFileSync(`${this.root}/${name}`, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    }
  }

  read(file: string): string {
    return fs.readFileSync(`${this.root}/${file}`, 'utf8');
  }

  remove(...files: readonly string[]): this {
    for (const file of files) fs.rmSync(path.resolve(this.root, file), { recursive: true, force: true });
    return this;
  }

  status(): Result<'status'> {
    return JSON.parse(this.run('raved status --json')) as Result<'status'>;
  }

  async startDaemon(): Promise<void> {
    this.run('raved start --detach -b ../built');
    this.daemon = this.status().pid;
    await this.rest();
  }

  /** Waits until the daemon uses no processor time, as it would between a person's edits. */
  async rest(): Promise<void> {
    const used = (): string =>
      process.platform === 'linux'
        ? fs.readFileSync(`/proc/${this.daemon}/stat`, 'utf8').split(' ').slice(13, 15).join()
        : execFileSync('ps', ['-o', 'time=', '-p', `${this.daemon}`]).toString();
    for (let before = ''; this.daemon && before !== (before = used());) await sleep(60);
  }
}

/** One group's temporary folder and settings. */
export class Bench {
  private readonly scratch = fs.realpathSync(fs.mkdtempSync('/tmp/rave-bench-'));
  private readonly copies: Copy[] = [];

  constructor(readonly settings: Settings) {}

  copy(files: Files, rave = THIS_RAVE): Copy {
    const copy = new Copy(`${this.scratch}/${this.copies.length}`, files, rave);
    this.copies.push(copy);
    return copy;
  }

  /** A copy for the Rave of `--beside`. */
  other(files: Files): Copy | undefined {
    const { beside } = this.settings;
    // npm runs scripts in the package's folder.
    return beside === undefined ? undefined : this.copy(files, path.resolve(process.env.INIT_CWD ?? '.', beside));
  }

  /** Medians. The runs take turns, in reverse order every other round, so that a slow spell hits all alike. */
  async race<Name extends string>(
    rounds: number,
    runs: Record<Name, Run | undefined>,
    { warmUps = 1 } = {},
  ): Promise<Record<Name, number>> {
    const entries = Object.entries<Run | undefined>(runs).map(([name, run]) => ({ name, run, times: [] as number[] }));
    for (let round = 0; round < warmUps + (this.settings.rounds ?? rounds); round++) {
      for (const { run, times } of entries) {
        if (!run) continue;
        // The turn of the event loop lets a signal through.
        await Promise.all([nextTurn(), ...this.copies.map((copy) => copy.rest())]);
        times.push(await run());
      }
      entries.reverse();
    }
    const medians = entries.map(({ name, times }) => [name, percentile(times.slice(warmUps), 0.5)]);
    return Object.fromEntries(medians) as Record<Name, number>;
  }

  close(): void {
    for (const copy of this.copies.splice(0)) if (copy.daemon) copy.run('raved stop');
    fs.rmSync(this.scratch, { recursive: true, force: true });
  }
}

/** The row for `--beside`, where that was given. */
export function besideRow(measure: string, other: Copy | undefined, times: { rave: number; other: number }): void {
  if (other) ratioRow(measure, times.rave, `Rave ${other.run('rave --version').trim()}`, times.other, 1.05);
}
