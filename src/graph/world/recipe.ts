/** How a dependency is to be built. Variants that agree on all of it share one build. */

import { digest } from '../../base/digest.js';

export interface Source {
  readonly kind: 'folder' | 'archive' | 'download' | 'git';
  /** A project path, or a URL without its password. */
  readonly location: string;
  /** A SHA-256 digest, or a commit. */
  readonly pin: string | undefined;
}

/** Questions are stored as JSON, and it must not be. */
export class Password {
  constructor(readonly text: string) {}

  toJSON(): string {
    return digest(this.text).slice(-4);
  }
}

export interface Recipe {
  readonly name: string;
  readonly source: Source;
  readonly args: readonly string[];
  /** Shell text, under the names that build systems know them by. */
  readonly tools: Readonly<Record<'CC' | 'CXX' | 'AR', string>>;
  readonly flags: Readonly<Record<'CFLAGS' | 'CXXFLAGS' | 'LDFLAGS', string>>;
  /** Those of the flags that choose the machine or the ABI. */
  readonly machine: string;
}

/** Everything of the dependencies' lies in it, their prefixes included. */
export function dependenciesDirectory(builddir: string): string {
  return `${builddir}/_Dependencies`;
}
