/** Refuses options that cannot work, or that would destroy something of the user's. */

import fs from 'node:fs';
import { isWithin, joinPath } from '../base/paths.js';
import { UserError } from '../base/user-error.js';
import { languageOf } from '../graph/languages.js';
import { STATE_DIRECTORY } from '../ipc/address.js';
import type { GenerateOptions } from '../ipc/protocol.js';
import { statOf } from '../system/disk-input.js';
import { headOf, realPath } from '../system/files.js';
import { ownerFile } from './build-directory.js';
import { isForeignManifest } from './manifest-files.js';

function checkBuildDirectory(root: string, builddir: string): void {
  const real = realPath(builddir);
  if (real === '/' || isWithin(real, root))
    throw new UserError(`the build directory ${builddir} cannot hold the project itself; choose another with -b`);
  if (!isWithin(root, real) || !statOf(real)?.isDirectory() || statOf(ownerFile(real))) return;
  const source = fs.readdirSync(real).find((name) => languageOf(name) ?? name.endsWith('.rave'));
  if (source)
    throw new UserError(
      `the build directory ${builddir} holds ${source}, which globs would no longer see; choose another with -b`,
    );
}

/** `isDisposable` judges a file that is there already. */
function checkOutput(root: string, file: string, isDisposable: (absolute: string) => boolean): void {
  const absolute = joinPath(root, file);
  const found = statOf(absolute);
  if (
    file.endsWith('.rave') ||
    file === 'local.ninja' ||
    (found && !(found.isFile() && (found.size === 0 || isDisposable(absolute))))
  ) {
    throw new UserError(`refusing to write over '${file}'; choose another file`);
  }
}

export function checkOptions(root: string, { builddir, output, depfile, prefix, libdir }: GenerateOptions): void {
  const unfit = [root, builddir, output, depfile, prefix, libdir].find((each = '') => /[\n\r\t]/.test(each));
  if (unfit)
    throw new UserError(`the path ${JSON.stringify(unfit)} has a line break or tab, which ninja cannot express`);
  checkBuildDirectory(root, builddir);
  // Another generator's manifest is replaced, with a copy kept.
  checkOutput(root, output, (file) => file.endsWith('.ninja') || !isForeignManifest(file));
  if (depfile === output) throw new UserError('the manifest and its depfile cannot be one file');
  if (depfile)
    checkOutput(
      root,
      depfile,
      (file) => file.endsWith('.d') || headOf(file, STATE_DIRECTORY.length) === STATE_DIRECTORY,
    );
}
