/** From a directory to its project, and from a project to its socket. */

import fs from 'node:fs';
import path from 'node:path';
import { digest } from '../base/digest.js';
import { errorCode, UserError } from '../base/user-error.js';
import { RAVE } from '../emit/installation.js';

export const DEFAULT_FILE = 'default.rave';
const OWN_STATE_DIRECTORY = '.rave';
/** From the root. A project that is built as a dependency is given one outside its folder. */
export const STATE_DIRECTORY = process.env.RAVE_STATE_DIRECTORY || OWN_STATE_DIRECTORY;
export const STATE_FILE = `${STATE_DIRECTORY}/state.json`;

/** It takes evaluating the project, which only the command can do. That is rare, so it may be slow. */
function readsFrom(root: string, directory: string): boolean {
  const [node, rave] = RAVE;
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  return spawnSync(node, [rave, '-C', root, 'check', '--reads-from', directory], { stdio: 'ignore' }).status === 0;
}

/**
 * The nearest ancestor where `gen` has run, else the highest with a default.rave within the repository: most folders
 * of a project have a default.rave of their own. A worktree or clone is a project of its own, unless the one around it
 * reads from it.
 */
export function findRoot(start: string): string | undefined {
  let highest: string | undefined;
  let repository: string | undefined;
  for (let directory = fs.realpathSync.native(start); ; directory = path.dirname(directory)) {
    if (fs.existsSync(`${directory}/${STATE_FILE}`))
      return highest && repository && !readsFrom(directory, repository) ? highest : directory;
    if (!repository && fs.existsSync(`${directory}/${DEFAULT_FILE}`)) highest = directory;
    if (['.git', '.hg'].some((name) => fs.existsSync(`${directory}/${name}`))) repository ??= directory;
    if (directory === '/') return highest;
  }
}

function checkOwner(file: string, stats: fs.Stats): void {
  if (stats.uid !== process.getuid?.())
    throw new UserError(
      `refusing ${file}: another user (uid ${stats.uid}) owns it; have it removed, or set RAVE_RUNTIME_DIR`,
    );
}

/** Leaves room, within the 104 bytes of a socket's address on macOS, for the longest name we put in it. */
const LONGEST_DIRECTORY = 60;

/** Not under TMPDIR, which can be long, and which differs between an editor and a terminal. */
export function runtimeDirectory(): string {
  const directory = process.env.RAVE_RUNTIME_DIR || `/tmp/rave-${process.getuid?.()}`;
  if (!path.isAbsolute(directory)) throw new UserError('RAVE_RUNTIME_DIR must be an absolute path');
  if (Buffer.byteLength(directory) > LONGEST_DIRECTORY)
    throw new UserError(`RAVE_RUNTIME_DIR is longer than ${LONGEST_DIRECTORY} bytes, too long for a socket`);
  try {
    fs.mkdirSync(directory, { mode: 0o700 });
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
  const stats = fs.lstatSync(directory);
  checkOwner(directory, stats);
  if (!stats.isDirectory()) throw new UserError(`refusing ${directory}: it is not a directory; remove it`);
  if (stats.mode & 0o077)
    throw new UserError(`refusing ${directory}: other users can enter it; run: chmod 700 ${directory}`);
  return directory;
}

/** `root` is a real path. */
export function socketPath(root: string): string {
  // A build of the project as a dependency must not reach the daemon of its own checkout.
  const identity = STATE_DIRECTORY === OWN_STATE_DIRECTORY ? root : `${root}/${STATE_DIRECTORY}`;
  const socket = `${runtimeDirectory()}/${digest(identity)}.sock`;
  const stats = fs.lstatSync(socket, { throwIfNoEntry: false });
  if (stats) checkOwner(socket, stats);
  return socket;
}
