/** Which targets' steps read each file. */

import { addTo } from '../../base/lists.js';
import { isWithin, joinPath } from '../../base/paths.js';
import { sourceOf } from '../../emit/edges.js';
import type { ImpliedInputs } from '../../emit/implied-inputs.js';
import type { VariantPlan } from '../../emit/rules/variant-plan.js';
import type { Reading } from '../../ledger/records/facts.js';
import { jobsOf } from '../../ledger/records/jobs.js';
import type { Ledger } from '../../ledger/records/ledger.js';
import { realPath } from '../../system/files.js';

export interface Reader {
  readonly plan: VariantPlan;
  /** The source that includes the file, where that is how it was read. */
  readonly source: string | undefined;
}

/** By absolute path. A step that the ledger lacks goes by ninja's record of it, and by what its command names. */
export function readersIn(
  ledger: Ledger,
  plans: readonly VariantPlan[],
  implied: ImpliedInputs,
): Map<string, Reader[]> {
  const { entries, log, deps, root, builddir } = ledger;
  const readers = new Map<string, Reader[]>();
  const filesOf = (readings: readonly Reading[]): string[] =>
    readings.flatMap(({ fact, value }) => (fact.reader && value ? fact.name : []));
  const add = (files: readonly string[], reader: Reader): void => {
    for (const file of files)
      if (!isWithin(builddir, file)) addTo(readers, file.includes('/../') ? realPath(file) : file, reader);
  };
  log.refresh();
  deps.refresh();
  for (const plan of plans) {
    for (const edge of [...plan.compiles, ...plan.edges]) {
      const used = new Set(implied.of(edge).map((file) => joinPath(root, file)));
      for (const job of jobsOf(edge)) {
        const entry = entries.get(job.key);
        const isCurrent = entry && entry.run === log.runs.get(job.key)?.id;
        const found = isCurrent ? filesOf(entry.found) : deps.inputsOf(job.key).map((file) => joinPath(root, file));
        const source = edge.kind === 'compile' && job.source !== undefined ? sourceOf(edge, job.source) : undefined;
        add(
          found.filter((file) => file !== joinPath(root, source ?? '.')),
          { plan, source },
        );
        for (const file of filesOf(entry?.reads ?? [])) used.add(file);
      }
      add([...used], { plan, source: undefined });
    }
  }
  return readers;
}
