/** `#include` lines, read from the text. No condition is evaluated, so some of them were never followed. */

import fs from 'node:fs';
import { directoryName } from '../../base/paths.js';
import { statOf } from '../../system/disk-input.js';
import type { Search } from '../records/entries.js';

export interface Include {
  /** Undefined where a macro gives it. */
  readonly name: string | undefined;
  readonly isQuoted: boolean;
  readonly isNext: boolean;
}

const INCLUDE = /^[ \t\ufeff]*#[ \t]*(?:include(_next)?|import|embed)\b[ \t]*(?:"([^"\n]+)"|<([^>\n]+)>)?/gm;

export function includesIn(file: string): Include[] {
  try {
    const text = statOf(file)?.isFile() ? fs.readFileSync(file, 'utf8') : '';
    return [...text.matchAll(INCLUDE)].map(([, next, quoted, angled]) => ({
      name: quoted ?? angled,
      isQuoted: angled === undefined,
      isNext: next !== undefined,
    }));
  } catch {
    return [];
  }
}

/** Where a compiler looks for it, in order. */
export function placesFor(name: string, isQuoted: boolean, includer: string, search: Search): string[] {
  if (name.startsWith('/')) return [name];
  const directories = isQuoted
    ? [directoryName(includer), ...search.quoted, ...search.directories]
    : search.directories;
  return directories.map((directory) => `${directory}/${name}`);
}
