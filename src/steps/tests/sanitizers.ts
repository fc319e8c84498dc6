/** The options with which a sanitizer's report fails a test. */

import type { Environment } from '../../base/environment.js';
import { commandFor, type Start, type StartOptions, type Variables } from '../../system/start.js';

/** The other sanitizers fail a test as it is. Some versions of MemorySanitizer exit with 77, which would skip it. */
const SANITIZER_OPTIONS: Variables = {
  UBSAN_OPTIONS: 'halt_on_error=1:print_stacktrace=1',
  MSAN_OPTIONS: 'halt_on_error=1:exitcode=1',
};

/** Ours go before the user's own, since the last mention of an option counts. */
function sanitizerOptions(own: Environment): [name: string, value: string][] {
  return Object.entries(SANITIZER_OPTIONS).map(([name, ours]) => [name, own[name] ? `${ours}:${own[name]}` : ours]);
}

export function testEnvironment(): Environment {
  return { ...process.env, ...Object.fromEntries(sanitizerOptions(process.env)) };
}

/** A variable that the command sets replaces the inherited one, so it needs our options too. */
export function testCommand(start: Start, options: StartOptions): readonly string[] {
  const own = { ...start.env, ...options.runEnv };
  const merged = sanitizerOptions(own).filter(([name]) => name in own);
  return commandFor(start, { ...options, runEnv: { ...own, ...Object.fromEntries(merged) } });
}
