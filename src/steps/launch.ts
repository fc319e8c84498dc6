/** Opens a macOS bundle, after quitting the copy of it that is running. */

import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { baseName, foldName } from '../base/paths.js';
import { UserError } from '../base/user-error.js';
import { statOf } from '../system/disk-input.js';

const QUIT_LIMIT_MS = 30_000;

function realPathOf(file: string): string | undefined {
  return statOf(file) && fs.realpathSync.native(file);
}

/** By the executable's real path, so that an installed copy with the same name is left alone. */
async function runningCopies(executable: string): Promise<number[]> {
  // In any other locale, Apple's ps escapes every letter beyond ASCII.
  const env = process.platform === 'darwin' ? { LC_ALL: 'en_US.UTF-8' } : {};
  const { stdout } = await execa('ps', ['-axww', '-o', 'pid=', '-o', 'args='], { env });
  const own = realPathOf(executable);
  const ending = foldName(`/${baseName(executable)}`);
  return stdout.split('\n').flatMap((line) => {
    const [, pid, command = ''] = /^\s*(\d+) (\/.*)$/.exec(line) ?? [];
    if (own === undefined || !foldName(command).includes(ending)) return [];
    // A path may hold spaces, so the program's could end at any of them.
    const programs = [...command.matchAll(/ |$/g)].map(({ index }) => command.slice(0, index));
    return programs.some((program) => realPathOf(program) === own) ? [Number(pid)] : [];
  });
}

async function quit(bundle: string, executable: string): Promise<void> {
  const pids = await runningCopies(executable);
  if (pids.length === 0) return;
  // Asking lets the application save its state. The path is an argument, so it is never read as script.
  const script = ['on run argv', 'tell application (item 1 of argv) to quit', 'end run'].flatMap((line) => [
    '-e',
    line,
  ]);
  const asked = await execa('osascript', [...script, bundle], { reject: false, timeout: QUIT_LIMIT_MS });
  // Error -128 is the user's "Cancel", in a dialog about unsaved work.
  if (asked.timedOut || /\(-128\)/.test(asked.stderr ?? ''))
    throw new UserError(`${bundle} did not quit; close it and try again`);
  if (asked.failed) await execa('kill', pids.map(String), { reject: false });
  for (const deadline = Date.now() + QUIT_LIMIT_MS; (await runningCopies(executable)).length > 0; await sleep(50)) {
    if (Date.now() > deadline) throw new UserError(`${bundle} did not quit; close it and try again`);
  }
}

/** `[--env NAME=VALUE]… BUNDLE EXECUTABLE ARGUMENT…`. An application gets its environment from `open` alone. */
export async function launch(words: readonly string[]): Promise<void> {
  const start = words.findIndex((word, index) => index % 2 === 0 && word !== '--env');
  const [bundle = '', executable = '', ...args] = words.slice(start);
  await quit(bundle, executable);
  await execa('open', [...words.slice(0, start), bundle, ...(args.length > 0 ? ['--args', ...args] : [])], {
    stdio: 'inherit',
  });
}
