/** Unpacks an archive. It is checked whole first, so nothing of a bad one is written. */

import fs from 'node:fs';
import { directoryName } from '../base/paths.js';
import { describeError, errorCode } from '../base/user-error.js';
import { remove } from '../system/files.js';
import { type ArchiveEntry, readArchive } from './archive-formats.js';
import { Failure } from './failure.js';
import type { Log } from './log.js';

const MOST_BYTES = 4 * 1024 ** 3;
const MOST_ENTRIES = 1_000_000;
const MOST_LINKS_FOLLOWED = 40;

/** What a Mac adds beside the top folder. */
const APPLE_EXTRAS = /^(?:__MACOSX$|\._)/;

function refuse(name: string, fault: string): never {
  throw new Failure(`the archive's entry '${name}' ${fault}`);
}

/** Empty for the top itself, and for what is left out. */
function partsOf(name: string): string[] {
  const parts = name.split('/').filter((part) => part !== '' && part !== '.');
  if (name.startsWith('/')) refuse(name, 'is an absolute path');
  if (parts.includes('..')) refuse(name, "has '..' in its path");
  return APPLE_EXTRAS.test(parts[0] ?? '') ? [] : parts;
}

/** Whether following a path, through the archive's links, ever goes above the first `depth` folders. */
function leadsOut(path: string, links: ReadonlyMap<string, string>, depth: number): boolean {
  const [ahead, here] = [path.split('/'), [] as string[]];
  for (let followed = 0, part = ahead.shift(); part !== undefined; part = ahead.shift()) {
    if (part === '..' && here.length <= depth) return true;
    if (part === '..') here.pop();
    else if (part !== '' && part !== '.') here.push(part);
    const target = links.get(here.join('/'));
    if (target === undefined) continue;
    if (target.startsWith('/')) return true;
    // A loop leads nowhere.
    if (++followed > MOST_LINKS_FOLLOWED) return false;
    here.pop();
    ahead.unshift(...target.split('/'));
  }
  return false;
}

/** Returns how many leading folders to drop. */
async function check(archive: string, log: Log): Promise<number> {
  const links = new Map<string, string>();
  const tops = new Set<string>();
  let [bytes, entries] = [0, 0];
  await readArchive(archive, log, ({ name, kind, size, target }) => {
    log.signal.throwIfAborted();
    if ((bytes += size) > MOST_BYTES) throw new Failure('the archive unpacks to more than the limit of 4 GiB');
    if (++entries > MOST_ENTRIES) throw new Failure('the archive holds more than the limit of a million files');
    if (kind === 'sparse file') refuse(name, 'is a sparse file, which could unpack to more than the limit of 4 GiB');
    if (kind === 'special file') refuse(name, 'is no file, folder or link');
    if (kind === 'hard link' && /^\/|(?:^|\/)\.\.(?:\/|$)/.test(target)) refuse(name, 'is a link that leads out of it');
    const parts = partsOf(name);
    if (parts.length === 0) return;
    if (tops.size < 2) tops.add(parts.length > 1 || kind === 'folder' ? `${parts[0]}/` : name);
    if (kind === 'link') links.set(parts.join('/'), target);
  });
  const depth = tops.size === 1 && [...tops].join().endsWith('/') ? 1 : 0;
  for (const name of links.keys()) if (leadsOut(name, links, depth)) refuse(name, 'is a link that leads out of it');
  return depth;
}

async function extract(archive: string, folder: string, depth: number, log: Log): Promise<void> {
  const placeOf = (name: string): string => [folder, ...partsOf(name).slice(depth)].join('/');
  const links: ArchiveEntry[] = [];
  const now = new Date();
  fs.mkdirSync(folder, { recursive: true });
  await readArchive(archive, log, async (entry) => {
    log.signal.throwIfAborted();
    const { name, kind, mode, target, content } = entry;
    const file = placeOf(name);
    if (file === folder) return;
    fs.mkdirSync(kind === 'folder' ? file : directoryName(file), { recursive: true });
    if (kind === 'link') links.push(entry);
    if (kind === 'link' || kind === 'folder') return;
    remove(file);
    if (kind === 'hard link') return fs.linkSync(placeOf(target), file);
    await fs.promises.writeFile(file, content(), { mode: mode & 0o100 ? 0o755 : 0o644 });
    // One date for all, so that make takes none of the files that ship for outdated.
    fs.utimesSync(file, now, now);
  });
  // Last, so that nothing can be written through one.
  for (const { name, target } of links) {
    if (fs.existsSync(placeOf(name))) refuse(name, 'is a link, and also a file or folder');
    fs.symlinkSync(target, placeOf(name));
  }
}

/** A single top folder is dropped. */
export async function unpack(archive: string, folder: string, log: Log): Promise<void> {
  try {
    await extract(archive, folder, await check(archive, log), log);
  } catch (error) {
    remove(folder);
    if (error instanceof Failure || errorCode(error)?.startsWith('E')) throw error;
    throw new Failure(`the archive cannot be unpacked: ${describeError(error)}`);
  }
}
