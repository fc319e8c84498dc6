/**
 * Where a step looked for headers and libraries. Every failed lookup on record would be each header times each directory,
 * for every target. So the ledger keeps only the names in those directories.
 */

import { unique } from '../../base/lists.js';
import { baseName, directoryName, isWithin } from '../../base/paths.js';
import { DiskInput } from '../../system/disk-input.js';
import { linksAmong, namesAmong, namesReader } from '../records/directory-names.js';
import type { Disk } from '../records/disk.js';
import type { Entry, Search } from '../records/entries.js';
import type { Ledger } from '../records/ledger.js';
import { type Include, includesIn, placesFor } from './includes.js';
import { LIBRARY_ENDINGS } from './link-report.js';

/** `libz.so.1` and `libz.a` compete, and so do a framework's binary and its stub. */
export function stemOf(name: string): string {
  return name.replace(/\.(?:a|tbd|dylib|so(?:\.\d+)*|framework)$/, '');
}

type Reads = Pick<Entry, 'search' | 'found' | 'asked'>;
type Link = readonly [path: string, target: string];

/** It remembers what it finds, so make a new one whenever the disk may have changed. */
export class Lookups {
  private readonly includes = new Map<string, Include[]>();
  private readonly looked = new Map<Search, Map<string, readonly string[]>>();
  private readonly namesakes = new Map<readonly string[], Map<string, readonly string[]>>();
  private readonly links = new Map<string, Link[]>();
  private readonly listings = new Map<string, ReadonlySet<string>>();

  constructor(
    private readonly ledger: Ledger,
    private readonly disk: Disk,
  ) {}

  placesOf(name: string, { quoted, directories }: Search): string[] {
    return name.startsWith('/')
      ? [name]
      : [...quoted, ...directories].map((base) => this.disk.resolve(`${base}/${name}`));
  }

  /**
   * Every file that the names of what it read or asked for could mean, and the links that lead to what it read. While
   * these are the same, so is what it finds.
   */
  namesakesOf(entry: Reads): string[] {
    const { search, found, asked = [] } = entry;
    if (!search) return [];
    const looked = this.lookedBy(entry);
    const known = this.namesakes.get(looked) ?? new Map<string, readonly string[]>();
    this.namesakes.set(looked, known);
    const searched = [...search.quoted, ...search.directories];
    const once = (key: string, find: () => string[]): readonly string[] =>
      known.get(key) ?? known.set(key, find()).get(key) ?? [];
    const links = looked.flatMap((directory) => this.linksIn(directory));
    const ofFile = (file: string): string[] => {
      const places =
        search.kind === 'libraries'
          ? [...libraryLookups([file], search)].flatMap((each) => each.places)
          : this.namesWithin(searched, file).flatMap((name) => this.placesIn(looked, name));
      return [
        ...[...places, `${file}.gch`]
          .filter((place) => !isWithin(this.ledger.builddir, file) || !place.endsWith('.gch'))
          .filter(this.disk.isFile),
        ...links.filter(([, target]) => isWithin(target, file)).map((link) => link.join(': ')),
      ];
    };
    const ofAsked = (): string[] => asked.flatMap((name) => this.placesOf(name, search)).filter(this.disk.isFile);
    return unique([...found.flatMap(({ fact: { name } }) => once(name, () => ofFile(name))), ...once('', ofAsked)]);
  }

  private placesIn(directories: readonly string[], name: string): string[] {
    const [first = ''] = name.split('/');
    return directories.filter((each) => this.namesIn(each).has(first)).map((each) => `${each}/${name}`);
  }

  private linksIn(directory: string): Link[] {
    const links =
      this.links.get(directory) ??
      linksAmong(this.putOnRecord(directory).value)
        .filter(([name, target]) => name !== '.' || target !== directory)
        .map(([name, target = '']): Link => [`${directory}/${name}`, target]);
    return this.links.set(directory, links) && links;
  }

  directoriesOf(entry: Reads): Set<string> {
    return new Set(this.lookedBy(entry));
  }

  /** Where it looked, as far as that exists. Asking puts them on record. */
  private lookedBy({ search, found, asked = [] }: Reads): readonly string[] {
    if (!search) return [];
    const homes = unique(found.map(({ fact }) => directoryName(fact.name)));
    const known = this.looked.get(search) ?? new Map<string, readonly string[]>();
    const key = [...homes, ...asked].join('\n');
    const all = known.get(key) ?? this.lookedIn(search, homes, asked);
    this.looked.set(search, known.set(key, all));
    return all;
  }

  private lookedIn(search: Search, homes: readonly string[], asked: readonly string[]): string[] {
    const { kind, quoted, directories } = search;
    const searched = [...quoted, ...directories];
    const bases = kind === 'headers' ? unique([...homes, ...searched]) : searched;
    // A library lies right in a searched directory, unless it is a framework.
    const goesDown = kind === 'headers' || homes.some((home) => home.includes('.framework'));
    const below = goesDown ? unique(homes.flatMap((home) => this.namesWithin(searched, home))).filter(Boolean) : [];
    const looked = new Set(bases);
    for (const name of asked) {
      if (!/^\/|\.\./.test(name)) below.push(directoryName(name));
      else for (const place of this.placesOf(name, search)) looked.add(this.putOnRecord(directoryName(place)).path);
    }
    for (const base of bases) {
      this.putOnRecord(base);
      for (const path of below) {
        let [directory, names] = [base, this.namesIn(base)];
        for (const name of path.split('/')) {
          if (!names.has(name)) break;
          looked.add((directory += `/${name}`));
          names = this.namesIn(directory);
        }
      }
    }
    return [...looked];
  }

  private namesIn(directory: string): ReadonlySet<string> {
    let names = this.listings.get(directory);
    if (names) return names;
    names = namesAmong(this.putOnRecord(directory).value);
    return this.listings.set(directory, names) && names;
  }

  private putOnRecord(directory: string): DiskInput<string> {
    const { directories } = this.ledger;
    let input = directories.get(directory);
    if (!input) directories.set(directory, (input = new DiskInput(directory, namesReader)));
    return input;
  }

  /** What a path is called from each of these directories that holds it. */
  private namesWithin(directories: readonly string[], file: string): string[] {
    return directories.flatMap((directory) => {
      const base = isWithin(directory, file) ? directory : this.disk.real(directory);
      return isWithin(base, file) ? file.slice(base.length + 1) : [];
    });
  }

  *headerLookups(files: readonly string[], search: Search): Generator<Lookup> {
    const searched = [...search.quoted, ...search.directories];
    const anyName = (): string[] => unique(files.flatMap((file) => this.namesWithin(searched, file)));
    const explained = new Set<string>();
    for (const file of files) {
      if (!this.includes.has(file)) this.includes.set(file, includesIn(file));
      for (const { name, isQuoted, isNext } of this.includes.get(file) ?? []) {
        for (const each of name === undefined ? anyName() : [name]) {
          explained.add(baseName(each));
          const places = placesFor(each, isQuoted, file, search);
          const [, framework, header] = /^([^/]+)\/(.+)/.exec(each) ?? [];
          const inFramework = (place: string): string =>
            `${place.slice(0, -each.length)}${framework}.framework/Headers/${header}`;
          yield { places: framework ? places.flatMap((place) => [place, inFramework(place)]) : places, goesOn: isNext };
        }
      }
    }
    // No line names what `-include` or the compiler itself brings in.
    for (const file of files.slice(1).filter((each) => !explained.has(baseName(each)))) {
      for (const name of this.namesWithin(searched, file))
        yield { places: placesFor(name, true, `${this.ledger.root}/.`, search), goesOn: false };
    }
  }
}

interface Lookup {
  /** In the order that they are tried. */
  readonly places: readonly string[];
  /** It carries on past one that was read, as `#include_next` does. */
  readonly goesOn: boolean;
}

export function* libraryLookups(files: readonly string[], { directories }: Search): Generator<Lookup> {
  for (const file of files) {
    const stem = stemOf(baseName(file));
    const names = file.includes(`/${stem}.framework/`)
      ? ['.tbd', ''].map((ending) => `${stem}.framework/${stem}${ending}`)
      : /^lib.*\.(?:a|tbd|dylib|so)$/.test(baseName(file))
        ? LIBRARY_ENDINGS.map((ending) => `${stem}.${ending}`)
        : [];
    const places = directories.flatMap((directory) => names.map((name) => `${directory}/${name}`));
    yield { places: [...places, file], goesOn: false };
  }
}
