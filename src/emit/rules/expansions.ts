/** The built copies that `expand` promises. */

import type { Scope } from '../scope.js';
import { fill } from './transforms.js';

export function addExpansions(scope: Scope): void {
  const added = new Set<string>();
  for (const { input, output, span } of scope.variant.slices.flatMap(({ expansions }) => expansions)) {
    if (added.has(output)) continue;
    added.add(output);
    const recipe = fill(
      { scope, slice: scope.main, input, output },
      { unknown: 'error', utf16: false, followsInput: true },
    );
    scope.add({
      ...recipe,
      restat: true,
      description: `Expand ${input}`,
      outputs: [output],
      inputs: [input, ...recipe.inputs.filter((file) => file !== output)],
      origin: span,
      mayLoop: true,
    });
  }
}
