/** `T/test` under ninja. */

import os from 'node:os';
import { runnerIn } from '../../system/start.js';
import { notingTestRun } from '../../system/test-times.js';
import type { TestCase, TestJob } from './model.js';
import { noneFailed, runTests } from './runner.js';
import { testCommand } from './sanitizers.js';

/** What the manifests of 0.1.0 hold, and those of 0.2. */
type OldJob =
  | { readonly programs: readonly { readonly name: string; readonly program: string }[] }
  | { readonly tests: readonly TestCase[] };

function testsIn(job: TestJob | OldJob): TestCase[] {
  if ('programs' in job)
    return job.programs.map(({ name, program }) => ({ name, target: '', command: [program], log: `${program}.log` }));
  const runner = runnerIn(process.env);
  return job.tests.map((test) => ('start' in test ? { ...test, command: testCommand(test.start, { runner }) } : test));
}

export async function testStep(job: unknown): Promise<void> {
  const tests = testsIn(job as TestJob | OldJob);
  const interrupted = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(name, () => interrupted.abort());
  const { signal } = interrupted;
  const results = await notingTestRun(process.cwd(), () =>
    runTests(tests, { cwd: process.cwd(), stream: process.stdout, signal }),
  );
  process.exitCode = signal.aborted ? 128 + os.constants.signals.SIGINT : noneFailed(results) ? 0 : 1;
}
