/**
 * The outputs of `capture` commands. Evaluation never waits for one: it notes what it lacks and carries on with an
 * unknown value, and whoever drives it runs the commands and evaluates again.
 */

import { Cell, type Passes } from '../../base/cells.js';

export interface CaptureResult {
  readonly output: string;
  /** Why the output is doubtful (a non-zero exit) or, with `fatal`, missing. */
  readonly problem?: { readonly message: string; readonly hint?: string | undefined; readonly fatal: boolean };
}

class Capture extends Cell<CaptureResult | undefined> {
  /** The states of its files and variables for which the result holds. */
  readonly holdsFor = new Set<string>();
  hasFilelessUse = false;
  ranIn = -1;
  wanted = false;
}

export class Captures {
  private readonly known: Map<string, Capture>;
  private round = 0;

  constructor(
    private readonly passes: Passes,
    private readonly versionOf: (file: string) => string,
    private readonly variable: (name: string) => string | undefined,
  ) {
    this.known = passes.table();
  }

  /** Within a round, a command runs at most once. */
  beginRound(): void {
    this.round++;
  }

  read(command: string, files: readonly string[]): CaptureResult | undefined {
    const state = JSON.stringify([
      files.map((file) => [file, this.versionOf(file)]),
      // What the command leaves to the shell to expand is read from the environment too.
      [...command.matchAll(/\$\{?([A-Za-z]\w*)/g)].map(([, name = '']) => this.variable(name)),
    ]);
    let capture = this.known.get(command);
    if (!capture) this.known.set(command, (capture = new Capture(undefined)));
    const result = this.passes.read(capture);
    capture.hasFilelessUse ||= files.length === 0;
    if (capture.ranIn === this.round) capture.holdsFor.add(state);
    if (capture.holdsFor.has(state)) return result;
    capture.wanted = true;
    return undefined;
  }

  /**
   * Of the commands that the last pass read: all; those whose output it lacked; those that were cut short; or those
   * that have no file to say when they are stale, and have not run in this round.
   */
  commands(which: 'all' | 'wanted' | 'failed' | 'fileless'): string[] {
    const tests = {
      all: () => true,
      wanted: ({ wanted }: Capture) => wanted,
      failed: ({ value }: Capture) => value?.problem?.fatal,
      fileless: ({ hasFilelessUse, ranIn }: Capture) => hasFilelessUse && ranIn !== this.round,
    };
    return [...this.known]
      .filter(([, capture]) => this.passes.isUsed(capture) && tests[which](capture))
      .map(([command]) => command);
  }

  /** Returns whether another pass is needed. */
  supply(command: string, result: CaptureResult): boolean {
    const capture = this.known.get(command);
    if (!capture) return false;
    const { value, wanted } = capture;
    capture.ranIn = this.round;
    if (!wanted && value?.output === result.output && value.problem?.message === result.problem?.message) return false;
    capture.wanted = false;
    capture.hasFilelessUse = false;
    capture.holdsFor.clear();
    capture.value = result;
    return true;
  }

  results(): Map<string, CaptureResult> {
    return new Map([...this.known].flatMap(([command, { value }]) => (value ? [[command, value] as const] : [])));
  }
}
