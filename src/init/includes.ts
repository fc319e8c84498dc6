/** Which directories a source needs searched, from its `#include` lines. */

import { unique } from '../base/lists.js';
import { baseName, directoryName, joinPath } from '../base/paths.js';
import { reach } from '../base/walk.js';
import { languageOf } from '../graph/languages.js';
import { isHeader } from '../graph/model.js';
import { isAside, nearness, systemOf } from './names.js';
import type { Include, Survey } from './survey.js';
import { isSystemHeader } from './system-headers.js';

export interface Search {
  readonly directory: string;
  /** `-I`, unless that would hide a system header. */
  readonly flag: '-I' | '-iquote' | '-idirafter';
}

export interface Needs {
  readonly searches: readonly Search[];
  /** The project's files that it includes, however indirectly. */
  readonly files: ReadonlySet<string>;
  /** The headers that it and they expect from elsewhere. */
  readonly foreign: readonly string[];
}

interface Found {
  readonly file?: string;
  readonly search?: Search;
  readonly foreign?: string;
}

export class Includes {
  private readonly hiding = new Set<string>();
  private readonly spellings: ReadonlySet<string>;
  private readonly found = new Map<string, Found[]>();
  private readonly searches = new Map<string, Search>();

  constructor(private readonly survey: Survey) {
    for (const file of survey.files) {
      const directory = directoryName(file);
      // On a Mac, VERSION is <version>.
      if (isSystemHeader(baseName(file).toLowerCase())) this.hiding.add(directory);
      if (isSystemHeader(`${baseName(directory)}/${baseName(file)}`)) this.hiding.add(directoryName(directory));
    }
    const code = survey.files.filter((file) => languageOf(file) ?? isHeader(file));
    this.spellings = new Set(code.flatMap((file) => survey.includes(file).map(({ name }) => name)));
  }

  needsOf(source: string): Needs {
    const files = reach([source], (file) => this.foundIn(file).flatMap((found) => found.file ?? []));
    const all = [...files].flatMap((file) => this.foundIn(file));
    files.delete(source);
    return {
      searches: unique(all.flatMap(({ search }) => search ?? [])),
      files,
      foreign: unique(all.flatMap(({ foreign }) => foreign ?? [])),
    };
  }

  /** The same object for the same search. */
  searchOf(directory: string, isQuoted: boolean): Search {
    const flag = !this.hiding.has(directory) ? '-I' : isQuoted ? '-iquote' : '-idirafter';
    const search = this.searches.get(flag + directory) ?? { directory, flag };
    this.searches.set(flag + directory, search);
    return search;
  }

  private foundIn(file: string): Found[] {
    let found = this.found.get(file);
    if (!found) this.found.set(file, (found = this.survey.includes(file).flatMap((each) => this.find(file, each))));
    return found;
  }

  /** One result, or one for each platform that has a header of its own by this name. */
  private find(from: string, { name, isQuoted }: Include): Found[] {
    const beside = joinPath(directoryName(from), name);
    if (isQuoted && this.survey.has(beside)) return [{ file: beside }];
    const candidates = this.survey
      .named(baseName(name))
      .filter((file) => `/${file}`.endsWith(`/${name}`) && (isAside(from) || !isAside(file)))
      .map((file) => ({ file, directory: file.slice(0, -name.length - 1) || '.' }))
      .filter(({ directory }) => systemOf(`${directory}/`) !== 'another system')
      // "time.h" is the system's where the project's own goes by "kit/time.h".
      .filter(
        ({ directory }) => !isSystemHeader(name) || (isQuoted && !this.spellings.has(`${baseName(directory)}/${name}`)),
      );
    const rank = ({ file, directory }: (typeof candidates)[number]): number =>
      nearness(from, file) * 100 + Number(/(?:^|\/)inc(?:lude)?$/.test(directory)) * 50 - file.split('/').length;
    const [best] = candidates.sort((a, b) => rank(b) - rank(a));
    if (!best) return [{ foreign: name }];
    const system = systemOf(`${best.directory}/`);
    const twin = system && candidates.find(({ directory }) => systemOf(`${directory}/`) !== system);
    return (twin ? [best, twin] : [best]).map(({ file, directory }) => ({
      file,
      search: this.searchOf(directory, isQuoted),
    }));
  }
}
