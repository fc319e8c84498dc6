/** Runs the tests that a build has left to this process. */

import fs from 'node:fs';
import path from 'node:path';
import type { BuildResult, TestSummary } from '../../ipc/protocol.js';
import { junitReport } from '../../steps/tests/junit.js';
import type { TestResult } from '../../steps/tests/model.js';
import { noneFailed, runTests, type TestRun } from '../../steps/tests/runner.js';
import { testEnvironment } from '../../steps/tests/sanitizers.js';
import { TemporaryFolder } from '../../steps/tests/temporary-folder.js';
import { notingTestRun } from '../../system/test-times.js';
import type { Place } from '../place.js';
import { colorsFor, note } from '../terminal/output.js';
import { runInForeground } from './foreground.js';
import type { Interrupts } from './interrupts.js';

export interface TestFlags extends Pick<TestRun, 'jobs' | 'repeat' | 'timeout' | 'verbose'> {
  readonly junit?: string;
}

/** An empty report, or one left from before, would read as a success. */
const BUILD_FAILURE: TestResult = {
  test: { name: 'build', target: 'rave', command: [], log: '' },
  verdict: 'not run',
  cause: 'the build failed',
  seconds: 0,
};

/** Returns the exit code. */
export async function reportTests(
  { ok, tests }: BuildResult,
  { place, flags, args }: { place: Place; flags: TestFlags; args?: readonly string[] | undefined },
  signal: AbortSignal,
): Promise<number> {
  const { stdout: stream } = process;
  const run = { ...flags, args, cwd: place.root, stream, signal, colors: colorsFor(stream) };
  const results = tests.length > 0 ? await notingTestRun(run.cwd, () => runTests(tests, run)) : [];
  if (ok && tests.length === 0) note("there are no tests; 'tests GLOB' or 'test NAME COMMAND' in a target adds some");
  if (!ok && noneFailed(results)) results.push(BUILD_FAILURE);
  if (flags.junit !== undefined) {
    const file = path.resolve(place.here, flags.junit);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, junitReport(results));
  }
  return noneFailed(results) ? 0 : 1;
}

/** The command opens the debugger. The test has what the runner would give it, and the terminal too. */
export async function debugTest(
  { command }: TestSummary,
  { place, args = [] }: { place: Place; args?: readonly string[] | undefined },
  interrupts: Interrupts,
): Promise<number> {
  const folder = new TemporaryFolder();
  try {
    const env = { ...testEnvironment(), TMPDIR: folder.path };
    return await runInForeground([...command, ...args], { cwd: place.root, env, interrupts });
  } finally {
    folder.remove();
  }
}
