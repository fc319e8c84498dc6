/** Reading a resource as text, and putting values into it. */

import { isUtf8 } from 'node:buffer';
import { type DecodedText, decodeText, splitLines, UNDECODABLE } from '../base/text.js';
import { UserError } from '../base/user-error.js';

/** An error at a character of a file, in the form that compilers use. */
export function errorAt(file: string, text: string, offset: number, message: string): UserError {
  const before = splitLines(text.slice(0, offset));
  return new PlacedError(`${file}:${before.length}:${(before.at(-1)?.length ?? 0) + 1}: error: ${message}`);
}

export class PlacedError extends UserError {}

export interface Stretch {
  readonly opener: string;
  readonly start: number;
  readonly end: number;
}

export const XML_COMMENTS = /<!--/g;
/** Quoted literals are found too, so that a `//` inside one is no comment. */
export const LITERALS_AND_COMMENTS = /"|\/\*|\/\//g;

const CLOSERS = new Map([
  ['<!--', /-->/g],
  ['/*', /\*\//g],
  ['//', /(?=[\r\n]|$)/g],
  ['"', /\\[^]|"/g],
]);

/** The comments and literals that these openers start. One that is never closed is plain text. */
export function stretchesIn(text: string, openers: RegExp): Stretch[] {
  const stretches: Stretch[] = [];
  // Searching again for what was not found would take time quadratic in the text.
  const unclosed = new Set<string>();
  for (const search = new RegExp(openers); ;) {
    const { 0: opener, index: start } = search.exec(text) ?? { index: 0, 0: undefined };
    if (opener === undefined) return stretches;
    const closer = CLOSERS.get(opener);
    if (!closer || unclosed.has(opener)) continue;
    closer.lastIndex = search.lastIndex;
    let found = closer.exec(text);
    while (found?.[0].startsWith('\\')) found = closer.exec(text);
    if (found) stretches.push({ opener, start, end: (search.lastIndex = closer.lastIndex) });
    else unclosed.add(opener);
  }
}

/** The text, with something else in the place of each stretch. */
export function replacing(text: string, stretches: readonly Stretch[], by: (stretch: Stretch) => string): string {
  const pieces = stretches.map((stretch, index) => text.slice(stretches[index - 1]?.end, stretch.start) + by(stretch));
  return pieces.join('') + text.slice(stretches.at(-1)?.end);
}

/** A byte that fits no encoding is let pass in a comment. Anywhere else, guessing would change what users read. */
export function decodeResource(file: string, bytes: Buffer, openers: RegExp): DecodedText {
  const decoded = decodeText(bytes);
  if (decoded.encoding !== 'utf-8' || isUtf8(bytes)) return decoded;
  const comments = stretchesIn(decoded.text, openers).filter(({ opener }) => opener !== '"');
  const offset = replacing(decoded.text, comments, ({ start, end }) => ' '.repeat(end - start)).indexOf(UNDECODABLE);
  if (offset < 0) return decoded;
  throw errorAt(file, decoded.text, offset, 'this is not valid UTF-8 or UTF-16; save the file as UTF-8');
}

export function escapeXml(text: string): string {
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
  return text.replace(/[&<>"']/g, (char) => entities[char] ?? char);
}
