/** What each word of a line stands for, from the line alone. */

import { PROBE_KINDS, PROBE_LANGUAGES } from '../graph/evaluate/probe-kinds.js';
import { type CommandName, isCommand } from '../graph/syntax/commands.js';
import { fromCommand, isBrace, type Word } from '../graph/syntax/lexer.js';

export type Role =
  | 'command'
  | 'brace'
  | 'operator'
  | 'target'
  | 'variable'
  | 'action'
  | 'config'
  | 'platform'
  | 'probe language'
  | 'probe kind'
  | 'glob'
  /** A glob, or `@TARGET`. */
  | 'source'
  | 'file'
  | 'file from the root'
  | 'directory'
  | 'output'
  /** Shell text in which `${@TARGET}` is a tool. */
  | 'script'
  | 'text';

interface Arguments {
  readonly first?: readonly Role[];
  /** Text, where it is not given. */
  readonly rest?: Role;
  /** For the last of two or more. */
  readonly last?: Role;
}

const ARGUMENTS: Readonly<Record<CommandName, Arguments>> = {
  target: { rest: 'target' },
  extend: { rest: 'target' },
  config: { rest: 'config' },
  arch: { rest: 'config' },
  platform: { rest: 'platform' },
  if: { first: ['text', 'operator'] },
  unless: { first: ['text', 'operator'] },
  else: {},
  error: {},
  warning: {},
  option: { first: ['variable'] },
  for_tests: {},
  load: { rest: 'glob' },
  set: { first: ['variable'] },
  add: { first: ['variable'] },
  export: { first: ['variable'] },
  capture: { first: ['variable'] },
  capture_text: { first: ['variable'] },
  expand: { first: ['variable', 'file from the root'] },
  probe: { first: ['variable', 'probe kind'] },
  sources: { rest: 'glob' },
  headers: { rest: 'glob' },
  include: { rest: 'directory' },
  require: { rest: 'target' },
  require_headers: { rest: 'target' },
  prelude: { rest: 'glob' },
  libraries: {},
  package: {},
  dependency: { first: ['text', 'file'] },
  frameworks: {},
  executable: {},
  static_library: {},
  shared_library: {},
  symbols: { first: ['file'] },
  module: {},
  prefix: {},
  files: { rest: 'source', last: 'text' },
  copy: { rest: 'source', last: 'text' },
  tests: { rest: 'glob' },
  test: { first: ['action', 'script'] },
  cxx_tests: { rest: 'glob' },
  define: { first: ['action', 'script'] },
  notarize: {},
  transform: { first: ['text', 'text', 'script'] },
  generate: { first: ['output'], rest: 'source', last: 'script' },
  configure: { first: ['file', 'output'] },
  install: { rest: 'source', last: 'text' },
  install_as: { first: ['source'] },
  install_link: {},
  cmake_package: {},
  pkgconfig: {},
};

export function roleOf(words: readonly Word[], index: number): Role {
  const isLast = index === words.length - 1;
  if (index === 0 ? isBrace(words[0], '}') : isLast && isBrace(words[index], '{')) return 'brace';
  const last = isLast && index > 1 ? argumentsOf(words).last : undefined;
  return last ?? roleWhileTyping(words, index);
}

/** The role of a word that more may follow. It need not be begun. */
export function roleWhileTyping(words: readonly Word[], index: number): Role {
  const own = fromCommand(words);
  const place = index - (words.length - own.length);
  if (place <= 0 || (isBrace(words[0], '}') && index <= 2)) return 'command';
  const { first, rest = 'text' } = argumentsOf(own);
  return first?.[place - 1] ?? rest;
}

function argumentsOf(words: readonly Word[]): Arguments {
  const command = words[0]?.text ?? '';
  if (command !== 'probe') return isCommand(command) ? ARGUMENTS[command] : {};
  const hasLanguage = PROBE_LANGUAGES.has(words[2]?.text ?? '');
  const takesFile = PROBE_KINDS.get(words[hasLanguage ? 3 : 2]?.text ?? '')?.usage === 'FILE';
  return {
    first: hasLanguage ? ['variable', 'probe language', 'probe kind'] : ARGUMENTS.probe.first,
    rest: takesFile ? 'file' : 'text',
  };
}

/** Whether a word that starts with `!` is an exclusion here. */
export function mayExclude(command: string | undefined, role: Role): boolean {
  return role === 'source' || (role === 'glob' && command !== 'prelude' && command !== 'cxx_tests');
}
