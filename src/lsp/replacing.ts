/** What a completion replaces, and with what. */

import type { CompletionItem } from 'vscode-languageserver/node';
import { scanWord } from '../base/shell.js';
import { spell } from '../graph/syntax/lexer.js';
import type { Cursor, Subject } from './cursor.js';
import { rangeOf } from './ranges.js';

/** The cursor's word, as far as the cursor. Undefined where it began on an earlier line. */
export function typedPart({ word }: Subject, { line, column }: Cursor): string | undefined {
  if (!word) return '';
  return word.line === line ? word.written.slice(0, column - word.column) : undefined;
}

/** A name as it is written after `start`, in whichever quotes are open there. */
export function spellAfter(start: string, name: string): string {
  const word = spell(name);
  const open = start[scanWord(start, 0).openQuote ?? -1];
  if (open === undefined) return word;
  const { text } = scanWord(word, 0);
  return open === '"' ? text.replace(/["\\]/g, '\\$&') : text.replaceAll("'", "'\\''");
}

/** Each takes the place of so many characters before the cursor. Editors' own ideas of a word stop at `-`, `+` or `.`. */
export function replacing(
  items: readonly CompletionItem[],
  { line, column }: Cursor,
  length: number,
  textFor = (label: string): string => label,
): CompletionItem[] {
  const range = rangeOf({ line, column: column - length, length });
  return items.map((item) => ({ ...item, textEdit: { range, newText: textFor(item.label) } }));
}
