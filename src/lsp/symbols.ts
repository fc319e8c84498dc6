/** The outline of a file: its blocks, and the names that lines in them define. */

import { type DocumentSymbol, type Range, type SymbolInformation, SymbolKind } from 'vscode-languageserver/node';
import { LIMITS } from '../base/limits.js';
import { append } from '../base/lists.js';
import { isBrace, type Word } from '../graph/syntax/lexer.js';
import { spansOf, wholeOf } from './mentions.js';
import { rangeOver } from './ranges.js';
import { roleOf } from './roles.js';
import type { Written, WrittenLine } from './written.js';

function rangeOfWord(word: Word): Range {
  return rangeOver(spansOf(word, wholeOf(word)));
}

/** A line that opens a block has one symbol for each target that it names, or else one for the whole header. */
function symbolsOfLine(written: Written, words: WrittenLine): DocumentSymbol[] {
  const [head, first] = words;
  const last = words.at(-1);
  if (!head || !first || !last) return [];
  const symbol = (word: Word, kind: SymbolKind, name = written.expand(word)): DocumentSymbol => ({
    // Editors refuse a blank name.
    name: name?.trim() ? name : word.written,
    kind,
    detail: head.text,
    range: { start: rangeOfWord(head).start, end: rangeOfWord(last).end },
    selectionRange: rangeOfWord(word),
    children: [],
  });
  const role = roleOf(words, 1);
  if (isBrace(last, '{')) {
    const header = words.slice(0, -1);
    if (role === 'target') return header.slice(1).map((word) => symbol(word, SymbolKind.Class));
    return [symbol(head, SymbolKind.Namespace, header.map(({ text }) => text).join(' '))];
  }
  if (role === 'variable') return [symbol(first, SymbolKind.Variable)];
  return role === 'action' ? [symbol(first, SymbolKind.Function)] : [];
}

export function documentSymbols(written: Written, file: string): DocumentSymbol[] {
  const top: DocumentSymbol[] = [];
  const open: DocumentSymbol[][] = [];
  for (const words of written.lines(file)) {
    const last = words.at(-1);
    if (!last || open.length > LIMITS.blockDepth) break;
    const { end } = rangeOfWord(last);
    for (const block of open) for (const symbol of block) symbol.range.end = end;
    const closes = isBrace(words[0], '}');
    // Where an `else` follows, the block ends before it.
    for (const symbol of (closes && open.pop()) || []) symbol.range.end = rangeOfWord(words[0] ?? last).end;
    const symbols = symbolsOfLine(written, closes ? words.slice(1) : words);
    append(open.at(-1)?.[0]?.children ?? top, symbols);
    if (isBrace(last, '{')) open.push(symbols);
  }
  return top;
}

export function flatten(symbols: readonly DocumentSymbol[], uri: string, containerName?: string): SymbolInformation[] {
  return symbols.flatMap(({ name, kind, selectionRange: range, children = [] }) => [
    { name, kind, location: { uri, range }, ...(containerName !== undefined && { containerName }) },
    ...flatten(children, uri, name),
  ]);
}

/** Whether the name has the query's letters in order, in any case. */
export function answers(query: string, name: string): boolean {
  const lower = name.toLowerCase();
  let at = -1;
  return [...query.toLowerCase()].every((letter) => (at = lower.indexOf(letter, at + 1)) >= 0);
}
