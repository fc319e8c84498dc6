/** One fact read from the disk, which can tell cheaply whether it still holds. */

import fs from 'node:fs';
import path from 'node:path';
import { directoryName } from '../paths.js';
import { Cell } from './cells.js';

/** `touched`: the timestamps moved, but the fact is the same. */
export type Recheck = 'same' | 'touched' | 'changed';

export interface Probe<T> {
  /** What can change the fact: the file's content, the directory's entries, or only what the path is. */
  readonly concerns: 'content' | 'entries' | 'existence';
  read(file: string, stats: fs.Stats | undefined): T;
  same(old: T, fresh: T): boolean;
}

const QUIETLY = { throwIfNoEntry: false } as const;

/** Follows links. Whatever cannot be reached (a loop, a locked directory) counts as missing. */
export function statOf(file: string, call: fs.StatSyncFn = fs.statSync): fs.Stats | undefined {
  try {
    return call(file, QUIETLY);
  } catch {
    return undefined;
  }
}

export function sameStats(a: fs.Stats | undefined, b: fs.Stats | undefined): boolean {
  return a?.mtimeMs === b?.mtimeMs && a?.ctimeMs === b?.ctimeMs && a?.size === b?.size && a?.ino === b?.ino;
}

export function identityOf(stats: fs.Stats | undefined): string | undefined {
  return stats && `${stats.dev}:${stats.ino}`;
}

/** A second write in the same tick of the file system's clock would leave the timestamps as they are. */
function isTooRecent({ ctimeMs }: fs.Stats): boolean {
  return Date.now() - ctimeMs < (ctimeMs % 1000 === 0 ? 2500 : 50);
}

function nearestDirectory(file: string): { directory: string; modified: number } {
  for (let directory = directoryName(file); ; directory = directoryName(directory)) {
    const stats = statOf(directory);
    if (stats?.isDirectory() || directory === '/') return { directory, modified: stats?.mtimeMs ?? 0 };
  }
}

export function linkTarget(file: string): string | undefined {
  if (!statOf(file, fs.lstatSync)?.isSymbolicLink()) return undefined;
  try {
    return path.resolve(fs.realpathSync.native(directoryName(file)), fs.readlinkSync(file));
  } catch {
    return undefined;
  }
}

export class DiskInput<T = unknown> extends Cell<T> {
  /** The existing paths whose timestamps move when this fact changes. */
  witnesses: readonly string[] = [];
  /** The newest of those timestamps. */
  modified = 0;
  // Numbers, not the Stats object: there are thousands of inputs, and each Stats holds four Dates.
  private changedAt: number | undefined;
  private size: number | undefined;
  private inode: number | undefined;
  private trusted = false;

  constructor(
    readonly path: string,
    readonly probe: Probe<T>,
  ) {
    const stats = statOf(path);
    const trusted = !stats || !isTooRecent(stats);
    super(probe.read(path, stats));
    this.remember(stats, trusted);
  }

  recheck(): Recheck {
    const stats = statOf(this.path);
    const unmoved = stats?.ctimeMs === this.changedAt && stats?.size === this.size && stats?.ino === this.inode;
    const isOwnWitness = this.witnesses[0] === this.path;
    if (unmoved && this.trusted && isOwnWitness && stats?.mtimeMs === this.modified) return 'same';

    const trusted = !stats || !isTooRecent(stats);
    const fresh = this.probe.read(this.path, stats);
    const { modified } = this;
    this.remember(stats, trusted);
    if (this.probe.same(this.value, fresh)) return modified === this.modified ? 'same' : 'touched';
    this.value = fresh;
    return 'changed';
  }

  /** For a watcher's event. Undefined suspects every input. */
  changedAmong(suspects: ReadonlySet<DiskInput> | undefined): boolean {
    return (suspects?.has(this) ?? true) && this.recheck() === 'changed';
  }

  private remember(stats: fs.Stats | undefined, trusted: boolean): void {
    this.changedAt = stats?.ctimeMs;
    this.size = stats?.size;
    this.inode = stats?.ino;
    this.trusted = trusted;
    const { concerns } = this.probe;
    if (stats && concerns === (stats.isDirectory() ? 'entries' : 'content')) {
      this.witnesses = [this.path];
      this.modified = stats.mtimeMs;
      return;
    }
    const target = linkTarget(this.path);
    const around = (target ? [this.path, target] : [this.path]).map(nearestDirectory);
    this.witnesses = around.map(({ directory }) => directory);
    this.modified = Math.max(...around.map(({ modified }) => modified));
  }
}
