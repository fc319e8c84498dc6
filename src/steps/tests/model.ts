/** What the test runner is given, and what it finds. */

import type { Start } from '../../system/start.js';

export interface TestCase {
  readonly name: string;
  readonly target: string;
  readonly command: readonly string[];
  readonly log: string;
  /** In seconds. */
  readonly timeout?: number | undefined;
  /** False where it did not build. It then fails without running, since what is on disk is from before. */
  readonly built?: boolean;
}

/** As the project has it. Its command also depends on who runs it. */
export interface DescribedTest extends Omit<TestCase, 'command' | 'built'> {
  readonly start: Start;
}

export interface TestJob {
  readonly tests: readonly DescribedTest[];
}

export interface TestResult {
  readonly test: TestCase;
  readonly verdict: 'passed' | 'skipped' | 'failed' | 'interrupted' | 'not run';
  /** Why it did not pass. */
  readonly cause?: string | undefined;
  readonly seconds: number;
  /** The end of what it printed, where that was needed. */
  readonly output?: string | undefined;
}

/** The folder for the logs of `--repeat`, where one run must not overwrite the failure of another. */
export function repeatLogs(log: string): string {
  return `${log}s`;
}
