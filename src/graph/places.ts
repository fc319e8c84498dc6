/** Where an installation goes. */

import path from 'node:path';

export const DEFAULT_PREFIX = '/usr/local';
export const DEFAULT_LIBDIR = 'lib';

/** Absolute paths. */
export interface Places {
  readonly prefix: string;
  readonly libdir: string;
  readonly sysconfdir: string;
}

export interface ChosenPlaces {
  readonly prefix?: string | undefined;
  /** Absolute, or from the prefix. */
  readonly libdir?: string | undefined;
}

export function placesOf(chosen: ChosenPlaces): Places {
  const prefix = path.resolve(chosen.prefix ?? DEFAULT_PREFIX);
  return {
    prefix,
    libdir: path.resolve(prefix, chosen.libdir ?? DEFAULT_LIBDIR),
    sysconfdir: prefix === '/usr' ? '/etc' : path.join(prefix, 'etc'),
  };
}
