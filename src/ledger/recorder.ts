/** Makes the entry of a step that has finished. */

import { unique } from '../base/lists.js';
import { directoryName, isWithin, joinPath } from '../base/paths.js';
import type { Run } from '../ninja/build-log.js';
import { TICK_MS } from '../system/disk-input.js';
import { A_DIRECTORY } from '../system/disk-readers.js';
import { placesOf } from '../system/programs.js';
import { Hiding } from './inputs/hiding.js';
import { Lookups } from './inputs/lookups.js';
import { type Report, takeReport } from './inputs/reports.js';
import { unlistedInputs } from './inputs/requests.js';
import { NO_SURROUNDING, type Surrounding, Surroundings } from './inputs/surroundings.js';
import { Disk, filesAt, visibleNamesIn } from './records/disk.js';
import { doubtful, type Entry } from './records/entries.js';
import { type Fact, type Reading, UNSETTLED } from './records/facts.js';
import { declaredInputs, hasEffects, isList, type Job, signatureOf, type Subject } from './records/jobs.js';
import type { Ledger } from './records/ledger.js';
import { SLACK_MS, timesOf } from './writes/run-times.js';
import { SideFileFinder } from './writes/side-files.js';

/** A run, and what can be known of the time around it. */
interface Observation {
  readonly run: Run;
  readonly ran: Entry['ran'];
  /** When it may have written in the build directory. */
  readonly wrote: Entry['ran'];
  /** Whether a file may have changed since the step started. Then nobody knows what it read. */
  hasMoved(fact: Fact, isDeclared: boolean): boolean;
  /** Whether another step that ran beside it names the file too. */
  isShared?(fact: Fact): boolean;
}

/** What an audit knows of a step of its own. */
export interface OwnRun extends Pick<Observation, 'run' | 'ran' | 'isShared'> {
  /** A later start than that of `ran`, worked out from files' times, which tells earlier steps' files from later ones. */
  readonly afterOthers: number;
  /** When the build began to look at the facts. */
  readonly since: number;
}

/** It remembers what it finds, so make a new one for each batch of steps. */
export class Recorder {
  readonly disk: Disk;
  readonly surroundings: Surroundings;
  readonly lookups: Lookups;
  readonly hiding: Hiding;
  private readonly sideFiles: SideFileFinder;

  constructor(
    private readonly ledger: Ledger,
    private readonly subject: Subject,
    signal: AbortSignal,
  ) {
    this.disk = new Disk(ledger.root);
    this.surroundings = new Surroundings(ledger, this.disk, signal);
    this.lookups = new Lookups(ledger, this.disk);
    this.hiding = new Hiding(ledger, this.disk, this.lookups);
    this.sideFiles = new SideFileFinder(subject.plan, this.disk);
  }

  async ofOwnRun(job: Job, { afterOthers, since, ...own }: OwnRun): Promise<Entry | undefined> {
    const surrounding = await this.surroundingOf(job);
    if (!surrounding) return undefined;
    const [start, end] = own.ran;
    const hasMoved = (fact: Fact, isDeclared: boolean): boolean => {
      if (this.isBuilt(fact)) return !isDeclared && this.changedAt(fact) > afterOthers + 1;
      const changedAt = this.changedAt(fact);
      // A clock that runs ahead says nothing of a file that we have seen as it is.
      if (fact.steadySince <= start || !fact.reader) return changedAt > start + 1 && changedAt <= Date.now() + TICK_MS;
      // Nor can one be trusted that dates a change before we last saw the old value.
      return changedAt > start + 1 || (fact.differedAt >= since && changedAt < fact.differedAt - TICK_MS);
    };
    // A user's command ends by touching its outputs.
    const touchedAt = this.disk.linkStats(job.key)?.ctimeMs ?? 0;
    const wrote = [
      afterOthers - TICK_MS / 2,
      job.edge.kind === 'step' && touchedAt >= start ? touchedAt : end,
    ] as const;
    return this.entry(job, surrounding, takeReport(job, surrounding, this.ledger, this.disk), {
      ...own,
      wrote,
      hasMoved,
    });
  }

  /** For a step that plain ninja, or an earlier version, ran. */
  async ofOtherRun(job: Job, run: Run, old: Entry | undefined): Promise<Entry | undefined> {
    const [start, end] = timesOf(job, run, this.ledger);
    const surrounding = await this.surroundingOf(job);
    if (!surrounding) return undefined;
    const wasThere = new Set(
      [...(old?.reads ?? []), ...(old?.found ?? [])].flatMap(({ fact, value }) => (value ? fact : [])),
    );
    const hasMoved = (fact: Fact): boolean => {
      // The start is an estimate, but nothing may be as late as the output.
      const latest = this.isBuilt(fact) || start === end ? end + 0.01 : Math.min(start + SLACK_MS, end - 0.01);
      return fact.value ? this.changedAt(fact) > latest : wasThere.has(fact);
    };
    // Ninja has shortened these as text.
    const behindLinks = (old?.found ?? []).flatMap(({ fact }) => (fact.name.includes('/../') ? fact.name : []));
    const read = this.ledger.deps.inputsOf(job.key).map(this.disk.resolve).concat(behindLinks);
    const wrote = [job.edge.kind === 'step' ? 0 : start - SLACK_MS, job.edge.kind === 'step' ? Infinity : end] as const;
    return this.entry(job, surrounding, { read, missed: [] }, { run, ran: [start, end], wrote, hasMoved });
  }

  /** For a step that a client is about to run. */
  beforeRun(job: Job, run: string): Entry {
    const reads = this.inputsOf(job, this.surroundings.mentioned(job.edge));
    return {
      ...doubtful(run, 'it did not finish'),
      signature: signatureOf(job, this.subject.writer),
      reads: reads.map((fact) => fact.reading(this.ledger.facts.afresh(fact))),
      isHandedOver: true,
    };
  }

  surroundingOf(job: Job): Promise<Surrounding | undefined> | Surrounding {
    return isList(job) ? NO_SURROUNDING : this.surroundings.of(job.edge);
  }

  /** All that is known before it runs. A tool or a variable explains more than a file does, so they come first. */
  inputsOf(job: Job, { facts, written }: Pick<Surrounding, 'facts' | 'written'>): Fact[] {
    const { root } = this.ledger;
    const declared = this.declared(job, written);
    const taken = new Set([
      ...declared.map(({ name }) => name),
      ...(job.edge.after ?? []).map((file) => joinPath(root, file)),
    ]);
    return [...[...facts].filter(({ reader, name }) => !reader || !taken.has(name)), ...declared];
  }

  /** A variable may name a file that its command plainly writes. */
  declared(job: Job, written?: ReadonlySet<string>): Fact[] {
    const { facts, root } = this.ledger;
    return declaredInputs(job).map((input) => {
      const file = joinPath(root, input);
      return facts.get(written?.has(file) ? 'named' : 'file', file);
    });
  }

  /** With all that is in those that are directories. A terminal step's byproducts are its own to lose. */
  writes({ edge, outputs }: Job, more: readonly string[] = []): Reading[] {
    const { facts, root } = this.ledger;
    const reading = (file: string): Reading => facts.get('file', file).reading(facts.afresh(facts.get('file', file)));
    const own = outputs.map((output) => reading(joinPath(root, output)));
    const byproducts = (edge.kind === 'step' && !edge.terminal && edge.byproducts) || [];
    const directories = own.flatMap(({ fact, value }) => (value === A_DIRECTORY ? fact.name : []));
    return unique(
      own.concat(
        [...directories, ...byproducts]
          .flatMap((each) => filesAt(each))
          .concat(more)
          .map(reading),
      ),
    );
  }

  isBuilt({ name }: Fact): boolean {
    return isWithin(this.ledger.builddir, name);
  }

  private changedAt({ kind, name }: Fact): number {
    const { disk, ledger } = this;
    if (kind !== 'program') return kind === 'listing' ? disk.namesChangedAt(name) : disk.changedAt(name);
    // Another of its name may have come and gone earlier on PATH.
    const places = placesOf(name, ledger.facts.env.PATH, ledger.root);
    const earlier = places.slice(0, Math.max(0, places.findIndex(disk.isFile))).map(directoryName);
    return Math.max(0, ...earlier.map(disk.namesChangedAt));
  }

  /** To read a directory is to read all below it. */
  private contentsOf(directory: string): Fact[] {
    const { facts, builddir } = this.ledger;
    const below = visibleNamesIn(directory).flatMap((name) => {
      const file = `${directory}/${name}`;
      if (this.disk.linkStats(file)?.isDirectory()) return file === builddir ? [] : this.contentsOf(file);
      return this.disk.isFile(file) ? facts.get('file', file) : [];
    });
    return [facts.get('listing', directory), ...below];
  }

  private entry(job: Job, surrounding: Surrounding, report: Report, observation: Observation): Entry {
    const { ledger, disk } = this;
    const { facts, root } = ledger;
    const { edge, key, source } = job;
    const { search, written } = surrounding;
    const { run, ran, wrote } = observation;
    const declared = new Set(this.declared(job, written));
    const signature = signatureOf(job, this.subject.writer);
    const judge = new Judge(job, ledger.entries.get(key), observation, (fact) => this.changedAt(fact));
    const reading = (fact: Fact, mustExist = false): Reading => {
      const value = facts.afresh(fact);
      const hasMoved = (fact.reader ?? fact.kind === 'program') && observation.hasMoved(fact, declared.has(fact));
      const isKnown = (value || !mustExist) && (!hasMoved || judge.explains(fact, written.has(fact.name)));
      return isKnown ? fact.reading(value) : { fact, value: UNSETTLED };
    };

    const isCompile = source !== undefined && search !== undefined;
    const texts = isCompile ? unique([...report.read, joinPath(root, declaredInputs(job)[0] ?? '')]) : [];
    const unlisted = isCompile ? unlistedInputs(texts, search, ledger, disk) : undefined;
    const reads = [...this.inputsOf(job, surrounding), ...report.missed.map((file) => facts.get('named', file))];
    const files = unique([...report.read, ...(unlisted?.read ?? [])]).map((file) => facts.get('file', file));
    const directories = [...declared, ...files].filter((fact) => facts.afresh(fact) === A_DIRECTORY);
    const found = unique([...files, ...directories.flatMap(({ name }) => this.contentsOf(name))]);
    const left = edge.kind === 'step' && edge.folder ? this.sideFiles.inFolder(edge.folder, wrote) : [];
    const entry: Entry = {
      signature,
      run: run.id,
      ran,
      reads: [
        ...reads.map((fact) => reading(fact)),
        ...left.map((file) => facts.get('named', file)).map((fact) => fact.reading(facts.afresh(fact))),
      ],
      found: found.map((fact) => reading(fact, true)),
      writes: this.writes(job, isCompile ? this.sideFiles.besideObject(key, wrote) : []),
      search,
      rewrites: unlessEmpty([...judge.rewrites, ...left]),
      asked: unlessEmpty(unlisted?.asked ?? []),
      isOpaque: unlisted?.isOpaque || report.isGuess || undefined,
    };
    const doubt = this.hiding.doubtSince(entry, ran[0]);
    return doubt ? { ...entry, doubt } : entry;
  }
}

/** Tells a step's own doing from an edit, where a file has changed while it ran. */
class Judge {
  readonly rewrites: string[] = [];

  constructor(
    private readonly job: Job,
    private readonly old: Entry | undefined,
    private readonly observation: Observation,
    private readonly changedAt: (fact: Fact) => number,
  ) {}

  /** Whether the file's state now may be the record. It takes a second time in a row, unless the step must not be repeated. */
  explains(fact: Fact, isPlainlyWritten: boolean): boolean {
    const { old, observation } = this;
    const [start, end] = observation.ran;
    const isWriter = old?.rewrites?.includes(fact.name) ?? false;
    const isRepeated = [old?.reads, old?.found].some((each) =>
      each?.some((was) => was.fact === fact && was.value === UNSETTLED),
    );
    // Making a hard link to a file moves its time of change, and no more.
    if (fact.kind !== 'named') return isRepeated && (fact.steadySince <= start || !fact.reader);
    const isInTime = this.changedAt(fact) <= end + SLACK_MS || (isWriter && observation.isShared?.(fact) === true);
    const isOwn = isInTime && (isWriter || isRepeated || isPlainlyWritten || hasEffects(this.job));
    if (isOwn) this.rewrites.push(fact.name);
    return isOwn;
  }
}

function unlessEmpty(list: readonly string[]): readonly string[] | undefined {
  return list.length > 0 ? list : undefined;
}
