/** The built copies that `expand` promises. */

import { quote } from '../../graph/shell.js';
import type { Scope } from '../scope.js';
import { fill } from './transforms.js';

export function addExpansions(scope: Scope): void {
  const added = new Set<string>();
  for (const { input, output, span } of scope.variant.slices.flatMap(({ expansions }) => expansions)) {
    if (added.has(output)) continue;
    added.add(output);
    const recipe = fill({ scope, slice: scope.main, input, output }, { unknown: 'error', utf16: false });
    scope.add({
      ...recipe,
      // Written every time, so that touching the file has the same effect as with `set`.
      command: `${recipe.command} && touch ${quote(output)}`,
      description: `Expand ${input}`,
      outputs: [output],
      inputs: [scope.input(input), ...recipe.inputs.filter((file) => file !== output)],
      origin: span,
      mayLoop: true,
    });
  }
}
