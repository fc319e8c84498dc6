/** A mistake is suspected from one slice alone, which is quick. Only then is the rest of the project asked. */

import type { Diagnostic } from '../diagnostic.js';
import type { Slice, Variant } from '../model.js';
import type { World } from '../world/world.js';
import type { Finder } from './finder.js';

export interface WholeProject {
  readonly world: World;
  readonly finder: Finder;
  readonly platform: string;
  /** The .rave files. */
  readonly files: readonly string[];
  readonly variants: readonly Variant[];
  /** A global line raises the same question for every target. It is answered once for each key. */
  readonly once: <T>(key: string, answer: () => T) => T;
}

/** Gives the warning, unless the project excuses the line. */
export type Suspicion = (project: WholeProject) => Diagnostic | false | undefined;

export type Check = (slice: Slice, variant: Variant) => readonly Suspicion[];
