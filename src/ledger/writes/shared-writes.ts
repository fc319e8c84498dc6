/** Files that several steps write, such as a log. One writer's change makes no other writer stale. */

import { joinPath } from '../../base/paths.js';
import { statOf } from '../../system/disk-input.js';
import type { Surroundings } from '../inputs/surroundings.js';
import { type Fact, type Reading, UNSETTLED } from '../records/facts.js';
import type { Finished, Job } from '../records/jobs.js';
import type { Ledger } from '../records/ledger.js';
import { SLACK_MS } from './run-times.js';

/** For steps that run together. Make it before they start. */
export class SharedWrites {
  private readonly before = new Map<Fact, string | undefined>();
  private readonly namers = new Map<Fact, number>();

  /** `valueOf` gives a file's value before any of the steps ran. */
  constructor(
    private readonly ledger: Ledger,
    private readonly surroundings: Surroundings,
    jobs: Iterable<Job>,
    valueOf: (fact: Fact) => string | undefined,
  ) {
    for (const job of jobs) {
      const named = [...surroundings.mentioned(job.edge).facts].filter(({ kind }) => kind === 'named');
      for (const fact of new Set([...named, ...this.writtenBy(job)])) {
        if (!this.before.has(fact)) this.before.set(fact, valueOf(fact));
        this.namers.set(fact, (this.namers.get(fact) ?? 0) + 1);
      }
    }
  }

  readonly isShared = (fact: Fact): boolean => (this.namers.get(fact) ?? 0) > 1;

  /** Gives the files' new states to each writer that had seen all changes up to these steps' own. */
  passOn(finished: readonly Finished[]): void {
    const { entries, facts } = this.ledger;
    const ends = new Map<Fact, number>();
    for (const { job, ran } of finished)
      for (const fact of this.writtenBy(job)) ends.set(fact, Math.max(ran[1], ends.get(fact) ?? 0));
    const ran = new Set(finished.map(({ job }) => job.key));
    for (const [key, entry] of ends.size > 0 ? entries : []) {
      const isPassed = ({ fact, value }: Reading): boolean =>
        entry.rewrites?.includes(fact.name) === true &&
        (ran.has(key) || value === this.before.get(fact)) &&
        (statOf(fact.name)?.ctimeMs ?? Infinity) <= (ends.get(fact) ?? 0) + SLACK_MS &&
        facts.afresh(fact) !== value;
      if (!entry.rewrites || !entry.reads.some(isPassed)) continue;
      entries.set(key, { ...entry, reads: entry.reads.map((each) => (isPassed(each) ? each.fact.reading() : each)) });
    }
  }

  private writtenBy({ edge, key }: Job): Fact[] {
    const { entries, facts, root } = this.ledger;
    const files = [...this.surroundings.mentioned(edge).written, ...(entries.get(key)?.rewrites ?? [])];
    return files.flatMap((file) => facts.table('named').get(joinPath(root, file)) ?? []);
  }
}

/** Only a step that runs with no other can be seen to write a file. These wait, so that each of them gets a run of its own. */
export function waitingForTheirOwnRun(jobs: Iterable<Job>, { entries }: Ledger): Job[] {
  const tried = new Map<Fact, Job['edge']>();
  return [...jobs].filter(({ key, edge }) => {
    const doubted =
      entries.get(key)?.reads.filter(({ fact, value }) => value === UNSETTLED && fact.kind === 'named') ?? [];
    if (doubted.some(({ fact }) => (tried.get(fact) ?? edge) !== edge)) return true;
    for (const { fact } of doubted) tried.set(fact, edge);
    return false;
  });
}
