/** fast-glob, over the world's recorded view of the disk. */

import type { Dirent } from 'node:fs';
import fastGlob from 'fast-glob';
import { joinPath } from '../../base/paths.js';
import type { Kind } from '../../system/disk-readers.js';
import type { World } from './world.js';

export interface Found {
  /** From the directory that was scanned. */
  readonly path: string;
  readonly dirent: { isDirectory(): boolean };
}

/** Finds the real directories below. Any other pattern has a fixed depth, so it can follow links safely. */
export const DESCENT = '**';

function run(pattern: string, read: (below: string) => readonly Dirent[]): Found[] {
  // fast-glob gives these characters a meaning that the language does not.
  const escaped = pattern.replace(/\\.|\[[^\]/]+\]|[()!+@|{}"$^[\]]/g, (text) =>
    text.length > 1 ? text : `\\${text}`,
  );
  return fastGlob.sync(escaped, {
    cwd: '/',
    fs: {
      readdirSync: ((path: string) => read(path.slice(1))) as unknown as fastGlob.FileSystemAdapter['readdirSync'],
    },
    braceExpansion: false,
    extglob: false,
    followSymbolicLinks: false,
    objectMode: true,
    onlyFiles: false,
    unique: false,
  });
}

function resolved(link: Dirent, kind: Kind): Dirent {
  return Object.assign(Object.create(link) as Dirent, {
    isFile: () => kind === 'file',
    isDirectory: () => kind === 'directory',
    isSymbolicLink: () => false,
  });
}

export class Scanner {
  private readonly anticipated = new Map<string, { directories: ReadonlySet<string>; matching: ReadonlySet<string> }>();

  constructor(private readonly world: World) {}

  /**
   * Setting fast-glob up costs more than matching a directory, and most targets say the same `*.c`. So one call judges
   * the names in all these directories. That holds until `forget`, which must come before the disk is looked at again.
   */
  anticipate(pattern: string, directories: ReadonlySet<string>): void {
    const byName = new Map<string, Dirent>();
    for (const directory of directories)
      for (const entry of this.world.list(directory).entries) byName.set(entry.name, entry);
    const found = run(pattern, (below) => (below === '' ? [...byName.values()] : []));
    this.anticipated.set(pattern, { directories, matching: new Set(found.map(({ path }) => path)) });
  }

  forget(): void {
    this.anticipated.clear();
  }

  /** Adds to `unreadable` the directories that could not be read, each with the reason. */
  scan(directory: string, pattern: string, unreadable: string[]): Found[] {
    const known = this.anticipated.get(pattern);
    if (!known?.directories.has(directory)) {
      return run(pattern, (below) =>
        this.visible(below === '' ? directory : joinPath(directory, below), pattern, unreadable),
      );
    }
    const found: Found[] = [];
    for (const dirent of this.visible(directory, pattern, unreadable)) {
      if (known.matching.has(dirent.name)) found.push({ path: dirent.name, dirent });
    }
    return found;
  }

  /** Files and directories only, with links resolved. Hiding dot files here keeps fast-glob out of .git. */
  private visible(directory: string, pattern: string, unreadable: string[]): Dirent[] {
    const { entries, problem } = this.world.list(directory);
    if (problem) unreadable.push(`'${directory}': ${problem}`);
    const isDescent = pattern === DESCENT;
    const showsDotFiles = /(?:^|\/)\\?\./.test(pattern);
    const visible: Dirent[] = [];
    for (const entry of entries) {
      if (entry.name[0] === '.' && !showsDotFiles) continue;
      if ((!isDescent && entry.isFile()) || entry.isDirectory()) {
        visible.push(entry);
      } else if (!isDescent && entry.isSymbolicLink()) {
        const kind = this.world.kind(joinPath(directory, entry.name));
        if (kind) visible.push(resolved(entry, kind));
      }
    }
    return visible;
  }
}
