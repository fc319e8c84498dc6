/** `rave store`. */

import { UserError } from '../../base/user-error.js';
import { FORMAT, isOurs, placeOfStore } from '../../store/place.js';
import { clear, readCounts, trim } from '../../store/upkeep.js';
import { print, printJson } from '../terminal/output.js';

export interface StoreFlags {
  readonly json?: boolean;
  readonly clear?: boolean;
}

function shown(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${['bytes', 'kB', 'MB', 'GB'][power]}`;
}

/** Measuring the store also brings it down to its limit. */
export function store({ json, clear: clears }: StoreFlags): number {
  const place = placeOfStore(process.env, process.cwd());
  if (!place) {
    if (json) printJson({ path: null, format: FORMAT, size: 0, limit: 0, hits: 0, misses: 0 });
    else print('The store is off, as RAVE_STORE says.');
    return 0;
  }
  if (!isOurs(place))
    throw new UserError(`the store in ${place.home} is another user's; RAVE_STORE names another folder`);
  if (clears) clear(place);
  const size = trim(place);
  const { hits, misses } = readCounts(place);
  const { home: path, limit } = place;
  if (json) printJson({ path, format: FORMAT, size, limit, hits, misses });
  else print(`place:  ${path}\nsize:   ${shown(size)} of ${shown(limit)}\nhits:   ${hits}\nmisses: ${misses}`);
  return 0;
}
