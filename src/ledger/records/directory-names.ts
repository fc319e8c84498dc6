/** The names in a directory, and what differs between two readings of them. */

import fs from 'node:fs';
import type { DiskReader } from '../../system/disk-input.js';
import { realPath } from '../../system/files.js';

/** A link's name is followed by where it leads, since GCC reports system headers by their real paths. */
const LEADS_TO = '\0';

export const namesReader: DiskReader<string> = {
  concerns: 'entries',
  read(directory, stats) {
    if (!stats?.isDirectory()) return '';
    try {
      const names = fs
        .readdirSync(directory, { withFileTypes: true })
        .map((entry) => (entry.isSymbolicLink() ? withTarget(directory, entry.name) : entry.name));
      return [withTarget(directory, '.'), ...names].join('\n');
    } catch {
      return '';
    }
  },
  same: Object.is,
};

function withTarget(directory: string, name: string): string {
  return `${name}${LEADS_TO}${realPath(`${directory}/${name}`)}`;
}

function nameIn(line: string): string {
  return line.split(LEADS_TO)[0] ?? '';
}

export interface Change {
  readonly directory: string;
  readonly added: ReadonlySet<string>;
  readonly removed: ReadonlySet<string>;
  /** Where the links that are gone or lead elsewhere used to lead. */
  readonly unlinked: readonly string[];
}

export function changeBetween(directory: string, before: string, now: string): Change {
  const [old, fresh] = [new Set(before.split('\n')), new Set(now.split('\n'))];
  const added = [...fresh].filter((line) => !old.has(line));
  const removed = [...old].filter((line) => !fresh.has(line));
  const unlinked = removed.flatMap((line) => line.split(LEADS_TO).slice(1));
  return { directory, added: new Set(added.map(nameIn)), removed: new Set(removed.map(nameIn)), unlinked };
}

export function namesAmong(listing: string): Set<string> {
  return new Set(listing.split('\n').map(nameIn));
}

/** The names that are links, each with where it leads. */
export function linksAmong(listing: string): string[][] {
  return listing.split('\n').flatMap((line) => (line.includes(LEADS_TO) ? [line.split(LEADS_TO)] : []));
}
