/** What a `package` line brings to compiles and links. All flags are shell text. */

import { unique } from '../base/lists.js';
import { commandLine, quote, splitWords } from '../base/shell.js';
import { linksStatically } from './link-words.js';

/** A word of a package's link flags, and the files that it means in the directories that the package names. */
export interface PackageLibrary {
  readonly word: string;
  readonly shared?: string | undefined;
  readonly archive?: string | undefined;
  /** A program would keep the path by which such a shared library was linked, so it is never linked by its path. */
  readonly lacksSoname?: boolean | undefined;
}

export interface LanguageNeeds {
  /** For this language alone. */
  readonly flags: string;
  /** The lowest standard that will do, and the compiler's default, as in `17`. */
  readonly standard?: string | undefined;
  readonly usualStandard?: string | undefined;
}

export interface Usage {
  readonly compileFlags: string;
  readonly linkFlags: string;
  readonly libraries?: readonly PackageLibrary[] | undefined;
  readonly c?: LanguageNeeds | undefined;
  readonly cxx?: LanguageNeeds | undefined;
  /** It has an archive of C++, so even a program in C needs that runtime. */
  readonly needsCxx?: boolean | undefined;
}

export interface Package extends Usage {
  readonly spec: string;
  /** How `find_package` gets it. Undefined for pkg-config's packages. */
  readonly cmake?: { readonly name: string; readonly components: readonly string[]; readonly target: string };
  /** In a cross build, where the other machine's root lies on this one. */
  readonly sysroot?: string | undefined;
}

export interface LinkedPackage extends Package {
  readonly libraryFiles: readonly string[];
}

/**
 * The packages of one link, whose other flags are given. A linker tries every -L for every -l. So once any package has
 * a -L, each library is named by its path, and cannot come from another package's prefix.
 */
export function packagesInLink(packages: readonly Package[], otherFlags: string): LinkedPackage[] {
  const isStatic = linksStatically(otherFlags);
  const usesPaths = packages.some(({ linkFlags }) => /(?:^| )'?-L/.test(linkFlags));
  return packages.map((each) => {
    const files = new Map<string, string>();
    const paths = new Map<string, string>();
    for (const { word, shared, archive, lacksSoname } of each.libraries ?? []) {
      const file = isStatic ? archive : (shared ?? archive);
      if (file === undefined) continue;
      files.set(word, file);
      if (usesPaths && !(lacksSoname && file === shared)) paths.set(word, file);
    }
    const words = splitWords(each.linkFlags).map((word) => quote(paths.get(word) ?? word));
    return { ...each, linkFlags: words.join(' '), libraryFiles: unique([...files.values()]) };
  });
}

/** Drafts' names, by the standard that they became. */
const DRAFTS: Readonly<Record<string, string>> = {
  '9x': '99',
  '0x': '11',
  '1x': '11',
  '1y': '14',
  '1z': '17',
  '2a': '20',
  '2b': '23',
  '2x': '23',
  '2c': '26',
  '2y': '29',
};

function yearOf(standard: string): number {
  const number = Number(DRAFTS[standard] ?? standard);
  return number > 1900 ? number : number + (number > 80 ? 1900 : 2000);
}

/**
 * A compile's flags, with what its packages need of its language. `variable` names that language's flags. The
 * standard is raised where it is too low, and keeps its dialect.
 */
export function withLanguageNeeds(flags: string, variable: string | undefined, packages: readonly Package[]): string {
  const language = variable?.includes('CXX') ? 'cxx' : 'c';
  const needs = variable ? packages.flatMap((each) => each[language] ?? []) : [];
  if (needs.length === 0) return flags;
  const all = commandLine(...unique(needs.map((each) => each.flags)), flags);
  const [highest] = needs.toSorted((a, b) => yearOf(b.standard ?? '89') - yearOf(a.standard ?? '89'));
  if (!highest?.standard) return all;

  const chosen = splitWords(all).findLast((word) => /^--?std=|^-ansi$/.test(word));
  const current = chosen ? (/(?::(\d{4})\d*|(\d\w))$/.exec(chosen)?.slice(1).join('') ?? '89') : highest.usualStandard;
  if (current && yearOf(current) >= yearOf(highest.standard)) return all;
  const dialect = (chosen?.includes('gnu') === false ? 'c' : 'gnu') + (language === 'cxx' ? '++' : '');
  // More compilers know the newest standards by their drafts' names.
  const name = highest.standard.replace('23', language === 'cxx' ? '2b' : '2x').replace('26', '2c');
  return `${all} -std=${dialect}${name}`;
}
