/** The formatter. It changes only the blanks between words and the blank lines, never a word or a comment. */

import { splitLines } from '../../base/text.js';
import { fragmentsOf, isBrace, lex, withoutTrailingBlanks } from './lexer.js';

/** One line of the file, which may be part of a continued command. */
export interface Row {
  readonly fragments: string[];
  /** What follows the words: a comment, a `\` or nothing. It starts at `restColumn`. */
  rest: string;
  restColumn: number;
  /** `} else {` closes one block and opens another. */
  closes: boolean;
  opens: boolean;
  /** It starts with a command, in the middle of a word, or neither. */
  start: 'command' | 'in a word' | undefined;
  endsInWord: boolean;
}

export function rowsOf(text: string): Row[] {
  const lines = splitLines(text);
  const rows = lines.map((): Row => ({
    fragments: [],
    rest: '',
    restColumn: 1,
    closes: false,
    opens: false,
    start: undefined,
    endsInWord: false,
  }));
  for (const { words } of lex('', text)) {
    for (const word of words) {
      fragmentsOf(word).forEach(({ line, column, written }, index, all) => {
        const row = rows[line - 1];
        if (!row || written === '') return;
        if (index > 0) row.start = 'in a word';
        else if (word === words[0]) row.start = 'command';
        if (word === words[0] && isBrace(word, '}')) row.closes = true;
        else if (word === words.at(-1) && isBrace(word, '{')) row.opens = true;
        row.fragments.push(written);
        row.restColumn = column + written.length;
        row.endsInWord = index < all.length - 1;
      });
    }
  }
  rows.forEach((row, index) => {
    const after = (lines[index] ?? '').slice(row.restColumn - 1);
    const rest = after.replace(/^[ \t]+/, '');
    row.restColumn += after.length - rest.length;
    row.rest = withoutTrailingBlanks(rest);
  });
  return rows;
}

/** What each line becomes, with its line end, which it keeps. For text with no syntax error. */
export function formatLines(text: string): string[] {
  const ends = text.match(/\r\n|[\r\n]/g) ?? [];
  const rows = rowsOf(text);
  const lines = rows.map(() => '');
  let depth = 0;
  let above: { index: number; isContinued: boolean; opens: boolean; end: string } | undefined;
  rows.forEach(({ fragments, rest, closes, opens, start, endsInWord }, index) => {
    const content = (rest ? [...fragments, rest] : fragments).join(' ');
    if (content === '') return;
    const isNext = above?.index === index - 1;
    // A blank line after a `\` is what ends the command, so it always stays.
    if (above && !isNext && (above.isContinued || (!above.opens && !closes))) lines[index - 1] = above.end;
    if (closes) depth = Math.max(0, depth - 1);
    const continues = start !== 'command' && isNext && above?.isContinued === true;
    const end = ends[index] ?? ends.at(-1) ?? '\n';
    lines[index] = '\t'.repeat(start === 'in a word' ? 0 : depth + Number(continues)) + content + end;
    if (opens) depth++;
    above = { index, isContinued: endsInWord || rest === '\\', opens, end };
  });
  return lines;
}

export function format(text: string): string {
  return formatLines(text).join('');
}
