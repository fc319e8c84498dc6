/** Gets a dependency's source to where it is built. */

import fs from 'node:fs';
import { joinPath } from '../base/paths.js';
import { showSource } from '../graph/evaluate/dependency-source.js';
import type { Source } from '../graph/world/recipe.js';
import { statOf } from '../system/disk-input.js';
import { realPath } from '../system/files.js';
import { BUILD_SYSTEMS, type BuildSystem } from './build-systems.js';
import { checkDigest, download } from './download.js';
import { Failure } from './failure.js';
import type { Fetch } from './fetching.js';
import { clone } from './git.js';
import type { Site } from './site.js';
import { bringInStep } from './tree.js';

/** The sources that are being built around this process, a line each. */
const DEPENDENTS = 'RAVE_DEPENDENTS';

/** Returns the variable that lets a Rave project among the dependencies make the same check. */
export function checkForCycle({ root }: Site, source: Source, env: Fetch['log']['env']): Record<string, string> {
  const isLocal = source.kind === 'folder' || source.kind === 'archive';
  const own = isLocal ? realPath(joinPath(root, source.location)) : showSource(source);
  if (own === realPath(root)) throw new Failure('its source is this project itself');
  const around = [...(env[DEPENDENTS]?.split('\n') ?? []), realPath(root)];
  if (around.includes(own)) throw new Failure(`its source ${own} depends on this project, so it would need itself`);
  return { [DEPENDENTS]: [...around, own].join('\n') };
}

/** `shown` is the folder's name for the user. */
export function buildSystemOf(folder: string, shown: string): BuildSystem {
  if (!statOf(folder)?.isDirectory()) throw new Failure(`no such folder or archive: ${shown}`);
  const system = BUILD_SYSTEMS.find(({ file }) => statOf(`${folder}/${file}`)?.isFile());
  if (system) return system;
  const names = fs.readdirSync(folder);
  const hint = names.includes('configure.ac')
    ? "use its release archive, which has 'configure'"
    : names.length === 0
      ? "it is empty; for a submodule, run 'git submodule update --init'"
      : undefined;
  throw new Failure(`${shown} has none of ${BUILD_SYSTEMS.map(({ file }) => file).join(', ')}`, hint);
}

/** For any source but a folder. */
export async function obtain({ root }: Site, fetch: Fetch, folder: string): Promise<void> {
  const { kind, location, pin } = fetch.recipe.source;
  if (kind === 'git') {
    const cloned = await clone(fetch);
    return bringInStep(cloned.folder, cloned.tree, folder);
  }
  const archive = kind === 'download' ? await download(fetch) : joinPath(root, location);
  if (!statOf(archive)?.isFile()) throw new Failure(`no such archive: ${location}`);
  if (kind === 'archive' && pin) await checkDigest(archive, pin);
  await (await import('./unpack.js')).unpack(archive, folder, fetch.log);
}
