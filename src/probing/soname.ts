/** Whether a shared library in ELF has a name of its own. */

import fs from 'node:fs';
import { openIfThere } from '../system/files.js';

const PT_DYNAMIC = 2;
const DT_SONAME = 14;
const MOST_BYTES = 1 << 16;

/** False for any other file, such as a linker script. */
export function lacksSoname(file: string): boolean {
  const descriptor = openIfThere(file);
  if (descriptor === undefined) return false;
  const read = (offset: number, length: number): Buffer => {
    const bytes = Buffer.alloc(Math.min(length, MOST_BYTES));
    return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, bytes.length, offset));
  };
  try {
    const header = read(0, 64);
    if (header.toString('latin1', 0, 4) !== '\x7fELF') return false;
    const word = header[4] === 2 ? 8 : 4;
    const number = (bytes: Buffer, offset: number, size: number): number => {
      const field = Buffer.from(bytes.subarray(offset, offset + size));
      return (header[5] === 1 ? field.reverse() : field).reduce((sum, byte) => sum * 256 + byte, 0);
    };
    const entries = (bytes: Buffer, size: number): Buffer[] =>
      Array.from({ length: size && bytes.length / size }, (_, at) => bytes.subarray(at * size, (at + 1) * size));

    const [size, count] = [number(header, 30 + 3 * word, 2), number(header, 32 + 3 * word, 2)];
    const segments = entries(read(number(header, 24 + word, word), size * count), size);
    const dynamic = segments.find((segment) => number(segment, 0, 4) === PT_DYNAMIC);
    const tags = dynamic ? read(number(dynamic, word, word), number(dynamic, 4 * word, word)) : Buffer.alloc(0);
    return !entries(tags, 2 * word).some((entry) => number(entry, 0, word) === DT_SONAME);
  } finally {
    fs.closeSync(descriptor);
  }
}
