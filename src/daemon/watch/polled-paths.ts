/** The few paths that are checked on a timer while the rest are watched. With none, no timer runs. */

import fs from 'node:fs';
import { identityOf, sameStats, statOf } from '../../system/disk-input.js';

export class PolledPaths {
  private readonly seen = new Map<string, fs.Stats | undefined>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly intervalMs: number,
    private readonly onChange: (path: string, isReplaced: boolean) => void,
  ) {}

  add(path: string): void {
    if (!this.seen.has(path)) this.seen.set(path, statOf(path, fs.lstatSync));
    this.timer ??= setInterval(() => this.check(), this.intervalMs);
  }

  remove(path: string): void {
    this.seen.delete(path);
    if (this.seen.size === 0) this.close();
  }

  close(): void {
    this.seen.clear();
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private check(): void {
    for (const [path, old] of this.seen) {
      const now = statOf(path, fs.lstatSync);
      this.seen.set(path, now);
      if (!sameStats(old, now)) this.onChange(path, identityOf(old) !== identityOf(now));
    }
  }
}
