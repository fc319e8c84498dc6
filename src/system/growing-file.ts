/** Reads a file that others append to, a piece at a time. */

import fs from 'node:fs';
import { sameStats, statOf } from './disk-input.js';
import { openIfThere } from './files.js';

/** Enough to tell the file that was read from another that took its place and its inode. */
const REMEMBERED_BYTES = 256;

export class GrowingFile {
  private stats: fs.Stats | undefined;
  /** How much of it was whole. */
  offset = 0;
  private last: Buffer = Buffer.alloc(0);

  constructor(readonly path: string) {}

  get isAllTaken(): boolean {
    return this.offset === (this.stats?.size ?? 0);
  }

  /**
   * Hands over what is new, and `take` says how much of that was whole. With `isAnother`, the file was replaced, and the
   * bytes are from its start.
   */
  read(take: (bytes: Buffer, isAnother: boolean, stats: fs.Stats | undefined) => number): void {
    const stats = statOf(this.path);
    if (this.stats && sameStats(stats, this.stats)) return;
    const fromOffset = stats?.ino === this.stats?.ino ? this.bytesFrom(this.offset - this.last.length) : undefined;
    const isAnother = this.offset === 0 || !fromOffset?.subarray(0, this.last.length).equals(this.last);
    const bytes = fromOffset && !isAnother ? fromOffset : this.bytesFrom(0);
    const known = isAnother ? 0 : this.last.length;
    const taken = take(bytes.subarray(known), isAnother, stats);
    this.offset = (isAnother ? 0 : this.offset) + taken;
    this.last = Buffer.from(bytes.subarray(Math.max(0, known + taken - REMEMBERED_BYTES), known + taken));
    this.stats = stats;
  }

  private bytesFrom(start: number): Buffer {
    const descriptor = openIfThere(this.path);
    if (descriptor === undefined) return Buffer.alloc(0);
    try {
      const bytes = Buffer.allocUnsafe(Math.max(0, fs.fstatSync(descriptor).size - start));
      return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, bytes.length, start));
    } finally {
      fs.closeSync(descriptor);
    }
  }
}
