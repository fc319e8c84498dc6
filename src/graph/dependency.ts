/** A `dependency` line, as one slice has it. */

import type { Span } from './diagnostic.js';

export interface Dependency {
  readonly name: string;
  /** Without any password. */
  readonly source: string;
  readonly args: readonly string[];
  readonly span: Span;
  /** Its own is the last. Undefined until it is built. */
  readonly prefixes: readonly { readonly directory: string; readonly version: string }[] | undefined;
  readonly failure?: {
    readonly message: string;
    readonly hint: string | undefined;
    /** The output of a step that fails, for which the compiles that need the dependency wait. */
    readonly neverWritten: string;
  };
}

/** The lines after a failed one wait, so there is at most one. */
export function failedAmong(dependencies: readonly Dependency[]): Required<Dependency> | undefined {
  return dependencies.find((each): each is Required<Dependency> => each.failure !== undefined);
}

/** The hint of the warning for one that is not built. */
export const HOW_TO_BUILD = "'rave build' or 'rave gen' builds it";
