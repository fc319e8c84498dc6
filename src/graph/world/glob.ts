/** Globs, matched by fast-glob over the world's recorded view of the disk. */

import type { Dirent } from 'node:fs';
import fastGlob from 'fast-glob';
import { LIMITS } from '../limits.js';
import { append, sameItems } from '../lists.js';
import { joinPath, projectPath, sortBytewise } from '../paths.js';
import { expandBraces } from './braces.js';
import type { Kind } from './probes.js';
import type { World } from './world.js';

export interface Entry {
  readonly path: string;
  readonly isDirectory: boolean;
}

export interface GlobResult {
  readonly entries: readonly Entry[];
  /** Directories that could not be read, each with the reason. */
  readonly unreadable: readonly string[];
  /** The limit that the pattern is past. */
  readonly refusal?: string;
}

const TOO_MANY_STARS = new RegExp(`(?:\\*[^*/]+){${LIMITS.stars}}\\*`);

export function escapeGlob(literal: string): string {
  return literal.replace(/[\\*?[\]{},]/g, '\\$&');
}

export function hasWildcard(pattern: string): boolean {
  return /[*?]|\[.+\]/.test(pattern.includes('\\') ? pattern.replace(/\\./g, '_') : pattern);
}

/** fast-glob gives these characters a meaning that the language does not. */
function forFastGlob(pattern: string): string {
  return pattern.replace(/\\.|\[[^\]/]+\]|[()!+@|{}"$^[\]]/g, (text) => (text.length > 1 ? text : `\\${text}`));
}

function sameResult(old: GlobResult, fresh: GlobResult): boolean {
  return (
    sameItems(old.unreadable, fresh.unreadable) &&
    old.entries.length === fresh.entries.length &&
    old.entries.every(({ path, isDirectory }, index) => {
      const other = fresh.entries[index];
      return path === other?.path && isDirectory === other.isDirectory;
    })
  );
}

export type Glob = (directory: string, pattern: string) => GlobResult;

/** `directory` is taken literally. A result is shared by every target and config that asks for it. */
export function cachedGlob(world: World): Glob {
  const memo = world.passes.memo(sameResult);
  return (directory, pattern) => memo(`${directory}\0${pattern}`, () => new Search(world).run(directory, pattern));
}

class Search {
  private readonly unreadable: string[] = [];

  constructor(private readonly world: World) {}

  run(directory: string, pattern: string): GlobResult {
    const refuse = (refusal: string): GlobResult => ({ entries: [], unreadable: [], refusal });
    if (pattern.length > LIMITS.patternLength)
      return refuse(`is longer than the limit of ${LIMITS.patternLength} characters`);
    const alternatives = expandBraces(pattern);
    if (!alternatives) return refuse(`expands its braces past the limit of ${LIMITS.braceAlternatives} alternatives`);

    if (alternatives.some((alternative) => TOO_MANY_STARS.test(alternative)))
      return refuse(`is past the limit of ${LIMITS.stars} stars in one name`);

    const found: Entry[] = [];
    for (const alternative of new Set(alternatives)) {
      append(found, this.match(alternative.startsWith('/') ? '/' : directory, alternative));
    }
    const entries = sortBytewise(found).filter(({ path }, index) => path !== found[index - 1]?.path);
    return { entries, unreadable: this.unreadable };
  }

  /** Plain segments are joined here, because fast-glob can neither climb with `..` nor take a name literally. */
  private match(start: string, pattern: string): Entry[] {
    const segments = pattern.split('/').filter(Boolean);
    if (segments.length === 0 && start !== '/') return [];
    const isGlobstar = (index: number): boolean =>
      segments[index] === '**' && (index < segments.length - 1 || pattern.endsWith('/'));
    let directories = [start];
    let matches: Entry[] | undefined;
    for (let index = 0; index < segments.length; index++) {
      const segment = segments[index] ?? '';
      if (matches) directories = matches.filter(({ isDirectory }) => isDirectory).map(({ path }) => path);
      matches = undefined;
      if (isGlobstar(index)) {
        const below = directories.flatMap((directory) => this.scan(directory, '**').map(({ path }) => path));
        directories = [...new Set([...directories, ...below])];
      } else if (hasWildcard(segment)) {
        const first = index;
        while (hasWildcard(segments[index + 1] ?? '') && !isGlobstar(index + 1)) index++;
        const run = forFastGlob(segments.slice(first, index + 1).join('/')).replace(/(?<!\\)\*{2,}/g, '*');
        matches = directories.flatMap((directory) => this.scan(directory, run));
      } else {
        const name = segment.replace(/\\(.)/g, '$1');
        directories = directories.map((directory) => projectPath(this.world.root, joinPath(directory, name)));
      }
    }
    matches ??= directories.flatMap((path) => {
      const kind = this.world.kind(path);
      return kind ? [{ path, isDirectory: kind === 'directory' }] : [];
    });
    return pattern.endsWith('/') ? matches.filter(({ isDirectory }) => isDirectory) : matches;
  }

  /** `**` finds the real directories below. Any other pattern has a fixed depth, so it can follow links safely. */
  private scan(directory: string, pattern: string): Entry[] {
    const isDescent = pattern === '**';
    const showsDotFiles = /(?:^|\/)\\?\./.test(pattern);
    const readdirSync = (below: string): Dirent[] => {
      const path = below === '/' ? directory : joinPath(directory, below.slice(1));
      const { entries, problem } = this.world.list(path);
      if (problem) this.unreadable.push(`'${path}': ${problem}`);
      const visible: Dirent[] = [];
      for (const entry of entries) {
        if (entry.name.startsWith('.') && !showsDotFiles) continue;
        if (entry.isDirectory() || (entry.isFile() && !isDescent)) visible.push(entry);
        else if (entry.isSymbolicLink() && !isDescent) {
          const kind = this.world.kind(joinPath(path, entry.name));
          if (kind) visible.push(resolved(entry, kind));
        }
      }
      return visible;
    };
    const found = fastGlob.sync(pattern, {
      cwd: '/',
      fs: { readdirSync: readdirSync as unknown as fastGlob.FileSystemAdapter['readdirSync'] },
      braceExpansion: false,
      extglob: false,
      followSymbolicLinks: false,
      objectMode: true,
      onlyFiles: false,
      unique: false,
    });
    const mayReenterRoot = directory.startsWith('/') || directory.startsWith('..');
    return found.map(({ path, dirent }) => {
      const joined = directory === '.' ? path : directory === '/' ? `/${path}` : `${directory}/${path}`;
      return {
        path: mayReenterRoot ? projectPath(this.world.root, joined) : joined,
        isDirectory: dirent.isDirectory(),
      };
    });
  }
}

function resolved(link: Dirent, kind: Kind): Dirent {
  return Object.assign(Object.create(link) as Dirent, {
    isFile: () => kind === 'file',
    isDirectory: () => kind === 'directory',
    isSymbolicLink: () => false,
  });
}
