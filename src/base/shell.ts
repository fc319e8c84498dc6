/**
 * The one module that knows shell quoting.
 *
 * Variables hold shell text, but the names that rave supplies (`${dir}`, `${in}`, …) must stay text whatever they
 * contain. So text travels "marked": each supplied name that has special characters sits between two NULs, and is
 * escaped once the quoting around it is known.
 */

import { LIMITS } from './limits.js';

const MARK = '\0';
/** No name can hold a control character. */
const BETWEEN_WORDS = '\x1f';
const SAFE = /^[\w@%+=:,./-]+$/;

export function quote(word: string): string {
  return SAFE.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A spelling that no program takes for an option or a response file. */
export function operand(file: string): string {
  return file.startsWith('-') || file.startsWith('@') ? `./${file}` : file;
}

export function quotePath(file: string): string {
  return quote(operand(file));
}

/** Joins pieces of shell text, leaving out the empty ones. */
export function commandLine(...pieces: readonly (string | false | undefined)[]): string {
  let line = '';
  for (let index = 0; index < pieces.length; index++) {
    const piece = pieces[index];
    if (piece) line = line ? `${line} ${piece}` : piece;
  }
  return line;
}

export function fitsOneArgument(text: string, spareBytes = 0): boolean {
  const room = LIMITS.argumentBytes - spareBytes;
  return text.length * 3 < room || Buffer.byteLength(text) < room;
}

/** The arguments with which a shell runs a script of any length. `name` is its `$0`, after which more may follow. */
export function scriptArguments(script: string, name?: string): string[] {
  if (fitsOneArgument(script)) return ['-c', script, ...(name === undefined ? [] : [name])];
  const pieces = script.match(/[^]{1,30000}/gu) ?? [];
  const joined = pieces.map((_, index) => `\${${index + 1}}`).join('');
  return ['-c', `eval "shift ${pieces.length}; ${joined}"`, name ?? 'sh', ...pieces];
}

export function markLiteral(text: string): string {
  return SAFE.test(text) ? text : MARK + text + MARK;
}

/** Names that become a word each, whatever quotes they stand in. */
export function markWords(names: readonly string[]): string {
  return names.length > 1 ? MARK + names.join(BETWEEN_WORDS) + MARK : names.map(markLiteral).join('');
}

/** The text as it reads, with `escape` applied to the supplied names. */
export function unmark(marked: string, escape?: (literal: string) => string): string {
  if (!marked.includes(MARK)) return marked;
  return marked
    .split(MARK)
    .map((piece, index) => (escape && index % 2 === 1 ? escape(piece) : piece))
    .join('');
}

/** Shell text on one line, with each supplied name escaped for the quoting it stands in. */
export function toShell(marked: string): string {
  const oneLine = marked.replace(/\r\n|[\r\n]/g, ' ');
  if (!oneLine.includes(MARK)) return oneLine;
  const open: string[] = [];
  const pieces = oneLine.split(MARK).map((piece, index) => {
    if (index % 2 === 0) {
      followQuoting(piece, open);
      return piece;
    }
    return escapedWithin(open, piece.split(BETWEEN_WORDS));
  });
  return pieces.join('');
}

/** Whether `${x:-…}` is open within double quotes, where a single quote is an ordinary character. */
function isInQuotedDefault(open: readonly string[]): boolean {
  const outer = open.findLastIndex((each) => each !== '${' && each !== '"');
  return open
    .slice(outer + 1)
    .join('')
    .includes('"${');
}

function escapedWithin(open: readonly string[], words: readonly string[]): string {
  const inside = open.at(-1) ?? '';
  let text: string;
  if (isInQuotedDefault(open)) {
    const escaped = words.join(' ').replace(/[$`"\\]/g, '\\$&');
    text = inside === '"' ? escaped : `"${escaped}"`;
  } else {
    const quoted = words.map(quote).join(' ');
    text = /['"]$/.test(inside) ? inside.slice(-1) + quoted + inside : quoted;
  }
  // The shell reads what is between backticks twice, and the first time no quote counts.
  for (const each of open) if (each === '`') text = text.replace(/[`\\]/g, '\\$&');
  return text;
}

const CLOSERS = new Map([
  ['(', ')'],
  ['${', '}'],
]);

/** Updates the stack of open quotes, parentheses, braces and backticks. */
function followQuoting(text: string, open: string[]): void {
  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    const inside = open.at(-1);
    if (inside && char === (CLOSERS.get(inside) ?? inside.at(-1))) open.pop();
    else if (inside === "'") continue;
    else if (char === '\\') at++;
    else if (inside === "$'") continue;
    else if (text.startsWith('${', at) || (inside !== '"' && text.startsWith("$'", at)))
      open.push(text.slice(at, ++at + 1));
    else if (char === '`' || (char === '(' && text[at - 1] === '$')) open.push(char);
    else if (
      inside === '${'
        ? char === '"' || (char === "'" && !isInQuotedDefault(open))
        : inside !== '"' && `'"(`.includes(char)
    )
      open.push(char);
  }
}

export interface ScannedWord {
  readonly text: string;
  /** The characters that stood outside quotes and escapes. */
  readonly unquoted: string;
  readonly end: number;
  /** Where a quote opens that the line does not close. */
  readonly openQuote: number | undefined;
}

const ORDINARY = /[^ \t\n'"\\]+/y;

/** Reads the word at `start` as a POSIX shell would, without expanding anything. */
export function scanWord(source: string, start: number): ScannedWord {
  let text = '';
  let unquoted = '';
  let openQuote: number | undefined;
  let at = start;
  while (at < source.length && source[at] !== '\n') {
    const char = source.charAt(at);
    const next = source.charAt(at + 1);
    const inside = openQuote === undefined ? undefined : source[openQuote];
    if (char === '\\' && next === '\n') {
      at += 2;
    } else if (char === '\\' && inside !== "'" && (!inside || '$`"\\'.includes(next))) {
      text += next;
      at += 2;
    } else if (inside) {
      if (char === inside) openQuote = undefined;
      else text += char;
      at++;
    } else if (char === "'" || char === '"') {
      openQuote = at++;
    } else {
      ORDINARY.lastIndex = at;
      const run = ORDINARY.exec(source)?.[0];
      if (run === undefined) break;
      text += run;
      unquoted += run;
      at += run.length;
    }
  }
  return { text, unquoted, end: Math.min(at, source.length), openQuote };
}

export function splitWords(shellText: string): string[] {
  const words: string[] = [];
  for (let at = 0; at < shellText.length; at++) {
    const { text, end } = scanWord(shellText, at);
    if (end > at) words.push(text);
    at = end;
  }
  return words;
}

/** The words as they are written, quotes included. Undefined where only a shell could split them. */
export function writtenWords(shellText: string): string[] | undefined {
  if (/\$\(|`/.test(shellText)) return undefined;
  const words: string[] = [];
  for (let at = 0; at < shellText.length; at++) {
    const { end } = scanWord(shellText, at);
    if (end > at) words.push(shellText.slice(at, end));
    at = end;
  }
  return words;
}
