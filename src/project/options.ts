/** The options of a generation: what was typed, over what is remembered, over the defaults. */

import os from 'node:os';
import path from 'node:path';
import { sameItems } from '../base/lists.js';
import { isWithin, joinPath, projectPath } from '../base/paths.js';
import { RAVE } from '../emit/installation.js';
import { HOST } from '../emit/platform.js';
import type { Choices } from '../graph/choices.js';
import { DEFAULT_LIBDIR, DEFAULT_PREFIX } from '../graph/places.js';
import { DEFAULT_FILE } from '../ipc/address.js';
import type { GenerateOptions } from '../ipc/protocol.js';
import { defaultBuildDirectory, usualBuildDirectory } from './build-directory.js';
import { backupFor, isForeignManifest } from './manifest-files.js';
import { checkOptions } from './option-checks.js';
import type { State } from './state.js';

const DEFAULT_CAPTURE_TIMEOUT = 30;

/** Paths are from `from`. An empty config, target, depfile, prefix or libdir forgets the remembered one. */
export type TypedOptions = { readonly [K in keyof GenerateOptions]?: GenerateOptions[K] | undefined };

export interface ResolvedOptions {
  readonly options: GenerateOptions;
  /** What the user should hear before anything is written. */
  readonly notices: readonly string[];
}

/** A checkout that was moved or copied must not keep a build directory that was named after the old one. */
function rememberedBuildDirectory(root: string, { root: oldRoot, options: { builddir } }: State): string | undefined {
  if (oldRoot === root) return builddir;
  if (isWithin(oldRoot, builddir)) return root + builddir.slice(oldRoot.length);
  return builddir.startsWith(usualBuildDirectory(oldRoot)) ? undefined : builddir;
}

/** The shell leaves the tilde of `-b~/out` alone. */
function withHome(file: string): string {
  return file.replace(/^~(?=\/|$)/, () => os.homedir());
}

export function resolveOptions(
  root: string,
  from: string,
  typed: TypedOptions,
  state: State | undefined,
): ResolvedOptions {
  const absolute = (file: string): string => path.resolve(from, withHome(file));
  const inProject = (file: string | undefined): string | undefined => file && projectPath(root, absolute(file));
  const old = state?.options;
  const chosen = typed.builddir ? absolute(typed.builddir) : state && rememberedBuildDirectory(root, state);
  const { builddir, rival } = chosen ? { builddir: chosen, rival: undefined } : defaultBuildDirectory(root);
  const options = {
    file: inProject(typed.file) || (old?.file ?? DEFAULT_FILE),
    builddir,
    output: inProject(typed.output) || (old?.output ?? 'build.ninja'),
    depfile: (inProject(typed.depfile) ?? old?.depfile) || undefined,
    config: (typed.config ?? old?.config) || undefined,
    target: (typed.target ?? old?.target) || undefined,
    platform: typed.platform ?? old?.platform ?? HOST,
    captureTimeout: typed.captureTimeout ?? old?.captureTimeout ?? DEFAULT_CAPTURE_TIMEOUT,
    prefix: ((typed.prefix && absolute(typed.prefix)) ?? old?.prefix) || DEFAULT_PREFIX,
    libdir: ((typed.libdir && withHome(typed.libdir)) ?? old?.libdir) || DEFAULT_LIBDIR,
    values: typed.values ?? old?.values ?? {},
    flags: typed.flags ?? old?.flags ?? {},
  };
  checkOptions(root, options);
  const notices = [
    rival && `${usualBuildDirectory(root)} belongs to ${rival}, so this checkout builds in ${builddir}`,
    isForeignManifest(joinPath(root, options.output)) &&
      `${options.output} is not rave's; a copy is kept as ${backupFor(options.output)}`,
  ];
  return { options, notices: notices.filter((notice) => typeof notice === 'string') };
}

export function sameOptions(a: GenerateOptions, b: GenerateOptions | undefined): boolean {
  return b !== undefined && sameItems(regenerationCommand(a), regenerationCommand(b));
}

/** The choices that differ from the defaults. JSON keeps a line break in a value out of the manifest. */
function choiceFlags({ prefix = DEFAULT_PREFIX, libdir = DEFAULT_LIBDIR, values = {}, flags = {} }: Choices): string[] {
  const json = (name: string, record: object): string[] => {
    const text = JSON.stringify(record, Object.keys(record).sort());
    return text === '{}' ? [] : [`--${name}=${text}`];
  };
  return [
    ...(prefix === DEFAULT_PREFIX ? [] : [`--prefix=${prefix}`]),
    ...(libdir === DEFAULT_LIBDIR ? [] : [`--libdir=${libdir}`]),
    ...json('values', values),
    ...json('flags', flags),
  ];
}

/** The command with which a manifest regenerates itself. */
export function regenerationCommand(options: GenerateOptions): string[] {
  const flags = (['builddir', 'output', 'depfile', 'config', 'target', 'platform'] as const).flatMap((name) =>
    options[name] === undefined ? [] : `--${name}=${options[name]}`,
  );
  return [
    ...RAVE,
    'gen',
    '--regenerate',
    ...flags,
    ...choiceFlags(options),
    `--capture-timeout=${options.captureTimeout}`,
    '--',
    options.file,
  ];
}
