/** Which file a program's name means. */

import fs from 'node:fs';
import { unique } from '../base/lists.js';
import { baseName, joinPath } from '../base/paths.js';
import { statOf } from './disk-input.js';

/** Where a shell in `root` looks for it, in order. */
export function placesOf(name: string, searchPath: string | undefined, root: string): string[] {
  if (name.includes('/')) return [name.startsWith('/') ? name : `${root}/${name}`];
  return (searchPath ?? '/usr/bin:/bin').split(':').map((directory) => `${joinPath(root, directory || '.')}/${name}`);
}

export function findProgram(name: string, searchPath: string | undefined, root: string): string | undefined {
  return placesOf(name, searchPath, root).find((file) => {
    const stats = statOf(file);
    return stats?.isFile() && stats.mode & 0o111;
  });
}

/** They stand in for a compiler under its name, and run the next one on PATH. */
const IMPOSTORS = /\/(?:ccache|sccache|distcc|icecc)$/;

/** The real files that running this name comes to, a line each. */
export function resolveProgram(name: string, searchPath: string | undefined, root: string): string {
  const files: string[] = [];
  for (const place of placesOf(name, searchPath, root)) {
    if (!findProgram(place, searchPath, root)) continue;
    const file = fs.realpathSync.native(place);
    files.push(file);
    if (baseName(file) === name || !IMPOSTORS.test(file)) break;
  }
  return unique(files).join('\n');
}
