/** What the user chose with `rave gen`, as far as evaluation sees it. */

import type { EnvironmentFlags } from './environment-flags.js';
import type { ChosenPlaces } from './places.js';

export interface Choices extends ChosenPlaces {
  /** Of `option` lines, by name. One whose option has gone is kept. */
  readonly values?: Readonly<Record<string, string>> | undefined;
  readonly flags?: EnvironmentFlags | undefined;
}
