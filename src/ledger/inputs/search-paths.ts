/** Where a compile looks for headers and a link for libraries, and the environment that their tools read. */

import type { Environment } from '../../base/environment.js';
import { unique } from '../../base/lists.js';
import type { Compile, Link } from '../../emit/edges.js';
import type { Search } from '../records/entries.js';

const FOR_BOTH = ['SDKROOT', 'DEVELOPER_DIR', 'TOOLCHAINS', 'MACOSX_DEPLOYMENT_TARGET', 'SOURCE_DATE_EPOCH'];
const FOR_DRIVERS = ['GCC_EXEC_PREFIX', 'COMPILER_PATH', 'CCC_OVERRIDE_OPTIONS'];
const FOR_LINKERS = ['LIBRARY_PATH', 'LD_RUN_PATH', 'LDEMULATION', 'GNUTARGET', 'ZERO_AR_DATE'];

const INCLUDE_PATHS = new Map([
  ['c', 'C_INCLUDE_PATH'],
  ['assembler-with-cpp', 'C_INCLUDE_PATH'],
  ['c++', 'CPLUS_INCLUDE_PATH'],
  ['objective-c', 'OBJC_INCLUDE_PATH'],
  ['objective-c++', 'OBJCPLUS_INCLUDE_PATH'],
]);

export function languageNameOf({ language }: Compile): string {
  return language.name;
}

/** A user's script may run any of the tools. */
export function variablesOf(edge: Compile | Link | 'script'): string[] {
  const common = [...FOR_BOTH, ...FOR_DRIVERS];
  if (edge === 'script') return unique([...common, ...FOR_LINKERS, 'CPATH', ...INCLUDE_PATHS.values()]);
  if (edge.kind === 'link') return [...common, ...FOR_LINKERS];
  return [...common, 'CPATH', INCLUDE_PATHS.get(languageNameOf(edge)) ?? 'C_INCLUDE_PATH'];
}

/** The values of an option, whether they are joined to it or follow it. */
export function valuesOf(words: readonly string[], option: RegExp): string[] {
  return words.flatMap((word, index) => {
    const rest = option.test(word) ? word.replace(option, '') : undefined;
    return rest === undefined ? [] : rest || (words[index + 1] ?? []);
  });
}

function listed(env: Environment, name = ''): string[] {
  return env[name]?.split(':').map((directory) => directory || '.') ?? [];
}

/** `words` are the command's, with its response files read. `builtIn` are the directories that the compiler adds. */
export function headerSearch(
  compile: Compile,
  words: readonly string[],
  env: Environment,
  builtIn: readonly string[],
  resolve: (directory: string) => string,
): Search {
  const system = [
    ...valuesOf(words, /^-(?:cxx-)?i(?:system|framework)/),
    ...listed(env, INCLUDE_PATHS.get(languageNameOf(compile))),
    ...builtIn,
    ...valuesOf(words, /^-idirafter/),
  ].map(resolve);
  const own = [
    ...valuesOf(words, /^-[IF]|^--include-directory=?/),
    ...compile.includes.map((name) => `${compile.includeRoot}/${name}`),
    ...listed(env, 'CPATH'),
  ].map(resolve);
  return {
    kind: 'headers',
    quoted: unique([...valuesOf(words, /^-iquote/), ...compile.quoteDirectories].map(resolve)),
    // Compilers ignore an -I of a directory that they search as the system's.
    directories: unique([...own.filter((directory) => !system.includes(directory)), ...system]),
  };
}

export function librarySearch(
  words: readonly string[],
  env: Environment,
  builtIn: readonly string[],
  resolve: (directory: string) => string,
): Search {
  const known = builtIn.map(resolve);
  const directories = [
    ...valuesOf(words, /^-[LF]|^--library-path=?/).map(resolve),
    // The compiler leaves out those that do not exist yet.
    ...listed(env, 'LIBRARY_PATH')
      .map(resolve)
      .filter((directory) => !known.includes(directory)),
    ...known,
  ];
  return { kind: 'libraries', quoted: [], directories: unique(directories) };
}
