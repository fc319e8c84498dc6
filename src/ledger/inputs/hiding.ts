/**
 * New files that a step would now find in place of those it read.
 *
 * Every failed lookup on record would be each header times each directory, for every target. So the ledger keeps the
 * names in the directories where steps looked, and works out what a new name hides only when one appears.
 */

import { unique } from '../../base/lists.js';
import { baseName, directoryName, isWithin } from '../../base/paths.js';
import { DiskInput } from '../../system/disk-input.js';
import { checkEach } from '../../system/stamp-thread.js';
import { shownPath } from './causes.js';
import { type Change, changeBetween, linksAmong, namesAmong, namesReader } from '../records/directory-names.js';
import type { Disk } from '../records/disk.js';
import type { Entry, Search } from '../records/entries.js';
import type { Fact, Reading } from '../records/facts.js';
import { type Include, includesIn, placesFor } from './includes.js';
import type { Ledger } from '../records/ledger.js';
import { LIBRARY_ENDINGS } from './link-report.js';

/** `libz.so.1` and `libz.a` compete, and so do a framework's binary and its stub. */
function stemOf(name: string): string {
  return name.replace(/\.(?:a|tbd|dylib|so(?:\.\d+)*|framework)$/, '');
}

export type Lookups = Pick<Entry, 'search' | 'found' | 'asked'>;

function touching(place: string): (change: Change) => boolean {
  return ({ directory, added, removed }) => {
    const [name = ''] = isWithin(directory, place) ? place.slice(directory.length + 1).split('/') : [];
    return name !== '' && (added.has(name) || removed.has(name));
  };
}

type Link = readonly [path: string, target: string];

/** It remembers what it finds, so make a new one whenever the disk may have changed. */
export class Hiding {
  private readonly includes = new Map<string, Include[]>();
  private readonly looked = new Map<Search, Map<string, readonly string[]>>();
  private readonly namesakes = new Map<readonly string[], Map<string, readonly string[]>>();
  private readonly links = new Map<string, Link[]>();

  constructor(
    private readonly ledger: Ledger,
    private readonly disk: Disk,
  ) {}

  /** Puts in doubt every entry that a change to a directory has made stale. */
  review(): void {
    const { directories, entries } = this.ledger;
    const changes: Change[] = [];
    checkEach([...directories.values()], (input, isSame) => {
      const { path, value, stamp } = input;
      if (!isSame && input.recheck() === 'changed') changes.push(changeBetween(path, value, input.value));
      if (input.value !== value || input.stamp !== stamp) directories.unsaved.add(path);
    });
    for (const [key, entry] of this.affected(changes, entries)) {
      const doubt =
        this.doubtAbout(entry, changes) ?? this.doubtAboutAsked(entry, (place) => changes.some(touching(place)));
      if (doubt) entries.set(key, { ...entry, doubt });
      // A new directory may be the start of a header's name.
      else this.directoriesOf(entry);
    }
  }

  /** The entries that read something that is called like one of the new names. It is most often none. */
  private affected<K>(changes: readonly Change[], entries: Iterable<[K, Entry]>): [K, Entry][] {
    const stems = new Set(changes.flatMap(({ added }) => [...added].map(stemOf)));
    const unlinked = changes.flatMap((change) => change.unlinked);
    if (changes.length === 0) return [];
    const moved = new Set(changes.flatMap(({ added, removed }) => [...added, ...removed]));
    const isMoved = (name: string): boolean => name.split('/').some((part) => moved.has(part));
    const verdicts = new Map<Fact, boolean>();
    const isAffected = ({ fact }: Reading): boolean => {
      let verdict = verdicts.get(fact);
      verdict ??=
        fact.name.split('/').some((name) => stems.has(stemOf(name))) ||
        unlinked.some((old) => isWithin(old, fact.name));
      return verdicts.set(fact, verdict) && verdict;
    };
    return [...entries].filter(
      ([, { search, doubt, found, asked }]) => search && !doubt && (found.some(isAffected) || asked?.some(isMoved)),
    );
  }

  private doubtAbout(entry: Entry, changes: readonly Change[]): string | undefined {
    const { search, found } = entry;
    const show = (file: string): string => shownPath(this.ledger.root, file);
    const looked = this.directoriesOf(entry);
    const relevant = changes.filter(({ directory }) => looked.has(directory));
    if (!search || relevant.length === 0) return undefined;
    const files = found.flatMap(({ fact, value }) => (value ? fact.name : []));
    for (const { directory, unlinked } of relevant) {
      const file = files.find((each) => !isWithin(directory, each) && unlinked.some((old) => isWithin(old, each)));
      if (file) return `a link in ${show(directory)} no longer leads to ${show(file)}`;
    }
    const isNew = (file: string): boolean =>
      relevant.some(({ directory, added }) => {
        return isWithin(directory, file) && added.has(file.slice(directory.length + 1).split('/')[0] ?? '');
      }) && this.disk.isFile(file);
    const real = new Set(files.map(this.disk.real));
    const wasRead = (file: string): boolean => this.disk.isFile(file) && real.has(this.disk.real(file));

    for (const { places, goesOn } of search.kind === 'headers'
      ? this.headerLookups(files, search)
      : libraryLookups(files, search)) {
      const at = places.findIndex((place) => isNew(place) && !wasRead(place));
      const hidden = at >= 0 && (goesOn || !places.slice(0, at).some(wasRead)) && places.slice(at).find(wasRead);
      if (hidden) return `${show(places[at] ?? '')} now hides ${show(hidden)}`;
    }
    return undefined;
  }

  /** For a step that started then. Nothing says what was in a directory that has changed since, so all in it is new. */
  doubtSince(entry: Entry, time: number): string | undefined {
    const { disk, ledger } = this;
    const changes = [...this.directoriesOf(entry)].flatMap((directory) =>
      disk.namesChangedAt(directory) > time
        ? changeBetween(directory, '', ledger.directories.get(directory)?.value ?? '')
        : [],
    );
    const mayHaveMoved = (place: string): boolean =>
      !isWithin(ledger.builddir, place) &&
      (disk.isFile(place) ? disk.changedAt(place) : disk.namesChangedAt(directoryName(place))) > time;
    return changes.length > 0
      ? (this.doubtAbout(entry, changes) ?? this.doubtAboutAsked(entry, mayHaveMoved))
      : undefined;
  }

  private doubtAboutAsked({ asked = [], search }: Entry, hasMoved: (place: string) => boolean): string | undefined {
    const place = search && asked.flatMap((name) => this.placesOf(name, search)).find(hasMoved);
    return place && `it looked for ${shownPath(this.ledger.root, place)}, which may have come or gone`;
  }

  private placesOf(name: string, { quoted, directories }: Search): string[] {
    return name.startsWith('/')
      ? [name]
      : [...quoted, ...directories].map((base) => this.disk.resolve(`${base}/${name}`));
  }

  /**
   * Every file that the names of what it read or asked for could mean, and the links that lead to what it read. While
   * these are the same, so is what it finds.
   */
  namesakesOf(entry: Lookups): string[] {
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

  private directoriesOf(entry: Lookups): Set<string> {
    return new Set(this.lookedBy(entry));
  }

  /** Where it looked, as far as that exists. Asking puts them on record. */
  private lookedBy({ search, found, asked = [] }: Lookups): readonly string[] {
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

  private readonly listings = new Map<string, ReadonlySet<string>>();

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

  private *headerLookups(files: readonly string[], search: Search): Generator<Lookup> {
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

function* libraryLookups(files: readonly string[], { directories }: Search): Generator<Lookup> {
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
