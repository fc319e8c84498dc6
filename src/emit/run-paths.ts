/** The run paths that Rave adds to a link. One link serves the build directory, bundles and the installation. */

import path from 'node:path';
import { unique } from '../base/lists.js';
import { directoryName, isWithin } from '../base/paths.js';
import { commandLine, splitWords } from '../base/shell.js';
import type { Variant } from '../graph/model.js';
import { productPaths, type Where } from './layout.js';
import type { Linkage } from './linkage.js';
import type { Platform } from './platform.js';
import { linkerFlags } from './rules/link-flags.js';

export interface Loads {
  /** The project's own shared libraries. */
  readonly shared: readonly Variant[];
  /** The others, by their absolute paths. */
  readonly prebuilt: readonly string[];
  /** The link's flags, as shell text. They may have run paths of their own. */
  readonly flags: string;
}

/** Those before the user's own, and those after. */
export interface RunPaths {
  readonly first: readonly string[];
  readonly last: readonly string[];
}

const NO_RUN_PATHS: RunPaths = { first: [], last: [] };

/** `rave install` rewrites run paths in place, and with another libdir they may grow. Loaders ignore these slashes. */
const ROOM = '/'.repeat(128);

/** Whether the loader looks there by itself. /usr/local/lib is left out, as that takes a run of ldconfig at best. */
export function isSystemDirectory(directory: string): boolean {
  return /^(?:\/usr)?\/lib(?:32|64)?(?:\/[^/]+-linux-[^/]+)?$/.test(directory);
}

/** Whether an installation must not depend on the file. */
export function isInProject({ root, builddir }: Where, file: string): boolean {
  return isWithin(root, file) || isWithin(builddir, file);
}

export function relativeRunPath({ isApple }: Platform, from: string, to: string): string {
  const relative = path.relative(from, to);
  return (isApple ? '@loader_path' : '$ORIGIN') + (relative && `/${relative}`);
}

/** What reaches the linker through `-Wl` and `-Xlinker`, among the other words. */
export function linkerWords(flags: string): string[] {
  return splitWords(flags).flatMap((word) =>
    word === '-Xlinker' ? [] : word.startsWith('-Wl,') ? word.split(',').slice(1) : word,
  );
}

export function runPathsIn(flags: string): string[] {
  return linkerWords(flags).flatMap((word, index, words) => {
    const [, isOption, attached] = /^(--?rpath(?:=|$)|-R)(.*)/.exec(word) ?? [];
    return isOption ? (attached || (words[index + 1] ?? '')).split(':') : [];
  });
}

/** For a binary in `home`. `variant` is the target whose product it is, if any. */
export function addedRunPaths(linkage: Linkage, variant: Variant | undefined, home: string, loads: Loads): RunPaths {
  const { where } = linkage;
  const { platform } = where;
  const directories = loads.prebuilt.map(directoryName).filter((each) => !isSystemDirectory(each));
  if (loads.shared.length + directories.length === 0) return NO_RUN_PATHS;

  const own = variant ? linkage.copiesOf(variant) : [];
  const built: string[] = [];
  const copied: string[] = [];
  // Only a bundle takes its own copies along when it is installed.
  let loadsFromOutside = directories.length > 0 || !variant?.slices[0].prefix;
  for (const library of loads.shared) {
    const copies = linkage.copiesOf(library);
    // A product that has its own copy loads that one.
    const inside = copies.find(({ group }) => group === variant?.label)?.directory;
    loadsFromOutside ||= inside === undefined;
    built.push(relativeRunPath(platform, home, inside ?? directoryName(productPaths(where, library)?.binary ?? '')));
    for (const from of own) {
      for (const to of copies)
        if (to.group === from.group) copied.push(relativeRunPath(platform, from.directory, to.directory));
    }
  }

  const given = runPathsIn(loads.flags);
  // Apple's linker warns of a path that comes twice.
  const first = unique([...built, ...directories.filter((each) => isInProject(where, each))]).filter(
    (each) => !platform.isApple || !given.includes(each),
  );
  const last = unique([...copied, ...directories]).filter((each) => !first.includes(each) && !given.includes(each));
  // The room ends the text, whose last letters a linker may share with a symbol's name.
  const isInstalled = own.some(({ group }) => group.startsWith('/'));
  return { first, last: isInstalled && loadsFromOutside ? [...last, (built[0] ?? directories[0]) + ROOM] : last };
}

/** A DT_RPATH is searched before LD_LIBRARY_PATH, and also serves libraries that need their neighbours. */
export function withRunPaths({ isApple }: Platform, flags: string, { first, last }: RunPaths): string {
  const asFlags = (paths: readonly string[]): string => linkerFlags(...paths.flatMap((each) => ['-rpath', each]));
  const asksForRpath = !isApple && first.length + last.length > 0;
  return commandLine(asFlags(first), flags, asFlags(last), asksForRpath && '-Wl,--disable-new-dtags');
}
