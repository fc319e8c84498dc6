/** What asking a tool takes, and gives. */

import type { Answer, ProbeQuestion } from '../graph/world/inquiries.js';
import type { ShellRun } from '../system/shell-run.js';

export type Run = (command: string, question: Pick<ProbeQuestion, 'goal' | 'environment'>) => Promise<ShellRun>;

/** What the questions of one pass have in common. */
export interface Batch {
  readonly root: string;
  /** An empty directory, which goes with the batch. */
  readonly scratch: string;
  readonly run: Run;
  /** Runs equal commands once. */
  readonly shared: Run;
}

/** An answer whose files have no stamps yet. */
export type Finding = Omit<Answer, 'files'> & { readonly files: readonly string[] };

/** The shell's exit codes for a program that is not there, or cannot be run. */
export const NOT_RUN: readonly (number | undefined)[] = [126, 127];

export function said({ stdout, stderr }: ShellRun): string {
  return (stdout + stderr).trim();
}

export function whyStopped({ stop }: ShellRun): string | undefined {
  return stop && (stop.hint ? `${stop.message}; ${stop.hint}` : stop.message);
}
