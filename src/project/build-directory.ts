/** Which checkout a build directory belongs to. */

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { digest } from '../base/digest.js';
import { UserError } from '../base/user-error.js';
import { privateDirectory } from '../emit/layout.js';
import { ninjaLog } from '../ninja/build-log.js';
import { readIfThere, realPath, remove, replaceFile } from '../system/files.js';
import { readStateIfSound } from './state.js';

export function ownerFile(builddir: string): string {
  return `${privateDirectory(builddir)}/owner.json`;
}

function ownerOf(builddir: string): string | undefined {
  try {
    const { root } = JSON.parse(readIfThere(ownerFile(builddir))?.toString() ?? '') as { root?: unknown };
    return typeof root === 'string' ? root : undefined;
  } catch {
    return undefined;
  }
}

/** Another checkout that is still there, and has not moved on to another build directory. */
function rivalFor(builddir: string, root: string): string | undefined {
  const owner = ownerOf(builddir);
  if (owner === undefined || owner === root || !fs.existsSync(owner)) return undefined;
  const theirs = readStateIfSound(owner)?.options.builddir ?? builddir;
  return realPath(theirs) === realPath(builddir) ? owner : undefined;
}

export function usualBuildDirectory(root: string): string {
  return path.join(os.homedir(), 'build', path.basename(root));
}

export function defaultBuildDirectory(root: string): { builddir: string; rival: string | undefined } {
  const usual = usualBuildDirectory(root);
  // A checkout may itself live in ~/build.
  const rival = realPath(usual) === root ? root : rivalFor(usual, root);
  return { builddir: rival ? `${usual}-${digest(root).slice(-6)}` : usual, rival };
}

/** Returns whether the directory had to be set up anew. */
export function claimBuildDirectory(builddir: string, root: string): boolean {
  const owner = ownerOf(builddir);
  if (owner === root) return false;
  const rival = rivalFor(builddir, root);
  if (rival)
    throw new UserError(
      `the build directory ${builddir} belongs to the checkout ${rival}; choose another with 'rave gen -b DIR'`,
    );
  fs.mkdirSync(privateDirectory(builddir), { recursive: true });
  fs.chmodSync(privateDirectory(builddir), 0o700);
  // The objects are of another checkout's sources, whatever their timestamps say.
  if (owner !== undefined) remove(ninjaLog(builddir));
  replaceFile(ownerFile(builddir), `${JSON.stringify({ version: 1, root })}\n`);
  return true;
}
