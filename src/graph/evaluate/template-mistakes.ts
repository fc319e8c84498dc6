/**
 * The forms that CMake or Autoconf would fill in, and Rave leaves alone because templates may rely on that. They are
 * named where a variable has the name, unless the template shows that it means them as they stand.
 */

import { unmark } from '../../base/shell.js';
import type { Value } from '../model.js';

export interface ReadTemplate {
  readonly bytes: string;
  /** Those with a `#` or a `${`. `directive` is the one that Rave took the line for. */
  readonly lines: readonly { readonly text: string; readonly offset: number; readonly directive: string | undefined }[];
  /** The names that were filled in. */
  readonly names: ReadonlySet<string>;
  readonly lookUp: (name: string) => Value | undefined;
}

export interface LeftAlone {
  readonly offset: number;
  readonly length: number;
  readonly message: string;
  readonly hint: string;
}

/** As in a .pc file, a Makefile, a shell script and a CMake file, whose `${NAME}` is their own. */
const OWN_VARIABLE = /^[ \t]*(?:(?:export |local |readonly )?(\w+)[ \t]*[:?+]?=|(?:for |set ?\()(\w+))/gm;
const OFF_TO_CMAKE = /^(?:N|IGNORE|(?:.*-)?NOTFOUND)$/i;

export function* formsLeftAlone({ bytes, lines, names, lookUp }: ReadTemplate): Generator<LeftAlone> {
  const textOf = (name: string): string | undefined => {
    const value = lookUp(name);
    return value?.known ? unmark(value.marked).trim() : undefined;
  };
  let own: Set<string | undefined> | undefined;
  const isOwn = (name: string): boolean =>
    (own ??= new Set([...bytes.matchAll(OWN_VARIABLE)].map(([, assigned, other]) => assigned ?? other))).has(name);
  const isAutoconf = lines.some(({ directive }) => directive === 'undef');
  const isCMake = lines.some(({ directive }) => directive?.startsWith('cmakedefine'));

  for (const { text, offset, directive } of lines) {
    for (const { 0: written, 1: name = '', index } of directive ? [] : text.matchAll(/\$\{(\w+)\}/g)) {
      if (!lookUp(name) || isOwn(name)) continue;
      const message = `${written} is left as it is outside #define and #cmakedefine lines`;
      yield { offset: offset + index, length: written.length, message, hint: `write @${name}@ to have it filled in` };
    }

    const [, word, name = '', rest = ''] = /^(?:\s*\/\*[^*]*\*\/)?\s*#\s*(\w+)\s+(\w+)([^]*)/.exec(text) ?? [];
    const value = word && textOf(name);
    const left = (message: string, hint: string): LeftAlone => ({ offset, length: text.length, message, hint });
    if (word?.startsWith('cmakedefine') && !directive) {
      yield left(`this #${word} is left as it is`, 'put it at the start of its line');
    } else if (value === undefined) {
      continue;
    } else if (word?.startsWith('cmakedefine') && OFF_TO_CMAKE.test(value)) {
      yield left(`${name} is '${value}', which is on here, but off to CMake`, 'set it to 0 for off');
    } else if (names.has(name) || isCMake) {
      continue;
    } else if (word === 'undef') {
      const hint = `only '#undef NAME' alone on its line in a .h.in is; or write '#mesondefine ${name}'`;
      yield left(`this #undef is not filled in, though ${name} is a variable`, hint);
    } else if (word === 'define' && isAutoconf && rest.trim() !== value && !/@|\$\{/.test(rest)) {
      yield left(`this #define is left as it is, though ${name} is a variable`, `write '#undef ${name}' to fill it in`);
    }
  }
}
