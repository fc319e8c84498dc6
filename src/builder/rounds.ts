/** Brings steps up to date: the ledger says which are stale, ninja runs those, and the ledger records them. */

import { digest } from '../base/digest.js';
import { privateDirectory } from '../emit/layout.js';
import { NO_WORK } from '../ipc/protocol.js';
import type { Audit, Work } from '../ledger/audit.js';
import { isUnsettled } from '../ledger/records/entries.js';
import { type Closure, descriptionOf, findsInputs, hasEffects, type Job, reportOf } from '../ledger/records/jobs.js';
import type { Verdict } from '../ledger/verdicts.js';
import { waitingForTheirOwnRun } from '../ledger/writes/shared-writes.js';
import { isOutdated } from '../ninja/build-log.js';
import type { NinjaCall } from '../ninja/program.js';
import { runNinja } from '../ninja/run.js';
import type { Snapshot } from '../project/outputs.js';
import { replaceFile } from '../system/files.js';
import type { Commentary } from './commentary.js';
import type { Restoring } from './restoring.js';
import { partsThatStartLog, withSmallManifest } from './small-manifest.js';

/**
 * A round can show more to do: a generated header that hides another, or a file that changed under its step. A step that
 * is still stale after this many is left to the next build.
 */
const MOST_TRIES = 3;
/** Steps are recorded as they finish, so that a killed build loses little, and a short one has little left to record. */
const SHORTEST_PAUSE_MS = 60;
const LONGEST_PAUSE_MS = 2000;

export interface RoundParts {
  readonly snapshot: Snapshot;
  readonly audit: Audit;
  readonly call: Omit<NinjaCall, 'manifest' | 'nodes'>;
  readonly commentary: Commentary;
  readonly signal: AbortSignal;
  /** The outputs of steps that are to run once, stale or not. */
  readonly forced: Set<string>;
  /** Undefined where the store is off. */
  readonly restoring: Restoring | undefined;
}

export class Rounds {
  /** The cause of each step that was given to ninja. */
  readonly causes = new Map<Job, string>();
  /** Whether nothing is left for another build to do. */
  isSettled = false;
  /** Steps that ran, and stay stale whatever this build does. */
  private readonly done = new Set<Job>();

  constructor(private readonly parts: RoundParts) {}

  /** Returns whether it succeeded. `nodes` are for ninja, where rules of the user's own make it read the whole manifest. */
  async build(closure: Closure, nodes: readonly string[] | undefined): Promise<boolean> {
    const { audit, snapshot, commentary, signal, restoring, call } = this.parts;
    const isWhole = snapshot.graph.hasLocalManifest && nodes?.length !== 0;
    const tries = new Map<Job, number>();
    const failed = new Set<Job>();
    for (let hasRun = false; !signal.aborted;) {
      const verdicts = await this.verdicts(closure, this.done);
      for (const job of waitingForTheirOwnRun(verdicts.keys(), audit.ledger)) verdicts.delete(job);
      const all = audit.work(closure.jobs, verdicts);
      const restored = restoring?.restored.size ?? 0;
      const sorted = await this.afterStore(closure, all, failed);
      // What follows a restored step is judged anew.
      if ((restoring?.restored.size ?? 0) > restored || signal.aborted) continue;
      const work = isWhole ? all : sorted;
      if (work.size === 0 && (hasRun || !isWhole)) {
        if (!hasRun && restored === 0 && nodes?.length !== 0) commentary.say(NO_WORK);
        this.isSettled = !isWhole && this.done.size + all.size === 0;
        break;
      }
      hasRun = true;
      const unfinished = await this.round(closure, work, isWhole ? (nodes ?? []) : undefined);
      if (unfinished && (work.size === all.size || (call.keepGoing ?? 1) === 1)) return false;
      for (const job of unfinished ?? []) failed.add(job);
      for (const [job, { follows }] of work) {
        if (!follows) tries.set(job, (tries.get(job) ?? 0) + 1);
        if (tries.get(job) === MOST_TRIES && !failed.has(job)) this.done.add(job);
      }
    }
    return !signal.aborted && failed.size === 0;
  }

  /** Restores what the store has, and returns what ninja is to run now. */
  private async afterStore(closure: Closure, work: Work, failed: ReadonlySet<Job>): Promise<Work> {
    const { audit, restoring, snapshot, call, signal } = this.parts;
    const { log, deps } = audit.ledger;
    if (!restoring || work.size === 0) return work;
    if (log.version === undefined) {
      await withSmallManifest(snapshot, partsThatStartLog(snapshot), (manifest) =>
        runNinja({ ...call, manifest, nodes: [] }, [], signal, {}),
      );
      log.refresh();
    }
    try {
      return await restoring.sort(closure, work, failed, log.isReadable && deps.isReadable);
    } finally {
      audit.afterRestoring();
    }
  }

  /** What a build would run. It asks ninja about the steps that only ninja can judge. */
  async foresee(closure: Closure): Promise<Work> {
    const { audit, call, snapshot, signal } = this.parts;
    const verdicts = await this.verdicts(closure);
    const unsure = [...verdicts].flatMap(([job, { otherwise }]) => (otherwise ? job : []));
    const dirty = new Set<string>();
    const progress = (_done: number, _total: number, description: string): void => void dirty.add(description);
    const knows =
      unsure.length > 0 &&
      (await withSmallManifest(snapshot, closure.parts(unsure), (manifest) =>
        runNinja({ ...call, manifest, nodes: [], dryRun: true, verbose: false }, [], signal, { progress }),
      ));
    for (const job of knows ? unsure : []) if (!dirty.has(descriptionOf(job))) verdicts.delete(job);
    return audit.work(closure.jobs, verdicts);
  }

  /** Makes ready the steps that a client will run, and returns the manifest for them. */
  async handOver(closure: Closure, names: readonly string[]): Promise<string> {
    const { audit, snapshot, call } = this.parts;
    const work = audit.work(closure.jobs, await this.verdicts(closure, this.done));
    for (const [job, { cause, otherwise, follows }] of work) if (follows || !otherwise) this.causes.set(job, cause);
    audit.handOver(work);
    if (snapshot.graph.hasLocalManifest) return snapshot.options.output;
    const { plan, writer } = snapshot.manifest;
    const file = `${privateDirectory(call.builddir)}/left-${digest(names.join('\n'))}.ninja`;
    await this.compactDeps();
    replaceFile(file, writer.renderParts(plan, closure.parts(work.keys(), { withNames: true })));
    return file;
  }

  private async verdicts({ jobs }: Closure, done?: ReadonlySet<Job>): Promise<Map<Job, Verdict>> {
    const { audit, forced } = this.parts;
    const verdicts = await audit.verdicts(jobs, done);
    for (const job of forced.size > 0 ? jobs : [])
      if (forced.has(job.key) && !done?.has(job)) verdicts.set(job, { cause: '--force was given' });
    return verdicts;
  }

  /** A ninja that compacts the log keeps only what its manifest has, so the whole manifest has to do it. */
  private async compactDeps(): Promise<void> {
    const { audit, call, snapshot, signal } = this.parts;
    if (!audit.ledger.deps.isDueForCompaction) return;
    await runNinja({ ...call, manifest: snapshot.options.output, nodes: [], tool: 'recompact' }, [], signal, {});
    audit.ledger.deps.refresh();
  }

  /** With `nodes`, ninja gets the whole manifest. Where it fails, this returns the steps that did not finish. */
  private async round(closure: Closure, work: Work, nodes?: readonly string[]): Promise<Job[] | undefined> {
    const { audit, snapshot } = this.parts;
    for (const [job, { cause }] of work) if (!this.causes.has(job)) this.causes.set(job, cause);
    await this.compactDeps();
    audit.open(work);
    if (nodes) return this.run(closure.jobs, work, { manifest: snapshot.options.output, nodes });
    return withSmallManifest(snapshot, closure.parts(work.keys()), (manifest) =>
      this.run([...work.keys()], work, { manifest, nodes: [] }),
    );
  }

  /** `jobs` are all that this ninja can run. */
  private async run(
    jobs: readonly Job[],
    work: Work,
    manifest: Pick<NinjaCall, 'manifest' | 'nodes'>,
  ): Promise<Job[] | undefined> {
    const { audit, call, snapshot, commentary, signal, restoring, forced } = this.parts;
    const { ledger } = audit;
    const waiting = new Map(jobs.map((job) => [job, ledger.log.runs.get(job.key)?.id]));
    const wasUnsettled = new Set(jobs.filter(({ key }) => isUnsettled(ledger.entries.get(key))));
    const origin = Date.now();
    const finished: Job[] = [];
    // What a step printed has arrived by the time of the next batch.
    const passOn = (): void => finished.splice(0).forEach((job) => restoring?.finished(job));
    const record = async (isWanted: (job: Job) => boolean): Promise<void> => {
      passOn();
      ledger.log.refresh();
      for (const [job, before] of waiting) {
        const run = ledger.log.runs.get(job.key);
        if (run && run.id !== before && !isOutdated(run) && isWanted(job) && waiting.delete(job)) finished.push(job);
      }
      for (const { key } of finished) forced.delete(key);
      await audit.record(finished, origin);
    };

    const hasTerminalSteps = jobs.some(hasEffects);
    const ninja = runNinja(
      { ...call, ...manifest, hasTerminalSteps, keepsDepfiles: true },
      snapshot.graph.secrets,
      signal,
      commentary.listener(work),
    );
    try {
      for (let pause = SHORTEST_PAUSE_MS; !(await isOver(ninja, Math.min(pause, LONGEST_PAUSE_MS))); pause *= 1.5) {
        // Ninja logs a step just before what it read.
        await record((job) => !findsInputs(job) || reportOf(job) !== undefined);
        ledger.save();
      }
    } finally {
      // The lock must not pass on while ninja runs.
      await ninja;
    }
    const ok = await ninja;
    await record(() => true);
    audit.close([...work].filter(([job]) => ok && waiting.has(job)));
    passOn();

    for (const [job, warnings] of commentary.warnings) {
      if (warnings.length > 0 && !waiting.has(job)) ledger.warnings.set(job.key, warnings);
      else ledger.warnings.delete(job.key);
    }
    commentary.warnings.clear();
    audit.outdateUnsettled();
    for (const job of jobs) {
      const entry = ledger.entries.get(job.key);
      // A step that changes its own input every time has run once more already.
      const runsOnce =
        hasEffects(job) || entry?.writes.some(({ value }) => !value) || (wasUnsettled.has(job) && isUnsettled(entry));
      if (runsOnce && !waiting.has(job)) this.done.add(job);
    }
    return ok ? undefined : [...waiting.keys()];
  }
}

async function isOver(work: Promise<unknown>, patienceMs: number): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, patienceMs, false)));
  return Promise.race([work.then(() => true), late]).finally(() => clearTimeout(timer));
}
