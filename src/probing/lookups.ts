/**
 * What a compiler's answer rests on: its programs, the files that it read, and every place where it looked for one.
 * The driver itself says where it searches, and what it passes to the linker.
 */

import { unique } from '../base/lists.js';
import { directoryName, isWithin, joinPath } from '../base/paths.js';
import { splitWords } from '../base/shell.js';
import { type Include, includesIn, placesFor } from '../ledger/inputs/includes.js';
import { requestsIn } from '../ledger/inputs/requests.js';
import { valuesOf } from '../ledger/inputs/search-paths.js';
import type { Search } from '../ledger/records/entries.js';
import { statOf } from '../system/disk-input.js';
import { readIfThere, realPath } from '../system/files.js';

const SEARCH_LISTS =
  /^#include "\.\.\." search starts here:\n([^]*?)^#include <\.\.\.> search starts here:\n([^]*?)^End of search/m;
const FRAMEWORKS = / \(framework directory\)$/;

/** The commands in what a driver says with `-v` or `-###`. */
function commandsIn(said: string): string[][] {
  return (said.replace(SEARCH_LISTS, '').match(/^ ["\w/].* .*$/gm) ?? []).map(splitWords);
}

/** The headers that a file asks `__has_include` about. */
function testsIn(file: string): Include[] {
  return requestsIn(readIfThere(file)?.toString() ?? '').flatMap(([how, name]) =>
    name !== undefined && (how === 'quoted' || how === 'angled')
      ? { name, isQuoted: how === 'quoted', isNext: true }
      : [],
  );
}

export class Lookups {
  private readonly kinds = new Map<string, 'file' | 'directory' | undefined>();
  private readonly includes = new Map<string, readonly Include[]>();

  constructor(private readonly root: string) {}

  /** Such as cc1, which an upgrade changes behind a wrapper that stays the same. */
  programs(said: string): string[] {
    const programs = commandsIn(said).flatMap((words) => words.slice(0, 1));
    return programs.filter((program) => program.startsWith('/')).map((program) => this.absolute(program));
  }

  /** `listed` is a depfile's list, in which a header that was not found has its name as written. */
  headers(source: string, listed: readonly string[], verbose: string): string[] {
    const [, quoted = '', angled = ''] = SEARCH_LISTS.exec(verbose) ?? [];
    const linesOf = (text: string): string[] => text.split('\n').flatMap((line) => line.trim() || []);
    const frameworks = linesOf(angled).filter((line) => FRAMEWORKS.test(line));
    const resolve = (line: string): string => this.absolute(line.replace(FRAMEWORKS, ''));
    const search: Search = {
      kind: 'headers',
      quoted: linesOf(quoted).map(resolve),
      directories: linesOf(angled).map(resolve),
    };

    const read = unique([source, ...listed].map((file) => this.absolute(file))).filter((file) => this.kindOf(file));
    const names = listed.flatMap((file) => {
      if (!this.kindOf(this.absolute(file))) return file;
      const within = [...search.quoted, ...search.directories].filter((each) => isWithin(each, this.absolute(file)));
      return within.map((directory) => this.absolute(file).slice(directory.length + 1));
    });
    const places = new Set(read);
    for (const includer of read) {
      for (const include of this.includesOf(includer)) {
        // Where a macro gives the name, it is one of those that the compiler listed.
        for (const name of include.name === undefined ? names : [include.name]) {
          for (const place of placesFor(name, include.isQuoted, includer, search)) {
            const kind = this.kindOf(place);
            if (kind !== 'directory') places.add(this.absolute(this.firstMissing(place, name)));
            if (kind === 'file' && !include.isNext) break;
          }
          for (const each of name.includes('/') ? frameworks : [])
            places.add(`${resolve(each)}/${name.split('/')[0]}.framework`);
        }
      }
    }
    const absent = [...verbose.matchAll(/^ignoring nonexistent directory "(.*)"$/gm)].map(([, each = '']) =>
      resolve(each),
    );
    return [...places, ...absent];
  }

  /** `plan` is what the driver says with `-###`, and `script` what its linker says with `--verbose`. */
  libraries(plan: string, script: string, ownWords: readonly string[], libraryPath = ''): string[] {
    const words = [...(commandsIn(plan).at(-1) ?? []).slice(1), ...ownWords];
    const sysroot = valuesOf(words, /^-syslibroot$|^--sysroot=/)[0] ?? '';
    const builtIn = [...script.matchAll(/SEARCH_DIR\("=?([^"]+)"\)/g)].map(([, directory]) => directory);
    const directories = unique(
      [
        // The driver leaves out those that do not exist yet.
        ...libraryPath.split(':').filter((each) => each && !this.kindOf(this.absolute(each))),
        ...valuesOf(words, /^-L/),
        ...[...builtIn, '/usr/lib', '/usr/local/lib'].map((directory) => sysroot + directory),
      ].map((directory) => this.absolute(directory)),
    );
    const endings = words.includes('-arch') ? ['tbd', 'dylib', 'a'] : ['so', 'a'];
    const mayPassOverShared = words.some((word) => /^-B?static$/.test(word));

    const places = words.filter((word) => /^[^-].*\.(?:o|a|so(?:\.\d+)*|dylib|tbd)$/.test(word));
    for (const name of unique(valuesOf(words, /^-l(?!to_library$)/))) {
      const names = name.startsWith(':') ? [name.slice(1)] : endings.map((ending) => `lib${name}.${ending}`);
      for (const directory of directories) {
        const files = names.map((each) => `${directory}/${each}`);
        places.push(...(this.kindOf(directory) ? files : [directory]));
        if (files.slice(mayPassOverShared ? -1 : 0).some((file) => this.kindOf(file))) break;
      }
    }
    return places.map((place) => this.absolute(place));
  }

  /** A missing `sys` stands for every `sys/*.h`, which keeps the list short. */
  private firstMissing(place: string, name: string): string {
    const parent = directoryName(place);
    return name.includes('/') && !this.kindOf(parent) ? this.firstMissing(parent, directoryName(name)) : place;
  }

  /** Compilers reach their own directories by `..`, through links. */
  private absolute(file: string): string {
    return file.startsWith('/') && file.includes('/../') ? realPath(file) : joinPath(this.root, file);
  }

  private kindOf(file: string): 'file' | 'directory' | undefined {
    if (!this.kinds.has(file)) {
      const stats = statOf(file);
      this.kinds.set(file, stats && (stats.isDirectory() ? 'directory' : 'file'));
    }
    return this.kinds.get(file);
  }

  private includesOf(file: string): readonly Include[] {
    const includes = this.includes.get(file) ?? [...includesIn(file), ...testsIn(file)];
    this.includes.set(file, includes);
    return includes;
  }
}
