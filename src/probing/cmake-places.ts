/** The directories in which a new name could change what `find_package` finds. */

import { unique } from '../base/lists.js';
import { joinPath } from '../base/paths.js';
import { matching } from '../graph/world/inquiries.js';
import { statOf } from '../system/disk-input.js';
import { realPath } from '../system/files.js';
import { type Listing, listingOf, namesIn } from './listings.js';

export interface PackageSearch {
  /** Absolute. */
  readonly prefixes: readonly string[];
  /** Every package that was looked for, those that the wanted ones need included. */
  readonly names: readonly string[];
  /** As in `lib/x86_64-linux-gnu`. */
  readonly architecture: string;
  /** Where Find modules search besides the prefixes. Undefined if none ran. */
  readonly moduleDirectories: readonly string[] | undefined;
}

/** The deepest of CMake's patterns is PREFIX/NAME/lib/ARCH/cmake/NAME. */
const DEEPEST = 5;
const HEADERS_AND_LIBRARIES = '^[^.]+$|\\.(?:h\\w*|a|so|dylib|tbd|framework)$';

function literal(text: string): string {
  return text.replace(/[.+]/g, '\\$&');
}

export function packageListings({ prefixes, names, architecture, moduleDirectories }: PackageSearch): Listing[] {
  // A Config file's name starts with its package's, as does each directory on the way that has no fixed name.
  const fixed = ['cmake', 'lib(?:32|64|x32)?', 'share', literal(architecture)].filter(Boolean);
  const pattern = `^(?:${names.map(literal).join('|')})|^(?:${fixed.join('|')})$`;
  const listings: Listing[] = [];
  const seen = new Set<string>();
  const isNew = (directory: string, what: string): boolean => {
    const key = `${what} ${realPath(directory)}`;
    return !seen.has(key) && Boolean(seen.add(key));
  };

  let level = prefixes;
  for (let depth = 0; depth <= DEEPEST; depth++) {
    level = level.flatMap((directory) => {
      if (!isNew(directory, pattern)) return [];
      const entries = namesIn(directory);
      listings.push(listingOf(directory, pattern, entries));
      const below = matching(entries, pattern).map((name) => joinPath(directory, name));
      return below.filter((each) => statOf(each)?.isDirectory());
    });
  }
  if (!moduleDirectories) return listings;

  // A module may look for any header or library.
  const usual = unique(['include', 'lib', 'lib64', `include/${architecture}`, `lib/${architecture}`]);
  const searched = prefixes.flatMap((prefix) => usual.map((each) => joinPath(prefix, each)));
  for (const directory of [...moduleDirectories, ...searched])
    if (isNew(directory, HEADERS_AND_LIBRARIES)) listings.push(listingOf(directory, HEADERS_AND_LIBRARIES));
  return listings;
}
