/** The language's globs, taken apart into the scans that fast-glob does. */

import { append, sameItems, unique } from '../../base/lists.js';
import { baseName, joinPath, projectPath, sortBytewise } from '../../base/paths.js';
import { alternativesOf, expandBraces } from './braces.js';
import { NamePattern } from './name-pattern.js';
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

/** Linux takes no longer one, and macOS a quarter of it. */
const LONGEST_PATH = 4096;
/** How many names in a row one scan takes. */
const DEEPEST_SCAN = 8;

export function escapeGlob(literal: string): string {
  return literal.replace(/[\\*?[\]{},]/g, '\\$&');
}

export function hasWildcard(pattern: string): boolean {
  return /[*?[]/.test(pattern) && new NamePattern(pattern).literal === undefined;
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
const SIMPLE = /^([\w.+-][\w./+-]{0,999}\/)?([\w.+-]{0,99}\*[\w.+-]{1,99})$/;

type Move =
  | { readonly kind: 'descend' }
  | { readonly kind: 'step'; readonly names: string[] }
  | { readonly kind: 'scan'; readonly names: string[] }
  | { readonly kind: 'sift'; readonly pattern: NamePattern };

/** The segments of a pattern, with neighbours of one kind taken together. */
function movesOf(pattern: string): Move[] {
  const segments = pattern.split('/').filter(Boolean);
  const moves: Move[] = [];
  segments.forEach((segment, index) => {
    const last = moves.at(-1);
    const name = new NamePattern(segment);
    const { literal } = name;
    if (segment === DESCENT && (index < segments.length - 1 || pattern.endsWith('/'))) {
      if (last?.kind !== 'descend') moves.push({ kind: 'descend' });
    } else if (literal !== undefined) {
      if (last?.kind === 'step') last.names.push(literal);
      else moves.push({ kind: 'step', names: [literal] });
    } else if (!name.isEasy) {
      moves.push({ kind: 'sift', pattern: name });
    } else {
      const easy = segment.replace(/\*+/g, '*');
      // fast-glob takes a first directory such as `?` for a plain name.
      const joins = last?.kind === 'scan' && /^[\w.-]*\*/.test(last.names[0] ?? '');
      if (joins && last.names.length < DEEPEST_SCAN) last.names.push(easy);
      else moves.push({ kind: 'scan', names: [easy] });
    }
  });
  return moves;
}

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
      for (const alternative of expandBraces(pattern) ?? []) {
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
    const alternatives = alternativesOf(pattern);
    if (typeof alternatives === 'string') return { entries: [], unreadable: [], refusal: alternatives };

    const unreadable: string[] = [];
    const found: Entry[] = [];
    for (const alternative of new Set(alternatives))
      append(found, this.match(alternative.startsWith('/') ? '/' : directory, alternative, unreadable));
    return { entries: sortBytewise(found), unreadable: unique(unreadable) };
  }

  /** Plain segments are joined here, because fast-glob can neither climb with `..` nor take a name literally. */
  private match(start: string, pattern: string, unreadable: string[]): Entry[] {
    const simple = this.simpleScan(start, pattern);
    if (simple) return this.scan([simple.directory], simple.name, unreadable);
    if (pattern === '') return [];
    let directories = [start];
    let matches: Entry[] | undefined;
    for (const move of movesOf(pattern)) {
      if (matches) directories = matches.filter(({ isDirectory }) => isDirectory).map(({ path }) => path);
      matches = undefined;
      if (move.kind === 'descend') {
        directories = this.descend(directories, unreadable);
      } else if (move.kind === 'step') {
        const below = move.names.join('/');
        directories = unique(directories.map((directory) => this.step(directory, below))).filter(
          ({ length }) => length <= LONGEST_PATH,
        );
      } else if (move.kind === 'scan') {
        matches = this.scan(directories, move.names.join('/'), unreadable);
      } else {
        const { outline } = move.pattern;
        const candidates = outline === undefined ? [] : this.scan(directories, outline, unreadable);
        matches = candidates.filter(({ path }) => move.pattern.matches(baseName(path)));
      }
    }
    matches ??= directories.flatMap((path) => {
      const kind = this.world.kind(path);
      return kind ? [{ path, isDirectory: kind === 'directory' }] : [];
    });
    return pattern.endsWith('/') ? matches.filter(({ isDirectory }) => isDirectory) : matches;
  }

  /** These directories and all below them, each searched once. */
  private descend(directories: readonly string[], unreadable: string[]): string[] {
    const found = new Set<string>();
    for (const directory of directories) {
      if (found.has(directory)) continue;
      found.add(directory);
      for (const { path } of this.scan([directory], DESCENT, unreadable)) found.add(path);
    }
    return [...found];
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
