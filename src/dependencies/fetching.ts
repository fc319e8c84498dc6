/** What downloads and git have in common. */

import fs from 'node:fs';
import type { Environment } from '../base/environment.js';
import { quote } from '../base/shell.js';
import type { Password, Recipe } from '../graph/world/recipe.js';
import { statOf } from '../system/disk-input.js';
import { remove } from '../system/files.js';
import { cacheDirectory } from '../system/user-cache.js';
import { Failure } from './failure.js';
import type { Log } from './log.js';

export interface Fetch {
  readonly recipe: Recipe;
  readonly password: Password | undefined;
  readonly log: Log;
  readonly scratch: string;
  readonly onFetch: () => void;
}

const ABANDONED_AFTER_MS = 24 * 3600 * 1000;

export function cached({ log }: Fetch, name: string): string {
  return `${cacheDirectory(log.env)}/downloads/${name}`;
}

/** A new name in the cache, from which a rename can finish the fetch. It also clears away those of killed processes. */
export function partialFor(fetch: Fetch): string {
  const directory = cached(fetch, 'partial');
  fs.mkdirSync(directory, { recursive: true, mode: 0o700 });
  for (const file of fs.readdirSync(directory).map((name) => `${directory}/${name}`))
    if (Date.now() - (statOf(file)?.mtimeMs ?? 0) > ABANDONED_AFTER_MS) remove(file);
  return `${directory}/${process.pid}-${Math.random().toString(36).slice(2)}`;
}

export function isOffline(env: Environment): boolean {
  return !/^0?$/.test(env.RAVE_OFFLINE ?? '');
}

export function beginFetch({ recipe: { source }, log, onFetch }: Fetch): void {
  if (isOffline(log.env))
    throw new Failure(
      `${source.location} ${source.pin ? 'is not in the cache' : 'has no pin'}, and RAVE_OFFLINE forbids fetching it`,
    );
  onFetch();
}

/** `pinned` is the SOURCE to write. */
export function unpinned({ recipe: { name, args }, password }: Fetch, pinned: string): Failure {
  const source = password ? pinned.replace('@', ':********@') : pinned;
  const words = [name, /[\s'"\\$]/.test(source) ? quote(source) : source, ...args.map(quote)];
  return new Failure(`its URL has no pin; write:\n    dependency ${words.join(' ')}`);
}
