/** What the targets of a link say about it: `LN_FLAGS`, `libraries`, `package` and `frameworks`. */

import { unique } from '../../base/lists.js';
import { directoryName, joinPath, projectPath } from '../../base/paths.js';
import { quote, quotePath, toShell } from '../../base/shell.js';
import type { Span } from '../../graph/diagnostic.js';
import { ownAssignments } from '../../graph/history.js';
import { isLibraryFile } from '../../graph/languages.js';
import type { Slice } from '../../graph/model.js';
import type { Where } from '../layout.js';

/** A line that reaches the link through several targets counts once. */
function onceEach<T extends { readonly span: Span }>(items: readonly T[], text: (item: T) => string): T[] {
  const seen = new Set<string>();
  return items.filter((item) => {
    const key = `${item.span.file}\0${item.span.line}\0${item.span.column}\0${text(item)}`;
    return !seen.has(key) && seen.add(key);
  });
}

export function linkFlags(slices: readonly Slice[]): string {
  const pieces = onceEach(
    slices.flatMap(({ variables }) => ownAssignments(variables.get('LN_FLAGS'))),
    ({ piece }) => piece,
  );
  return toShell(pieces.map(({ piece }) => piece).join(' '));
}

export interface OutsideLibraries {
  readonly flags: string;
  readonly files: readonly string[];
  /** The directories of the shared libraries among the files, where the loader would not look by itself. */
  readonly runPaths: readonly string[];
  /** `libraries` has `c++`. */
  readonly namesRuntime: boolean;
}

const SYSTEM_LIBRARIES = /^(?:\/usr)?\/lib(?:32|64)?(?:\/[^/]+-linux-[^/]+)?$/;

export function outsideLibraries({ root, platform }: Where, slices: readonly Slice[]): OutsideLibraries {
  // The last mention stays, because an archive serves only what comes before it.
  const libraries = onceEach(slices.flatMap((each) => each.libraries).reverse(), ({ name }) => name)
    .reverse()
    .map(({ name }) => name);
  const frameworks = platform.isApple ? unique(slices.flatMap((each) => each.frameworks.map(({ name }) => name))) : [];
  const files = libraries.filter(isLibraryFile).map((name) => projectPath(root, name));
  const flags = libraries
    .filter((name) => platform.isApple || name !== 'c++')
    .map((name) => (isLibraryFile(name) ? quotePath(name) : quote(`-l${name}`)))
    .concat(unique(slices.flatMap(({ packages }) => packages.map((each) => each.linkFlags)).reverse()).reverse())
    .concat(frameworks.map((name) => `-framework ${quote(name)}`));
  const loaded = files.filter((file) => !/\.(?:a|tbd)$/.test(file));
  return {
    flags: flags.join(' '),
    files,
    runPaths: unique(loaded.map((file) => directoryName(joinPath(root, file)))).filter(
      (directory) => !SYSTEM_LIBRARIES.test(directory),
    ),
    namesRuntime: libraries.includes('c++'),
  };
}
