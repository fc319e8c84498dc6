/** The lists in which linkers say what they read. */

import { unique } from '../../base/lists.js';

/** In the order that linkers try them. */
export const LIBRARY_ENDINGS = ['tbd', 'dylib', 'so', 'a'];

export interface LinkReport {
  readonly read: readonly string[];
  /** Where it looked in vain. Only Apple's linker says. */
  readonly missed: readonly string[];
}

export function parseLinkReport(text: string): LinkReport {
  if (text.startsWith('\0')) {
    // Each record is a byte that says what it is, and a path. The first is the linker's version.
    const records = text.split('\0');
    const paths = (opcode: string): string[] => records.flatMap((each) => (each[0] === opcode ? each.slice(1) : []));
    return { read: paths('\x10'), missed: paths('\x11') };
  }
  // GNU ld and mold escape nothing, so only the empty rules at the end show where a name stops.
  const rules = text.slice(text.indexOf('\n\n') + 1).match(/^.+(?=:$)/gm) ?? [];
  return { read: unique(rules).map((name) => name.replace(/\\([ #])|\$(\$)/g, '$1$2')), missed: [] };
}

/** For a linker that cannot say: the first file of each `-l` name. */
export function guessLinkReport(
  libraries: readonly string[],
  directories: readonly string[],
  isFile: (file: string) => boolean,
): LinkReport {
  const filesOf = (name: string): string[] =>
    name.startsWith(':') ? [name.slice(1)] : LIBRARY_ENDINGS.map((ending) => `lib${name}.${ending}`);
  const places = (name: string): string[] =>
    directories.flatMap((each) => filesOf(name).map((file) => `${each}/${file}`));
  return { read: libraries.flatMap((name) => places(name).find(isFile) ?? []), missed: [] };
}
