/** The packages that CMake found, and which of a target's flags and libraries are theirs. */

import { splitWords } from '../../base/shell.js';
import { reach } from '../../base/walk.js';
import type { Draft } from './draft.js';
import { directoryOf } from './flag-words.js';
import { itemsOf } from './trace.js';

export interface Package {
  readonly specs: readonly string[];
  /** The imported target, if there is one. */
  readonly name: string;
  /** Its directories, macros, flags and libraries, and the imported targets that it links. */
  readonly items: ReadonlySet<string>;
}

/** `libraries pthread` does as well, and needs no CMake. */
export const THREADS = 'Threads::Threads';

function pkgConfigPackages({ trace, report }: Draft): Package[] {
  const { cache } = report.debug;
  return trace.own('pkg_check_modules', 'pkg_search_module').flatMap(({ command, args }) => {
    const [prefix = '', ...rest] = itemsOf(args);
    if (cache.get(`${prefix}_FOUND`) !== '1') return [];
    const modules = rest.filter((item) => !/^(?:REQUIRED|QUIET|IMPORTED_TARGET|GLOBAL|NO_CMAKE_\w+)$/.test(item));
    const found = command === 'pkg_search_module' ? [cache.get(`${prefix}_MODULE_NAME`) ?? ''] : modules;
    const values = ['CFLAGS', 'LDFLAGS', 'INCLUDE_DIRS', 'LIBRARIES'].map((name) => cache.get(`${prefix}_${name}`));
    const files = [...cache].flatMap(([name, value]) => (name.startsWith(`pkgcfg_lib_${prefix}_`) ? value : []));
    return {
      name: `PkgConfig::${prefix}`,
      specs: found.map((module) => module.replace(/\s*([<>]=?|=)\s*/, ' $1 ')),
      items: new Set(itemsOf([...values.map((value) => value ?? ''), ...files])),
    };
  });
}

/** Not those of the project's own Find modules, which nothing but its CMake files knows. */
function importedTargets({ trace }: Draft): Package[] {
  let asked: string | undefined;
  return trace.all('find_package', 'add_library').flatMap(({ command, args: [name = '', ...rest], isOwn }) => {
    if (command === 'find_package' && isOwn) asked = name;
    const [space, part] = name.split('::');
    if (isOwn || asked === undefined || !part || space === 'PkgConfig' || name === THREADS) return [];
    if (!rest.includes('IMPORTED') && rest[0] !== 'ALIAS') return [];
    const items = new Set([...trace.propertiesOf(name), ...(rest[0] === 'ALIAS' ? rest.slice(1) : [])]);
    return { name, specs: [space === asked ? name : `${name} from ${asked}`], items };
  });
}

export class Packages {
  private readonly all: readonly Package[];

  constructor(draft: Draft) {
    this.all = [...pkgConfigPackages(draft), ...importedTargets(draft)];
  }

  /** The one that an item of `target_link_libraries` means: by its name, or as the value of one of its variables. */
  meantBy(item: string): Package | undefined {
    const isLibrary = (items: ReadonlySet<string>): boolean =>
      item.startsWith('/')
        ? items.has(item)
        : /^-l|^\w/.test(item) &&
          !/^(?:-l)?(?:m|dl|rt|pthread)$/.test(item) &&
          items.has(item.replace(/^(?:-l)?/, '-l'));
    return this.all.find(({ name }) => name === item) ?? this.all.find(({ items }) => isLibrary(items));
  }

  /** The one with this header directory. */
  offering(directory: string): Package | undefined {
    return this.all.find(({ items }) => items.has(directory));
  }

  withLinked(packages: Iterable<Package>): Set<Package> {
    return reach(packages, ({ items }) =>
      this.all.filter(({ name }) => items.has(name) || items.has(`$<LINK_ONLY:${name}>`)),
    );
  }

  /** Tells whether a flag or library arrives with these packages. */
  broughtBy(packages: Iterable<Package>): (flag: string) => boolean {
    const items = new Set([...this.withLinked(packages)].flatMap((each) => [...each.items].flatMap(withWords)));
    return (flag) => items.has(flag) || items.has(directoryOf(flag) ?? flag.replace(/^-[Dl]/, ''));
  }
}

function withWords(item: string): string[] {
  return item.startsWith('-') ? splitWords(item) : [item.replace(/^\\?\$<LINK_ONLY:(.*)>$/, '$1')];
}
