/** What steps depend on, each with its value now. A file's is a `DiskInput`, as in the world. */

import { digest } from '../../base/digest.js';
import type { Environment } from '../../base/environment.js';
import { DiskInput, type DiskReader } from '../../system/disk-input.js';
import { fingerprintReader } from '../../system/disk-readers.js';
import { resolveProgram } from '../../system/programs.js';
import { checkEach } from '../../system/stamp-thread.js';
import { visibleNamesIn } from './disk.js';

/**
 * A `named` file is one that a command mentions, and may read or write. A `listing` is the names in a directory, a
 * `program` is a name on PATH, and `xcrun` is a question to it. A `capture` makes no step stale: it explains why a command
 * changed.
 */
export type FactKind = 'file' | 'named' | 'listing' | 'variable' | 'program' | 'xcrun' | 'capture';

/** The value of a file that changed while a step was using it. No file ever has it. */
export const UNSETTLED = '?';

/** A fact's value when some step ran. */
export interface Reading {
  readonly fact: Fact;
  readonly value: string;
}

/** What a file's text asks for that no depfile lists. With no name, a macro gives it. */
export type Request = readonly [how: 'quoted' | 'angled' | 'assembler' | 'clock', name?: string];

/** A word that names a directory is no input. */
export const namedReader: DiskReader<string> = {
  ...fingerprintReader,
  read: (file, stats) => (stats?.isFile() ? fingerprintReader.read(file, stats) : ''),
};

export const visibleNamesReader: DiskReader<string> = {
  concerns: 'entries',
  read: (directory, stats) => (stats?.isDirectory() ? digest(visibleNamesIn(directory).join('/')) : ''),
  same: Object.is,
};

const READERS: Partial<Record<FactKind, DiskReader<string>>> = {
  file: fingerprintReader,
  named: namedReader,
  listing: visibleNamesReader,
};

export class Fact {
  /** Empty for what is missing or unset. Undefined until the first look. */
  value: string | undefined;
  input: DiskInput<string> | undefined;
  /** Undefined until the text that it has now has been scanned. */
  requests: readonly Request[] | undefined;
  /** The number and the time of the last look. */
  lookedIn = -1;
  lookedAt = 0;
  /** When it was last seen with another value, and when first with this one. */
  differedAt = 0;
  steadySince = 0;
  private latest: Reading | undefined;

  constructor(
    readonly kind: FactKind,
    readonly name: string,
  ) {}

  get reader(): DiskReader<string> | undefined {
    return READERS[this.kind];
  }

  /** Steps that saw the same value share one reading. */
  reading(value = this.value ?? ''): Reading {
    return this.latest?.value === value ? this.latest : (this.latest = { fact: this, value });
  }
}

export class Facts {
  env: Environment = {};
  /** Outputs, by command. */
  captures: ReadonlyMap<string, string> = new Map();
  /** Those whose value, stamp or requests are newer than the ledger's file. */
  readonly unsaved = new Set<Fact>();
  /** How often the second thread has found a file unchanged. */
  vouchedFor = 0;
  private readonly tables = new Map<FactKind, Map<string, Fact>>();
  private look = 0;
  private lookStartedAt = 0;
  private oldestValidLook = 0;

  constructor(private readonly root: string) {}

  table(kind: FactKind): Map<string, Fact> {
    let table = this.tables.get(kind);
    if (!table) this.tables.set(kind, (table = new Map<string, Fact>()));
    return table;
  }

  /** A file's name is absolute. */
  get(kind: FactKind, name: string): Fact {
    const table = this.table(kind);
    let fact = table.get(name);
    if (!fact) table.set(name, (fact = new Fact(kind, name)));
    return fact;
  }

  /** From here on, `now` looks again, once for each fact. */
  forgetLooks(): void {
    this.beginLook();
    this.oldestValidLook = this.look;
  }

  /** From here on, only `afresh` looks again. */
  beginLook(): void {
    this.look++;
    this.lookStartedAt = Date.now();
  }

  now(fact: Fact): string {
    return this.needsLook(fact) ? this.afresh(fact) : (fact.value ?? '');
  }

  /** Quicker than `now` for each. */
  lookAtAll(facts: Iterable<Fact>): void {
    const files: Fact[] = [];
    const inputs: DiskInput<string>[] = [];
    for (const fact of facts) {
      if (!fact.input || !this.needsLook(fact)) continue;
      files.push(fact);
      inputs.push(fact.input);
    }
    checkEach(inputs, (input, isSame, index) => {
      const fact = files[index];
      if (isSame) this.vouchedFor++;
      if (fact) this.set(fact, isSame ? input.value : this.find(fact));
    });
  }

  afresh(fact: Fact): string {
    if (fact.lookedIn !== this.look) this.set(fact, this.find(fact));
    return fact.value ?? '';
  }

  /** For a file that we have just written. */
  again(fact: Fact): string {
    fact.lookedIn = -1;
    return this.afresh(fact);
  }

  set(fact: Fact, value: string): void {
    if (value !== fact.value) {
      fact.requests = undefined;
      fact.value = value;
      fact.differedAt = fact.lookedAt;
      fact.steadySince = Date.now() + 1;
    }
    fact.lookedIn = this.look;
    fact.lookedAt = this.lookStartedAt;
  }

  private needsLook(fact: Fact): boolean {
    return fact.lookedIn < this.oldestValidLook;
  }

  private find(fact: Fact): string {
    const { input, name } = fact;
    if (input) {
      const { stamp } = input;
      if (input.recheck() === 'changed' || input.stamp !== stamp) this.unsaved.add(fact);
      return input.value;
    }
    if (fact.reader) {
      this.unsaved.add(fact);
      return (fact.input = new DiskInput(name, fact.reader)).value;
    }
    if (fact.kind === 'variable') return this.env[name] === undefined ? '' : `=${this.env[name]}`;
    if (fact.kind === 'program') return resolveProgram(name, this.env.PATH, this.root);
    // Asking xcrun takes a process, so its answers are set from outside.
    return fact.kind === 'capture' ? digest(this.captures.get(name) ?? '') : (fact.value ?? '');
  }
}
