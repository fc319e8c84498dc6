/** Builds in one build directory take turns, across processes. */

import type { Environment } from '../base/environment.js';
import { lock, type Release, tryLock } from '../ipc/lock.js';
import { realPath } from '../system/files.js';

/** Set for the steps of a build, so that an action that calls `rave build` does not wait for itself. */
const HELD = 'RAVE_BUILDING';

function subjectOf(builddir: string): string {
  return `build ${realPath(builddir)}`;
}

export function holdingLock(env: Environment, builddir: string): Environment {
  return { ...env, [HELD]: builddir };
}

export function isHoldingLock(env: Environment | undefined, builddir: string): boolean {
  return env?.[HELD] === builddir;
}

export function withoutLock(env: Environment): Environment {
  return { ...env, [HELD]: undefined };
}

export function takeBuildLock(
  builddir: string,
  env: Environment | undefined,
  signal: AbortSignal,
  onWait: () => void,
): Promise<Release | undefined> {
  return isHoldingLock(env, builddir) ? Promise.resolve(() => undefined) : lock(subjectOf(builddir), signal, onWait);
}

/** Does the work unless a build is running. */
export async function betweenBuilds(builddir: string, work: () => void): Promise<void> {
  const release = await tryLock(subjectOf(builddir));
  try {
    if (release) work();
  } finally {
    release?.();
  }
}
