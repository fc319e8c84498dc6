/** What generating takes and gives. */

import type { Environment } from '../../base/environment.js';
import type { Choices } from '../../graph/choices.js';
import type { Problem } from './problems.js';

/** In a `generate` call, a choice that is left out stays as it is. */
export interface GenerateOptions extends Choices {
  readonly file: string;
  readonly builddir: string;
  readonly output: string;
  readonly depfile?: string | undefined;
  readonly config?: string | undefined;
  readonly target?: string | undefined;
  readonly platform: 'macos' | 'linux';
  /** In seconds. */
  readonly captureTimeout: number;
}

export interface GenerateParams {
  /** Without them, the daemon keeps its own and only runs every capture again. */
  readonly options?: GenerateOptions | undefined;
  readonly env?: Environment | undefined;
  /** A config or target that names nothing is an error, not a warning. */
  readonly strict?: boolean | undefined;
}

export interface SyncResult {
  readonly generation: number;
  readonly ok: boolean;
  readonly diagnostics: readonly Problem[];
}

export interface GenerateResult extends SyncResult {
  /** Worth telling the user, though nothing is wrong. Only where `options` were given. */
  readonly advice?: string | undefined;
}
