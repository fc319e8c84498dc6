/** Whether one step is stale, and why. */

import type { ManifestWriter } from '../emit/ninja.js';
import { isOutdated } from '../ninja/build-log.js';
import { statOf } from '../system/disk-input.js';
import { causeOf, shownPath } from './inputs/causes.js';
import type { Recorder } from './recorder.js';
import type { Entry } from './records/entries.js';
import type { Fact, Facts, Reading } from './records/facts.js';
import { findsInputs, type Job, signatureOf } from './records/jobs.js';
import type { Ledger } from './records/ledger.js';
import type { Amendments } from './writes/amendments.js';
import { sideFilesOf } from './writes/side-files.js';

export interface Verdict {
  readonly cause: string;
  /** With this, only ninja can tell: it knows the command that last ran. The entry holds if it runs nothing. */
  readonly otherwise?: Entry | undefined;
}

export const NOT_BUILT = 'it has not been built';

function differs(facts: Facts, { fact, value }: Reading): boolean {
  return facts.now(fact) !== value && fact.kind !== 'capture';
}

/** The first way in which the world is not as this entry says. It runs for every step of every build. */
function difference({ facts, root }: Ledger, { reads, found, writes, doubt }: Entry): string | undefined {
  for (const reading of reads) if (differs(facts, reading)) return causeOf(reading, root);
  for (const reading of found) if (differs(facts, reading)) return causeOf(reading, root);
  if (doubt) return doubt;
  for (const reading of writes) {
    if (!reading.value) return 'it runs every time';
    if (differs(facts, reading)) return causeOf(reading, root, true);
  }
  return undefined;
}

function commandChange({ facts, root }: Ledger, { reads }: Entry): string {
  const capture = reads.find(({ fact, value }) => fact.kind === 'capture' && facts.now(fact) !== value);
  return capture ? causeOf(capture, root) : 'its command changed';
}

/** Undefined for a step that is current, and `unrecorded` where ninja has run it and we have not recorded that. */
export function verdictOn(
  job: Job,
  ledger: Ledger,
  recorder: Recorder,
  writer: Pick<ManifestWriter, 'recipe'>,
): Verdict | 'unrecorded' | undefined {
  const run = ledger.log.runs.get(job.key);
  const entry = ledger.entries.get(job.key);
  if (!run) return { cause: NOT_BUILT };
  if (findsInputs(job) && ledger.deps.isReadable && !ledger.deps.has(job.key))
    return { cause: 'ninja has lost the list of what it read' };
  if (entry?.run !== run.id && !isOutdated(run)) return 'unrecorded';

  const cause =
    (entry && difference(ledger, entry)) ?? (isOutdated(run) ? 'it was due to run, and did not finish' : undefined);
  const signature = signatureOf(job, writer);
  if (!entry?.signature || entry.signature === signature) return cause === undefined ? undefined : { cause };
  const read = new Set(entry.reads.map(({ fact }) => fact.name));
  const isSure = cause !== undefined || recorder.declared(job).some(({ name }) => !read.has(name));
  return { cause: commandChange(ledger, entry), otherwise: isSure ? undefined : { ...entry, signature } };
}

/** A step that plain ninja ran is adopted where nothing has changed since. */
export async function verdictOnUnrecorded(
  job: Job,
  ledger: Ledger,
  recorder: Recorder,
  amendments: Amendments,
): Promise<Verdict> {
  const { facts, root } = ledger;
  const run = ledger.log.runs.get(job.key);
  const old = ledger.entries.get(job.key);
  // Nothing says which tools and environment ninja had. They pass for today's only where those are the last we saw.
  const setting = old?.reads.find((reading) => !reading.fact.reader && differs(facts, reading));
  if (setting) return { cause: causeOf(setting, root) };
  if (old && sideFilesOf(job, old).length > 0)
    return { cause: 'plain ninja ran it, and may have left old files beside it' };
  const entry = run && (await recorder.ofOtherRun(job, run, old));
  if (!entry) return { cause: NOT_BUILT };

  const since = (fact: Fact, what = ''): Verdict => ({
    cause: `${what}${shownPath(root, fact.name)} ${fact.value ? 'changed after ninja last ran the step' : 'is missing'}`,
  });
  const unsettled = [...entry.reads, ...entry.found].find((reading) => differs(facts, reading));
  if (unsettled) return since(unsettled.fact);
  const isItsOwn = (reading: Reading): boolean =>
    reading.value !== '' &&
    (old?.writes.includes(reading) === true ||
      (statOf(reading.fact.name)?.ctimeMs ?? Infinity) <= entry.ran[1] + 0.01 ||
      amendments.explains(job, reading.fact));
  const tampered = entry.writes.find((reading) => !isItsOwn(reading));
  if (tampered) return since(tampered.fact, 'its output ');
  return entry.doubt ? { cause: entry.doubt } : { cause: 'its command or an input changed', otherwise: entry };
}
