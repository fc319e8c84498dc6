/** The ledger's file: a head that says how long it is, and then lines of JSON, which are only ever added. */

import fs from 'node:fs';
import { privateDirectory } from '../../emit/layout.js';
import { sameStats, statOf } from '../../system/disk-input.js';
import { readIfThere, replaceFile } from '../../system/files.js';

const FORMAT = 1;

function head(length: number): string {
  return `rave ledger ${FORMAT} ${String(length).padStart(12, '0')}\n`;
}

const HEAD_LENGTH = head(0).length;

export function ledgerFile(builddir: string): string {
  return `${privateDirectory(builddir)}/ledger`;
}

export class Journal {
  /** Undefined where the file is not as we left it. */
  private length: number | undefined;
  private stats: fs.Stats | undefined;

  constructor(private readonly file: string) {}

  get isAsWeLeftIt(): boolean {
    return sameStats(this.stats, statOf(this.file));
  }

  get canAppend(): boolean {
    return this.length !== undefined && this.isAsWeLeftIt;
  }

  /** Throws where it is cut short, garbled or of another format. What lies past its length was never finished. */
  read(): unknown[][] {
    this.stats = statOf(this.file);
    const bytes = readIfThere(this.file);
    if (!bytes) return [];
    const stated = bytes.toString('latin1', 0, HEAD_LENGTH);
    const length = Number(stated.slice(-13));
    if (stated !== head(length) || length > bytes.length) throw new Error('not a whole ledger of this format');
    const lines = bytes.toString('utf8', HEAD_LENGTH, length).split('\n').slice(0, -1);
    const batches = lines.map((line) => JSON.parse(line) as unknown[]);
    this.length = length;
    return batches;
  }

  /** The head is written last, so a crash or a full disk loses only this batch. */
  append(batch: readonly unknown[]): void {
    const start = this.length ?? HEAD_LENGTH;
    const line = Buffer.from(`${JSON.stringify(batch)}\n`);
    const descriptor = fs.openSync(this.file, 'r+');
    this.length = undefined;
    try {
      for (let done = 0; done < line.length;) done += fs.writeSync(descriptor, line, done, undefined, start + done);
      fs.writeSync(descriptor, head(start + line.length), 0);
      this.length = start + line.length;
    } finally {
      fs.closeSync(descriptor);
      this.stats = statOf(this.file);
    }
  }

  replace(batch: readonly unknown[]): void {
    const line = `${JSON.stringify(batch)}\n`;
    const length = HEAD_LENGTH + Buffer.byteLength(line);
    this.length = undefined;
    replaceFile(this.file, head(length) + line);
    this.length = length;
    this.stats = statOf(this.file);
  }
}
