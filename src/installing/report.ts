/** What planning an installation finds besides its files. */

import { place, type Span } from '../graph/diagnostic.js';
import type { Variant } from '../graph/model.js';

export class Report {
  /** With any of these, nothing is installed. */
  readonly problems = new Set<string>();
  readonly warnings = new Set<string>();

  /** `variants` are those whose lines are installed. It grows by what they need. */
  constructor(readonly variants: Set<Variant>) {}

  refuse(span: Span, message: string): void {
    this.problems.add(`${place(span)}: ${message}`);
  }

  /** Has one of these lines installed too, unless one is already, and returns it. */
  bringAlong<T extends { readonly installer: Variant }>(placements: readonly T[]): T | undefined {
    const chosen = placements.find(({ installer }) => this.variants.has(installer)) ?? placements[0];
    if (chosen) this.variants.add(chosen.installer);
    return chosen;
  }
}
