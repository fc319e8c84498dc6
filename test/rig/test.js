/** ava, one test at a time in each file, so that a slow machine only makes the suite slower. */

import fs from 'node:fs';
import os from 'node:os';
import ava from 'ava';
import { execaSync } from 'execa';
import which from 'which';

export const test = ava.serial;

export function isInstalled(program) {
  // A Mac's gcc is clang under another name.
  if (process.platform === 'darwin' && /^g(?:cc|\+\+)$/.test(program)) return false;
  return which.sync(program, { nothrow: true }) !== null;
}

/** `test`, where these programs are installed. Elsewhere it is skipped by name, except in CI on Linux, which has them all. */
export function needs(...programs) {
  const missing = programs.filter((program) => !isInstalled(program));
  return needsThat(missing.length === 0, missing.join(', '));
}

/** Whether the C++ compiler has this header, and links with these flags. A tool's program often comes without them. */
export function compilesWith(header, ...flags) {
  return links('c++', 'c++', `#include <${header}>\nint main(int, char **) { return 0; }\n`, flags);
}

/** Debian packs clang's runtime for it separately. */
export function hasCoverage(compiler) {
  return links(compiler, 'c', 'int main(void) { return 0; }\n', ['--coverage']);
}

function links(compiler, language, input, flags) {
  const scratch = fs.mkdtempSync(`${os.tmpdir()}/rave-`);
  const { failed } = execaSync(compiler, ['-x', language, '-', ...flags], { cwd: scratch, input, reject: false });
  fs.rmSync(scratch, { recursive: true });
  return !failed;
}

export function needsThat(holds, what) {
  if (holds) return test;
  return (title, body) =>
    process.env.CI && process.platform === 'linux'
      ? test(title, (t) => t.fail(`CI lacks ${what}`))
      : test.skip(`${title} (needs ${what})`, body);
}

function onlyOn(platform, name) {
  return process.platform === platform ? test : (title, body) => test.skip(`${title} (${name} only)`, body);
}

/** Elsewhere it is skipped by name, in CI too. */
export const onLinux = onlyOn('linux', 'Linux');
