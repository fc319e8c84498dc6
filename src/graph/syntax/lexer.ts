/** Text to lines of words. */

import { quote, scanWord } from '../../base/shell.js';
import { splitLines, UNDECODABLE } from '../../base/text.js';
import { type Diagnostic, error, type Span } from '../diagnostic.js';

export interface Word extends Span {
  readonly text: string;
  /** Written with no quote or escape. */
  readonly bare: boolean;
  /** As it stands in the file, with its quotes. It has a newline wherever it is continued. */
  readonly written: string;
}

export interface WordLine {
  readonly words: readonly Word[];
  readonly problem: Diagnostic | undefined;
}

const HAS_PASSWORD = /^[\s“"']*notari/i;

export function* lex(file: string, content: string): Generator<WordLine> {
  const lines = splitLines(content).map(withoutTrailingBlanks);
  const source = lines.join('\n') + '\n';
  let lineIndex = 0;
  let lineStart = 0;
  let words: Word[] = [];
  let problem: Diagnostic | undefined;
  let hasPassword = false;
  let shown = { lineIndex: -1, text: '' };

  const wordAt = (start: number, end: number, text: string, bare: boolean): Word => {
    while (start > lineStart + (lines[lineIndex] ?? '').length) lineStart += (lines[lineIndex++] ?? '').length + 1;
    const line = lineIndex + 1;
    if (shown.lineIndex !== lineIndex) {
      const whole = lines[lineIndex] ?? '';
      if (words.length === 0) hasPassword = HAS_PASSWORD.test(text);
      // Diagnostics show the line, and must not show a password.
      shown = { lineIndex, text: hasPassword ? hideArguments(whole, words[0], line) : whole };
    }
    const column = start - lineStart + 1;
    const length = Math.min(end - start, shown.text.length - column + 1);
    const written = bare ? text : source.slice(start, end);
    return { file, line, column, length, source: shown.text, text, bare, written };
  };

  for (let at = 0; at < source.length;) {
    const char = source[at];
    if (char === '\n') {
      if (words.length > 0) yield { words, problem };
      words = [];
      problem = undefined;
      at++;
    } else if (char === ' ' || char === '\t') {
      at++;
    } else if (char === '\\' && source[at + 1] === '\n' && at + 2 < source.length) {
      at += 2;
    } else if (char === '#') {
      at = source.indexOf('\n', at);
    } else {
      const { text, unquoted, end, openQuote } = scanWord(source, at);
      const word = wordAt(at, end, text, unquoted.length === end - at);
      problem ??= strayCharacter(word, unquoted);
      if (openQuote !== undefined) {
        problem ??= error(
          wordAt(openQuote, openQuote + 1, '', false),
          `unclosed quote: no closing ${source[openQuote]}`,
        );
      }
      if (word.written !== '\\\n') words.push(word);
      at = end;
    }
  }
  if (words.length > 0) yield { words, problem };
}

/** The part of a word that stands on one line. */
export interface Fragment {
  readonly line: number;
  readonly column: number;
  readonly written: string;
}

export function fragmentsOf({ line, column, written }: Word): Fragment[] {
  return written
    .split('\n')
    .map((part, index) => ({ line: line + index, column: index > 0 ? 1 : column, written: part }));
}

export function isBrace(word: Word | undefined, brace: '{' | '}'): boolean {
  return word?.text === brace && word.bare;
}

/** The words of a line from its command on: those after the `}` of `} else {`, or the `} else` of `} else if A {`. */
export function fromCommand(words: readonly Word[]): readonly Word[] {
  if (!isBrace(words[0], '}') || words[1]?.text !== 'else') return words;
  return words.slice(words[2]?.text === 'if' || words[2]?.text === 'unless' ? 2 : 1);
}

/** A word that is this text after splitting and expansion. */
export function spell(text: string): string {
  const escaped = text.replace(/\\(?=[\\$])|\$/g, '\\$&');
  return /^(?![{}]$)[\p{L}\p{N}_./*+@!{},=:-]+$/u.test(escaped) ? escaped : quote(escaped);
}

export function withoutTrailingBlanks(line: string): string {
  let end = line.length;
  while (line[end - 1] === ' ' || line[end - 1] === '\t') end--;
  return line.slice(0, end);
}

function hideArguments(written: string, command: Word | undefined, line: number): string {
  const kept = command && command.line !== line ? 0 : (/^\s*\S*/.exec(written)?.[0].length ?? 0);
  return written.slice(0, kept) + written.slice(kept).replace(/\S/g, '*');
}

/** Characters that word processors and web pages slip in, and that would silently become part of a name. */
function strayCharacter(word: Word, unquoted: string): Diagnostic | undefined {
  if (/^[ -~]*$/.test(word.text)) return undefined;
  if (word.text.includes(UNDECODABLE)) return error(word, 'this is not valid UTF-8', 'save the file as UTF-8');
  if (word.text.includes('\0')) return error(word, 'this holds a NUL byte', 'a .rave file is plain text');
  if (word.text.includes('\x1b[')) return error(word, "this holds a terminal's colour code", 'delete it');
  if (/[“”„‘]|^’/.test(unquoted)) {
    return error(word, 'curly quotes do not quote', `use straight quotes (" or '), around these too if they are meant`);
  }
  const blank = /[\u00a0\u2000-\u200b\u202f\u2060\u3000\ufeff]/.exec(unquoted)?.[0];
  if (blank === undefined) return undefined;
  const code = blank.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const name = blank === '\u00a0' || blank === '\u202f' ? 'a no-break space' : 'an invisible character';
  return error(word, `${name} (U+${code}) does not separate words`, 'use a plain space, or quote the word');
}
