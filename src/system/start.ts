/** How a user's program or test is started. */

import { quote, scriptArguments } from '../base/shell.js';
import { statOf } from './disk-input.js';
import { headOf } from './files.js';

export type Variables = Readonly<Record<string, string>>;

/** Splits `NAME=VALUE`. */
export function parseVariable(word: string): [name: string, value: string] | undefined {
  const [, name, value = ''] = /^([A-Za-z_]\w*)=([^]*)$/.exec(word) ?? [];
  return name === undefined ? undefined : [name, value];
}

export type Start = { readonly env: Variables } & (
  | { readonly kind: 'program'; readonly words: readonly string[] }
  | { readonly kind: 'script'; readonly text: string }
  | { readonly kind: 'bundle'; readonly launcher: readonly string[]; readonly paths: readonly string[] }
);

const RUNNER_HINT = 'RAVE_RUNNER names the command that runs a program built for another system';

/** Unlike `execvp` and `env`, bash never takes a binary that the system refuses for a script. */
const EXEC = `shopt -s execfail; exec -- "$0" "$@"; echo "rave: cannot start $0; ${RUNNER_HINT}" >&2; exit 126`;

function assignments(env: Variables): string[] {
  return Object.entries(env).map(([name, value]) => `${name}=${value}`);
}

function exporting(env: Variables): string {
  const words = assignments(env).map(quote);
  return words.length > 0 ? `export ${words.join(' ')}; ` : '';
}

/** The program takes the shell's place, or else the shell says why it could not. */
export function carefully(words: readonly string[], env: Variables = {}): string[] {
  return ['bash', '-c', exporting(env) + EXEC, ...words];
}

export function programIn(command: readonly string[]): string | undefined {
  return command[command[2]?.endsWith(EXEC) ? 3 : 0];
}

/** An ELF file's word size, byte order and processor. */
function machineOf(file: string): string {
  const head = headOf(file, 20);
  return head.slice(0, 6) + head.slice(18);
}

/** On Linux, Node hands a file that the kernel refuses to /bin/sh, which would read a foreign program as commands. */
export function safeToSpawn(command: readonly string[]): readonly string[] {
  const [program = ''] = command;
  if (process.platform !== 'linux' || !program.startsWith('/') || !statOf(program)?.isFile()) return command;
  return machineOf(program) === machineOf('/proc/self/exe') ? command : carefully(command);
}

export function cannotStart(program: string, code: string | undefined): string {
  return `cannot start ${program}: ${code}; ${RUNNER_HINT}`;
}

/**
 * The command, to which the user's arguments can be appended. The variables are part of it, because macOS drops
 * `DYLD_*` from the environment of each system program on the way.
 */
export function commandFor(start: Start, more: Variables = {}): readonly string[] {
  const env = { ...start.env, ...more };
  switch (start.kind) {
    case 'program':
      return Object.keys(env).length > 0 ? carefully(start.words, env) : start.words;
    case 'script':
      return ['bash', '-o', 'pipefail', ...scriptArguments(exporting(env) + start.text, 'bash')];
    case 'bundle':
      return [...start.launcher, ...assignments(env).flatMap((word) => ['--env', word]), ...start.paths];
  }
}
