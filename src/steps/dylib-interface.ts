/** What a link can learn from a Mach-O library. Apple's tools would take several processes to say it. */

import fs from 'node:fs';
import { replaceFile, writeIfChanged } from '../system/files.js';
import { archsIn, loadCommandsOf, MACH_O_64 } from '../system/mach-o.js';

const SEGMENT_32 = 0x1;
const SEGMENT_64 = 0x19;
const SYMBOL_TABLE = 0x2;
/** Its own name, and the libraries that it loads: plainly, weakly, to export again, and upward. */
const NAMES_A_LIBRARY = [0xd, 0xc, 0x80000018, 0x8000001f, 0x80000023];
const IS_FOR_DEBUGGERS = 0xe0;
const IS_EXTERNAL = 0x1;

function textAt(bytes: Buffer, start: number, longest = Infinity): string {
  return bytes.toString('latin1', start, Math.min(bytes.indexOf(0, start), start + longest));
}

function describeArch(bytes: Buffer): string[] | undefined {
  const commands = loadCommandsOf(bytes);
  if (!commands) return undefined;
  const isWide = bytes.readUInt32LE(0) === MACH_O_64;
  const word = (at: number): number => bytes.readUInt32LE(at);
  const lines = [`cpu ${word(4)}`];
  // Counted from 1. Mach-O programs hold no copy of a library's data, so its size is nothing to them.
  const kindsOfSection = [''];
  let symbols: number | undefined;
  for (const at of commands) {
    const command = word(at);
    if (command === SYMBOL_TABLE) symbols = at;
    else if (NAMES_A_LIBRARY.includes(command))
      lines.push(`library ${command} ${textAt(bytes, at + word(at + 8))} ${word(at + 16)} ${word(at + 20)}`);
    else if (command === SEGMENT_64 || command === SEGMENT_32) {
      for (let index = 0; index < word(at + (isWide ? 64 : 48)); index++) {
        const section = at + (isWide ? 72 + index * 80 : 56 + index * 68);
        const isPerThread = textAt(bytes, section, 16) === '__thread_vars';
        kindsOfSection.push(isPerThread ? 'thread' : textAt(bytes, section + 16, 16));
      }
    }
  }
  if (symbols === undefined) return undefined;
  const found: string[] = [];
  for (let at = word(symbols + 8), left = word(symbols + 12); left > 0; at += isWide ? 16 : 12, left--) {
    const type = bytes.readUInt8(at + 4);
    if (type & IS_FOR_DEBUGGERS || !(type & IS_EXTERNAL)) continue;
    const name = textAt(bytes, word(symbols + 16) + word(at));
    found.push(`${name} ${type} ${bytes.readUInt16LE(at + 6)} ${kindsOfSection[bytes.readUInt8(at + 5)]}`);
  }
  return lines.concat(found.sort());
}

export function writeDylibInterface(library: string, output: string): void {
  const archs = archsIn(fs.readFileSync(library)).map(describeArch);
  // A library that cannot be read counts as changed.
  if (archs.includes(undefined)) replaceFile(output, '');
  else writeIfChanged(output, `${archs.flat().join('\n')}\n`);
}
