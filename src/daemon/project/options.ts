/** The options of a generation: what was typed, over what is remembered, over the defaults. */

import os from 'node:os';
import path from 'node:path';
import { RAVE } from '../../emit/installation.js';
import { HOST } from '../../emit/platform.js';
import { isWithin, projectPath } from '../../graph/paths.js';
import { UserError } from '../../graph/user-error.js';
import { DEFAULT_FILE } from '../../ipc/address.js';
import type { GenerateOptions } from '../../ipc/protocol.js';
import { defaultBuildDirectory, realPath, usualBuildDirectory } from './build-directory.js';
import type { State } from './state.js';

const DEFAULT_CAPTURE_TIMEOUT = 30;

/** Paths are from `from`. An empty config, target or depfile forgets the remembered one. */
export type TypedOptions = { readonly [K in keyof GenerateOptions]?: GenerateOptions[K] | undefined };

export interface ResolvedOptions {
  readonly options: GenerateOptions;
  /** Something the user should hear about. */
  readonly notice: string | undefined;
}

/** A checkout that was moved or copied must not keep a build directory that was named after the old one. */
function rememberedBuildDirectory(root: string, { root: oldRoot, options: { builddir } }: State): string | undefined {
  if (oldRoot === root) return builddir;
  if (isWithin(oldRoot, builddir)) return root + builddir.slice(oldRoot.length);
  return builddir.startsWith(usualBuildDirectory(oldRoot)) ? undefined : builddir;
}

export function resolveOptions(
  root: string,
  from: string,
  typed: TypedOptions,
  state: State | undefined,
): ResolvedOptions {
  // The shell leaves the tilde of `-b~/out` alone.
  const absolute = (file: string): string =>
    path.resolve(
      from,
      file.replace(/^~(?=\/|$)/, () => os.homedir()),
    );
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
  };
  checkOptions(root, options);
  return {
    options,
    notice: rival && `${usualBuildDirectory(root)} belongs to ${rival}, so this checkout builds in ${builddir}`,
  };
}

export function checkOptions(root: string, { builddir, output, depfile, file }: GenerateOptions): void {
  const unfit = [root, builddir, output, depfile ?? ''].find((each) => /[\n\r\t]/.test(each));
  if (unfit)
    throw new UserError(`the path ${JSON.stringify(unfit)} has a line break or tab, which ninja cannot express`);
  const real = realPath(builddir);
  if (real === '/' || isWithin(real, root))
    throw new UserError(`the build directory ${builddir} cannot hold the project itself; choose another with -b`);
  const source = [output, depfile].find((each) => each === file || each?.endsWith('.rave') || each === 'local.ninja');
  if (source) throw new UserError(`refusing to write over '${source}'; choose another file`);
}

/** The command with which a manifest regenerates itself. */
export function regenerationCommand(options: GenerateOptions): string[] {
  const flags = (['builddir', 'output', 'depfile', 'config', 'target', 'platform'] as const).flatMap((name) =>
    options[name] === undefined ? [] : `--${name}=${options[name]}`,
  );
  return [...RAVE, 'gen', '--regenerate', ...flags, `--capture-timeout=${options.captureTimeout}`, '--', options.file];
}
