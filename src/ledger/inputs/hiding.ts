/** New files that a step would now find in place of those it read. What a name hides is worked out only when it appears. */

import { directoryName, isWithin } from '../../base/paths.js';
import { checkEach } from '../../system/stamp-thread.js';
import { type Change, changeBetween } from '../records/directory-names.js';
import type { Disk } from '../records/disk.js';
import type { Entry } from '../records/entries.js';
import type { Fact, Reading } from '../records/facts.js';
import type { Ledger } from '../records/ledger.js';
import { shownPath } from './causes.js';
import { libraryLookups, type Lookups, stemOf } from './lookups.js';

/** Nothing says what was in a folder that has gone. One that has come shows it. */
function touching(place: string, disk: Disk): (change: Change) => boolean {
  return ({ directory, added, removed }) => {
    const [name = ''] = isWithin(directory, place) ? place.slice(directory.length + 1).split('/') : [];
    return name !== '' && (removed.has(name) || (added.has(name) && disk.isFile(place)));
  };
}

export class Hiding {
  constructor(
    private readonly ledger: Ledger,
    private readonly disk: Disk,
    private readonly lookups: Lookups,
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
        this.doubtAbout(entry, changes) ??
        this.doubtAboutAsked(entry, (place) => changes.some(touching(place, this.disk)));
      if (doubt) entries.set(key, { ...entry, doubt });
      // A new directory may be the start of a header's name.
      else this.lookups.directoriesOf(entry);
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
    const looked = this.lookups.directoriesOf(entry);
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
      ? this.lookups.headerLookups(files, search)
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
    const changes = [...this.lookups.directoriesOf(entry)].flatMap((directory) =>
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
    const place = search && asked.flatMap((name) => this.lookups.placesOf(name, search)).find(hasMoved);
    return place && `it looked for ${shownPath(this.ledger.root, place)}, which may have come or gone`;
  }

  /** Whether `namesakesOf` may give others now than the step had. The listings on record can be older than the step. */
  hasOtherNamesakes(entry: Entry): boolean {
    const [start] = entry.ran;
    const isLate = (file: string): boolean =>
      !isWithin(this.ledger.builddir, file) && this.disk.changedAt(file) > start + 1;
    return this.lookups.namesakesOf(entry).some(isLate) || this.doubtSince(entry, start) !== undefined;
  }
}
