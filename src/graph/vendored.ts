/** The checkout's shared libraries that a link gets through its flags, as with `-Lvendor -lfoo`. */

import { joinPath, projectPath } from '../base/paths.js';
import { splitWords, toShell } from '../base/shell.js';
import { directoriesIn, joinedOptions, linksStatically, turnsToArchives } from './link-words.js';
import type { Slice } from './model.js';
import type { World } from './world/world.js';

const NONE: readonly string[] = [];

export function isSharedLibrary(file: string): boolean {
  return /\.(?:so(?:\.\d[\w.-]*)?|dylib)$/.test(file);
}

function isInCheckout(file: string): boolean {
  return !/^\/|^\.\.(?:\/|$)/.test(file);
}

/** All that `LN_FLAGS` names or has searched. The `-l` that takes one may be another target's. */
export function vendoredInReach(variables: Slice['variables'], world: World): readonly string[] {
  const marked = variables.get('LN_FLAGS')?.marked ?? '';
  if (!/-L|\.(?:so|dylib)/.test(marked)) return NONE;
  const words = joinedOptions(splitWords(toShell(marked)));
  const own = (paths: readonly string[]): string[] =>
    paths.map((each) => projectPath(world.root, each)).filter(isInCheckout);
  const listed = own(directoriesIn(words)).flatMap((directory) =>
    world.list(directory).entries.map(({ name }) => joinPath(directory, name)),
  );
  const named = own(words.filter((word) => !word.startsWith('-') && isSharedLibrary(word)));
  return [...listed.filter(isSharedLibrary), ...named.filter((file) => world.kind(file) === 'file')];
}

/** Those that a link of these slices takes, with these flags. */
export function vendoredInLink(root: string, slices: readonly Slice[], flags: string): string[] {
  const inReach = new Set(slices.flatMap(({ vendored }) => vendored));
  if (inReach.size === 0 || linksStatically(flags)) return [];
  const words = joinedOptions(splitWords(flags));
  const directories = directoriesIn(words);
  let wantsArchive = false;
  return words.flatMap((word) => {
    wantsArchive = turnsToArchives(word) ?? wantsArchive;
    const [, exact, name] = /^-l(?::(.+)|(.+))/.exec(word) ?? [];
    const names = exact ? [exact] : name && !wantsArchive ? [`lib${name}.so`, `lib${name}.dylib`] : [];
    const places = word.startsWith('-') ? directories.flatMap((each) => names.map((end) => `${each}/${end}`)) : [word];
    return places.map((place) => projectPath(root, place)).find((file) => inReach.has(file)) ?? [];
  });
}
