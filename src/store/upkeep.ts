/** The store's counts, and keeping it to its size. */

import fs from 'node:fs';
import { RAVE } from '../emit/installation.js';
import { statOf } from '../system/disk-input.js';
import { remove, replaceFile } from '../system/files.js';
import type { Place } from './place.js';
import { sizeOnDisk } from './shelf.js';

/** Builds at the same moment may lose each other's numbers. So the size is measured anew each time it has grown by a tenth. */
export interface Counts {
  readonly hits: number;
  readonly misses: number;
  readonly measured: number;
  readonly added: number;
}

/** Trimming goes a little below the limit, so that not every build needs it. */
const SHARE_KEPT = 0.85;

export function readCounts({ directory }: Place): Counts {
  let stored: Partial<Counts> | null = null;
  try {
    stored = JSON.parse(fs.readFileSync(`${directory}/counts.json`, 'utf8')) as Partial<Counts> | null;
  } catch {
    // They start anew.
  }
  const count = (name: keyof Counts): number => Number(stored?.[name]) || 0;
  return { hits: count('hits'), misses: count('misses'), measured: count('measured'), added: count('added') };
}

function writeCounts({ directory }: Place, counts: Counts): void {
  if (statOf(directory)) replaceFile(`${directory}/counts.json`, JSON.stringify(counts), 0o600);
}

/** Trimming reads every file's date, so a process of its own does that, which no build waits for. */
export async function addToCounts(place: Place, more: Omit<Counts, 'measured'>): Promise<void> {
  const old = readCounts(place);
  const counts = {
    ...old,
    hits: old.hits + more.hits,
    misses: old.misses + more.misses,
    added: old.added + more.added,
  };
  writeCounts(place, counts);
  if (counts.measured + counts.added <= place.limit && counts.added <= place.limit / 10) return;
  const { execa } = await import('execa');
  const env = { RAVE_STORE: place.home, RAVE_STORE_SIZE: `${place.limit}` };
  const options = { env, cwd: '/', detached: true, cleanup: false, reject: false, stdio: 'ignore' } as const;
  execa(RAVE[0], [RAVE[1], 'store'], options).unref();
}

function filesIn(directory: string): { file: string; size: number; usedAt: number }[] {
  return ['steps', 'files'].flatMap((folder) =>
    [...'0123456789abcdef'].flatMap((digit) => {
      const home = `${directory}/${folder}/${digit}`;
      return (statOf(home)?.isDirectory() ? fs.readdirSync(home) : []).map((name) => {
        const { size = 0, mtimeMs = 0 } = statOf(`${home}/${name}`) ?? {};
        return { file: `${home}/${name}`, size: sizeOnDisk(size), usedAt: mtimeMs };
      });
    }),
  );
}

/** Drops what was used longest ago where it is over its limit. Returns its size then. */
export function trim(place: Place): number {
  const files = filesIn(place.directory).sort((a, b) => a.usedAt - b.usedAt);
  let size = files.reduce((sum, each) => sum + each.size, 0);
  try {
    for (const { file, size: own } of size > place.limit ? files : []) {
      if (size <= place.limit * SHARE_KEPT) break;
      remove(file);
      size -= own;
    }
    writeCounts(place, { ...readCounts(place), measured: size, added: 0 });
  } catch {
    // It is read-only.
  }
  return size;
}

/** Moved aside first, so that builds go on with an empty one. */
export function clear({ directory }: Place): void {
  const aside = `${directory}.${process.pid}.old`;
  if (statOf(directory)) fs.renameSync(directory, aside);
  remove(aside);
}
