/** A manifest in memory. */

import type { ImpliedInputs } from '../emit/implied-inputs.js';
import type { ManifestWriter, Regeneration } from '../emit/ninja.js';
import type { Plan } from '../emit/plan.js';

export interface Manifest {
  readonly plan: Plan;
  readonly writer: ManifestWriter;
  readonly implied: ImpliedInputs;
  readonly pieces: readonly Buffer[];
  readonly regeneration: Regeneration;
  /** What the depfile names. It is worked out on demand, after the manifest is on disk. */
  readonly dependencies: () => string[];
}

export function sameBytes(a: readonly Buffer[], b: readonly Buffer[] | undefined): boolean {
  return a.length === b?.length && a.every((piece, index) => Object.is(piece, b[index]) || b[index]?.equals(piece));
}
