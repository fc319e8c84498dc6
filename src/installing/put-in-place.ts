/** Installs one file, link or bundle. Each arrives in one move, so a program that is running keeps its old file. */

import fs from 'node:fs';
import { execaSync } from 'execa';
import { baseName, directoryName, joinPath } from '../base/paths.js';
import { UserError } from '../base/user-error.js';
import type { Adjustment, InstallItem, RunPathChange } from '../ipc/protocol.js';
import { statOf } from '../system/disk-input.js';
import { Elf } from '../system/elf.js';
import { remove } from '../system/files.js';
import { changeMachORunPaths } from './mach-o.js';

/** Others must be able to enter, whatever the umask of whoever installs. `made` hears of each one that is new. */
export function makeDirectory(directory: string, made: (directory: string) => void): void {
  if (statOf(directory)?.isDirectory()) return;
  makeDirectory(directoryName(directory), made);
  fs.mkdirSync(directory);
  made(directory);
  fs.chmodSync(directory, 0o755 | (fs.statSync(directory).mode & 0o2000));
}

/** The file, and all that is in it. Links are not followed. */
export function everythingAt(file: string): string[] {
  if (!fs.lstatSync(file).isDirectory()) return [file];
  return [
    file,
    ...fs
      .readdirSync(file)
      .sort()
      .flatMap((name) => everythingAt(`${file}/${name}`)),
  ];
}

function copy(from: string, to: string): void {
  const stats = fs.statSync(from);
  // A Mac's cp also carries the extended attributes, where some signatures are.
  if (stats.isDirectory()) execaSync('/bin/sh', ['-c', 'umask 0 && /bin/cp -RP "$0" "$1"', from, to]);
  else {
    // Not copyFile, which gives the copy to the source's owner when root runs it.
    fs.writeFileSync(to, fs.readFileSync(from));
    fs.chmodSync(to, stats.mode & 0o777);
  }
}

function changeRunPaths(file: string, change: RunPathChange): void {
  const bytes = fs.readFileSync(file);
  const elf = Elf.of(bytes);
  if (elf) elf.changeRunPaths(change.remove, change.add, change.keepsRpath);
  else changeMachORunPaths(bytes, change);
  fs.writeFileSync(file, bytes);
}

function sign(root: string, command: string, file: string): void {
  const { failed, all } = execaSync('/bin/sh', ['-c', `${command} "$0"`, file], {
    cwd: root,
    all: true,
    reject: false,
  });
  if (failed) throw new UserError(`signing it failed: ${all}`);
}

function adjust(root: string, top: string, adjustments: readonly Adjustment[]): void {
  const modes = new Map<string, number>();
  for (const { path, mode, runPaths, sign: command } of adjustments) {
    const file = joinPath(top, path);
    if (mode !== undefined) modes.set(file, mode);
    if (runPaths) changeRunPaths(file, runPaths);
    if (command) sign(root, command, file);
  }
  for (const file of everythingAt(top)) {
    const stats = fs.lstatSync(file);
    if (!stats.isSymbolicLink()) fs.chmodSync(file, modes.get(file) ?? (stats.mode & 0o100 ? 0o755 : 0o644));
  }
}

/** The file's directory must be there. An item's `from` is from `root`. */
export function putInPlace(root: string, item: InstallItem, file: string): void {
  // It is made under its own name, which a signature holds, in a folder that nobody else may enter.
  const scratch = fs.mkdtempSync(`${directoryName(file)}/.rave-`);
  const partial = `${scratch}/${baseName(file)}`;
  try {
    if ('link' in item) fs.symlinkSync(item.link, partial);
    else if ('text' in item) fs.writeFileSync(partial, item.text);
    else copy(joinPath(root, item.from), partial);
    adjust(root, partial, ('from' in item && item.adjustments) || []);
    // A directory cannot be renamed over one that holds anything.
    if (fs.lstatSync(partial).isDirectory() && statOf(file)?.isDirectory()) fs.renameSync(file, `${partial}.old`);
    fs.renameSync(partial, file);
  } finally {
    remove(scratch);
  }
}
