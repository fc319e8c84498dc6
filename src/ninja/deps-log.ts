/** .ninja_deps: what each step said that it read. `ninja -t deps` would load the whole manifest, and write to the log. */

import fs from 'node:fs';
import { GrowingFile } from '../system/growing-file.js';

const SIGNATURE = '# ninjadeps\n';
/** The format of ninja 1.9 to 1.13. */
const FORMAT = 4;
const IS_DEPS = 2 ** 31;
const TIME_BYTES = 8;

export function depsLogFile(builddir: string): string {
  return `${builddir}/.ninja_deps`;
}

function words(numbers: readonly number[]): Buffer {
  const bytes = Buffer.alloc(numbers.length * 4);
  numbers.forEach((number, index) => bytes.writeUInt32LE(number >>> 0, index * 4));
  return bytes;
}

/** Paths are kept with one character for each byte, so that one that is not UTF-8 can be written again. */
function asText(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

export class DepsLog {
  /** False for a format that we do not know. */
  isReadable = true;
  readonly file: GrowingFile;
  private paths: string[] = [];
  private readonly numbers = new Map<string, number>();
  /** Each output's last record: its own number, its timestamp, then its inputs' numbers. */
  private readonly latest = new Map<string, Buffer>();
  private records = 0;

  constructor(builddir: string) {
    this.file = new GrowingFile(depsLogFile(builddir));
  }

  /** Ninja then rewrites the log as it starts, and drops each output that the manifest it was given lacks. */
  get isDueForCompaction(): boolean {
    return !this.isReadable || (this.records > 1000 && this.records > 3 * this.latest.size);
  }

  has(output: string): boolean {
    return this.latest.has(output);
  }

  inputsOf(output: string): string[] {
    const record = this.latest.get(output);
    return record ? this.pathsIn(record.subarray(4 + TIME_BYTES)).map(asText) : [];
  }

  refresh(): void {
    this.file.read((bytes, isAnother) => {
      if (!isAnother) return this.take(bytes, 0);
      this.paths = [];
      this.numbers.clear();
      this.latest.clear();
      this.records = 0;
      const hasHead =
        bytes.length >= SIGNATURE.length + 4 && bytes.toString('latin1', 0, SIGNATURE.length) === SIGNATURE;
      this.isReadable = !hasHead || bytes.readUInt32LE(SIGNATURE.length) === FORMAT;
      return hasHead && this.isReadable ? this.take(bytes, SIGNATURE.length + 4) : 0;
    });
  }

  /** Tells ninja what these outputs, as they are now, were made from. The log must be readable. */
  add(steps: readonly { readonly outputs: readonly string[]; readonly inputs: readonly string[] }[]): void {
    if (steps.length === 0) return;
    // Ninja cuts a damaged record off too.
    if (!this.file.isAllTaken) fs.truncateSync(this.file.path, this.file.offset);
    const pieces: Buffer[] = this.file.offset === 0 ? [Buffer.from(SIGNATURE), words([FORMAT])] : [];
    const added = new Map<string, number>();
    const numberOf = (text: string): number => {
      const path = /[^ -~]/.test(text) ? Buffer.from(text).toString('latin1') : text;
      const known = this.numbers.get(path) ?? added.get(path);
      if (known !== undefined) return known;
      const number = this.paths.length + added.size;
      const padded = Buffer.from(path.padEnd(Math.ceil(path.length / 4) * 4, '\0'), 'latin1');
      pieces.push(words([padded.length + 4]), padded, words([~number]));
      added.set(path, number);
      return number;
    };
    for (const { outputs, inputs } of steps) {
      const numbers = words(inputs.map(numberOf));
      for (const output of outputs) {
        const [own, time] = [numberOf(output), Buffer.alloc(TIME_BYTES)];
        time.writeBigInt64LE(fs.statSync(output, { bigint: true }).mtimeNs);
        pieces.push(words([IS_DEPS + 4 + TIME_BYTES + numbers.length, own]), time, numbers);
      }
    }
    fs.appendFileSync(this.file.path, Buffer.concat(pieces));
    this.refresh();
  }

  private pathsIn(numbers: Buffer): string[] {
    return Array.from({ length: numbers.length >> 2 }, (_, index) => this.paths[numbers.readUInt32LE(index * 4)] ?? '');
  }

  /** Returns where the last sound record ends. A build may be writing the next, and ninja cuts off a damaged one. */
  private take(bytes: Buffer, at: number): number {
    while (at + 4 <= bytes.length) {
      const head = bytes.readUInt32LE(at);
      const start = at + 4;
      const end = start + (head % IS_DEPS);
      if (end > bytes.length || end - start < (head < IS_DEPS ? 8 : 4 + TIME_BYTES)) break;
      if (head < IS_DEPS) {
        // A path, padded to four bytes, then its number with the bits turned.
        if (~bytes.readInt32LE(end - 4) !== this.paths.length) break;
        const path = bytes.toString('latin1', start, end - 4).replace(/\0+$/, '');
        this.numbers.set(path, this.paths.push(path) - 1);
      } else {
        const output = asText(this.paths[bytes.readUInt32LE(start)] ?? '');
        this.latest.set(output, bytes.subarray(start, end));
        this.records++;
      }
      at = end;
    }
    return at;
  }
}
