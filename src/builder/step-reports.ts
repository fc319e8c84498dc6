/** The steps of a build as clients are told of them: why each ran, when, and which of them held up the rest. */

import type { Environment } from '../base/environment.js';
import { joinPath } from '../base/paths.js';
import { reach } from '../base/walk.js';
import type { StepReport } from '../ipc/protocol.js';
import type { Audit } from '../ledger/audit.js';
import { descriptionOf, type Finished, type Job } from '../ledger/records/jobs.js';
import type { Ledger } from '../ledger/records/ledger.js';
import { realPath } from '../system/files.js';
import { findProgram } from '../system/programs.js';

export function foreseenSteps(causes: Iterable<[Job, string]>, restored?: ReadonlyMap<Job, string>): StepReport[] {
  return [...causes].map(([job, cause]) => ({
    description: descriptionOf(job),
    output: job.key,
    cause,
    restored: restored?.has(job) || undefined,
  }));
}

/** The chain of steps, each reading the last one's output, that took longest. No number of cores would shorten it. */
function criticalPath(finished: readonly Finished[], { entries, root }: Ledger): Set<Job> {
  interface Chain {
    readonly job: Job;
    readonly length: number;
    readonly before: Chain | undefined;
  }
  const longer = (a: Chain | undefined, b: Chain | undefined): Chain | undefined =>
    (b?.length ?? -1) > (a?.length ?? -1) ? b : a;
  const byOutput = new Map<string, Chain>();
  let longest: Chain | undefined;
  for (const { job, took } of finished.toSorted((a, b) => a.ran[0] + a.took - b.ran[0] - b.took)) {
    const { reads = [], found = [] } = entries.get(job.key) ?? {};
    const before = [...reads, ...found].map(({ fact }) => byOutput.get(fact.name)).reduce(longer, undefined);
    const chain = { job, length: took + (before?.length ?? 0), before };
    for (const output of job.outputs) byOutput.set(joinPath(root, output), chain);
    longest = longer(longest, chain);
  }
  return new Set([...reach(longest ? [longest] : [], ({ before }) => (before ? [before] : []))].map(({ job }) => job));
}

export function finishedSteps({ finished, ledger }: Audit, causes: ReadonlyMap<Job, string>): StepReport[] {
  const own = finished.filter(({ job }) => causes.has(job));
  const critical = criticalPath(own, ledger);
  return own.map(({ job, ran: [start], took }) => ({
    description: descriptionOf(job),
    output: job.key,
    cause: causes.get(job) ?? '',
    start,
    milliseconds: took,
    critical: critical.has(job),
  }));
}

/** Less than this is not worth changing anything for. */
const SLOW_LINK_MS = 100;

/** Where GNU ld takes most of the critical path, and a faster linker is there to be had. */
export function linkerAdvice(
  steps: readonly StepReport[],
  { entries, root }: Ledger,
  env: Environment,
): string | undefined {
  const isGnuLink = ({ output }: StepReport): boolean => {
    const { search, reads = [] } = entries.get(output) ?? {};
    return (
      search?.kind === 'libraries' &&
      reads.some(({ fact }) => /[/-]ld\.bfd$/.test(fact.reader ? realPath(fact.name) : ''))
    );
  };
  const sum = (some: readonly StepReport[]): number =>
    some.reduce((total, { milliseconds = 0 }) => total + milliseconds, 0);
  const path = steps.filter(({ critical }) => critical);
  const linking = sum(path.filter(isGnuLink));
  const faster = ['lld', 'mold'].find((name) => findProgram(`ld.${name}`, env.PATH, root));
  if (!faster || linking < SLOW_LINK_MS || linking * 2 < sum(path)) return undefined;
  return `GNU ld took most of the time, and ${faster} is installed. To use it, put this in default.rave or local.rave: add LN_FLAGS -fuse-ld=${faster}`;
}
