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
