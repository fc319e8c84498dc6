/** The outline of a Mach-O file. */

const FAT = 0xcafebabe;
const MACH_O_32 = 0xfeedface;
export const MACH_O_64 = 0xfeedfacf;

/** Views of the bytes: one for each arch of a universal file, or else the whole. */
export function archsIn(bytes: Buffer): Buffer[] {
  if (bytes.readUInt32BE(0) !== FAT) return [bytes];
  return Array.from({ length: bytes.readUInt32BE(4) }, (_, index) => {
    const start = bytes.readUInt32BE(16 + index * 20);
    return bytes.subarray(start, start + bytes.readUInt32BE(20 + index * 20));
  });
}

/** Where each load command of one arch starts. Undefined for any other kind of file. */
export function loadCommandsOf(arch: Buffer): number[] | undefined {
  const magic = arch.readUInt32LE(0);
  if (magic !== MACH_O_64 && magic !== MACH_O_32) return undefined;
  const starts: number[] = [];
  for (let at = magic === MACH_O_64 ? 32 : 28; starts.length < arch.readUInt32LE(16); at += arch.readUInt32LE(at + 4))
    starts.push(at);
  return starts;
}
