/** One build's dealings with the ledger: what is stale, what ninja must be told, and what it has done. */

import type { Environment } from '../base/environment.js';
import { joinPath } from '../base/paths.js';
import { isOutdated, logAsOutdated } from '../ninja/build-log.js';
import { statOf, TICK_MS } from '../system/disk-input.js';
import { lastTestRun } from '../system/test-times.js';
import { amendersIn, Amendments } from './amendments.js';
import { judgeChangedNames } from './authorship.js';
import { shownPath } from './causes.js';
import { doubtful, type Entry } from './entries.js';
import { type Fact, type Reading, UNSETTLED } from './facts.js';
import { type Job, jobsOf, type Subject } from './jobs.js';
import type { Ledger } from './ledger.js';
import { Recorder } from './recorder.js';
import { SLACK_MS, timesOf } from './run-times.js';
import { askXcrunAgain } from './surroundings.js';
import { type Verdict, verdictOn, verdictOnUnrecorded } from './verdicts.js';

export interface Circumstances {
  readonly env: Environment;
  readonly captures: ReadonlyMap<string, string>;
  readonly signal: AbortSignal;
  /** A dry run or a query leaves the build directory as it is. */
  readonly writes: boolean;
}

/** The steps that have to run, or may have to, each after those that it waits for. */
export type Work = Map<Job, Verdict & { readonly follows?: true }>;

export interface Finished {
  readonly job: Job;
  readonly ran: Entry['ran'];
  /** In milliseconds, as ninja measured it. */
  readonly took: number;
}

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
  private recorder: Recorder;
  /** What a cancelled build has finished is still worth recording, if its tools answer quickly. */
  private readonly outOfTime = new AbortController();

  private constructor(
    readonly ledger: Ledger,
    private readonly subject: Subject,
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
    audit.takeInActions();
    audit.review();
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
    return work;
  }

  /** Tells ninja which steps are stale, and notes that steps may now finish unrecorded. */
  open(work: Work): void {
    this.outdate(work);
    // Only a file that is known from before can be seen to change.
    for (const [{ edge }] of work)
      for (const fact of this.recorder.surroundings.mentioned(edge).facts) if (fact.reader) this.ledger.facts.now(fact);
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
    const { ledger, amendments } = this;
    const recorder = (this.recorder = this.lookAgain());
    for (const job of jobs) {
      let run = ledger.log.runs.get(job.key);
      if (!run) continue;
      const took = run.end - run.start;
      // Ninja counts from a moment after it was started.
      const ran = [origin + run.start, Math.min(Date.now() + 1, origin + run.end + STARTING_MS)] as const;
      if (job.edge.kind === 'step' && job.edge.amends) {
        amendments.accept(job, ran);
        if (job.edge.kept) run = amendments.redate(job, run, ran[1]);
      }
      const entry = await recorder.ofOwnRun(job, run, ran, this.startedAt);
      ledger.entries.set(job.key, entry ?? doubtful(run.id, 'the build that made it was cancelled'));
      this.finished.push({ job, ran, took });
    }
  }

  /** `adopts` are steps that ninja held to be current. `failed` is when a ninja ran that did not log all its steps. */
  close(adopts: Iterable<[Job, Verdict]>, failed: Entry['ran'] | undefined): void {
    const { ledger } = this;
    for (const [{ key }, { otherwise }] of adopts) {
      if (!otherwise) continue;
      if (ledger.entries.get(key)?.run !== otherwise.run) ledger.warnings.delete(key);
      ledger.entries.set(key, otherwise);
    }
    this.recorder = this.lookAgain();
    this.review(failed);
    ledger.running--;
  }

  /** Plain ninja cannot see what changed while a step ran, so it is told. */
  outdateUnsettled(): Job[] {
    const isUnsettled = ({ fact, value }: Reading): boolean => value === UNSETTLED && fact.kind === 'file';
    const jobs = this.finished.flatMap(({ job }) => {
      const entry = this.ledger.entries.get(job.key);
      return entry?.reads.some(isUnsettled) || entry?.found.some(isUnsettled) ? job : [];
    });
    this.outdate(new Map(jobs.map((job) => [job, { cause: '' }])));
    return jobs;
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

  /** Actions, and whatever else may have amended a product, that ran with no audit at hand. */
  private takeInActions(): void {
    const { ledger, amendments, recorder } = this;
    const { entries, facts, log } = ledger;
    const unrecorded = amendersIn(this.subject.plan).flatMap((job) => {
      const run = log.runs.get(job.key);
      return run && !isOutdated(run) && entries.get(job.key)?.run !== run.id
        ? { job, run, ran: timesOf(job, run, ledger) }
        : [];
    });
    for (const { job, run, ran } of unrecorded.sort((a, b) => a.ran[1] - b.ran[1])) {
      amendments.accept(job, ran);
      const before = entries.get(job.key);
      const changedAt = (file: string): number => statOf(file)?.ctimeMs ?? Infinity;
      if (!before?.isHandedOver || changedAt(joinPath(ledger.root, job.key)) > ran[1] + SLACK_MS) continue;
      const { id } = this.circumstances.writes ? amendments.redate(job, run, ran[1]) : run;
      const isTaken = ({ fact }: Reading): boolean =>
        recorder.isBuilt(fact) &&
        (changedAt(fact.name) <= ran[1] + SLACK_MS || this.finished.some((each) => each.job.key === fact.name));
      const reads = before.reads.map((each) => (isTaken(each) ? each.fact.reading(facts.afresh(each.fact)) : each));
      entries.set(job.key, {
        signature: before.signature,
        run: id,
        ran,
        reads,
        found: [],
        writes: recorder.writes(job),
      });
      this.finished.push({ job, ran, took: run.end - run.start });
    }
  }

  private review(failed?: Entry['ran']): void {
    const { ledger, subject } = this;
    for (const fact of ledger.facts.table('named').values()) ledger.facts.afresh(fact);
    judgeChangedNames(ledger, subject.implied, (fact, time) => {
      const covers = (ran: Entry['ran'] | undefined): boolean =>
        ran !== undefined && time >= ran[0] - TICK_MS && time <= ran[1];
      const unrecorded = subject.plan.edges.flatMap(jobsOf).flatMap((job) => {
        const run = ledger.log.runs.get(job.key);
        return run && !isOutdated(run) && ledger.entries.get(job.key)?.run !== run.id
          ? { job, ran: timesOf(job, run, ledger) }
          : [];
      });
      const couldWrite = ({ edge, key }: Job): boolean =>
        edge.kind !== 'compile' || ledger.entries.get(key)?.reads.some((each) => each.fact === fact) === true;
      return [
        ...[...this.finished, ...unrecorded].flatMap(({ job, ran }) => (covers(ran) && couldWrite(job) ? job.key : [])),
        ...(covers(failed) ? ['a step that failed'] : []),
        ...(covers(lastTestRun(ledger.root)) ? ['a test'] : []),
      ];
    });
    this.recorder.hiding.review();
  }
}
