/** Reading and writing for the build-step helpers. */

import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { directoryName } from '../../graph/paths.js';
import { type DecodedText, decodeText, splitLines, UNDECODABLE } from '../../graph/text.js';
import { errorCode, UserError } from '../../graph/user-error.js';

export function readIfThere(file: string): Buffer | undefined {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Replaces the file in one move, so that nobody reads half of it. */
export function replaceFile(file: string, content: string | Buffer, mode?: number): void {
  const partial = `${file}.${process.pid}.partial`;
  try {
    fs.mkdirSync(directoryName(file), { recursive: true });
    fs.writeFileSync(partial, content, { mode });
    if (mode !== undefined) fs.chmodSync(partial, mode);
    fs.renameSync(partial, file);
  } catch (error) {
    fs.rmSync(partial, { force: true });
    throw error;
  }
}

/** An unchanged file keeps its timestamp, so that nothing after it is rebuilt. */
export function writeIfChanged(file: string, content: string | Buffer, mode?: number): void {
  const isSame =
    readIfThere(file)?.equals(Buffer.from(content)) && (mode === undefined || permissionsOf(file) === mode);
  if (!isSame) replaceFile(file, content, mode);
}

export function permissionsOf(file: string): number {
  return fs.statSync(file).mode & 0o777;
}

/** An error at a character of a file, in the form that compilers use. */
export function errorAt(file: string, text: string, offset: number, message: string): UserError {
  const before = splitLines(text.slice(0, offset));
  return new PlacedError(`${file}:${before.length}:${(before.at(-1)?.length ?? 0) + 1}: error: ${message}`);
}

export class PlacedError extends UserError {}

/** A byte that fits no encoding is let pass in a comment. Anywhere else, guessing would change what users read. */
export function decodeResource(file: string, bytes: Buffer, comments: RegExp): DecodedText {
  const decoded = decodeText(bytes);
  if (decoded.encoding !== 'utf-8' || isUtf8(bytes)) return decoded;
  const offset = decoded.text
    .replace(comments, (found) => (found.startsWith('"') ? found : ' '.repeat(found.length)))
    .indexOf(UNDECODABLE);
  if (offset < 0) return decoded;
  throw errorAt(file, decoded.text, offset, 'this is not valid UTF-8 or UTF-16; save the file as UTF-8');
}

export const XML_COMMENTS = /<!--[^]*?-->/g;

export function escapeXml(text: string): string {
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
  return text.replace(/[&<>"']/g, (char) => entities[char] ?? char);
}

export function openIfThere(file: string): number | undefined {
  try {
    return fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  } catch {
    return undefined;
  }
}

/** The first bytes of a file, or nothing where there is none. */
export function headOf(file: string, length: number): string {
  const descriptor = openIfThere(file);
  if (descriptor === undefined) return '';
  try {
    const head = Buffer.alloc(length);
    return head.toString('latin1', 0, fs.readSync(descriptor, head));
  } finally {
    fs.closeSync(descriptor);
  }
}
