/** The tests that a build leaves to its client. */

export interface TestSummary {
  readonly name: string;
  /** With its config. */
  readonly target: string;
  /** A file that runs the test, in the root. */
  readonly program: string;
  /** The same as a list of words, which may need no script in between. */
  readonly command: readonly string[];
  /** Where `rave test` keeps its output. */
  readonly log: string;
  /** In seconds. */
  readonly timeout?: number | undefined;
}
