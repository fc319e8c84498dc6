/** How a user's program or test is started. */

import { quote, scanWord, scriptArguments, splitWords, writtenWords } from '../base/shell.js';
import type { Environment } from '../base/environment.js';
import { UserError } from '../base/user-error.js';
import { statOf } from './disk-input.js';
import { headOf } from './files.js';

export type Variables = Readonly<Record<string, string>>;

/** Splits `NAME=VALUE`. */
export function parseVariable(word: string): [name: string, value: string] | undefined {
  const [, name, value = ''] = /^([A-Za-z_]\w*)=([^]*)$/.exec(word) ?? [];
  return name === undefined ? undefined : [name, value];
}

export interface ProgramStart {
  readonly kind: 'program';
  readonly env: Variables;
  readonly program: string;
  /** Undefined where the project does not set `RAVE_RUNNER`. */
  readonly runner: readonly string[] | undefined;
  /** For a program in a macOS bundle, which the launcher opens unless something else goes in front. */
  readonly bundle?: { readonly launcher: readonly string[]; readonly path: string } | undefined;
}

export type Start = ProgramStart | { readonly kind: 'script'; readonly env: Variables; readonly text: string };

/** What one command adds to the project's way of starting. */
export interface StartOptions {
  readonly runEnv?: Variables | undefined;
  readonly runner?: readonly string[] | undefined;
  readonly under?: readonly string[] | undefined;
  readonly debugger?: keyof typeof DEBUGGERS | undefined;
  /** Where a debugger looks for the sources whose paths were trimmed. */
  readonly sourceRoots?: readonly string[];
}

/** What goes before a program's words. `assigned` are `NAME=VALUE` words for the program alone. */
const DEBUGGERS = {
  gdb: (assigned: readonly string[], roots: readonly string[]) => [
    ...['gdb', '-q'],
    ...roots.flatMap((root) => ['-d', root]),
    ...assigned.flatMap((word) => ['-ex', `set environment ${word}`]),
    '--args',
  ],
  lldb: (assigned: readonly string[], roots: readonly string[]) => [
    'lldb',
    ...lldbSetting(
      'source-map',
      roots.flatMap((root) => ['.', root]),
    ),
    ...lldbSetting('env-vars', assigned),
    '--',
  ],
};

function lldbSetting(name: string, words: readonly string[]): string[] {
  return words.length > 0 ? ['-O', `settings set target.${name} ${words.map(quote).join(' ')}`] : [];
}

/** These would change the debugger itself, or be lost on the way to it. */
const FOR_THE_LOADER = /^(?:DY)?LD_/;

/** First words that only a shell can run. */
const FOR_THE_SHELL = /^(?:\w+=|(?:[!.:]|\[\[|cd|command|eval|exec|exit|source|time)$)/;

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

let ownMachine: string | undefined;

/** On Linux, Node hands a file that the kernel refuses to /bin/sh, which would read a foreign program as commands. */
export function safeToSpawn(command: readonly string[]): readonly string[] {
  const [program = ''] = command;
  if (process.platform !== 'linux' || !program.startsWith('/') || !statOf(program)?.isFile()) return command;
  return machineOf(program) === (ownMachine ??= machineOf('/proc/self/exe')) ? command : carefully(command);
}

export function cannotStart(program: string, code: string | undefined): string {
  return `cannot start ${program}: ${code}; ${RUNNER_HINT}`;
}

export function runnerIn(env: Environment): string[] | undefined {
  return env.RAVE_RUNNER ? splitWords(env.RAVE_RUNNER) : undefined;
}

/** Whether a script only runs one program, so that a tool can be put before it. */
function isOneCommand(text: string): boolean {
  const words = writtenWords(text);
  const isOperator = (word: string): boolean => /[;&|<>()]/.test(scanWord(word, 0).unquoted);
  return words?.[0] !== undefined && !FOR_THE_SHELL.test(words[0]) && !words.some(isOperator);
}

function debugging(
  start: Start,
  env: Variables,
  name: keyof typeof DEBUGGERS,
  roots: readonly string[],
): readonly string[] {
  if (start.kind === 'script' && !isOneCommand(start.text))
    throw new UserError("a debugger takes one program, and this test is a shell script; 'rave path' gives its program");
  const inherited = Object.fromEntries(Object.entries(env).filter(([variable]) => !FOR_THE_LOADER.test(variable)));
  const under = DEBUGGERS[name](
    assignments(env).filter((word) => FOR_THE_LOADER.test(word)),
    roots,
  );
  return commandFor({ ...start, env: inherited, ...(start.kind === 'program' && { runner: [] }) }, { under });
}

/**
 * The command, to which the user's arguments can be appended. The variables are part of it, because macOS drops
 * `DYLD_*` from the environment of each system program on the way.
 */
export function commandFor(start: Start, options: StartOptions = {}): readonly string[] {
  const { under = [] } = options;
  const env = { ...start.env, ...options.runEnv };
  if (options.debugger) return debugging(start, env, options.debugger, options.sourceRoots ?? []);
  if (start.kind === 'script') {
    const shell = (text: string): string[] => [
      'bash',
      '-o',
      'pipefail',
      ...scriptArguments(exporting(env) + text, 'bash'),
    ];
    return isOneCommand(start.text)
      ? shell([...under.map(quote), start.text].join(' '))
      : [...under, ...shell(start.text)];
  }
  const { program, bundle } = start;
  const words = [...under, ...(start.runner ?? options.runner ?? []), program];
  if (bundle && words.length === 1)
    return [...bundle.launcher, ...assignments(env).flatMap((word) => ['--env', word]), bundle.path, program];
  return Object.keys(env).length > 0 ? carefully(words, env) : words;
}
