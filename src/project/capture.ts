/** Runs one `capture` command. */

import type { CaptureResult } from '../graph/world/captures.js';
import { runShell, type ShellSettings } from '../system/shell-run.js';

const SHOWN_STDERR = 2000;

export async function runCapture(command: string, settings: ShellSettings): Promise<CaptureResult> {
  const { stdout, stderr, exitCode, stop } = await runShell(command, 'capture', settings);
  const output = stdout.replaceAll('\0', '').replace(/\r?\n$/, '');
  if (stop) return { output, problem: { ...stop, fatal: true } };
  if (exitCode === 0) return { output };
  const said = stderr.slice(-SHOWN_STDERR).trim();
  return {
    output,
    problem: { message: `this capture exited with code ${exitCode}${said && `: ${said}`}`, fatal: false },
  };
}
