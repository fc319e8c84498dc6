/** The file that a test writes its output to. It never passes through this process unless it is shown. */

import fs from 'node:fs';
import { directoryName } from '../../base/paths.js';
import { remove } from '../../system/files.js';

const END_BYTES = 16 * 1024;
const END_LINES = 100;
const CHUNK_BYTES = 1 << 16;

export class Log {
  readonly descriptor: number;

  /** A new file each time, so that another run of the same test keeps its own. */
  constructor(readonly path: string) {
    fs.mkdirSync(directoryName(path), { recursive: true });
    remove(path);
    this.descriptor = fs.openSync(path, 'a+');
  }

  get size(): number {
    return fs.fstatSync(this.descriptor).size;
  }

  /** The last lines, with `...` for whatever comes before them. */
  end(): string {
    const start = Math.max(0, this.size - END_BYTES);
    const text = this.read(start, END_BYTES).toString();
    if (text === '') return '';
    const lines = text.replace(/\n$/, '').split('\n');
    const isCut = start > 0 || lines.length > END_LINES;
    const whole = start > 0 && lines.length > 1 ? lines.slice(1) : lines;
    return `${isCut ? '...\n' : ''}${whole.slice(-END_LINES).join('\n')}\n`;
  }

  /** All of it, ending in a newline. */
  *chunks(): Generator<Buffer | string> {
    const { size } = this;
    for (let start = 0; start < size; start += CHUNK_BYTES) yield this.read(start, Math.min(CHUNK_BYTES, size - start));
    if (size > 0 && this.read(size - 1, 1).toString() !== '\n') yield '\n';
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }

  private read(start: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, fs.readSync(this.descriptor, bytes, 0, length, start));
  }
}
