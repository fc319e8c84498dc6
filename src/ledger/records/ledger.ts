/** The ledger in memory, and how it is stored. docs/architecture.md says what it is for. */

import { joinPath } from '../../base/paths.js';
import type { Problem } from '../../ipc/protocol.js';
import { BuildLog, isOutdated } from '../../ninja/build-log.js';
import { DepsLog } from '../../ninja/deps-log.js';
import { DiskInput, type Stamp, statOf } from '../../system/disk-input.js';
import { namesReader } from './directory-names.js';
import { doubtful, type Entry, type Search, Table, type Toolchain } from './entries.js';
import { type Fact, type FactKind, Facts, type Reading, type Request } from './facts.js';
import { Journal, ledgerFile } from './journal.js';

/** Readings and searches are numbered in the order of their rows, and later rows name them by number. */
type Stored<T> = { [K in keyof T]: T[K] extends readonly Reading[] ? number[] : K extends 'search' ? number : T[K] };

/** Version 0.2.1 noted whether some step wrote the file. */
type Note = { readonly requests?: readonly Request[]; readonly isWritten?: string };

type Row =
  | [type: 'fact', kind: FactKind, name: string, value: string, stamp?: Stamp | null, note?: Note | null]
  | [type: 'search', search: Search]
  | [type: 'step', key: string, entry: Stored<Entry> | null]
  | [type: 'toolchain', key: string, toolchain: Stored<Toolchain>]
  | [type: 'directory', path: string, names: string, stamp: Stamp | null]
  | [type: 'warnings', key: string, warnings: readonly Problem[] | null]
  | [type: 'running', isRunning: boolean];

/** The file is written anew once it has this many rows for each that counts. */
const MOST_WASTE = 3;

export class Ledger {
  readonly facts: Facts;
  /** By each step's first output. */
  readonly entries = new Table<Entry>();
  readonly warnings = new Table<readonly Problem[]>();
  readonly toolchains = new Table<Toolchain>();
  /** Every directory where some step looked for a header or a library, with the names in it. */
  readonly directories = new Table<DiskInput<string>>();
  readonly log: BuildLog;
  readonly deps: DepsLog;
  /** How many ninjas of ours may have finished steps that are not in here yet. */
  running = 0;
  private savedAsRunning = false;
  private readonly journal: Journal;
  private readonly searches = new Map<string, Search>();
  private numbers = new Map<Reading | Search, number>();
  private count = 0;
  private rows = 0;

  private constructor(
    readonly root: string,
    readonly builddir: string,
  ) {
    this.facts = new Facts(root);
    this.log = new BuildLog(builddir);
    this.deps = new DepsLog(builddir);
    this.journal = new Journal(ledgerFile(builddir));
  }

  /** It writes nothing. `isNested` is for a build that a step of another has started, which is still running. */
  static open(root: string, builddir: string, { isNested = false } = {}): Ledger {
    let ledger = new Ledger(root, builddir);
    try {
      ledger.load();
      if (ledger.savedAsRunning && !isNested) ledger.distrustUnrecorded('the build that made it was killed');
    } catch {
      ledger = new Ledger(root, builddir);
      ledger.distrustUnrecorded("the build directory's ledger was damaged, or is from a later version");
    }
    return ledger;
  }

  /** False once another process has written to it. */
  get isCurrent(): boolean {
    return this.journal.isAsWeLeftIt;
  }

  /** One object for all equal searches. */
  shared(search: Search): Search {
    const key = JSON.stringify(search);
    return this.searches.get(key) ?? (this.searches.set(key, search) && search);
  }

  /** Steps that ninja's log has, and we do not, would otherwise be adopted as plain ninja's. */
  distrustUnrecorded(doubt: string): void {
    this.log.refresh();
    for (const [key, run] of this.log.runs) {
      if (!isOutdated(run) && this.entries.get(key)?.run !== run.id) this.entries.set(key, doubtful(run.id, doubt));
    }
  }

  save(): void {
    const tables = [this.entries, this.warnings, this.toolchains, this.directories];
    const isRunning = this.running > 0;
    if (isRunning === this.savedAsRunning && [this.facts, ...tables].every(({ unsaved }) => unsaved.size === 0)) return;
    const live = this.entries.size + this.directories.size + this.facts.table('file').size + 100;
    const isWasteful = this.rows > MOST_WASTE * live;
    const isAnew = isWasteful || !this.journal.canAppend;
    if (isAnew) {
      this.numbers = new Map();
      this.count = this.rows = 0;
      if (isWasteful) this.dropLost();
    }
    const rows = this.unsavedRows(isAnew);
    rows.push(['running', isRunning]);
    if (isAnew) this.journal.replace(rows);
    else this.journal.append(rows);
    this.rows += rows.length;
    this.savedAsRunning = isRunning;
    for (const { unsaved } of [this.facts, ...tables]) unsaved.clear();
  }

  /** Forgets the steps whose outputs are gone, and the files that only they knew. */
  private dropLost(): void {
    for (const table of [this.entries, this.warnings])
      for (const key of table.keys())
        if (!statOf(joinPath(this.root, key)) && !this.entries.get(key)?.isHandedOver) table.delete(key);
    const used = new Set<Fact>();
    for (const { reads, found, writes } of this.entries.values())
      for (const readings of [reads, found, writes]) for (const { fact } of readings) used.add(fact);
    const files = this.facts.table('file');
    for (const [name, fact] of files) if (!used.has(fact)) files.delete(name);
  }

  private unsavedRows(isAnew: boolean): Row[] {
    const rows: Row[] = [];
    const { facts } = this;
    const add = (item: Reading | Search, row: Row): number => {
      rows.push(row);
      this.numbers.set(item, this.count);
      return this.count++;
    };
    const addReading = (reading: Reading): number => {
      const { fact, value } = reading;
      // Only a row with the fact's own value has its state.
      if (value !== fact.value || !fact.input) return add(reading, ['fact', fact.kind, fact.name, value]);
      facts.unsaved.delete(fact);
      const note = fact.requests ? { requests: fact.requests } : null;
      return add(reading, ['fact', fact.kind, fact.name, value, fact.input.stamp ?? null, note]);
    };
    const numbersOf = (readings: readonly Reading[]): number[] =>
      readings.map((reading) => this.numbers.get(reading) ?? addReading(reading));
    const changed = <T>(table: Table<T>): [string, T | undefined][] =>
      [...(isAnew ? table.keys() : table.unsaved)].map((key) => [key, table.get(key)]);

    for (const [key, entry] of changed(this.entries)) {
      const { reads = [], found = [], writes = [], search } = entry ?? {};
      const lists = { reads: numbersOf(reads), found: numbersOf(found), writes: numbersOf(writes) };
      const number = search && (this.numbers.get(search) ?? add(search, ['search', search]));
      rows.push(['step', key, entry ? { ...entry, ...lists, search: number } : null]);
    }
    for (const [key, toolchain] of changed(this.toolchains))
      if (toolchain) rows.push(['toolchain', key, { ...toolchain, reads: numbersOf(toolchain.reads) }]);
    for (const [key, warnings] of changed(this.warnings)) rows.push(['warnings', key, warnings ?? null]);
    for (const [path, input] of changed(this.directories))
      if (input) rows.push(['directory', path, input.value, input.stamp ?? null]);
    for (const fact of isAnew ? [] : facts.unsaved) addReading(fact.reading());
    return rows;
  }

  private load(): void {
    const items: (Reading | Search)[] = [];
    const written = new Set<Fact>();
    const readings = (numbers: readonly number[]): Reading[] =>
      numbers.map((number) => {
        const item = items[number];
        if (!item || !('fact' in item)) throw new Error(`no reading ${number}`);
        return item;
      });
    const take = (row: Row): unknown => {
      switch (row[0]) {
        case 'fact': {
          const [, kind, name, value, stamp, note] = row;
          const fact = this.facts.get(kind, name);
          if (stamp !== undefined && fact.reader) {
            fact.input = new DiskInput(name, fact.reader, { value: (fact.value = value), stamp: stamp ?? undefined });
            fact.requests = note?.requests;
            written[note?.isWritten ? 'add' : 'delete'](fact);
          }
          return items.push(fact.reading(value));
        }
        case 'search':
          return items.push(this.shared(row[1]));
        case 'step': {
          const [, key, entry] = row;
          if (!entry) return this.entries.delete(key);
          const search = items[entry.search ?? -1] as Search | undefined;
          const lists = { reads: readings(entry.reads), found: readings(entry.found), writes: readings(entry.writes) };
          return this.entries.set(key, { ...entry, ...lists, search });
        }
        case 'toolchain':
          return this.toolchains.set(row[1], { ...row[2], reads: readings(row[2].reads) });
        case 'directory':
          return this.directories.set(
            row[1],
            new DiskInput(row[1], namesReader, { value: row[2], stamp: row[3] ?? undefined }),
          );
        case 'warnings':
          return row[2] ? this.warnings.set(row[1], row[2]) : this.warnings.delete(row[1]);
        case 'running':
          return (this.savedAsRunning = row[1]);
      }
    };
    for (const batch of this.journal.read() as Row[][]) {
      batch.forEach(take);
      this.rows += batch.length;
    }
    items.forEach((item, number) => this.numbers.set(item, number));
    this.count = items.length;
    for (const table of [this.entries, this.warnings, this.toolchains, this.directories]) table.unsaved.clear();
    if (written.size > 0) this.migrateWritten(written);
  }

  /** Version 0.2.1 let the readings of such files lapse. A build step may run again for that, but an action has effects. */
  private migrateWritten(written: ReadonlySet<Fact>): void {
    for (const [key, entry] of this.entries) {
      const reads = entry.reads.filter(({ fact }) => !written.has(fact));
      if (key.includes('/_Actions/') && reads.length < entry.reads.length) this.entries.set(key, { ...entry, reads });
    }
    for (const fact of written) this.facts.unsaved.add(fact);
  }
}
