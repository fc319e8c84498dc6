/** What the targets of a link say about it: `LN_FLAGS`, `libraries`, `package` and `frameworks`. */

import { unique } from '../../base/lists.js';
import { isWithin, joinPath, projectPath } from '../../base/paths.js';
import { quote, quotePath, toShell } from '../../base/shell.js';
import type { Span } from '../../graph/diagnostic.js';
import { ownAssignments } from '../../graph/history.js';
import { isLibraryFile } from '../../graph/languages.js';
import type { Slice } from '../../graph/model.js';
import { packagesInLink } from '../../graph/package.js';
import { isSharedLibrary, vendoredInLink } from '../../graph/vendored.js';
import type { Where } from '../layout.js';

/** A line that reaches the link through several targets counts once. */
function onceEach<T extends { readonly span: Span }>(items: readonly T[], text: (item: T) => string): T[] {
  const seen = new Set<string>();
  return items.filter((item) => {
    const key = `${item.span.file}\0${item.span.line}\0${item.span.column}\0${text(item)}`;
    return !seen.has(key) && seen.add(key);
  });
}

/** For the linker itself. Unlike `-Wl`, this keeps a comma in a word. */
export function linkerFlags(...words: readonly string[]): string {
  return words.map((word) => `-Xlinker ${quote(word)}`).join(' ');
}

export function linkFlags(slices: readonly Slice[]): string {
  const pieces = onceEach(
    slices.flatMap(({ variables }) => ownAssignments(variables.get('LN_FLAGS'))),
    ({ piece }) => piece,
  );
  return toShell(pieces.map(({ piece }) => piece).join(' '));
}

/** `libraries`, as written. The last mention stays, because an archive serves only what comes before it. */
export function librariesOf(slices: readonly Slice[]): string[] {
  return onceEach(slices.flatMap((each) => each.libraries).reverse(), ({ name }) => name)
    .reverse()
    .map(({ name }) => name);
}

export function frameworksOf({ platform }: Where, slices: readonly Slice[]): string[] {
  return platform.isApple ? unique(slices.flatMap((each) => each.frameworks.map(({ name }) => name))) : [];
}

export interface OutsideLibraries {
  readonly flags: string;
  readonly files: readonly string[];
  /** The shared libraries among the files, by their absolute paths. */
  readonly loaded: readonly string[];
  /** `libraries` has `c++`. */
  readonly namesRuntime: boolean;
  /** A package has an archive of C++. */
  readonly needsCxx: boolean;
}

/** `otherFlags` are the rest of the link's. */
export function outsideLibraries(where: Where, slices: readonly Slice[], otherFlags: string): OutsideLibraries {
  const { root, platform } = where;
  const libraries = librariesOf(slices);
  const packages = packagesInLink(
    slices.flatMap((each) => each.packages),
    otherFlags,
  );
  const files = libraries.filter(isLibraryFile).map((name) => projectPath(root, name));
  // A program loads a library that has no soname by the path that it was linked by, wherever the program is run.
  const pathOf = (file: string): string => quotePath(isSharedLibrary(file) ? joinPath(root, file) : file);
  const flags = libraries
    .filter((name) => platform.isApple || name !== 'c++')
    .map((name) => (isLibraryFile(name) ? pathOf(name) : quote(`-l${name}`)))
    .concat(unique(packages.map((each) => each.linkFlags).reverse()).reverse())
    .concat(frameworksOf(where, slices).map((name) => `-framework ${quote(name)}`));
  // The other machine has its root elsewhere.
  const packaged = packages.flatMap(({ libraryFiles, sysroot }) =>
    libraryFiles.filter((file) => !sysroot || !isWithin(joinPath(root, sysroot), file)),
  );
  const vendored = vendoredInLink(root, slices, [otherFlags, ...flags].join(' '));
  return {
    flags: flags.join(' '),
    files: unique([...files, ...packages.flatMap(({ libraryFiles }) => libraryFiles)]),
    loaded: unique([...files, ...vendored, ...packaged].filter(isSharedLibrary).map((file) => joinPath(root, file))),
    namesRuntime: libraries.includes('c++'),
    needsCxx: packages.some(({ needsCxx }) => needsCxx),
  };
}
