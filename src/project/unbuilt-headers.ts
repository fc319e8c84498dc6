/** The generated headers that an editor cannot find yet, since only a build makes them. */

import { unique } from '../base/lists.js';
import { baseName } from '../base/paths.js';
import { quote } from '../base/shell.js';
import { defaultVariants } from '../emit/defaults.js';
import type { VariantPlan } from '../emit/rules/variant-plan.js';
import { isHeader } from '../graph/model.js';
import { statOf } from '../system/disk-input.js';
import type { Snapshot } from './outputs.js';

const MOST_NAMED = 3;

function unbuiltOf({ edges, product }: VariantPlan): string[] {
  return edges
    .flatMap((edge) => (edge.kind === 'step' ? edge.outputs : []))
    .filter((file) => isHeader(file) && !product?.contents.includes(file) && !statOf(file));
}

/** What `rave gen` says of them. Undefined where there are none. */
export function adviceOnHeaders({ graph, options, manifest }: Snapshot): string | undefined {
  const wanted = new Set(defaultVariants(graph, options.config));
  const found = manifest.plan.variants.flatMap((plan) =>
    wanted.has(plan.variant)
      ? unbuiltOf(plan).map((file) => ({ name: baseName(file), target: plan.variant.name }))
      : [],
  );
  if (found.length === 0) return undefined;
  const names = unique(found.map(({ name }) => name));
  const targets = unique(found.map(({ target }) => quote(target)));
  const list =
    names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '');
  const command = ['rave build', ...(targets.length > MOST_NAMED ? [] : targets)].join(' ');
  return `an editor finds the generated ${names.length > 1 ? 'headers' : 'header'} ${list} only after '${command}'`;
}
