/** .ninja_deps: what each step said that it read. `ninja -t deps` would load the whole manifest, and write to the log. */

import { GrowingFile } from '../system/growing-file.js';

const SIGNATURE = '# ninjadeps\n';
/** The format of ninja 1.9 to 1.13. */
const FORMAT = 4;
const IS_DEPS = 2 ** 31;

export function depsLogFile(builddir: string): string {
  return `${builddir}/.ninja_deps`;
}

export class DepsLog {
  /** False for a format that we do not know. */
  isReadable = true;
  private readonly file: GrowingFile;
  private paths: string[] = [];
  /** Each output's inputs, as their numbers. */
  private readonly inputs = new Map<string, Buffer>();
  private records = 0;

  constructor(
    builddir: string,
    private readonly onReplaced?: () => void,
  ) {
    this.file = new GrowingFile(depsLogFile(builddir));
  }

  /** Ninja then rewrites the log as it starts, and drops each output that the manifest it was given lacks. */
  get isDueForCompaction(): boolean {
    return !this.isReadable || (this.records > 1000 && this.records > 3 * this.inputs.size);
  }

  has(output: string): boolean {
    return this.inputs.has(output);
  }

  inputsOf(output: string): string[] {
    const numbers = this.inputs.get(output) ?? Buffer.alloc(0);
    return Array.from({ length: numbers.length >> 2 }, (_, index) => this.paths[numbers.readUInt32LE(index * 4)] ?? '');
  }

  refresh(): void {
    this.file.read((bytes, isAnother) => {
      if (!isAnother) return this.take(bytes, 0);
      this.paths = [];
      this.inputs.clear();
      this.records = 0;
      this.onReplaced?.();
      const hasHead =
        bytes.length >= SIGNATURE.length + 4 && bytes.toString('latin1', 0, SIGNATURE.length) === SIGNATURE;
      this.isReadable = !hasHead || bytes.readUInt32LE(SIGNATURE.length) === FORMAT;
      return hasHead && this.isReadable ? this.take(bytes, SIGNATURE.length + 4) : 0;
    });
  }

  /** Returns where the last whole record ends. A build may be writing the next. */
  private take(bytes: Buffer, at: number): number {
    while (at + 4 <= bytes.length) {
      const head = bytes.readUInt32LE(at);
      const start = at + 4;
      const end = start + (head % IS_DEPS);
      if (end > bytes.length) break;
      if (head < IS_DEPS) {
        // A path, padded to four bytes, then a checksum.
        this.paths.push(bytes.toString('utf8', start, end - 4).replace(/\0+$/, ''));
      } else if (end - start >= 12) {
        // The output's number, its timestamp, then the inputs' numbers.
        this.inputs.set(this.paths[bytes.readUInt32LE(start)] ?? '', bytes.subarray(start + 12, end));
        this.records++;
      }
      at = end;
    }
    return at;
  }
}
