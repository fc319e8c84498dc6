/** The run paths of a Mach-O file. Changing them here needs none of Apple's tools, so it works for a cross build too. */

import { UserError } from '../base/user-error.js';
import type { RunPathChange } from '../ipc/protocol.js';
import { NO_ROOM } from '../system/elf.js';
import { archsIn, loadCommandsOf } from '../system/mach-o.js';

const LC_RPATH = 0x8000001c;
const PATH_OFFSET = 12;

function runPathCommand(runPath: string): Buffer {
  const command = Buffer.alloc(Math.ceil((PATH_OFFSET + Buffer.byteLength(runPath) + 1) / 8) * 8);
  for (const [index, word] of [LC_RPATH, command.length, PATH_OFFSET].entries()) command.writeUInt32LE(word, 4 * index);
  command.write(runPath, PATH_OFFSET);
  return command;
}

/** Changes the bytes in place, which breaks their signature. Any other kind of file is left alone. */
export function changeMachORunPaths(bytes: Buffer, { remove, add }: RunPathChange): void {
  for (const arch of archsIn(bytes)) {
    const starts = loadCommandsOf(arch) ?? [];
    const [first] = starts;
    if (first === undefined) continue;
    const old = starts.map((at) => arch.subarray(at, at + arch.readUInt32LE(at + 4)));
    const runPathOf = (command: Buffer): string | undefined =>
      command.readUInt32LE(0) === LC_RPATH
        ? command.toString('utf8', command.readUInt32LE(8)).split('\0')[0]
        : undefined;
    const kept = old.flatMap((command) => runPathOf(command) ?? []).filter((each) => !remove.includes(each));
    const commands = old
      .filter((command) => runPathOf(command) === undefined)
      .concat([...new Set([...add, ...kept])].map(runPathCommand));
    const fresh = Buffer.concat(commands);
    const room = arch.readUInt32LE(20);
    if (fresh.length > room) throw new UserError(NO_ROOM);
    fresh.copy(arch.fill(0, first, first + room), first);
    arch.writeUInt32LE(commands.length, 16);
    arch.writeUInt32LE(fresh.length, 20);
  }
}
