/** Where Rave keeps what all of a user's checkouts share. */

import os from 'node:os';
import type { Environment } from '../base/environment.js';

export function cacheDirectory({ XDG_CACHE_HOME, HOME }: Environment): string {
  if (XDG_CACHE_HOME?.startsWith('/')) return `${XDG_CACHE_HOME}/rave`;
  return `${HOME || os.homedir()}/${process.platform === 'darwin' ? 'Library/Caches' : '.cache'}/rave`;
}
