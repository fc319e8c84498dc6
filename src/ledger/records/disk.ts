/** Questions about paths that go beyond one `stat`. It remembers, so make a new one whenever the disk may have changed. */

import fs from 'node:fs';
import { directoryName, joinPath } from '../../base/paths.js';
import { linkTarget, statOf } from '../../system/disk-input.js';
import { realPath } from '../../system/files.js';

function memoized<T>(find: (file: string) => T): (file: string) => T {
  const known = new Map<string, T>();
  return (file) => (known.has(file) ? known : known.set(file, find(file))).get(file) as T;
}

/** Less dot files, and those that generating writes into the root. */
export function visibleNamesIn(directory: string): string[] {
  try {
    return fs.readdirSync(directory).filter((name) => !/^\.|\.ninja$|^compile_commands\.json$/.test(name));
  } catch {
    return [];
  }
}

/** The files and links at or below a path, but for what `isLeftOut` names. */
export function filesAt(file: string, isLeftOut: (file: string) => boolean = () => false): string[] {
  const stats = isLeftOut(file) ? undefined : statOf(file, fs.lstatSync);
  if (!stats?.isDirectory()) return stats ? [file] : [];
  return fs.readdirSync(file).flatMap((name) => filesAt(`${file}/${name}`, isLeftOut));
}

const MOST_LINKS = 16;

export class Disk {
  constructor(private readonly root: string) {}

  readonly real = memoized(realPath);
  readonly isFile = memoized((file) => statOf(file)?.isFile() ?? false);
  readonly linkStats = memoized((file) => statOf(file, fs.lstatSync));

  /** Absolute, and without `..` wherever that means the same. Behind a link it does not. */
  readonly resolve = memoized((file): string => {
    if (!file.includes('..')) return joinPath(this.root, file);
    let resolved = '';
    for (const name of (file.startsWith('/') ? file : `${this.root}/${file}`).split('/')) {
      const climbs = name === '..' && !resolved.endsWith('/..') && !this.linkStats(resolved || '/')?.isSymbolicLink();
      if (climbs) resolved = resolved.slice(0, resolved.lastIndexOf('/'));
      else if (name !== '' && name !== '.') resolved += `/${name}`;
    }
    return resolved || '/';
  });

  /** When what this path leads to last changed, also by a link on the way or a directory that was moved into place. */
  changedAt(file: string, links = 0): number {
    const stats = this.linkStats(file);
    // Whatever happens inside a directory moves both of its times. Moving the directory itself leaves one.
    const own = stats?.isDirectory() && stats.ctimeMs <= stats.mtimeMs ? 0 : (stats?.ctimeMs ?? 0);
    const target = stats?.isSymbolicLink() && links < MOST_LINKS ? linkTarget(file) : undefined;
    const above = file === '/' || file === this.root ? 0 : this.directoryChangedAt(directoryName(file), links);
    return Math.max(file === this.root ? 0 : own, above, target ? this.changedAt(target, links + 1) : 0);
  }

  /** When a name last came or went in it, whatever date it was given since. */
  readonly namesChangedAt = memoized((directory) =>
    Math.max(statOf(directory)?.ctimeMs ?? 0, this.changedAt(directory)),
  );

  private readonly directories = new Map<string, number>();

  private directoryChangedAt(directory: string, links: number): number {
    if (!this.directories.has(directory)) this.directories.set(directory, this.changedAt(directory, links));
    return this.directories.get(directory) ?? 0;
  }
}
