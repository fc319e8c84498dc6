/** Actions, and whatever else may have amended a product, that ran with no audit at hand. */

import { joinPath } from '../base/paths.js';
import { isOutdated } from '../ninja/build-log.js';
import { statOf } from '../system/disk-input.js';
import type { Recorder } from './recorder.js';
import { type Reading, UNSETTLED } from './records/facts.js';
import type { Finished, Subject } from './records/jobs.js';
import type { Ledger } from './records/ledger.js';
import { amendersIn, type Amendments } from './writes/amendments.js';
import { SLACK_MS, timesOf } from './writes/run-times.js';
import { SharedWrites } from './writes/shared-writes.js';

interface Parts {
  readonly ledger: Ledger;
  readonly recorder: Recorder;
  readonly amendments: Amendments;
  readonly writes: boolean;
}

/** Completes the entries of those that were handed to a client, and returns them. */
export function takeInActions({ plan }: Subject, { ledger, recorder, amendments, writes }: Parts): Finished[] {
  const { entries, facts, log, root } = ledger;
  const unrecorded = amendersIn(plan).flatMap((job) => {
    const run = log.runs.get(job.key);
    return run && !isOutdated(run) && entries.get(job.key)?.run !== run.id
      ? { job, run, ran: timesOf(job, run, ledger) }
      : [];
  });
  const shared = new SharedWrites(
    ledger,
    recorder.surroundings,
    unrecorded.map(({ job }) => job),
    ({ value }) => value,
  );
  const lastEnd = Math.max(...unrecorded.map(({ ran }) => ran[1]));
  const changedAt = (file: string): number => statOf(file)?.ctimeMs ?? Infinity;
  const finished: Finished[] = [];
  for (const { job, run, ran } of unrecorded.sort((a, b) => a.ran[1] - b.ran[1])) {
    amendments.accept(job, ran);
    const before = entries.get(job.key);
    if (!before?.isHandedOver || changedAt(joinPath(root, job.key)) > ran[1] + SLACK_MS) continue;
    const { id } = writes ? amendments.redate(job, run, ran[1]) : run;
    const rewrites: string[] = [];
    const afterwards = (reading: Reading): Reading => {
      const { fact, value } = reading;
      if (!fact.reader) return reading;
      const now = fact.reading(facts.afresh(fact));
      const isInTime = changedAt(fact.name) <= (shared.isShared(fact) ? lastEnd : ran[1]) + SLACK_MS;
      if (recorder.isBuilt(fact))
        return isInTime || finished.some((each) => each.job.key === fact.name) ? now : reading;
      // An edit that was undone while it ran.
      if (fact.kind === 'file')
        return isInTime && changedAt(fact.name) > ran[0] + SLACK_MS ? { fact, value: UNSETTLED } : reading;
      // It has effects, so a change that may be its own never makes it run again.
      if (now.value === value || (now.value && !isInTime)) return reading;
      rewrites.push(fact.name);
      return now;
    };
    const reads = before.reads.map(afterwards);
    entries.set(job.key, {
      signature: before.signature,
      run: id,
      ran,
      reads,
      found: [],
      writes: recorder.writes(job),
      rewrites,
    });
    finished.push({ job, ran, took: run.end - run.start });
  }
  shared.passOn(finished);
  return finished;
}
