/** One fact read from the disk, which can tell cheaply whether it still holds. */

import fs from 'node:fs';
import path from 'node:path';
import { Cell } from '../base/cells.js';
import { directoryName } from '../base/paths.js';

/** `touched`: the timestamps moved, but the fact is the same. */
export type Recheck = 'same' | 'touched' | 'changed';

export interface DiskReader<T> {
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

/** Twice the slowest tick that Linux's clock for files has. */
export const TICK_MS = 20;

/** A second write in the same tick of the file system's clock would leave the timestamps as they are. */
function isTooRecent({ ctimeMs }: fs.Stats): boolean {
  return Date.now() - ctimeMs < (ctimeMs % 1000 === 0 ? 2500 : TICK_MS);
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

/** What `stat` says of a file, which every write changes. It is empty for a missing one. */
export type Stamp = readonly number[];

const NO_FILE: Stamp = [];

export function stampOf(stats: fs.Stats | undefined): Stamp {
  return stats ? [stats.ctimeMs, stats.mtimeMs, stats.size, stats.ino] : NO_FILE;
}

export function hasStamp(stats: fs.Stats | undefined, stamp: Stamp): boolean {
  return (
    stats?.ctimeMs === stamp[0] && stats?.mtimeMs === stamp[1] && stats?.size === stamp[2] && stats?.ino === stamp[3]
  );
}

export class DiskInput<T = unknown> extends Cell<T> {
  /** The existing paths whose timestamps move when this fact changes. */
  datedBy: readonly string[] = [];
  /** The newest of those timestamps. */
  modified = 0;
  /** Undefined where the file was too recent to be told from its next version by that. */
  stamp: Stamp | undefined;

  /** With `known`, it carries on from an earlier read, and leaves the disk alone until it is checked. */
  constructor(
    readonly path: string,
    readonly reader: DiskReader<T>,
    known?: { readonly value: T; readonly stamp: Stamp | undefined },
  ) {
    const stats = known ? undefined : statOf(path);
    const trusted = !stats || !isTooRecent(stats);
    super(known ? known.value : reader.read(path, stats));
    if (known) {
      this.stamp = known.stamp;
      this.datedBy = [path];
      this.modified = known.stamp?.[1] ?? 0;
    } else {
      this.remember(stats, trusted);
    }
  }

  /** While the path has this stamp, the fact is the same. */
  get decisiveStamp(): Stamp | undefined {
    return this.datedBy[0] === this.path ? this.stamp : undefined;
  }

  recheck(): Recheck {
    const stats = statOf(this.path);
    const stamp = this.decisiveStamp;
    if (stamp && hasStamp(stats, stamp)) return 'same';

    const trusted = !stats || !isTooRecent(stats);
    const fresh = this.reader.read(this.path, stats);
    const { modified } = this;
    this.remember(stats, trusted);
    if (this.reader.same(this.value, fresh)) return modified === this.modified ? 'same' : 'touched';
    this.value = fresh;
    return 'changed';
  }

  /** For a watcher's event. Undefined suspects every input. */
  changedAmong(suspects: ReadonlySet<DiskInput> | undefined): boolean {
    return (suspects?.has(this) ?? true) && this.recheck() === 'changed';
  }

  private remember(stats: fs.Stats | undefined, trusted: boolean): void {
    if (!trusted) this.stamp = undefined;
    else if (!this.stamp || !hasStamp(stats, this.stamp)) this.stamp = stampOf(stats);
    const { concerns } = this.reader;
    if (stats && concerns === (stats.isDirectory() ? 'entries' : 'content')) {
      this.datedBy = [this.path];
      this.modified = stats.mtimeMs;
      return;
    }
    const target = linkTarget(this.path);
    const around = (target ? [this.path, target] : [this.path]).map(nearestDirectory);
    this.datedBy = around.map(({ directory }) => directory);
    this.modified = Math.max(...around.map(({ modified }) => modified));
  }
}
