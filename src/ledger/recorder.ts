/** Makes the entry of a step that has finished. */

import fs from 'node:fs';
import { unique } from '../base/lists.js';
import { baseName, isWithin, joinPath } from '../base/paths.js';
import type { Run } from '../ninja/build-log.js';
import { parseDepfile } from '../system/depfile.js';
import { statOf, TICK_MS } from '../system/disk-input.js';
import { A_DIRECTORY } from '../system/disk-readers.js';
import { readIfThere, remove } from '../system/files.js';
import { Disk } from './disk.js';
import { doubtful, type Entry } from './entries.js';
import { type Fact, type Reading, UNSETTLED } from './facts.js';
import { Hiding } from './hiding.js';
import { declaredInputs, findsInputs, isList, type Job, reportOf, signatureOf, type Subject } from './jobs.js';
import type { Ledger } from './ledger.js';
import { guessLinkReport, type LinkReport, parseLinkReport } from './link-report.js';
import { SLACK_MS, timesOf } from './run-times.js';
import { valuesOf } from './search-paths.js';
import { type Surrounding, Surroundings } from './surroundings.js';
import { thinMembersOf } from './thin-archive.js';

/** Whether a file that a step read may have changed since the step did. */
type Suspicion = (fact: Fact) => boolean;

/** It remembers what it finds, so make a new one for each batch of steps. */
export class Recorder {
  readonly disk: Disk;
  readonly surroundings: Surroundings;
  readonly hiding: Hiding;

  constructor(
    private readonly ledger: Ledger,
    private readonly subject: Subject,
    signal: AbortSignal,
  ) {
    this.disk = new Disk(ledger.root);
    this.surroundings = new Surroundings(ledger, this.disk, signal);
    this.hiding = new Hiding(ledger, this.disk);
  }

  /** For a step of our own build, which looked at the facts from `since` on. */
  async ofOwnRun(job: Job, run: Run, ran: Entry['ran'], since: number): Promise<Entry | undefined> {
    const [start] = ran;
    const surrounding = await this.surroundingOf(job);
    if (!surrounding) return undefined;
    const { read, missed } = this.takeReport(job, surrounding);
    const facts = [...surrounding.facts, ...missed.map((file) => this.ledger.facts.get('named', file))];
    return this.entry(job, run, ran, { ...surrounding, facts }, read, (fact) => {
      if (this.isBuilt(fact) || fact.steadySince <= start) return false;
      const changedAt = this.disk.changedAt(fact.name);
      // A clock that dates a change before we last saw the old value cannot be trusted.
      return changedAt > start + 1 || (fact.differedAt >= since && changedAt < fact.differedAt - TICK_MS);
    });
  }

  /** For a step that plain ninja, or an earlier version, ran. */
  async ofOtherRun(job: Job, run: Run, old: Entry | undefined): Promise<Entry | undefined> {
    const [start, end] = timesOf(job, run, this.ledger);
    const surrounding = await this.surroundingOf(job);
    if (!surrounding) return undefined;
    const before = new Map([...(old?.reads ?? []), ...(old?.found ?? [])].map(({ fact, value }) => [fact, value]));
    // Ninja has shortened these as text.
    const behindLinks = (old?.found ?? []).flatMap(({ fact }) => (fact.name.includes('/../') ? fact.name : []));
    const read = this.ledger.deps.inputsOf(job.key).map(this.disk.resolve).concat(behindLinks);
    return this.entry(job, run, [start, end], surrounding, read, (fact) => {
      if (before.get(fact) === fact.value) return false;
      if (before.has(fact) && !fact.value) return true;
      // The start is an estimate, but nothing may be as late as the output.
      const latest = this.isBuilt(fact) || start === end ? end + 0.01 : Math.min(start + SLACK_MS, end - 0.01);
      return this.disk.changedAt(fact.name) > latest;
    });
  }

  /** For a step that a client is about to run. */
  beforeRun(job: Job, run: string): Entry {
    const { facts } = this.ledger;
    const read = unique([...this.declared(job), ...this.surroundings.mentioned(job.edge).facts]);
    return {
      ...doubtful(run, 'it did not finish'),
      signature: signatureOf(job, this.subject.writer),
      reads: read.map((fact) => fact.reading(facts.afresh(fact))),
      isHandedOver: true,
    };
  }

  /** A variable may name a file that its command writes. That one is only named. */
  declared(job: Job): Fact[] {
    const { facts, root } = this.ledger;
    const { written } = this.subject.implied;
    return declaredInputs(job).map((file, index) =>
      facts.get(written.has(file) && index > 0 ? 'named' : 'file', joinPath(root, file)),
    );
  }

  /** With all that is in those that are directories. A terminal step's byproducts are its own to lose. */
  writes({ edge, outputs }: Job): Reading[] {
    const { facts, root } = this.ledger;
    const reading = (file: string): Reading => facts.get('file', file).reading(facts.afresh(facts.get('file', file)));
    const own = outputs.map((output) => reading(joinPath(root, output)));
    const byproducts = (edge.kind === 'step' && !edge.terminal && edge.byproducts) || [];
    const directories = own.flatMap(({ fact, value }) => (value === A_DIRECTORY ? fact.name : []));
    return unique(own.concat([...directories, ...byproducts].flatMap(filesAt).map(reading)));
  }

  isBuilt({ name }: Fact): boolean {
    return isWithin(this.ledger.builddir, name);
  }

  private surroundingOf(job: Job): Promise<Surrounding | undefined> | Surrounding {
    return isList(job) ? { facts: [], search: undefined } : this.surroundings.of(job.edge);
  }

  private entry(
    job: Job,
    run: Run,
    ran: Entry['ran'],
    { facts: surrounding, search }: Surrounding,
    found: readonly string[],
    mayHaveChanged: Suspicion,
  ): Entry {
    const { facts } = this.ledger;
    const reading = (fact: Fact, mustExist: boolean): Reading => {
      const value = facts.afresh(fact);
      const isUnsettled = fact.reader && ((mustExist && !value) || mayHaveChanged(fact));
      return isUnsettled ? { fact, value: UNSETTLED } : fact.reading(value);
    };
    const declared = this.declared(job);
    const names = new Set(surrounding.length > 0 ? declared.map(({ name }) => name) : []);
    const undeclared = surrounding.filter(({ kind, name }) => kind !== 'named' || !names.has(name));
    const entry: Entry = {
      signature: signatureOf(job, this.subject.writer),
      run: run.id,
      ran,
      // A tool or a variable explains more than a file does, so they come first.
      reads: [...undeclared, ...declared].map((fact) => reading(fact, false)),
      found: unique(found).map((file) => reading(facts.get('file', file), true)),
      writes: this.writes(job),
      search,
    };
    const changes = this.hiding.changesSince(entry, ran[0]);
    return changes.length > 0 ? { ...entry, doubt: this.hiding.doubtAbout(entry, changes) } : entry;
  }

  /** The tool's own list, which has the paths as it spelled them. Ninja's copy is shortened as text. */
  private takeReport(job: Job, { search }: Surrounding): LinkReport {
    const { edge, key } = job;
    const { deps, builddir } = this.ledger;
    const { resolve, isFile } = this.disk;
    const file = reportOf(job);
    const text = file && readIfThere(joinPath(this.ledger.root, file))?.toString();
    if (file) remove(joinPath(this.ledger.root, file));
    if (edge.kind !== 'link')
      return {
        read: (text ? parseDepfile(text) : findsInputs(job) ? deps.inputsOf(key) : []).map(resolve),
        missed: [],
      };

    const libraries = valuesOf(this.surroundings.mentioned(edge).words, /^-l/);
    const report = text ? parseLinkReport(text) : guessLinkReport(libraries, search?.directories ?? [], isFile);
    // What is built is declared, unless the user reached it with -l. Temporary files are gone.
    const counts = (each: string): boolean =>
      (!isWithin(builddir, each) || libraries.some((name) => baseName(each).startsWith(`lib${name}.`))) && isFile(each);
    // GNU ld lists a script that it found through -L by its bare name.
    const locate = (name: string): string =>
      isFile(resolve(name))
        ? resolve(name)
        : (search?.directories.map((each) => joinPath(each, name)).find(isFile) ?? resolve(name));
    const read = report.read.map(locate).filter(counts);
    return {
      read: [...read, ...read.flatMap(thinMembersOf).map(resolve).filter(counts)],
      missed: report.missed.map(resolve).filter((each) => !isWithin(builddir, each)),
    };
  }
}

function filesAt(file: string): string[] {
  const stats = statOf(file, fs.lstatSync);
  if (!stats?.isDirectory()) return stats ? [file] : [];
  return fs.readdirSync(file).flatMap((name) => filesAt(`${file}/${name}`));
}
