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

/** The encoding that an XML file names in its first line, unless that is Unicode's or unknown. */
function declaredEncoding(bytes: Buffer): string | undefined {
  const label = /^<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  try {
    const { encoding } = new TextDecoder(label);
    return encoding.startsWith('utf-') ? undefined : encoding;
  } catch {
    return undefined;
  }
}

/** Without `stream`, some versions of Node read windows-1252 as Latin-1. */
function decodeAs(encoding: string, bytes: Buffer): string {
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/**
 * Node reads the older encodings and cannot write them. So a file that `staysEncoded` is kept as one character for each
 * byte, in which `${NAME}` is still to be found. Undefined is a file that declares no such encoding.
 */
export function decodeDeclared(file: string, bytes: Buffer, staysEncoded: boolean): DecodedText | undefined {
  const encoding = declaredEncoding(bytes);
  if (encoding === undefined) return undefined;
  const text = decodeAs(encoding, bytes);
  refuseUndecodable(file, text, XML_COMMENTS, `this is not valid ${encoding}, which the file declares`);
  return staysEncoded
    ? { text: bytes.toString('latin1'), encoding: 'latin1', hasMark: false }
    : { text, encoding: 'utf-8', hasMark: false };
}

/** A byte that fits no encoding is let pass in a comment. Anywhere else, guessing would change what users read. */
function refuseUndecodable(file: string, text: string, openers: RegExp, message: string): void {
  if (!text.includes(UNDECODABLE)) return;
  const comments = stretchesIn(text, openers).filter(({ opener }) => opener !== '"');
  const offset = replacing(text, comments, ({ start, end }) => ' '.repeat(end - start)).indexOf(UNDECODABLE);
  if (offset >= 0) throw errorAt(file, text, offset, message);
}

export function decodeResource(file: string, bytes: Buffer, openers: RegExp): DecodedText {
  const decoded = decodeText(bytes);
  if (decoded.encoding === 'utf-8' && !isUtf8(bytes))
    refuseUndecodable(file, decoded.text, openers, 'this is not valid UTF-8 or UTF-16; save the file as UTF-8');
  return decoded;
}

export function escapeXml(text: string): string {
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
  return text.replace(/[&<>"']/g, (char) => entities[char] ?? char);
}
