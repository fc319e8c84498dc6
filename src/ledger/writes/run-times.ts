/** When a step ran that we did not watch, going by ninja's log and the step's outputs. */

import { joinPath } from '../../base/paths.js';
import type { Run } from '../../ninja/build-log.js';
import { statOf, TICK_MS } from '../../system/disk-input.js';
import type { Job } from '../records/jobs.js';
import type { Ledger } from '../records/ledger.js';

/** Covers the clock's tick, and ninja's noticing that a step has ended. */
export const SLACK_MS = 15;

export function timesOf({ edge, outputs }: Job, run: Run, { log, root }: Ledger): [start: number, end: number] {
  const duration = run.end - run.start;
  // Later versions log the start, by a clock that lags by up to a tick. An output made at once has that time too.
  const latestEnd = run.time + duration + (log.version === 5 ? 0 : TICK_MS / 2);
  const found = outputs.flatMap((output) => statOf(joinPath(root, output)) ?? []);
  if (found.some(({ mtimeMs }) => Math.abs(mtimeMs - run.time) < 0.01)) {
    // The log has an output's time. What the step did last, such as a rename, shows in the time of change.
    const latest = found.reduce((time, { ctimeMs }) => Math.max(time, ctimeMs), 0);
    const isOverwritten = found.some(({ mtimeMs }) => mtimeMs > run.time + 0.01);
    const end = isOverwritten ? run.time : Math.min(latest, latestEnd);
    return [end - duration, end];
  }
  if (log.version !== 5) return [run.time, latestEnd];
  // The outputs were left alone, or have changed since.
  const time = edge.kind === 'step' && edge.restat ? Math.max(run.time, run.notBefore) : run.time;
  return [time, time];
}
