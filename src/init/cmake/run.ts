/** Has the real CMake configure a copy of the project, and gathers all that it has to say. */

import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import fastGlob from 'fast-glob';
import { baseName, isWithin } from '../../base/paths.js';
import { UserError } from '../../base/user-error.js';
import { findNinja } from '../../ninja/program.js';
import { askFileApi, type FileApiReply, readFileApi } from '../../probing/cmake-file-api.js';
import { statOf } from '../../system/disk-input.js';
import { replaceFile } from '../../system/files.js';
import { findProgram } from '../../system/programs.js';
import { type Manifest, parseManifest } from './manifest.js';
import type { Folders } from './paths.js';
import { settle } from './side-effects.js';
import { type Call, parseTrace } from './trace.js';

export interface CTest {
  readonly name: string;
  readonly command?: readonly string[];
  readonly properties?: readonly { readonly name: string; readonly value: unknown }[];
}

/** All but `release` and `releaseCalls` is of the Debug configuration. Paths are absolute. */
export interface Report extends Manifest {
  readonly folders: Folders;
  readonly debug: FileApiReply;
  readonly release: FileApiReply;
  readonly calls: readonly Call[];
  readonly releaseCalls: readonly Call[];
  /** What configuring wrote, other than CMake's own files. */
  readonly written: ReadonlyMap<string, Buffer>;
  readonly deleted: readonly string[];
  readonly buildDirectories: readonly string[];
  readonly tests: readonly CTest[];
}

/** The trace does not show what a template was filled in with, so this passes each value to a command that it does show. */
const HOOK = `if(NOT COMMAND rave_template)
  function(rave_template)
  endfunction()
  function(rave_value)
  endfunction()
  function(configure_file)
    _configure_file(\${ARGV})
    get_filename_component(_rave_in "\${ARGV0}" ABSOLUTE)
    get_filename_component(_rave_out "\${ARGV1}" ABSOLUTE BASE_DIR "\${CMAKE_CURRENT_BINARY_DIR}")
    rave_template("\${_rave_in}" "\${_rave_out}")
    file(READ "\${_rave_in}" _rave_text)
    string(REGEX MATCHALL "(@|[$]{|cmakedefine(01)?[ \\t]+)[A-Za-z0-9_]+" _rave_names "\${_rave_text}")
    list(TRANSFORM _rave_names REPLACE "^.*[@{ \\t]" "")
    foreach(_rave_name IN LISTS _rave_names)
      if(DEFINED \${_rave_name})
        rave_value(\${_rave_name} "\${\${_rave_name}}")
      endif()
    endforeach()
  endfunction()
endif()
`;

const OLDEST = [3, 21] as const;
const SHOWN_LINES = 25;
const NOT_THE_PROJECTS = ['**/CMakeFiles/**', '**/.*/**', '_deps/*/*/**', '_deps/*/*', '**/{CMakeCache.txt,*.ninja}'];
/** This shell's flags are not the project's. */
const WITHOUT_FLAGS = { CPPFLAGS: undefined, CFLAGS: undefined, CXXFLAGS: undefined, LDFLAGS: undefined };

function copyProject({ root, copy }: Folders, scratch: string): void {
  const objects = `${root}/.git/objects`;
  const isWanted = (file: string): boolean => {
    const stats = fs.lstatSync(file);
    if (!stats.isDirectory()) return stats.isSymbolicLink() || (stats.isFile() && baseName(file) !== 'CMakeCache.txt');
    const isBuild = file !== root && fs.existsSync(`${file}/CMakeCache.txt`);
    return !isBuild && file !== objects && file !== scratch && baseName(file) !== 'node_modules';
  };
  fs.mkdirSync(copy, { recursive: true });
  for (const name of fs.readdirSync(root))
    fs.cpSync(`${root}/${name}`, `${copy}/${name}`, { recursive: true, filter: isWanted });
  // Many projects ask git for their version.
  if (fs.existsSync(objects) && !fs.existsSync(`${copy}/.git/objects`)) fs.symlinkSync(objects, `${copy}/.git/objects`);
}

/** Each path, and when it was written if it is a file. */
function listing(folder: string, followSymbolicLinks = false): Map<string, number | undefined> {
  const options = { cwd: folder, ignore: NOT_THE_PROJECTS, onlyFiles: false, followSymbolicLinks };
  return new Map(
    fastGlob.sync('**', { ...options, suppressErrors: true }).map((name) => {
      const stats = statOf(`${folder}/${name}`);
      return [`${folder}/${name}`, stats?.isFile() ? Number(stats.mtimeMs) : undefined];
    }),
  );
}

async function run({ root, copy }: Folders, program: string, args: readonly string[]): Promise<string> {
  const options = { cwd: copy, env: WITHOUT_FLAGS, stdin: 'ignore', reject: false } as const;
  const { failed, stdout, stderr, shortMessage } = await execa(program, args, options);
  if (!failed) return stdout;
  const said = (stderr.slice(Math.max(0, stderr.indexOf('CMake Error'))) || shortMessage) ?? '';
  const shown = said.replaceAll(copy, root).trim().split('\n').slice(0, SHOWN_LINES).join('\n');
  throw new UserError(`${baseName(program)} failed, so nothing was written. Its arguments go after '--'.\n${shown}`);
}

async function checkVersion(folders: Folders, cmake: string): Promise<void> {
  const [version = '', major, minor] = /(\d+)\.(\d+)/.exec(await run(folders, cmake, ['--version'])) ?? [];
  if ((Number(major) - OLDEST[0] || Number(minor) - OLDEST[1]) < 0)
    throw new UserError(`'rave init --cmake' needs CMake ${OLDEST.join('.')} or later, and this is ${version}`);
}

/** CTest gives the command only of a test whose program exists, so each gets a stand-in. */
async function listTests(folders: Folders, { targets, cache }: FileApiReply): Promise<CTest[]> {
  const { build, copy } = folders;
  for (const { type, artifacts } of targets) {
    const file = path.resolve(build, artifacts?.[0]?.path ?? '');
    if (type === 'EXECUTABLE' && (isWithin(build, file) || isWithin(copy, file)))
      replaceFile(file, '#!/bin/sh\n', 0o755);
  }
  if (!fs.existsSync(`${build}/CTestTestfile.cmake`)) return [];
  const args = ['--test-dir', build, '-C', 'Debug', '--show-only=json-v1'];
  const said = await run(folders, cache.get('CMAKE_CTEST_COMMAND') ?? 'ctest', args);
  return (JSON.parse(said.slice(said.search(/^\{/m))) as { tests: CTest[] }).tests;
}

/** Those that `install(FILES)` and `install(PROGRAMS)` name. */
export function installedFiles({ installers, source }: FileApiReply): string[] {
  return installers
    .flatMap(({ type, paths = [] }) => (type === 'file' ? paths : []))
    .map((each) => path.resolve(source, typeof each === 'string' ? each : each.from));
}

export async function runCMake(root: string, scratch: string, userArgs: readonly string[]): Promise<Report> {
  const cmake = findProgram('cmake', process.env.PATH, root);
  if (!cmake) throw new UserError("'rave init --cmake' needs cmake, which is not on PATH");
  const copy = `${scratch}/source/${baseName(root).replace(/[^\w.+-]/g, '_')}`;
  const folders = { root, copy, build: `${scratch}/build`, prefix: `${scratch}/prefix` };
  const { build, prefix } = folders;
  copyProject(folders, scratch);
  await checkVersion(folders, cmake);
  const before = listing(copy);
  askFileApi(build);
  replaceFile(`${scratch}/hook.cmake`, HOOK);

  const trace = `${scratch}/trace.json`;
  const configure = async (type: string): Promise<[FileApiReply, Call[]]> => {
    await run(folders, cmake, [
      ...['-Wno-dev', '--no-warn-unused-cli', `-DCMAKE_INSTALL_PREFIX=${prefix}`, '-DCMAKE_INSTALL_LIBDIR:PATH=lib'],
      ...['-DCMAKE_EXPORT_NO_PACKAGE_REGISTRY=ON', '-DFETCHCONTENT_TRY_FIND_PACKAGE_MODE=ALWAYS'],
      ...(userArgs.some((arg) => arg.startsWith('-S')) ? [] : ['-S', copy]),
      ...userArgs,
      ...['-B', build, '-G', 'Ninja', `-DCMAKE_MAKE_PROGRAM=${findNinja(process.env, scratch)}`],
      ...[`-DCMAKE_PROJECT_INCLUDE=${scratch}/hook.cmake`, '-DCMAKE_UNITY_BUILD=OFF', `-DCMAKE_BUILD_TYPE=${type}`],
      ...['--trace-expand', '--trace-format=json-v1', `--trace-redirect=${trace}`],
    ]);
    return [readFileApi(build), parseTrace(fs.readFileSync(trace, 'utf8'), (file) => isWithin(copy, file))];
  };
  const [debug, calls] = await configure('Debug');
  const manifest = parseManifest(fs.readFileSync(`${build}/build.ninja`, 'utf8'), build);
  const commands = await settle(folders, manifest);
  const filled = new Set(calls.flatMap(({ command, args }) => (command === 'rave_template' ? (args[1] ?? []) : [])));
  const after = new Map([...listing(copy), ...listing(build, true)]);
  const fresh = [...after].filter(([file, at]) => at !== undefined && (at !== before.get(file) || filled.has(file)));
  const written = new Map(fresh.map(([file]) => [file, fs.readFileSync(file)]));
  const deleted = [...before.keys()].filter((file) => !after.has(file));
  const tests = await listTests(folders, debug);
  const buildDirectories = [...listing(build)].flatMap(([file, at]) => (at === undefined ? file : []));

  const [release, releaseCalls] = await configure('Release');
  // What is installed may be written once for each configuration.
  for (const file of installedFiles(release))
    if (isWithin(build, file) && !written.has(file) && statOf(file)?.isFile()) written.set(file, fs.readFileSync(file));
  return {
    ...manifest,
    commands,
    folders,
    debug,
    release,
    calls,
    releaseCalls,
    written,
    deleted,
    tests,
    buildDirectories,
  };
}
