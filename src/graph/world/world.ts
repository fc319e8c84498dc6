/**
 * The one door through which evaluation sees files, directories, the environment and captures. It records each read,
 * and invalidation, the watch set and the manifest's depfile all come from that record.
 */

import { Cell, Passes } from '../../base/cells.js';
import type { Environment } from '../../base/environment.js';
import { addTo } from '../../base/lists.js';
import { baseName, directoryName, isWithin, joinPath } from '../../base/paths.js';
import { DiskInput, identityOf, type DiskReader, type Recheck, statOf } from '../../system/disk-input.js';
import {
  type FileText,
  fingerprintReader,
  type Kind,
  kindReader,
  type Listing,
  listingReader,
  type Template,
  templateReader,
  textReader,
} from '../../system/disk-readers.js';
import { readerOfStamp } from '../../system/folder-names.js';
import { findProgram } from '../../system/programs.js';
import { checkEach } from '../../system/stamp-thread.js';
import { Buffers } from './buffers.js';
import { Captures } from './captures.js';
import { Inquiries } from './inquiries.js';

export class World {
  readonly passes = new Passes();
  readonly captures: Captures = new Captures(
    this.passes,
    (file) => this.input(this.versions, fingerprintReader, file),
    (name) => this.variable(name),
  );
  readonly inquiries: Inquiries = new Inquiries(
    this.passes,
    (file) => this.read(readerOfStamp(file), file),
    (directory) => (this.isOwnOutput(directory) ? undefined : this.list(directory).entries.map(({ name }) => name)),
  );
  private readonly texts = this.passes.table<DiskInput<FileText>>();
  private readonly listings = this.passes.table<DiskInput<Listing>>();
  private readonly kinds = this.passes.table<DiskInput<Kind | undefined>>();
  private readonly versions = this.passes.table<DiskInput<string>>();
  private readonly others = new Map<DiskReader<unknown>, Map<string, DiskInput>>();
  private readonly variables = this.passes.table<Cell<string | undefined>>();
  /** Whatever lies in folders that are too busy to put on record is looked for again instead. */
  private readonly outsideFiles = this.passes.table<Cell<boolean>>();
  private readonly programs = this.passes.table<Cell<string | undefined>>();
  private readonly listingReader = listingReader((directory, name) => this.hides(directory, name));
  private readonly outputParents = new Map<string, string[]>();
  private buffers: Buffers | undefined;

  /** `ownOutputs` are absolute paths that evaluation never sees, so that generating cannot change its own input. */
  constructor(
    readonly root: string,
    private environmentNow: Environment,
    readonly ownOutputs: readonly string[] = [],
  ) {
    for (const output of ownOutputs) addTo(this.outputParents, baseName(output), directoryName(output));
  }

  text(file: string): FileText {
    const edited = this.buffers?.text(file);
    return edited === undefined ? this.input(this.texts, textReader, file) : { text: edited };
  }

  template(file: string): Template {
    return this.read(templateReader, file);
  }

  /** A fact about a file that `reader` defines. */
  read<T>(reader: DiskReader<T>, file: string): T {
    let table = this.others.get(reader);
    if (!table) this.others.set(reader, (table = this.passes.table()));
    return this.input(table as Map<string, DiskInput<T>>, reader, file);
  }

  list(directory: string): Listing {
    if (this.isOwnOutput(directory)) return { entries: [] };
    const listing = this.input(this.listings, this.listingReader, directory);
    return this.buffers?.over(directory, listing) ?? listing;
  }

  kind(file: string): Kind | undefined {
    return this.isOwnOutput(file) ? undefined : (this.input(this.kinds, kindReader, file) ?? this.buffers?.kind(file));
  }

  variable(name: string): string | undefined {
    return this.lookUp(this.variables, name, this.environmentValue(name));
  }

  /** The file that a shell would run for this name. PATH is not on record: one that finds the same files is no change. */
  program(name: string): string | undefined {
    const file = this.lookUp(this.programs, name, this.programs.has(name) ? undefined : this.findProgram(name));
    if (file !== undefined) this.kind(file);
    return file;
  }

  /** For a word that may well be no path at all. */
  isFile(word: string): boolean {
    const mayBe = !/^\/|^\.\./.test(word) || this.lookUp(this.outsideFiles, word, this.isFileNow(word));
    return mayBe && this.kind(word) === 'file';
  }

  /** Returns the programs and outside files that were asked for, and have come, gone or moved. */
  lookAgain(): string[] {
    return [
      ...assign(this.programs, (name) => this.findProgram(name)),
      ...assign(this.outsideFiles, (file) => this.isFileNow(file)),
    ];
  }

  /** The outside files that the last pass asked for in vain. No disk input stands for them. */
  missingOutside(): string[] {
    return [...this.used(this.outsideFiles)].flatMap(([file, isThere]) => (isThere ? [] : joinPath(this.root, file)));
  }

  /** The programs that the last pass asked for, and where they were. */
  programsFound(): Map<string, string | undefined> {
    return this.used(this.programs);
  }

  get environment(): Environment {
    return this.environmentNow;
  }

  /** Returns the names that were read and now have another value. */
  setEnvironment(environment: Environment): string[] {
    this.environmentNow = environment;
    return assign(this.variables, (name) => this.environmentValue(name));
  }

  /** An editor's unsaved texts, by project path, stand in for the files. Call it before the first pass, too. */
  setBuffers(buffers: ReadonlyMap<string, string>): void {
    (this.buffers ??= new Buffers(this.passes)).set(buffers);
  }

  /** The environment variables that were read, unset ones included. */
  variablesRead(): Map<string, string | undefined> {
    return this.used(this.variables);
  }

  /** What the last pass read from the disk. */
  diskInputs(): DiskInput[] {
    const inputs: DiskInput[] = [];
    for (const table of [this.texts, this.listings, this.kinds, this.versions, ...this.others.values()]) {
      for (const input of table.values()) if (this.passes.isUsed(input)) inputs.push(input);
    }
    return inputs;
  }

  /** Compares inputs with the disk, and takes in what differs. */
  recheck(inputs: readonly DiskInput[] = this.diskInputs()): Record<Exclude<Recheck, 'same'>, DiskInput[]> {
    const found = { touched: [] as DiskInput[], changed: [] as DiskInput[] };
    checkEach(inputs, (input, isSame) => {
      const result = !isSame && this.passes.isUsed(input) ? input.recheck() : 'same';
      if (result !== 'same') found[result].push(input);
    });
    return found;
  }

  isOwnOutput(file: string): boolean {
    const absolute = joinPath(this.root, file);
    return this.ownOutputs.some((output) => isWithin(output, absolute));
  }

  private hides(directory: string, name: string): boolean {
    // The directory may have been reached through a link, so where the name matches, compare identities.
    const parents = this.outputParents.get(name);
    return parents?.some((parent) => identityOf(statOf(parent)) === identityOf(statOf(directory))) ?? false;
  }

  private used<T>(table: Map<string, Cell<T>>): Map<string, T> {
    return new Map(
      [...table].flatMap(([name, cell]) => (this.passes.isUsed(cell) ? [[name, cell.value] as const] : [])),
    );
  }

  private isFileNow(file: string): boolean {
    return statOf(joinPath(this.root, file))?.isFile() ?? false;
  }

  private findProgram(name: string): string | undefined {
    return findProgram(name, this.environmentNow.PATH, this.root);
  }

  private environmentValue(name: string): string | undefined {
    // Commands run in the root, wherever the user stands.
    if (name === 'PWD') return this.root;
    return Object.hasOwn(this.environmentNow, name) ? this.environmentNow[name] : undefined;
  }

  private lookUp<T>(table: Map<string, Cell<T>>, key: string, initial: T): T {
    let cell = table.get(key);
    if (!cell) table.set(key, (cell = new Cell(initial)));
    return this.passes.read(cell);
  }

  private input<T>(table: Map<string, DiskInput<T>>, reader: DiskReader<T>, file: string): T {
    let input = table.get(file);
    if (!input) table.set(file, (input = new DiskInput(joinPath(this.root, file), reader)));
    return this.passes.read(input);
  }
}

function assign<T>(table: Map<string, Cell<T>>, valueOf: (key: string) => T): string[] {
  const changed: string[] = [];
  for (const [key, cell] of table) {
    const value = valueOf(key);
    if (value !== cell.value) changed.push(key);
    cell.value = value;
  }
  return changed;
}
