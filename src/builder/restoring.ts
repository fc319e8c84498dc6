/** Sorts a round's work: what the store has, what ninja runs now, and what is looked up once that has run. */

import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Edge } from '../emit/edges.js';
import type { BuildParams, Problem } from '../ipc/protocol.js';
import type { Audit, Work } from '../ledger/audit.js';
import { shownPath } from '../ledger/inputs/causes.js';
import { type Closure, descriptionOf, isList, type Job } from '../ledger/records/jobs.js';
import type { Verdict } from '../ledger/verdicts.js';
import { isPrelude, isToolStep } from '../store/storable.js';
import type { Hit, Store } from '../store/store.js';
import type { Commentary } from './commentary.js';

/** What a step's users can expect of it. The greatest among the steps that they wait for decides. */
const DONE = 0;
/** It runs now, and may well give what it gave before. */
const UNKNOWN = 1;
/** It runs now, and gives something new, so that looking up its users would be in vain. */
const NEW = 2;
const LATER = 3;

/** A large restore must not keep the daemon from answering. */
const LONGEST_TURN_MS = 50;

interface Parts {
  readonly store: Store;
  readonly audit: Audit;
  readonly commentary: Commentary;
  readonly signal: AbortSignal;
  readonly params: Pick<BuildParams, 'verify' | 'umask' | 'dryRun'>;
  /** These run for real. */
  readonly forced: ReadonlySet<string>;
}

export class Restoring {
  /** Each with its cause. */
  readonly restored = new Map<Job, string>();
  /** How many results `verify` compared, and what it found. */
  verified = 0;
  readonly differences: Problem[] = [];
  /** It takes logs of ninja's that we can write. */
  private canRestore = true;
  private readonly expected = new Map<Job, Hit>();

  constructor(private readonly parts: Parts) {}

  /** Returns the work for ninja. `failed` steps do not run again, and neither does what waits for them. */
  async sort(closure: Closure, work: Work, failed: ReadonlySet<Job>, canRestore = true): Promise<Work> {
    this.canRestore = canRestore;
    const outlooks = new Map<Edge, number>();
    const ahead = new Map<Edge, number>();
    const outlookBefore = (edge: Edge): number => {
      let outlook = ahead.get(edge);
      outlook ??= closure
        .waitsOf(edge)
        .reduce(
          (most, other) =>
            Math.max(most, other.kind === 'alias' ? outlookBefore(other) : (outlooks.get(other) ?? DONE)),
          DONE,
        );
      return ahead.set(edge, outlook) && outlook;
    };
    const now: Work = new Map();
    let turnedAt = Date.now();
    for (const [job, verdict] of work) {
      if (this.parts.signal.aborted) break;
      const { edge } = job;
      const before = Math.max(outlookBefore(edge), isList(job) ? (outlooks.get(edge) ?? DONE) : DONE);
      const outlook = failed.has(job) ? LATER : await this.outlookOf(job, verdict, before);
      outlooks.set(edge, Math.max(outlook, outlooks.get(edge) ?? outlook));
      if (outlook === UNKNOWN || outlook === NEW) now.set(job, verdict);
      if (Date.now() - turnedAt > LONGEST_TURN_MS) turnedAt = await nextTurn().then(Date.now);
    }
    return now;
  }

  /** For a step that ninja has run, once all that it printed has arrived. */
  finished(job: Job): void {
    const { store, commentary, audit } = this.parts;
    const hit = this.expected.get(job);
    const file = hit && store.differenceIn(job, hit);
    if (this.expected.delete(job)) this.verified++;
    if (file) {
      const message = `'${descriptionOf(job)}' gave another result than the store had: ${shownPath(audit.ledger.root, file)}`;
      this.differences.push({ severity: 'warning', origin: 'rave', message, hint: 'the store now has the new one' });
    }
    const messages = commentary.messages.get(job);
    if (messages !== undefined && isToolStep(job)) store.keep(job, messages);
    commentary.messages.delete(job);
  }

  private async outlookOf(job: Job, verdict: Verdict, before: number): Promise<number> {
    const { edge } = job;
    if (isToolStep(job)) return before === DONE ? this.take(job, verdict) : before === UNKNOWN ? LATER : before;
    if (isList(job) && before === DONE && this.parts.params.dryRun) {
      this.parts.store.foresee(job, undefined);
      return DONE;
    }
    return before === DONE || (before === NEW && edge.kind === 'step' && edge.restat) ? UNKNOWN : before;
  }

  private async take(job: Job, { cause, otherwise }: Verdict): Promise<number> {
    const { store, audit, commentary, params, forced } = this.parts;
    // What plain ninja built is most likely good as it is.
    const isAdoptable = otherwise !== undefined && otherwise.run !== audit.ledger.entries.get(job.key)?.run;
    const hit =
      !this.canRestore || isAdoptable || forced.has(job.key) || this.restored.has(job)
        ? undefined
        : await store.lookUp(job);
    // A prelude's users are known by what goes into it.
    const missed = isPrelude(job) && !isAdoptable ? UNKNOWN : NEW;
    if (!hit) return missed;
    if (params.verify) return this.expected.set(job, hit) && UNKNOWN;
    if (params.dryRun) store.foresee(job, hit);
    const messages = params.dryRun ? '' : store.restore(job, hit, params.umask ?? process.umask());
    if (messages === undefined) return UNKNOWN;
    this.restored.set(job, cause);
    if (!params.dryRun) commentary.replay(job, messages, audit.ledger);
    return DONE;
  }
}
