/** One run of ninja, read as progress, output and compiler diagnostics. */

import { StringDecoder } from 'node:string_decoder';
import { redact } from '../base/secrets.js';
import { FOR_NINJA_ONLY } from '../emit/ninja-rules.js';
import { withoutWrappers } from '../emit/user-command.js';
import type { Problem } from '../ipc/protocol.js';
import { spawnGroup } from '../system/process-group.js';
import { onSuspension } from '../system/suspension.js';
import { problemIn } from './problems.js';
import { type NinjaCall, ninjaCommand } from './program.js';

export interface NinjaListener {
  readonly progress?: (done: number, total: number, description: string) => void;
  readonly output?: (text: string) => void;
  readonly problem?: (problem: Problem) => void;
}

const SEPARATOR = '\x1e';
const LONGEST_LINE = 1 << 16;

/** Returns whether it succeeded. Aborting `signal` ends ninja and every compiler. */
export async function runNinja(
  call: NinjaCall,
  secrets: readonly string[],
  signal: AbortSignal,
  listener: NinjaListener,
): Promise<boolean> {
  const forcesColors = call.env.CLICOLOR_FORCE === undefined && !call.hasTerminalSteps;
  const env = {
    ...call.env,
    NINJA_STATUS: `${SEPARATOR}%f${SEPARATOR}%t${SEPARATOR}`,
    // Ninja keeps the steps' colours for any value but 0. Other programs take an empty one for none.
    ...(forcesColors && { CLICOLOR_FORCE: '' }),
    [FOR_NINJA_ONLY]: forcesColors ? 'NINJA_STATUS CLICOLOR_FORCE' : 'NINJA_STATUS',
  };
  await call.pause?.end(signal);
  const settings = { cwd: call.root, env, umask: call.umask };
  const { subprocess, end, suspend, finished } = spawnGroup(ninjaCommand(call), settings);
  signal.addEventListener('abort', end);
  if (signal.aborted) end();
  call.pause?.on('change', suspend);
  const stopListening = onSuspension(suspend);

  const report = (lines: readonly string[]): void => {
    let text = '';
    const flush = (): void => {
      if (text) listener.output?.(text);
      text = '';
    };
    for (const line of lines.map((each) => redact(withoutWrappers(each), secrets))) {
      const [before = '', done, total, description] = line.split(SEPARATOR);
      if (description === undefined) {
        text += `${line}\n`;
        const problem = problemIn(line, call.root);
        if (problem) listener.problem?.(problem);
      } else {
        if (before) text += `${before}\n`;
        flush();
        listener.progress?.(Number(done), Number(total), description);
      }
    }
    flush();
  };
  for (const stream of [subprocess.stdout, subprocess.stderr]) {
    const decoder = new StringDecoder();
    let rest = '';
    stream.on('data', (chunk: Buffer) => {
      const lines = (rest + decoder.write(chunk)).split('\n');
      rest = (lines.at(-1)?.length ?? 0) > LONGEST_LINE ? '' : (lines.pop() ?? '');
      report(lines);
    });
    stream.on('end', () => rest && report([rest]));
  }
  const { exitCode, originalMessage } = await finished;
  signal.removeEventListener('abort', end);
  call.pause?.off('change', suspend);
  stopListening();
  if (originalMessage && !signal.aborted) listener.output?.(`cannot run ninja: ${originalMessage}\n`);
  return exitCode === 0;
}
