/** What a file's path says about it. */

import path from 'node:path';
import { unique } from '../base/lists.js';
import type { PlatformName } from '../emit/platform.js';

export type System = PlatformName | 'another system';

/** What a generator makes sources from. */
export const GRAMMAR = /\.(?:y|yy|l|ll|proto)$/;

const SYSTEMS: readonly (readonly [System | undefined, RegExp])[] = [
  ['linux', /^(?:linux|epoll|inotify|procfs)$/],
  ['macos', /^(?:darwin|mac|macos|macosx|osx|apple|cocoa|kqueue|fsevents)$/],
  [
    'another system',
    /^(?:win|win32|win64|windows|w32|wince|winrt|uwp|msvc|mingw|cygwin|msdos|dos|os2|os400|os390|zos)$/,
  ],
  ['another system', /^(?:(?:free|net|open)?bsd|dragonfly|aix|ibmi|sunos|solaris|hpux|haiku|hurd|qnx|vms|vxworks)$/],
  ['another system', /^(?:amiga|android|ios|fuchsia|wasm|emscripten)$/],
];

/** `src/FileWin32_test.c` has src, file, win32 and test. */
function wordsOf(file: string): string[] {
  return file
    .replace(/\.[^./]*$/, '')
    .replace(/(?<=[a-z\d])(?=[A-Z][a-z])/g, ' ')
    .toLowerCase()
    .split(/[^a-z\d]+/);
}

export function stemOf(file: string): string {
  return path.parse(file).name;
}

/** Undefined for a file of every system that rave builds for, as those in `unix/` and `posix/` are. */
export function systemOf(file: string): System | undefined {
  const words = wordsOf(file);
  const [first, ...others] = unique(
    SYSTEMS.flatMap(([system, name]) => (words.some((word) => name.test(word)) ? [system] : [])),
  );
  if (first === 'linux' && others.includes('macos')) return undefined;
  return first ?? (/\.mm?$/.test(file) ? 'macos' : undefined);
}

export function namesSystem(word: string): boolean {
  return /^(?:unix|posix)$/.test(word) || SYSTEMS.some(([, name]) => name.test(word));
}

export function isInTestFolder(file: string): boolean {
  return /(?:^|\/)(?:[^/]*[_-])?(?:tests?|testing|testsuite|unittests?|specs?|t)\//i.test(file);
}

export function isTestFile(file: string): boolean {
  const words = wordsOf(stemOf(file));
  const isMark = (word = ''): boolean => /^(?:unit)?tests?\d*$/.test(word);
  return isInTestFolder(file) || isMark(words[0]) || isMark(words.at(-1));
}

/** Code that uses the project, or comes with it, and is no part of its library. */
export function isAside(file: string): boolean {
  return isInTestFolder(file) || /(?:^|\/)(?:examples?|samples?|demos?|contrib|docs?|bench(?:marks?)?)\//i.test(file);
}

/** From an archive, it is linked only to the tests that have no `main` of their own. */
export function isSpareMain(file: string): boolean {
  return /^g(?:test|mock)_main$/.test(stemOf(file));
}

export function isVendored(file: string): boolean {
  return /(?:^|\/)(?:(?:third|3rd)[_-]?party|vendor|deps|extern(?:al)?|subprojects)\//i.test(file);
}

/** The tests and examples of something that the project only uses, as in `vendor/zlib/test/` and `tests/unity/examples/`. */
export function isOthersAside(file: string): boolean {
  const folders = file
    .split('/')
    .slice(0, -1)
    .map((name) => `${name}/`);
  const first = folders.findIndex((name) => isAside(name) || isVendored(name));
  return first >= 0 && folders.slice(first + 2).some(isAside);
}

/** How many folders two paths have in common. */
export function nearness(a: string, b: string): number {
  const [ours, theirs] = [a.split('/'), b.split('/')];
  const parting = ours.findIndex((name, index) => name !== theirs[index]);
  return parting < 0 ? ours.length : parting;
}
