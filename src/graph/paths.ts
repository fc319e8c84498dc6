/** Project paths: relative to the root where they can be, normalised without asking the disk. */

import path from 'node:path';

const NEEDS_NORMALISING = /(?:^|\/)\.\.?(?:\/|$)|\/\/|\/$|^$/;

export function joinPath(directory: string, name: string): string {
  const joined = directory === '.' || name.startsWith('/') ? name : `${directory}/${name}`;
  return NEEDS_NORMALISING.test(joined) ? path.normalize(joined).replace(/(?<=.)\/$/, '') : joined;
}

export function isWithin(directory: string, file: string): boolean {
  return file.startsWith(directory) && (file.length === directory.length || file[directory.length] === '/');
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

/** Sorts in place by UTF-8 bytes. JavaScript's own order differs only beyond U+FFFF. */
export function sortBytewise<T extends { readonly path: string }>(entries: T[]): T[] {
  return entries.some((entry) => SURROGATE.test(entry.path))
    ? entries.sort((a, b) => Buffer.compare(Buffer.from(a.path), Buffer.from(b.path)))
    : entries.sort((a, b) => (a.path < b.path ? -1 : Number(a.path > b.path)));
}
