/** Deletes the outputs that a graph once had and has no longer. */

import fs from 'node:fs';
import { directoryName, isWithin, joinPath } from '../base/paths.js';
import { hasContent, readIfThere, remove, replaceFile } from './files.js';

export interface SweepJob {
  readonly builddir: string;
  /** Where the last sweep noted its files. */
  readonly list: string;
  readonly files: readonly string[];
}

const FORMAT = 'rave outputs 1\n';

/** A file with this ending lists what a step made that was not known beforehand. All that is deleted with it. */
export const EXTRAS_ENDING = '.rave-extras';

function listedIn(builddir: string, list: string): string[] {
  const text = readIfThere(list)?.toString();
  return text?.startsWith(FORMAT) ? pathsIn(builddir, text.slice(FORMAT.length)) : [];
}

/** Whether the path is below the build directory, with no link on the way. */
function isReallyInside(builddir: string, file: string): boolean {
  if (file === builddir || !isWithin(builddir, file) || joinPath('.', file) !== file) return false;
  try {
    const parent = directoryName(file);
    return fs.realpathSync.native(parent) === fs.realpathSync.native(builddir) + parent.slice(builddir.length);
  } catch {
    return false;
  }
}

/** Returns how many there were. Directories left empty go too. */
export function removeOutputs(builddir: string, files: readonly string[], spared: readonly string[] = []): number {
  let count = 0;
  const extras = files.flatMap((file) => (file.endsWith(EXTRAS_ENDING) ? listedIn(builddir, file) : []));
  for (const file of extras.filter((extra) => !spared.includes(extra)).concat(files)) {
    const stats = isReallyInside(builddir, file) && fs.lstatSync(file, { throwIfNoEntry: false });
    if (!stats || (stats.isDirectory() && spared.some((other) => isWithin(file, other)))) continue;
    remove(file);
    count++;
    try {
      for (let above = directoryName(file); above !== builddir; above = directoryName(above)) fs.rmdirSync(above);
    } catch {
      // Not empty.
    }
  }
  return count;
}

/** Outputs as they are noted: a line each, from the build directory. */
export function listOf(builddir: string, files: readonly string[]): string {
  return files.map((file) => file.slice(builddir.length)).join('\n');
}

export function pathsIn(builddir: string, lines: string): string[] {
  return lines.split('\n').flatMap((line) => (line ? builddir + line : []));
}

/** Deletes what `list` names and `lines` does not, and notes `lines` for next time. */
export function removeLost(builddir: string, list: string, lines: string): void {
  if (hasContent(list, [Buffer.from(FORMAT), Buffer.from(lines)])) return;
  const old = readIfThere(list)?.toString();
  if (old?.startsWith(FORMAT)) {
    const files = pathsIn(builddir, lines);
    const wanted = new Set(files);
    removeOutputs(
      builddir,
      pathsIn(builddir, old.slice(FORMAT.length)).filter((file) => !wanted.has(file)),
      files,
    );
  }
  replaceFile(list, FORMAT + lines);
}

export function sweep({ builddir, list, files }: SweepJob): void {
  removeLost(builddir, list, listOf(builddir, files));
}
