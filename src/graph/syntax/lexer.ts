/** Text to lines of words. */

import { type Diagnostic, error, type Span } from '../diagnostic.js';
import { scanWord } from '../shell.js';
import { splitLines, UNDECODABLE } from '../text.js';

export interface Word extends Span {
  readonly text: string;
  /** Written with no quote or escape. */
  readonly bare: boolean;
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

  const wordAt = (start: number, end: number, text: string, bare: boolean): Word => {
    while (start > lineStart + (lines[lineIndex] ?? '').length) lineStart += (lines[lineIndex++] ?? '').length + 1;
    const written = lines[lineIndex] ?? '';
    // Diagnostics show the line, and must not show a password.
    const shown = HAS_PASSWORD.test(words[0]?.text ?? text) ? hideArguments(written, words[0], lineIndex + 1) : written;
    const column = start - lineStart + 1;
    const length = Math.min(end - start, written.length - column + 1);
    return { file, line: lineIndex + 1, column, length, source: shown, text, bare };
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
      if (source.slice(at, end) !== '\\\n') words.push(word);
      at = end;
    }
  }
  if (words.length > 0) yield { words, problem };
}

function withoutTrailingBlanks(line: string): string {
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
