/** Which project a command is about. */

import fs from 'node:fs';
import { UserError } from '../base/user-error.js';
import { DEFAULT_FILE, findRoot, STATE_FILE } from '../ipc/address.js';
import { statOf } from '../system/disk-input.js';

export interface Place {
  readonly root: string;
  /** Where the paths that the user types start: the working directory, or that of -C. */
  readonly here: string;
}

export function realDirectory(directory = '.'): string {
  if (!statOf(directory)?.isDirectory()) throw new UserError(`no such directory: ${directory}`);
  return fs.realpathSync.native(directory);
}

/** `directory` is that of -C. With `file`, or `exact`, the directory is the root as it is. */
export function findPlace(
  directory: string | undefined,
  { file, exact = false }: { file?: string | undefined; exact?: boolean } = {},
): Place {
  const here = realDirectory(directory);
  if (file !== undefined) return { root: here, here };
  const isExact = exact || directory !== undefined;
  const root = isExact
    ? [DEFAULT_FILE, STATE_FILE].some((name) => fs.existsSync(`${here}/${name}`)) && here
    : findRoot(here);
  if (!root)
    throw new UserError(`no ${DEFAULT_FILE} in ${here}${isExact ? '' : ' or above it'}; 'rave init' writes one`);
  return { root, here };
}
