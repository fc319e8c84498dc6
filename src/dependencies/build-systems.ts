/** How each kind of project is built and installed. The first whose file a source has is taken. */

import fs from 'node:fs';
import path from 'node:path';
import type { Environment } from '../base/environment.js';
import { commandLine, quote, splitWords } from '../base/shell.js';
import { RAVE } from '../emit/installation.js';
import { languageOf } from '../graph/languages.js';
import { isHeader } from '../graph/model.js';
import { cmakeToolchain } from '../probing/cmake-toolchain.js';
import { headOf } from '../system/files.js';
import { findProgram } from '../system/programs.js';
import { readReport, type Report } from './report.js';
import type { Command } from './log.js';
import type { Job } from './job.js';

export interface Steps {
  /** They run in the source's folder, and the last installs under `DESTDIR`. */
  readonly commands: readonly Command[];
  readonly env?: Environment;
  /** What it says of itself afterwards. */
  readonly report?: () => Report;
}

export interface BuildSystem {
  readonly file: string;
  /** It writes nothing into its source, so a folder needs no copy. */
  readonly buildsInPlace?: true;
  /** Whether the last build may be carried on after an edit of this file. Else all is done anew. */
  readonly followsEdit: (file: string) => boolean;
  readonly steps: (job: Job) => Steps;
}

/** Any other file may hold the default of a setting, which CMake and Meson would keep from the first time. */
function isCode(file: string): boolean {
  return isHeader(file) || languageOf(file) !== undefined;
}

function asDefinitions(args: readonly string[]): string[] {
  return args.map((word) => (word.startsWith('-') ? word : `-D${word}`));
}

/** Meson and `configure` look for a plain header or library only where the compiler does. */
function seeingEarlier({ earlier, env }: Job): Environment {
  const flags = (flag: string, folder: string): string[] => earlier.map((each) => quote(`${flag}${each}/${folder}`));
  return {
    CPPFLAGS: commandLine(...flags('-I', 'include')),
    LDFLAGS: commandLine(...flags('-L', 'lib'), env.LDFLAGS),
  };
}

function rave({ home, source, args }: Job): Steps {
  const places = ['-b', home.build, '-o', `${home.build}/build.ninja`, '--prefix', home.prefix, '--libdir', 'lib'];
  return {
    commands: [[...RAVE, 'as-dependency', '-C', source, ...places, ...asDefinitions(args)]],
    env: { RAVE_STATE_DIRECTORY: path.relative(source, `${home.build}/.rave`) },
    report: () => readReport(home.build),
  };
}

function cmake({ root, home, source, args, tools, machine, cross, env }: Job): Steps {
  const [program = 'cmake', ...first] = splitWords(env.RAVE_CMAKE ?? '');
  const archiver = findProgram(splitWords(tools.AR)[0] ?? '', env.PATH, root);
  const defaults = [
    `CMAKE_INSTALL_PREFIX=${home.prefix}`,
    'CMAKE_INSTALL_LIBDIR=lib',
    'CMAKE_BUILD_TYPE=Release',
    'BUILD_SHARED_LIBS=OFF',
    'BUILD_TESTING=OFF',
    'CMAKE_POSITION_INDEPENDENT_CODE=ON',
    // Its own last install is still there.
    'CMAKE_FIND_NO_INSTALL_PREFIX=ON',
    'CMAKE_EXPORT_NO_PACKAGE_REGISTRY=ON',
    ...(archiver ? [`CMAKE_AR=${archiver}`] : []),
  ];
  const settings = [...cmakeToolchain({ root, tools, machine, cross }), ...asDefinitions([...defaults, ...args])];
  return {
    commands: [
      [program, ...first, '--no-warn-unused-cli', '-S', source, '-B', home.build, ...settings],
      [program, ...first, '--build', home.build],
      [program, ...first, '--install', home.build],
    ],
    // CMake would take the arguments of a compiler twice.
    env: { CMAKE_GENERATOR: 'Ninja', CC: undefined, CXX: undefined },
  };
}

const MESON_FAMILIES: readonly (readonly [RegExp, string])[] = [
  [/^i\d86$/, 'x86'],
  [/^aarch64/, 'aarch64'],
  [/^(?:arm|thumb)/, 'arm'],
  [/^powerpc64/, 'ppc64'],
  [/^powerpc/, 'ppc'],
  [/^mips.*64/, 'mips64'],
  [/^mips/, 'mips'],
];

/** The compilers and their flags come from the environment, as in a native build. */
function mesonCrossFile({ home, cross }: Job): string[] {
  if (!cross) return [];
  const { system, processor } = cross;
  const isBig = /(?:_be|eb)$|^(?:s390x?|sparc.*|m68k|powerpc(?:64)?|mips(?:64)?)$/.test(processor);
  const machine = {
    system: system === 'Generic' ? 'none' : system.toLowerCase(),
    cpu_family: MESON_FAMILIES.find(([pattern]) => pattern.test(processor))?.[1] ?? processor,
    cpu: processor,
    endian: isBig ? 'big' : 'little',
  };
  const file = `${home.directory}/cross.ini`;
  const lines = Object.entries(machine).map(([name, value]) => `${name} = '${value}'\n`);
  fs.writeFileSync(file, `[host_machine]\n${lines.join('')}`);
  return ['--cross-file', file];
}

function meson(job: Job): Steps {
  const { home, source, args, isOffline } = job;
  const given = asDefinitions(args);
  // Meson refuses an option that is given in both of its spellings.
  const names = given.map((word) => /^(?:-D|--)([\w-]+)/.exec(word)?.[1]?.replaceAll('-', '_'));
  const defaults = [`prefix=${home.prefix}`, 'libdir=lib', 'buildtype=release', 'default_library=static']
    .concat(isOffline ? 'wrap_mode=nodownload' : [])
    .filter((each) => !names.includes(each.split('=')[0]));
  const again = fs.existsSync(`${home.build}/build.ninja`) ? ['--reconfigure'] : [];
  return {
    commands: [
      ['meson', 'setup', ...again, home.build, source, ...mesonCrossFile(job), ...asDefinitions(defaults), ...given],
      ['meson', 'compile', '-C', home.build],
      ['meson', 'install', '--no-rebuild', '-C', home.build],
    ],
    env: seeingEarlier(job),
  };
}

function configure(job: Job): Steps {
  const { home, source, args, cross, triple, jobs, stage, env } = job;
  const script = `${source}/configure`;
  // A zip may have lost its mode.
  fs.chmodSync(script, 0o755);
  const start: Command = headOf(script, 2) === '#!' ? ['./configure'] : ['/bin/sh', './configure'];
  const defaults = [`--prefix=${home.prefix}`, `--libdir=${home.prefix}/lib`, '--disable-shared'];
  return {
    commands: [
      [...start, ...defaults, ...(cross ? [`--host=${triple}`] : []), ...args],
      ['make', `-j${jobs}`],
      ['make', 'install', `DESTDIR=${stage}`],
    ],
    // Autoconf optimises only where it is given no flags.
    env: { ...seeingEarlier(job), CFLAGS: `-O2 ${env.CFLAGS}`, CXXFLAGS: `-O2 ${env.CXXFLAGS}` },
  };
}

export const BUILD_SYSTEMS: readonly BuildSystem[] = [
  { file: 'default.rave', buildsInPlace: true, followsEdit: () => true, steps: rave },
  { file: 'CMakeLists.txt', followsEdit: isCode, steps: cmake },
  { file: 'meson.build', followsEdit: isCode, steps: meson },
  // Many a Makefile knows nothing of headers.
  { file: 'configure', followsEdit: (file) => languageOf(file) !== undefined, steps: configure },
];
