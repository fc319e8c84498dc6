/** Which file each `-l` of a package means, in the directories that the package names. */

import { unique } from '../base/lists.js';
import { joinPath } from '../base/paths.js';
import { turnsToArchives } from '../graph/link-words.js';
import type { PackageLibrary } from '../graph/package.js';
import type { Prefix } from '../graph/world/inquiries.js';
import { statOf } from '../system/disk-input.js';
import { Elf } from '../system/elf.js';
import { readIfThere } from '../system/files.js';
import { isInPrefix, prefixDirectories } from './prefixes.js';

export interface LibrarySearch {
  readonly root: string;
  readonly prefixes: readonly Prefix[];
  readonly directories: readonly string[];
  /** Asked only where several directories have the library. */
  readonly ownDirectories?: (word: string) => Promise<readonly string[]>;
}

const SHARED_ENDINGS = ['so', 'dylib', 'tbd'];

function lacksSoname(file: string): boolean {
  const elf = Elf.of(readIfThere(file));
  return elf !== undefined && elf.soname === undefined;
}

/** With the places that were looked at. A library given by its path is that file. */
export async function locateLibraries(
  words: readonly string[],
  { root, prefixes, directories, ownDirectories }: LibrarySearch,
): Promise<{ libraries: PackageLibrary[]; places: string[] }> {
  const libraries: PackageLibrary[] = [];
  const places: string[] = [];
  const isFile = (file: string): boolean => (places.push(file), statOf(file)?.isFile() ?? false);
  const absolute = (list: readonly string[]): string[] => unique(list.map((each) => joinPath(root, each)));
  // One dependency may name another's library with no -L, as it would a system's.
  const isDependency = absolute(directories).some((each) => isInPrefix(prefixes, each));
  const searched = absolute([
    ...directories,
    ...(isDependency ? prefixDirectories(prefixes).map((each) => `${each}/lib`) : []),
  ]);

  let wantsArchive = false;
  for (const [at, word] of words.entries()) {
    wantsArchive = turnsToArchives(word) ?? wantsArchive;
    if (words[at - 1]?.startsWith('-Xlinker')) continue;

    const filesIn = (directory: string): string[] => {
      if (word.startsWith('-l:')) return [`${directory}/${word.slice(3)}`].filter(isFile);
      const endings = wantsArchive ? ['a'] : [...SHARED_ENDINGS, 'a'];
      const files = endings.map((ending) => `${directory}/lib${word.slice(2)}.${ending}`).filter(isFile);
      return isInPrefix(prefixes, directory) && files.at(-1)?.endsWith('.a') ? files.slice(-1) : files;
    };
    let files: string[] = [];
    if (word.startsWith('-l')) {
      const holders = searched.filter((directory) => filesIn(directory).length > 0);
      const own = holders.length > 1 ? absolute((await ownDirectories?.(word)) ?? []) : [];
      const [home] = [...own.filter((directory) => holders.includes(directory)), ...holders];
      files = home === undefined ? [] : filesIn(home);
    } else if (/^\/.*\.(?:a|so(?:\.\d+)*|dylib|tbd)$/.test(word)) {
      files = [word].filter(isFile);
    }
    const [shared, archive] = [false, true].map((isArchive) => files.find((file) => file.endsWith('.a') === isArchive));
    if (files.length > 0)
      libraries.push({
        word,
        shared,
        archive,
        lacksSoname: shared !== undefined && shared !== word && lacksSoname(shared),
      });
  }
  return { libraries, places };
}
