/** Fills in `${NAME}` in plists, .strings and the files of `expand`. */

import fs from 'node:fs';
import { type DecodedText, encodeText } from '../base/text.js';
import { UserError } from '../base/user-error.js';
import { permissionsOf, remove, writeIfChanged } from '../system/files.js';
import {
  decodeDeclared,
  decodeResource,
  errorAt,
  escapeXml,
  LITERALS_AND_COMMENTS,
  replacing,
  stretchesIn,
  XML_COMMENTS,
} from './resource-text.js';

export interface FillJob {
  readonly input: string;
  readonly output: string;
  readonly variables: readonly (readonly [string, string])[];
  readonly unknown: 'error' | 'keep' | 'fill nothing';
  readonly utf16: boolean;
  /** Touching the input touches the output, as if a variable named the input itself. */
  readonly followsInput?: boolean;
}

const COMMENTS = new RegExp(`${XML_COMMENTS.source}|${LITERALS_AND_COMMENTS.source}`, 'g');
const PLACEHOLDER = /\$\{(\w+)\}/g;

function definitions(flags: readonly string[]): [string, string][] {
  const found: [string, string][] = [];
  for (let index = 0; index < flags.length; index++) {
    const flag = flags[index] === '-d' ? `-d${flags[++index] ?? ''}` : (flags[index] ?? '');
    const [, name, value] = /^-d([^=]+)=([^]*)$/.exec(flag) ?? [];
    if (name === undefined || value === undefined)
      throw new UserError(`PLIST_FLAGS takes -dNAME=VALUE, not '${flag}'; quote a value that has spaces`);
    found.push([name, value]);
  }
  return found;
}

function escapeLiteral(value: string): string {
  const escapes: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
  return value.replace(/["\\\n\r\t]/g, (char) => escapes[char] ?? `\\${char}`);
}

/** How to write a value at an offset of this file. Offsets must be asked for in order. */
function escaperFor(file: string, { text, encoding }: DecodedText): (value: string, offset: number) => string {
  if (/^\s*<(?:\?xml|!DOCTYPE|!--|plist|dict)/.test(text)) {
    if (encoding !== 'latin1') return escapeXml;
    return (value) => escapeXml(value).replace(/\P{ASCII}/gu, (char) => `&#${char.codePointAt(0)};`);
  }
  const stretches = stretchesIn(text, LITERALS_AND_COMMENTS);
  const bare = replacing(text, stretches, ({ opener }) => (opener === '"' ? '""' : ''));
  const startsWithPair = /^\s*(\{\s*)?(?:""|[\w.$/-]+)\s*=[^]*;/.exec(bare);
  const isOldStyle = file.endsWith('.strings') || (startsWithPair && (startsWithPair[1] ?? file.endsWith('.plist')));
  if (!isOldStyle) return (value) => value;
  let next = 0;
  return (value, offset) => {
    while ((stretches[next]?.end ?? Infinity) <= offset) next++;
    const around = stretches[next];
    if (around && around.start < offset)
      return around.opener === '"' ? escapeLiteral(value) : escapeLiteral(value).replaceAll('*/', '* /');
    return /^[\w.$/-]+$/.test(value) ? value : `"${escapeLiteral(value)}"`;
  };
}

export function fill(
  { input, output, variables, unknown, utf16, followsInput }: FillJob,
  flags: readonly string[],
): void {
  const bytes = fs.readFileSync(input);
  const mode = permissionsOf(input);
  if (followsInput && fs.existsSync(output) && fs.statSync(output).mtimeMs < fs.statSync(input).mtimeMs) remove(output);
  if (bytes.toString('latin1', 0, 6) === 'bplist') return writeIfChanged(output, bytes, mode);

  // Later entries win.
  const values = new Map([
    ...Object.entries(process.env),
    ...variables,
    ['YEAR', String(new Date().getFullYear())],
    ...definitions(flags),
  ]);
  const decoded = decodeDeclared(input, bytes, !utf16) ?? decodeResource(input, bytes, COMMENTS);
  const escape = escaperFor(input, decoded);
  let text = decoded.text.replace(PLACEHOLDER, (written, name: string, offset: number) => {
    const value = unknown === 'fill nothing' ? undefined : values.get(name);
    if (value !== undefined) return escape(value, offset);
    if (unknown !== 'error') return written;
    throw errorAt(
      input,
      decoded.text,
      offset,
      `unknown variable '${name}'; set it, or add -d${name}=VALUE to PLIST_FLAGS`,
    );
  });
  if (!utf16) return writeIfChanged(output, encodeText({ ...decoded, text }), mode);
  text = text.replace(/^(<\?xml[^>]*encoding\s*=\s*["'])[^"']*/, '$1UTF-16');
  const encoding = decoded.encoding === 'utf-16be' ? 'utf-16be' : 'utf-16le';
  writeIfChanged(output, encodeText({ text, encoding, hasMark: true }), mode);
}
