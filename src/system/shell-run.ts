/** Runs one shell command at generation time, within limits. */

import type { Environment } from '../base/environment.js';
import { LIMITS, mebibytes } from '../base/limits.js';
import { scriptArguments } from '../base/shell.js';
import { spawnGroup } from './process-group.js';

const KEPT_STDERR = 8000;

export interface ShellSettings {
  readonly root: string;
  readonly env: Environment;
  readonly timeoutSeconds: number;
}

export interface ShellRun {
  readonly stdout: string;
  /** Its end. */
  readonly stderr: string;
  /** Undefined where it did not run to its end. */
  readonly exitCode: number | undefined;
  /** Why it did not. */
  readonly stop?: { readonly message: string; readonly hint?: string | undefined } | undefined;
}

/** `what` is the command's name in messages. */
export async function runShell(
  command: string,
  what: string,
  { root, env, timeoutSeconds }: ShellSettings,
): Promise<ShellRun> {
  const { subprocess, end, finished } = spawnGroup(['/bin/sh', ...scriptArguments(command)], { cwd: root, env });
  let stop: ShellRun['stop'];
  const refuse = (message: string, hint?: string): void => {
    stop ??= { message, hint };
    end();
  };
  const timer = setTimeout(
    () =>
      refuse(
        `this ${what} was stopped at the time limit of ${timeoutSeconds} s`,
        "raise it with 'rave gen --capture-timeout SECONDS'",
      ),
    Math.min(timeoutSeconds * 1000, 2 ** 31 - 1),
  );
  const chunks: Buffer[] = [];
  let size = 0;
  let stderr = '';
  subprocess.stdout.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size <= LIMITS.captureBytes) chunks.push(chunk);
    else refuse(`this ${what}'s output is over the limit of ${mebibytes(LIMITS.captureBytes)}`);
  });
  subprocess.stderr.on('data', (chunk: Buffer) => (stderr = (stderr + chunk.toString()).slice(-KEPT_STDERR)));
  const { exitCode, signal, originalMessage } = await finished;
  clearTimeout(timer);
  if (stop) return { stdout: '', stderr, exitCode: undefined, stop };
  if (exitCode === undefined) stop = { message: `this ${what} did not run to its end: ${signal ?? originalMessage}` };
  return { stdout: Buffer.concat(chunks).toString(), stderr, exitCode, stop };
}
