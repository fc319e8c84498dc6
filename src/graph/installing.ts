/** What a target's lines say about its installation, besides the files that they match. */

import type { Span } from './diagnostic.js';

/** `install_link`. */
export interface InstallLink {
  readonly text: string;
  /** From the prefix. */
  readonly path: string;
  readonly span: Span;
}

/** A `pkgconfig` or `cmake_package` line. */
export interface PackageFile {
  readonly kind: 'pkgconfig' | 'cmake_package';
  readonly name: string;
  readonly version: string;
  readonly description: string;
  readonly span: Span;
}
