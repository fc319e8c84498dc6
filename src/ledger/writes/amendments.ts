/** What an action or a signing does to the product that it waited for is that product's state from then on. */

import fs from 'node:fs';
import { addTo } from '../../base/lists.js';
import { isWithin, joinPath } from '../../base/paths.js';
import { reach } from '../../base/walk.js';
import type { Edge } from '../../emit/edges.js';
import type { Plan } from '../../emit/plan.js';
import { logAsCurrent, type Run } from '../../ninja/build-log.js';
import { statOf } from '../../system/disk-input.js';
import type { Entry } from '../records/entries.js';
import type { Fact, Reading } from '../records/facts.js';
import { declaredInputs, type Job, jobsOf } from '../records/jobs.js';
import type { Ledger } from '../records/ledger.js';
import { SLACK_MS } from './run-times.js';

const amendersByPlan = new WeakMap<Plan, Job[]>();

export function amendersIn(plan: Plan): Job[] {
  let jobs = amendersByPlan.get(plan);
  jobs ??= plan.edges.flatMap((edge) => (edge.kind === 'step' && edge.amends ? jobsOf(edge) : []));
  return amendersByPlan.set(plan, jobs) && jobs;
}

export class Amendments {
  private readonly periods = new Map<Edge, Entry['ran'][]>();

  constructor(
    private readonly ledger: Ledger,
    private readonly plan: Plan,
  ) {}

  /** Whether a step that waited for this job was running when the file last changed. */
  explains({ edge }: Job, { name }: Fact): boolean {
    const periods = this.periods.get(edge);
    const changedAt = (periods && statOf(name)?.ctimeMs) ?? NaN;
    return periods?.some(([start, end]) => changedAt >= start - SLACK_MS && changedAt <= end) ?? false;
  }

  /** Takes what has become of the amender's inputs into the entries of the steps that made them. */
  accept(amender: Job, ran: Entry['ran']): void {
    const { entries, facts, builddir } = this.ledger;
    const stepsBefore = (edge: Edge): Edge[] => this.plan.before(edge).filter(({ kind }) => kind === 'step');
    const waitedFor = reach(this.plan.before(amender.edge), (edge) => (edge.kind === 'step' ? stepsBefore(edge) : []));
    for (const job of [...waitedFor].flatMap((edge) => (edge.kind === 'compile' ? [] : jobsOf(edge)))) {
      addTo(this.periods, job.edge, ran);
      const entry = entries.get(job.key);
      const isAmended = ({ fact, value }: Reading): boolean =>
        fact.kind === 'file' &&
        isWithin(builddir, fact.name) &&
        facts.afresh(fact) !== value &&
        this.explains(job, fact);
      if (!entry?.writes.some(isAmended) && !(job.edge.kind === 'step' && entry?.reads.some(isAmended))) continue;
      const amend = (readings: readonly Reading[]): Reading[] =>
        readings.map((reading) => (isAmended(reading) ? reading.fact.reading() : reading));
      if (entry) entries.set(job.key, { ...entry, reads: amend(entry.reads), writes: amend(entry.writes) });
    }
  }

  /**
   * An amended product is newer than the action's output, so plain ninja would run the action for ever. This dates the
   * output at the action's end. Returns the run as ninja's log then has it.
   */
  redate(job: Job, run: Run, end: number): Run {
    const { root, builddir, log } = this.ledger;
    const output = joinPath(root, job.key);
    const modified = (file: string): number => statOf(joinPath(root, file))?.mtimeMs ?? 0;
    const built = declaredInputs(job).filter((file) => isWithin(builddir, file));
    const newest = built.reduce((time, file) => Math.max(time, modified(file)), 0);
    if (!statOf(output) || newest <= Math.min(run.time, modified(output)) + 0.01 || newest > end + SLACK_MS) return run;
    const time = new Date(Math.ceil(newest) + 1);
    fs.utimesSync(output, time, time);
    logAsCurrent(builddir, job.key, output, run.commandHash);
    log.refresh();
    return log.runs.get(job.key) ?? run;
  }
}
