/** A dependency that cannot be built stops the variants that need it, and no others. */

import { quote } from '../../base/shell.js';
import { failedAmong } from '../../graph/dependency.js';
import { place } from '../../graph/diagnostic.js';
import type { Scope } from '../scope.js';

/** Adds a step that fails for each, and returns the outputs of those that stop more than the tests. */
export function addFailedDependencies(scope: Scope): string[] {
  return scope.variant.slices.flatMap((slice) => {
    const failed = failedAmong((slice.forTests ?? slice).dependencies);
    if (!failed) return [];
    const { name, span, failure } = failed;
    const message = `${place(span)}:${span.column}: error: ${scope.variant.label} needs the dependency '${name}', which cannot be built`;
    scope.add({
      description: `Dependency ${name}`,
      command: `printf '%s\\n' ${quote(message)}; exit 1`,
      outputs: [failure.neverWritten],
      inputs: [],
    });
    return slice.dependencies.includes(failed) ? failure.neverWritten : [];
  });
}
