/** What asking a tool takes, and gives. */

import type { Answer, Question } from '../graph/world/inquiries.js';
import type { ShellRun } from '../system/shell-run.js';

export type Run = (command: string, question: Question) => Promise<ShellRun>;

/** An answer whose files have no stamps yet. */
export type Finding = Omit<Answer, 'files'> & { readonly files: readonly string[] };

export function said({ stdout, stderr }: ShellRun): string {
  return (stdout + stderr).trim();
}

export function whyStopped({ stop }: ShellRun): string | undefined {
  return stop && (stop.hint ? `${stop.message}; ${stop.hint}` : stop.message);
}

/** Runs equal commands once. */
export function sharing(run: Run): Run {
  const started = new Map<string, Promise<ShellRun>>();
  return (command, question) => {
    const key = JSON.stringify([command, question.environment]);
    const result = started.get(key) ?? run(command, question);
    started.set(key, result);
    return result;
  };
}
