/** ava, one test at a time in each file, so that a slow machine only makes the suite slower. */

import ava from 'ava';
import which from 'which';

export const test = ava.serial;

/** `test`, where these programs are installed. Elsewhere it is skipped by name, except in CI. */
export function needs(...programs) {
  const missing = programs.filter((program) => !which.sync(program, { nothrow: true }));
  return needsThat(missing.length === 0, missing.join(', '));
}

export function needsThat(holds, what) {
  if (holds) return test;
  return (title, body) =>
    process.env.CI ? test(title, (t) => t.fail(`CI lacks ${what}`)) : test.skip(`${title} (needs ${what})`, body);
}

/** Waits until `check` returns something true, and returns that. The limit only turns a hang into a message. */
export async function until(check, what = String(check)) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline;) {
    const result = await check();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  throw new Error(`gave up waiting for: ${typeof what === 'function' ? what() : what}`);
}

/** A repeatable stream of numbers in [0, 1). */
export function seeded(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}
