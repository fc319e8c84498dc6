/** How the prefixes of dependencies come before all else that pkg-config and CMake search. */

import { isWithin } from '../base/paths.js';
import type { Prefix } from '../graph/world/inquiries.js';

type Variables = Readonly<Record<string, string>>;

/** In the order of searching, which is the latest first. */
export function prefixDirectories(prefixes: readonly Prefix[]): string[] {
  return prefixes.map(({ directory }) => directory).reverse();
}

export function isInPrefix(prefixes: readonly Prefix[], file: string): boolean {
  return prefixes.some(({ directory }) => isWithin(directory, file));
}

export function searchingFirst(prefixes: readonly Prefix[], environment: Variables): Variables {
  if (prefixes.length === 0) return environment;
  const directories = prefixDirectories(prefixes);
  const before = (first: readonly string[], name: string): string =>
    [...first, environment[name]].filter(Boolean).join(':');
  return {
    ...environment,
    CMAKE_PREFIX_PATH: before(directories, 'CMAKE_PREFIX_PATH'),
    PKG_CONFIG_PATH: before(
      directories.flatMap((each) => [`${each}/lib/pkgconfig`, `${each}/share/pkgconfig`]),
      'PKG_CONFIG_PATH',
    ),
  };
}
