/** Text that mentions variables, and how to write it in a .rave file so that all the rest stays text. */

import { quote } from '../../base/shell.js';

/** Characters for private use stand around each name, so that escaping can tell it from a `${…}` of the project's. */
const MENTION = /\ue000([^\ue001]*)\ue001/g;

export function mention(name: string): string {
  return `\ue000${name}\ue001`;
}

export function expanded(text: string, valueOf: (name: string) => string): string {
  return text.replace(MENTION, (_, name: string) => valueOf(name));
}

/** One word for the shell. Rave itself escapes the variables that we mention. */
export function shellWord(text: string): string {
  const plain = text.replace(MENTION, 'x');
  return quote(plain) === plain ? text : quote(text);
}

function withMentions(text: string): string {
  return expanded(text.replace(/\\(?=[\\$\ue000])|\$/g, '\\$&'), (name) => `\${${name}}`);
}

/** One word of a .rave file, in the quotes that may span lines. */
export function doubleQuoted(text: string): string {
  return `"${withMentions(text).replace(/["\\`]/g, '\\$&')}"`;
}

/** One word of a .rave file. */
export function word(text: string): string {
  const escaped = withMentions(text);
  if (/^(?![{}]$)[\p{L}\p{N}_./*+@!{}$,=:%-]+$/u.test(escaped)) return escaped;
  return /["\\`]/.test(escaped) && !escaped.includes("'") ? `'${escaped}'` : doubleQuoted(text);
}

/** CMake's own idea of false. */
export function isFalse(value: string | undefined): boolean {
  return /^(?:|0|OFF|NO|N|FALSE|IGNORE|(?:.*-)?NOTFOUND)$/i.test(value ?? '');
}
