/** Tells CMake which compilers to use, and for which machine. */

import os from 'node:os';
import { joinPath } from '../base/paths.js';
import { splitWords } from '../base/shell.js';

export interface Machine {
  /** As `uname -s` and CMake have it. `Generic` is a machine with no system. */
  readonly system: string;
  readonly processor: string;
}

const SYSTEMS: readonly (readonly [RegExp, string])[] = [
  [/linux/, 'Linux'],
  [/darwin|macos/, 'Darwin'],
  [/mingw|windows/, 'Windows'],
  [/freebsd/, 'FreeBSD'],
  [/netbsd/, 'NetBSD'],
  [/openbsd/, 'OpenBSD'],
];

function commonName(processor: string): string {
  return processor.replace(/^arm64$/, 'aarch64').replace(/^amd64$/, 'x86_64');
}

/** From what a compiler says to `-dumpmachine`. Undefined is this machine. */
export function crossTarget(dumpmachine: string): Machine | undefined {
  const triple = dumpmachine.trim();
  const processor = commonName(triple.split('-')[0] ?? '');
  const system = SYSTEMS.find(([pattern]) => pattern.test(triple))?.[1] ?? 'Generic';
  const isNative = triple === '' || (system === os.type() && processor === commonName(os.machine()));
  return isNative ? undefined : { system, processor };
}

/** Tools and flags are shell text, whose relative paths are from `root`. */
export interface CMakeToolchain {
  readonly root: string;
  readonly tools: { readonly CC?: string | undefined; readonly CXX?: string | undefined };
  /** Those that choose the machine. The caller passes them on with its other flags. */
  readonly machine: string;
  readonly cross: Machine | undefined;
}

/** As arguments of `cmake`. */
export function cmakeToolchain({ root, tools, machine, cross }: CMakeToolchain): string[] {
  const absolute = (word: string): string => (/^[^-/][^=]*\//.test(word) ? joinPath(root, word) : word);
  // A list is a program and its first arguments.
  const asList = (tool: string | undefined): string | undefined => tool && splitWords(tool).map(absolute).join(';');
  const words = splitWords(machine);
  const sysroot = words
    .flatMap((word, at) => (words[at - 1] === '--sysroot' ? word : (/^--sysroot=(.+)/.exec(word)?.[1] ?? [])))
    .at(-1);
  const settings = {
    CMAKE_C_COMPILER: asList(tools.CC),
    CMAKE_CXX_COMPILER: asList(tools.CXX),
    CMAKE_SYSROOT: sysroot && joinPath(root, sysroot),
    CMAKE_SYSTEM_NAME: cross?.system,
    CMAKE_SYSTEM_PROCESSOR: cross?.processor,
    // Without a system, a program needs start-up code and a linker script that only its own project has.
    CMAKE_TRY_COMPILE_TARGET_TYPE: cross?.system === 'Generic' ? 'STATIC_LIBRARY' : undefined,
  };
  return Object.entries(settings).flatMap(([name, value]) => (value ? `-D${name}=${value}` : []));
}
