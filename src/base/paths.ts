/** Project paths: relative to the root where they can be, normalised without asking the disk. */

import path from 'node:path';

const NEEDS_NORMALISING = /\/(?:\.\.?)?(?:\/|$)/;

export function joinPath(directory: string, name: string): string {
  if (name === '.' && !NEEDS_NORMALISING.test(directory)) return directory;
  if (name[0] === '.' && /^\.\/[^/]/.test(name)) return joinPath(directory, name.slice(2));
  const joined = directory === '.' || name[0] === '/' ? name : `${directory}/${name}`;
  return joined === '' || (joined[0] === '.' && joined[1] === '/') || NEEDS_NORMALISING.test(joined)
    ? path.normalize(joined).replace(/(?<=.)\/$/, '')
    : joined;
}

export function isWithin(directory: string, file: string): boolean {
  const { length } = directory;
  return file.length > length ? file[length] === '/' && file.startsWith(directory) : file === directory;
}

/** One spelling per file: from the root for whatever lies inside it. */
export function projectPath(root: string, file: string): string {
  const normal = joinPath('.', file);
  if (!normal.startsWith('/') && !normal.startsWith('..')) return normal;
  const absolute = path.resolve(root, normal);
  return isWithin(root, absolute) ? absolute.slice(root.length + 1) || '.' : normal;
}

/** A spelling that cannot leave the directory it is appended to. */
export function contained(file: string): string {
  return file.replace(/^\//, '_root_/').replace(/(?<=^|\/)\.\.(?=\/|$)/g, '_up_');
}

/** The same for all names that a Mac's disk takes for one, whatever their case and Unicode form. */
export function foldName(name: string): string {
  return /^[ -~]*$/.test(name) ? name.toLowerCase() : name.normalize('NFD').toLowerCase().toUpperCase().toLowerCase();
}

export function baseName(file: string): string {
  return file.slice(file.lastIndexOf('/') + 1);
}

export function directoryName(file: string): string {
  const slash = file.lastIndexOf('/');
  return slash < 0 ? '.' : file.slice(0, slash) || '/';
}

export function extension(file: string): string {
  const dot = file.lastIndexOf('.');
  return dot > file.lastIndexOf('/') ? file.slice(dot) : '';
}

const SURROGATE = /[\ud800-\udfff]/;

/** By UTF-8 bytes, with each path once. JavaScript's own order differs only beyond U+FFFF. */
export function sortBytewise<T extends { readonly path: string }>(entries: T[]): T[] {
  let isSorted = true;
  let isPlain = true;
  let last = '';
  for (const { path: next } of entries) {
    if (SURROGATE.test(next)) isPlain = false;
    if (next <= last) isSorted = false;
    last = next;
  }
  if (isSorted && isPlain) return entries;
  return entries
    .sort((a, b) =>
      isPlain
        ? Number(a.path > b.path) - Number(a.path < b.path)
        : Buffer.compare(Buffer.from(a.path), Buffer.from(b.path)),
    )
    .filter((entry, index) => entry.path !== entries[index - 1]?.path);
}
