/** What there is to say of the dependencies that are not built. */

import { failedAmong, HOW_TO_BUILD } from '../graph/dependency.js';
import { type Diagnostic, error, type Span, warning } from '../graph/diagnostic.js';
import type { Graph } from '../graph/graph.js';
import type { Slice, Variant } from '../graph/model.js';

function lacksOne({ slices }: Variant): boolean {
  return slices.some((slice) => (slice.forTests ?? slice).dependencies.some(({ prefixes }) => !prefixes));
}

function waiting(slices: readonly Slice[]): Diagnostic[] {
  const unknown = new Map<Span, { name: string; variables: Set<string> }>();
  for (const { dependencies, variables } of slices) {
    for (const { name, span } of dependencies.filter(({ prefixes }) => !prefixes)) {
      const entry = unknown.get(span) ?? { name, variables: new Set() };
      for (const [variable, { known }] of variables) if (!known) entry.variables.add(variable);
      unknown.set(span, entry);
    }
  }
  return [...unknown].map(([span, { name, variables }]) => {
    const values = variables.size > 0 ? `, and so do the values of ${[...variables].join(', ')}` : '';
    const message = `the dependency '${name}' is not built yet, so the packages after it wait${values}`;
    return warning(span, message, HOW_TO_BUILD);
  });
}

/** A failure is the whole project's error only where it leaves nothing to build. */
export function dependencyProblems(graph: Graph): Diagnostic[] {
  const lacking = graph.variants.filter(lacksOne);
  const failing = lacking.filter(({ slices }) => slices.some(({ dependencies }) => failedAmong(dependencies)));
  const report = failing.length > 0 && graph.dependents(failing).size === graph.variants.length ? error : warning;
  const slices = lacking.flatMap((variant) => variant.slices.map((slice) => slice.forTests ?? slice));
  const failures = slices.flatMap(({ dependencies }) => failedAmong(dependencies) ?? []);
  return [
    ...failures.map(({ span, failure }) => report(span, failure.message, failure.hint)),
    ...waiting(slices.filter(({ dependencies }) => !failedAmong(dependencies))),
  ];
}
