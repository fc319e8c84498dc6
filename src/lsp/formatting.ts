/** The formatter's result as edits. */

import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { TextEdit } from 'vscode-languageserver/node';
import { formatLines } from '../graph/syntax/format.js';
import { parse } from '../graph/syntax/parser.js';

/** One for each line that changes, so that the editor keeps its cursor and marks. None where there is a syntax error. */
export function formattingEdits(document: TextDocument): TextEdit[] {
  const whole = document.getText();
  let offset = Number(whole.startsWith('\ufeff'));
  const text = whole.slice(offset);
  if (parse('', text).diagnostics.length > 0) return [];
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  return formatLines(text).flatMap((newText, index) => {
    const old = lines[index] ?? '';
    const range = { start: document.positionAt(offset), end: document.positionAt((offset += old.length)) };
    return newText === old ? [] : { range, newText };
  });
}
