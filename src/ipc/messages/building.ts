/** What a build takes and gives. */

import type { Environment } from '../../base/environment.js';
import type { Problem } from './problems.js';
import type { TestSummary } from './tests.js';

export interface BuildState {
  readonly build: number;
  readonly targets: readonly string[];
  readonly state: 'waiting' | 'running' | 'succeeded' | 'failed' | 'cancelled';
}

export interface BuildParams {
  /** With none: the default. */
  readonly targets?: readonly string[] | undefined;
  /** `run` and `test` build what `T/run` and `T/test` need, and leave the running to the client. */
  readonly goal?: 'build' | 'run' | 'test' | 'install' | undefined;
  /** What names without a config mean, in place of the default config. */
  readonly config?: string | undefined;
  /** Where a name that is a source file starts, if not in the root. */
  readonly directory?: string | undefined;
  /** Only the tests whose names match one of these. */
  readonly filter?: readonly string[] | undefined;
  /** Variables for the result's programs and tests, which their commands then set. */
  readonly runEnv?: Readonly<Record<string, string>> | undefined;
  /** A tool's words, put before each program and test. */
  readonly under?: readonly string[] | undefined;
  /** The words of `RAVE_RUNNER`, for the targets that do not set it. */
  readonly runner?: readonly string[] | undefined;
  /** The commands open this debugger on the program, or on the only test. */
  readonly debugger?: 'gdb' | 'lldb' | undefined;
  /** The client will run each `T/test` itself, as with the goal `test`. */
  readonly leaveTests?: boolean | undefined;
  readonly jobs?: number | undefined;
  readonly keepGoing?: number | undefined;
  readonly verbose?: boolean | undefined;
  readonly env?: Environment | undefined;
  readonly umask?: number | undefined;
  /** The client will run the actions itself, so that they get its terminal. */
  readonly terminal?: boolean | undefined;
  /** Run the named actions, and the named targets' own compiles and links, even if they are up to date or stored. */
  readonly force?: boolean | undefined;
  /** Run the steps that the store could restore, and warn of any whose result differs. */
  readonly verify?: boolean | undefined;
  /** With the goal `run` and no target, several programs are an error that lists them. */
  readonly oneProgram?: boolean | undefined;
  /** Run nothing, and give the steps that would run. */
  readonly dryRun?: boolean | undefined;
  /** Give the steps that ran, and each one's cause with its progress. */
  readonly why?: boolean | undefined;
  /** Give the steps that ran, and advice on speed. */
  readonly timings?: boolean | undefined;
}

export interface StepReport {
  readonly description: string;
  /** Its first output. */
  readonly output: string;
  readonly cause: string;
  /** For a step that ran: when, in milliseconds since 1970, and for how long. */
  readonly start?: number | undefined;
  readonly milliseconds?: number | undefined;
  /** Its result came from the store, or would. */
  readonly restored?: boolean | undefined;
  /** It is on the longest chain of steps that wait for each other. */
  readonly critical?: boolean | undefined;
}

export interface BuildResult {
  readonly build: number;
  readonly ok: boolean;
  readonly cancelled: boolean;
  readonly diagnostics: readonly Problem[];
  /** For each `T/run`, the program and its first arguments. The daemon never starts one. */
  readonly programs: readonly (readonly string[])[];
  readonly tests: readonly (TestSummary & { readonly built: boolean })[];
  /** How many of `diagnostics` are warnings from earlier builds. */
  readonly standingWarnings: number;
  /** How many steps' results came from the store, or with `dryRun` would. */
  readonly restored: number;
  /** With `verify`, how many steps' results were compared with the store's. */
  readonly verified?: number | undefined;
  /** With `dryRun`, `why` or `timings`. */
  readonly steps?: readonly StepReport[] | undefined;
  readonly advice?: string | undefined;
  /** The actions that were named, and where each one's output is kept. */
  readonly actions: readonly { readonly name: string; readonly output: string }[];
  /** What `terminal` left undone. */
  readonly remaining: {
    readonly targets: readonly string[];
    readonly builddir: string;
    readonly manifest: string;
  } | null;
}
