/** The headers that sources may mean. A compile that fails records none, so they are looked for in the text. */

import type { Environment } from '../../base/environment.js';
import { unique } from '../../base/lists.js';
import { joinPath } from '../../base/paths.js';
import { splitWords } from '../../base/shell.js';
import { reach } from '../../base/walk.js';
import type { Plan } from '../../emit/plan.js';
import { includesIn, placesFor } from '../../ledger/inputs/includes.js';
import { headerSearch } from '../../ledger/inputs/search-paths.js';
import type { Search } from '../../ledger/records/entries.js';
import { declaredInputs, type Job } from '../../ledger/records/jobs.js';

/** Every absolute path at which an `#include` could find its file, whether or not there is one yet. */
export function possibleHeaders(root: string, plan: Plan, compiles: readonly Job[], env: Environment): Set<string> {
  const edges = unique(compiles.flatMap(({ edge }) => (edge.kind === 'compile' ? edge : [])));
  if (edges.length === 0) return new Set();
  const resolve = (file: string): string => joinPath(root, file);
  // Exported headers are found by name, which spares trying each target's directory.
  const searches = edges.map((edge) =>
    headerSearch({ ...edge, includes: [] }, splitWords(edge.flags), env, [], resolve),
  );
  const directories = unique(searches.flatMap((search) => [...search.quoted, ...search.directories]));
  const search: Search = { kind: 'headers', quoted: [], directories };
  const exported = new Map<string, readonly string[]>();
  for (const { job } of plan.forwarders.values()) {
    for (const [file, real] of job.headers) exported.set(file.split('/').slice(-2).join('/'), real);
  }
  const starts = unique(compiles.flatMap(declaredInputs)).filter((file) => !file.endsWith('.gch'));
  return reach(starts.map(resolve), (file) =>
    includesIn(file).flatMap(({ name, isQuoted }) =>
      name === undefined
        ? []
        : [...placesFor(name, isQuoted, file, search), ...(exported.get(name) ?? [])].map(resolve),
    ),
  );
}
