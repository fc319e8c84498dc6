/** Where the store is, and how large it may grow. */

import path from 'node:path';
import type { Environment } from '../base/environment.js';
import { UserError } from '../base/user-error.js';
import { statOf } from '../system/disk-input.js';
import { cacheDirectory } from '../system/user-cache.js';

/** Each format has a folder of its own, so no version meets another's files. */
export const FORMAT = 1;

const DEFAULT_BYTES = 5e9;

export interface Place {
  /** What `RAVE_STORE` names. It may hold other things too. */
  readonly home: string;
  readonly directory: string;
  readonly limit: number;
}

function limitOf({ RAVE_STORE_SIZE: text }: Environment): number {
  if (!text) return DEFAULT_BYTES;
  const [, number, unit = '', isBinary] = /^(\d+(?:\.\d+)?) *(?:([kmgt])(i)?)?b?$/i.exec(text) ?? [];
  if (!number) throw new UserError(`RAVE_STORE_SIZE takes a size such as 500M or 5G, not '${text}'`);
  return Math.round(Number(number) * (isBinary ? 1024 : 1000) ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0));
}

/** Undefined where it is off. A relative path is from `base`. */
export function placeOfStore(env: Environment, base: string): Place | undefined {
  if (env.RAVE_STORE?.toLowerCase() === 'off') return undefined;
  const home = env.RAVE_STORE ? path.resolve(base, env.RAVE_STORE) : cacheDirectory(env);
  return { home, directory: `${home}/results-${FORMAT}`, limit: limitOf(env) };
}

/** Another user's results are not to be trusted, and root's files in a user's cache would be in their way. */
export function isOurs({ directory }: Place): boolean {
  let nearest = directory;
  while (!statOf(nearest) && nearest !== '/') nearest = path.dirname(nearest);
  const owner = statOf(nearest)?.uid;
  return owner === process.getuid?.() || (nearest !== directory && owner === 0);
}
