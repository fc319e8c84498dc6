/** The language's globs, taken apart into the scans that fast-glob does. */

import { LIMITS } from '../limits.js';
import { append, sameItems } from '../lists.js';
import { joinPath, projectPath, sortBytewise } from '../paths.js';
import { expandBraces } from './braces.js';
import { DESCENT, Scanner } from './scanner.js';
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

/** A plain path, and then one name with a wildcard. */
const SIMPLE = /^((?:[\w.+-]+\/)*)([\w.+-]*\*[\w.+-]+)$/;

export class Globber {
  private readonly results;
  private readonly scanner: Scanner;

  constructor(private readonly world: World) {
    this.results = world.passes.memo(sameResult);
    this.scanner = new Scanner(world);
  }

  /** `directory` is taken literally. A result is shared by every target and config that asks for it. */
  glob(directory: string, pattern: string): GlobResult {
    return this.results(`${directory}\0${pattern}`, () => this.search(directory, pattern));
  }

  /** Does `work`, which is expected to ask for these globs, with their matching done together. */
  expecting<T>(globs: Iterable<readonly [directory: string, pattern: string]>, work: () => T): T {
    const byName = new Map<string, Set<string>>();
    for (const [directory, pattern] of globs) {
      for (const alternative of (pattern.length <= LIMITS.patternLength && expandBraces(pattern)) || []) {
        const simple = this.simpleScan(directory, alternative);
        if (simple) byName.set(simple.name, (byName.get(simple.name) ?? new Set<string>()).add(simple.directory));
      }
    }
    for (const [name, directories] of byName) if (directories.size > 1) this.scanner.anticipate(name, directories);
    try {
      return work();
    } finally {
      this.scanner.forget();
    }
  }

  private step(directory: string, name: string): string {
    return projectPath(this.world.root, joinPath(directory, name));
  }

  private simpleScan(start: string, pattern: string): { directory: string; name: string } | undefined {
    const [, below, name] = SIMPLE.exec(pattern) ?? [];
    return name ? { directory: this.step(start, below?.slice(0, -1) || '.'), name } : undefined;
  }

  private search(directory: string, pattern: string): GlobResult {
    const refuse = (refusal: string): GlobResult => ({ entries: [], unreadable: [], refusal });
    if (pattern.length > LIMITS.patternLength)
      return refuse(`is longer than the limit of ${LIMITS.patternLength} characters`);
    const alternatives = expandBraces(pattern);
    if (!alternatives) return refuse(`expands its braces past the limit of ${LIMITS.braceAlternatives} alternatives`);

    const unreadable: string[] = [];
    const found: Entry[] = [];
    for (const alternative of alternatives) {
      if (TOO_MANY_STARS.test(alternative)) return refuse(`is past the limit of ${LIMITS.stars} stars in one name`);
      append(found, this.match(alternative.startsWith('/') ? '/' : directory, alternative, unreadable));
    }
    return { entries: sortBytewise(found), unreadable };
  }

  /** Plain segments are joined here, because fast-glob can neither climb with `..` nor take a name literally. */
  private match(start: string, pattern: string, unreadable: string[]): Entry[] {
    const simple = this.simpleScan(start, pattern);
    if (simple) return this.scan([simple.directory], simple.name, unreadable);
    const segments = pattern.split('/').filter(Boolean);
    if (segments.length === 0 && start !== '/') return [];
    const descends = (index: number): boolean =>
      segments[index] === DESCENT && (index < segments.length - 1 || pattern.endsWith('/'));
    let directories = [start];
    let matches: Entry[] | undefined;
    for (let index = 0; index < segments.length; index++) {
      const segment = segments[index] ?? '';
      if (matches) directories = matches.filter(({ isDirectory }) => isDirectory).map(({ path }) => path);
      matches = undefined;
      if (descends(index)) {
        directories = [
          ...new Set([...directories, ...this.scan(directories, DESCENT, unreadable).map(({ path }) => path)]),
        ];
      } else if (hasWildcard(segment)) {
        const first = index;
        while (hasWildcard(segments[index + 1] ?? '') && !descends(index + 1)) index++;
        matches = this.scan(
          directories,
          segments
            .slice(first, index + 1)
            .join('/')
            .replace(/(?<!\\)\*{2,}/g, '*'),
          unreadable,
        );
      } else {
        const name = segment.replace(/\\(.)/g, '$1');
        directories = directories.map((directory) => this.step(directory, name));
      }
    }
    matches ??= directories.flatMap((path) => {
      const kind = this.world.kind(path);
      return kind ? [{ path, isDirectory: kind === 'directory' }] : [];
    });
    return pattern.endsWith('/') ? matches.filter(({ isDirectory }) => isDirectory) : matches;
  }

  private scan(directories: readonly string[], pattern: string, unreadable: string[]): Entry[] {
    const entries: Entry[] = [];
    for (const directory of directories) {
      const start = directory === '.' ? '' : directory === '/' ? '/' : `${directory}/`;
      const mayReenterRoot = start.startsWith('/') || start.startsWith('..');
      for (const { path, dirent } of this.scanner.scan(directory, pattern, unreadable)) {
        entries.push({
          path: mayReenterRoot ? projectPath(this.world.root, start + path) : start + path,
          isDirectory: dirent.isDirectory(),
        });
      }
    }
    return entries;
  }
}
