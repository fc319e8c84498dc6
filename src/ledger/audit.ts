/** One build's dealings with the ledger: what is stale, what ninja must be told, and what it has done. */

import fs from 'node:fs';
import type { Environment } from '../base/environment.js';
import { joinPath } from '../base/paths.js';
import { isOutdated, logAsOutdated } from '../ninja/build-log.js';
import type { Command } from '../ninja/commands.js';
import { statOf } from '../system/disk-input.js';
import { remove } from '../system/files.js';
import { takeInActions } from './actions.js';
import { shownPath } from './inputs/causes.js';
import { askXcrunAgain } from './inputs/surroundings.js';
import { Recorder } from './recorder.js';
import { doubtful, type Entry, isUnsettled } from './records/entries.js';
import { type Fact, type Reading } from './records/facts.js';
import { type Finished, type Job, type Subject } from './records/jobs.js';
import type { Ledger } from './records/ledger.js';
import { type Verdict, verdictOn, verdictOnUnrecorded } from './verdicts.js';
import { Amendments } from './writes/amendments.js';
import { SharedWrites } from './writes/shared-writes.js';
import { removeLostSideFiles, sideFilesOf } from './writes/side-files.js';

export interface Circumstances {
  readonly env: Environment;
  readonly captures: ReadonlyMap<string, string>;
  readonly signal: AbortSignal;
  /** A dry run or a query leaves the build directory as it is. */
  readonly writes: boolean;
}

/** The steps that have to run, or may have to, each after those that it waits for. */
export type Work = Map<Job, Verdict & { readonly follows?: true }>;

/** More than ninja takes to start. */
const STARTING_MS = 100;
const GRACE_MS = 1500;

function factsOf(jobs: readonly Job[], { entries }: Ledger): Set<Fact> {
  const facts = new Set<Fact>();
  for (const { key } of jobs) {
    const entry = entries.get(key);
    for (const readings of entry ? [entry.reads, entry.found, entry.writes] : [])
      for (const { fact } of readings) facts.add(fact);
  }
  return facts;
}

export class Audit {
  /** The steps that this audit has recorded. */
  readonly finished: Finished[] = [];
  private readonly startedAt = Date.now();
  private readonly amendments: Amendments;
  recorder: Recorder;
  /** Those of the restore that is under way. */
  private restored: { key: string; outputs: readonly string[]; command: Command; entry: Entry }[] | undefined;
  /** Of the ninja that is running. */
  private round: { shared: SharedWrites; firstFinished: number; earliestOrigin: number } | undefined;
  /** What a cancelled build has finished is still worth recording, if its tools answer quickly. */
  private readonly outOfTime = new AbortController();

  private constructor(
    readonly ledger: Ledger,
    readonly subject: Subject,
    private readonly circumstances: Circumstances,
  ) {
    this.amendments = new Amendments(ledger, subject.plan);
    const onCancel = (): void => void setTimeout(() => this.outOfTime.abort(), GRACE_MS).unref();
    circumstances.signal.addEventListener('abort', onCancel, { once: true });
    ledger.facts.forgetLooks();
    this.recorder = this.lookAgain();
  }

  static async begin(ledger: Ledger, subject: Subject, circumstances: Circumstances): Promise<Audit> {
    const audit = new Audit(ledger, subject, circumstances);
    await askXcrunAgain(ledger, ledger.facts.table('xcrun').values(), circumstances.signal);
    const { recorder, amendments } = audit;
    const { writes } = circumstances;
    if (writes) removeLostSideFiles(ledger, subject.plan);
    audit.finished.push(...takeInActions(subject, { ledger, recorder, amendments, writes }));
    recorder.hiding.review();
    return audit;
  }

  /** `done` are not to run again in this build, whatever their entries say. */
  async verdicts(jobs: readonly Job[], done?: Pick<ReadonlySet<Job>, 'has'>): Promise<Map<Job, Verdict>> {
    const { ledger, recorder } = this;
    const verdicts = new Map<Job, Verdict>();
    ledger.facts.lookAtAll(factsOf(jobs, ledger));
    for (const job of jobs) {
      const verdict = done?.has(job) ? undefined : verdictOn(job, ledger, recorder, this.subject.writer);
      if (!verdict) continue;
      verdicts.set(
        job,
        verdict === 'unrecorded' ? await verdictOnUnrecorded(job, ledger, recorder, this.amendments) : verdict,
      );
    }
    return verdicts;
  }

  /** Those with a verdict, and whatever read their outputs. */
  work(jobs: readonly Job[], verdicts: ReadonlyMap<Job, Verdict>): Work {
    const { facts, entries, root } = this.ledger;
    const work: Work = new Map();
    const due = new Set<Fact>();
    const isDue = ({ fact }: Reading): boolean => due.has(fact);
    for (const job of verdicts.size > 0 ? jobs : []) {
      const verdict = verdicts.get(job);
      const entry =
        due.size > 0 && (!verdict || verdict.otherwise) ? (verdict?.otherwise ?? entries.get(job.key)) : undefined;
      const input = entry?.reads.find(isDue) ?? entry?.found.find(isDue);
      const cause = input && `it uses ${shownPath(root, input.fact.name)}, which is built again`;
      if (cause) work.set(job, { cause, otherwise: verdict?.otherwise, follows: true });
      else if (verdict) work.set(job, verdict);
      else continue;
      for (const output of job.outputs) due.add(facts.get('file', joinPath(root, output)));
    }
    const more = this.sharingSideFiles(jobs, work);
    return more.length > 0 ? this.work(jobs, new Map([...verdicts, ...more])) : work;
  }

  /** A step's side files are deleted before ninja starts. So it must run for sure, and so must those that share one. */
  private sharingSideFiles(jobs: readonly Job[], work: Work): [Job, Verdict][] {
    const { entries, root } = this.ledger;
    const filesOf = (job: Job): string[] => sideFilesOf(job, entries.get(job.key));
    const doomed = new Set([...work.keys()].flatMap(filesOf));
    return (doomed.size > 0 ? jobs : []).flatMap((job): [Job, Verdict][] => {
      const file = filesOf(job).find((each) => doomed.has(each));
      const {
        cause = `it may be what writes ${shownPath(root, file ?? '')}`,
        otherwise,
        follows,
      } = work.get(job) ?? {};
      return file && (!work.has(job) || otherwise || follows) ? [[job, { cause }]] : [];
    });
  }

  /** Tells ninja which steps are stale, and notes that steps may now finish unrecorded. */
  open(work: Work): void {
    this.outdate(work);
    const { facts, entries } = this.ledger;
    const { surroundings } = this.recorder;
    // Only a file that is known from before can be seen to change.
    for (const [{ edge }] of work)
      for (const fact of surroundings.mentioned(edge).facts) if (fact.reader) facts.now(fact);
    const shared = new SharedWrites(this.ledger, surroundings, work.keys(), (fact) => facts.now(fact));
    this.round = { shared, firstFinished: this.finished.length, earliestOrigin: 0 };
    for (const job of work.keys())
      for (const file of sideFilesOf(job, entries.get(job.key))) if (!this.subject.plan.produces(file)) remove(file);
    this.ledger.running++;
    try {
      this.ledger.save();
    } catch (error) {
      this.ledger.running--;
      throw error;
    }
  }

  /** Records these, which our own ninja has run. `origin` is when that was started. */
  async record(jobs: readonly Job[], origin: number): Promise<void> {
    const { ledger, amendments, round, startedAt: since } = this;
    if (!round) throw new Error('no round is open');
    const recorder = (this.recorder = this.lookAgain());
    // Ninja counts from a moment after it was started, and no output is written after its step's end.
    for (const { edge, key, outputs } of jobs) {
      for (const output of edge.kind === 'compile' ? [] : outputs) {
        const changedAt = Math.min(statOf(output, fs.lstatSync)?.ctimeMs ?? 0, Date.now());
        round.earliestOrigin = Math.max(round.earliestOrigin, changedAt - (ledger.log.runs.get(key)?.end ?? Infinity));
      }
    }
    const later = Math.max(origin, round.earliestOrigin);
    for (const job of jobs) {
      let run = ledger.log.runs.get(job.key);
      if (!run) continue;
      const took = run.end - run.start;
      const end = Math.min(Date.now() + 1, Math.max(origin + STARTING_MS, later) + run.end);
      const ran = [origin + run.start, end] as const;
      if (job.edge.kind === 'step' && job.edge.restat) {
        ledger.log.dateFromStart(job.outputs, ran[0]);
        run = ledger.log.runs.get(job.key) ?? run;
      }
      if (job.edge.kind === 'step' && job.edge.amends) {
        amendments.accept(job, ran);
        if (job.edge.kept) run = amendments.redate(job, run, ran[1]);
      }
      const entry = await recorder.ofOwnRun(job, {
        run,
        ran,
        since,
        afterOthers: later + run.start,
        isShared: round.shared.isShared,
      });
      ledger.entries.set(job.key, entry ?? doubtful(run.id, 'the build that made it was cancelled'));
      this.finished.push({ job, ran, took });
    }
  }

  /** Until its entry is saved, a restored step must not pass for one that plain ninja ran. */
  beforeRestoring({ key }: Job): void {
    const run = this.ledger.log.runs.get(key);
    if (run && !isOutdated(run)) logAsOutdated(this.ledger.builddir, [key]);
    if (this.restored) return;
    this.restored = [];
    this.ledger.running++;
    this.ledger.save();
  }

  /** As if the step had run and written these files. */
  recordRestored({ key, outputs }: Job, found: Entry, command: Command, files: readonly string[]): void {
    const { facts, entries } = this.ledger;
    const writes = files.map((file) => facts.get('file', file)).map((fact) => fact.reading(facts.again(fact)));
    const entry = { ...found, writes };
    entries.set(key, entry);
    this.restored?.push({ key, outputs, command, entry });
  }

  /** Tells ninja of them all at once, which is much quicker than of each. */
  afterRestoring(): void {
    const { restored, ledger } = this;
    if (!restored) return;
    const { log, deps, entries, root } = ledger;
    const inputsOf = ({ found }: Entry): string[] => found.map(({ fact }) => shownPath(root, fact.name));
    this.restored = undefined;
    deps.add(
      restored.flatMap(({ outputs, command, entry }) => (command.hasDeps ? { outputs, inputs: inputsOf(entry) } : [])),
    );
    log.addRuns(restored);
    for (const { key, entry } of restored) entries.set(key, { ...entry, run: log.runs.get(key)?.id ?? '' });
    ledger.running--;
  }

  /** `adopts` are steps that ninja held to be current. */
  close(adopts: Iterable<[Job, Verdict]>): void {
    const { ledger } = this;
    for (const [{ key }, { otherwise }] of adopts) {
      if (!otherwise) continue;
      if (ledger.entries.get(key)?.run !== otherwise.run) ledger.warnings.delete(key);
      ledger.entries.set(key, otherwise);
    }
    const finished = this.finished.slice(this.round?.firstFinished);
    // A user's command may have written anything.
    if (finished.some(({ job: { edge } }) => edge.kind === 'step' && (edge.folder ?? edge.terminal)))
      ledger.facts.forgetLooks();
    this.recorder = this.lookAgain();
    for (const fact of ledger.facts.table('named').values()) ledger.facts.afresh(fact);
    this.round?.shared.passOn(finished);
    this.recorder.hiding.review();
    ledger.running--;
  }

  /** Plain ninja cannot see what changed while a step ran, so it is told. */
  outdateUnsettled(): void {
    const jobs = this.finished.flatMap(({ job }) => (isUnsettled(this.ledger.entries.get(job.key)) ? job : []));
    this.outdate(new Map(jobs.map((job) => [job, { cause: '' }])));
  }

  /** For steps that a client will run with its own terminal. */
  handOver(work: Work): void {
    const { entries, log } = this.ledger;
    this.outdate(work);
    for (const [job, { otherwise }] of work) {
      if (job.edge.kind === 'step' && job.edge.kept && !otherwise)
        entries.set(job.key, this.recorder.beforeRun(job, log.runs.get(job.key)?.id ?? ''));
    }
  }

  /** Makes any ninja run those that are surely stale. */
  outdate(work: Work): void {
    const { log, builddir } = this.ledger;
    const isNews = ([{ key }, { otherwise, follows }]: [Job, Verdict & { follows?: true }]): boolean => {
      const run = log.runs.get(key);
      return !otherwise && !follows && run !== undefined && !isOutdated(run);
    };
    logAsOutdated(
      builddir,
      [...work].filter(isNews).map(([{ key }]) => key),
    );
    log.refresh();
  }

  private lookAgain(): Recorder {
    const { ledger, circumstances } = this;
    ledger.facts.env = circumstances.env;
    ledger.facts.captures = circumstances.captures;
    ledger.facts.beginLook();
    ledger.log.refresh();
    ledger.deps.refresh();
    return new Recorder(ledger, this.subject, this.outOfTime.signal);
  }
}
