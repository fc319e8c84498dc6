/** Problems, and places in files. */

export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly origin: 'rave' | 'compiler';
  /** From the root, or absolute where it lies outside. */
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  readonly length?: number | undefined;
  /** The text of the line. */
  readonly excerpt?: string | undefined;
  readonly hint?: string | undefined;
}

export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}
