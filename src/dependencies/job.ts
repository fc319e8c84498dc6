/** What a dependency's build system is told: its tools, its flags and its environment. */

import os from 'node:os';
import type { Environment } from '../base/environment.js';
import { directoryName, joinPath } from '../base/paths.js';
import { commandLine, quote, splitWords } from '../base/shell.js';
import type { DependencyQuestion } from '../graph/world/inquiries.js';
import type { Recipe } from '../graph/world/recipe.js';
import { findNinja } from '../ninja/program.js';
import { crossTarget, type Machine } from '../probing/cmake-toolchain.js';
import { prefixDirectories, searchingFirst } from '../probing/prefixes.js';
import { Failure } from './failure.js';
import { isOffline } from './fetching.js';
import type { Home } from './home.js';
import type { Log } from './log.js';
import type { Site } from './site.js';

export interface Job extends Pick<Recipe, 'args' | 'tools' | 'machine'> {
  readonly root: string;
  readonly home: Home;
  /** The folder to build. */
  readonly source: string;
  /** Its `DESTDIR`. */
  readonly stage: string;
  /** The prefixes of the earlier dependencies, in the order of searching. */
  readonly earlier: readonly string[];
  /** As the compiler has it. */
  readonly triple: string;
  readonly cross: Machine | undefined;
  readonly jobs: number;
  readonly isOffline: boolean;
  readonly env: Environment;
}

/** What would steer a build without being on record, or belongs to a make or a git that has started us. */
const NOT_INHERITED =
  /^(?:(?:CPP|C|CXX|OBJC|OBJCXX|LD|MAKE|M)FLAGS|LIBS|CPP|MAKELEVEL|DESTDIR|NINJA_STATUS|CONFIG_SITE|CMAKE_(?!BUILD_PARALLEL_LEVEL)\w+|GIT_(?:DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR))$/;

export function inherited(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !NOT_INHERITED.test(name)));
}

/** The tools run in another folder than the root, from which the project's paths start. */
function fromAnywhere(root: string, shellText: string, isPath: (word: string, before?: string) => boolean): string {
  const words = splitWords(shellText).map((word, at, all) => {
    const [, flag = '', file = word] = /^(--sysroot=|-isysroot|-I|-L)(.+)/.exec(word) ?? [];
    return flag || isPath(word, all[at - 1]) ? flag + joinPath(root, file) : word;
  });
  return words.map(quote).join(' ');
}

function tripleIn(machine: string): string | undefined {
  return /(?:^| )(?:-target |--target=)(\S+)/.exec(machine)?.[1];
}

async function askTriple(compiler: string, log: Log, root: string): Promise<string> {
  const [program = '', ...words] = splitWords(compiler);
  const said = await log.run([program, ...words, '-dumpmachine'], { cwd: root }).catch((error: unknown) => {
    // One that does not know the option is taken for this machine's.
    if (error instanceof Failure && !error.isMissingTool) return [];
    throw error;
  });
  return said.find((line) => /^\w+(?:-[\w.]+)+$/.test(line)) ?? '';
}

export async function jobFor(
  { root, builddir }: Site,
  { recipe, earlier, environment }: DependencyQuestion,
  home: Home,
  source: string,
  log: Log,
): Promise<Job> {
  const tool = (text = ''): string => fromAnywhere(root, text, (word) => /^[^-][^=]*\//.test(word));
  const flags = (text: string): string =>
    fromAnywhere(root, text, (_word, before = '') => /^(?:--sysroot|-isysroot|-isystem|-include|-I|-L)$/.test(before));
  const tools = { CC: tool(recipe.tools.CC), CXX: tool(recipe.tools.CXX), AR: tool(recipe.tools.AR) };
  const triple = tripleIn(recipe.machine) ?? (await askTriple(tools.CC, log, root));
  const directories = prefixDirectories(earlier);
  const cross = crossTarget(triple);
  const stage = `${home.scratch}/stage`;
  // This machine cannot run another's programs.
  const programs = cross ? [] : directories.map((each) => `${each}/bin`);
  const env = {
    ...searchingFirst(earlier, environment),
    ...tools,
    PKG_CONFIG: tool(environment.PKG_CONFIG),
    RAVE_CMAKE: tool(environment.RAVE_CMAKE),
    CFLAGS: commandLine('-fPIC', flags(recipe.flags.CFLAGS)),
    CXXFLAGS: commandLine('-fPIC', flags(recipe.flags.CXXFLAGS)),
    LDFLAGS: flags(recipe.flags.LDFLAGS),
    PATH: [...programs, log.env.PATH, directoryName(findNinja(log.env, builddir))].filter(Boolean).join(':'),
    DESTDIR: stage,
    // A copy in a build directory within the project must not take the project's repository for its own.
    GIT_CEILING_DIRECTORIES: home.directory,
  };
  const { args, machine } = recipe;
  const jobs = os.availableParallelism();
  return {
    root,
    home,
    source,
    stage,
    args,
    tools,
    machine,
    earlier: directories,
    triple,
    cross,
    jobs,
    isOffline: isOffline(log.env),
    env,
  };
}
