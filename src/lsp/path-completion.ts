/** The names that can follow the last `/` of a path. */

import { type CompletionItem, CompletionItemKind } from 'vscode-languageserver/node';
import { unique } from '../base/lists.js';
import { baseName, directoryName } from '../base/paths.js';
import { scanWord, unmark } from '../base/shell.js';
import type { Graph } from '../graph/graph.js';
import { spell } from '../graph/syntax/lexer.js';
import { escapeGlob } from '../graph/world/glob.js';
import type { Analysis } from './analysis.js';
import { type Cursor, slicesAt, type Subject } from './cursor.js';
import { expanderFor } from './matches.js';
import { rangeOf } from './ranges.js';

/** A name as it is written after `start`, in whichever quotes are open there. */
function spellAfter(start: string, name: string): string {
  const word = spell(name);
  const open = start[scanWord(start, 0).openQuote ?? -1];
  if (open === undefined) return word;
  const { text } = scanWord(word, 0);
  return open === '"' ? text.replace(/["\\]/g, '\\$&') : text.replaceAll("'", "'\\''");
}

function outputsReached(graph: Graph, subject: Subject, cursor: Cursor): string[] {
  const [first] = slicesAt(graph, subject, cursor);
  const reached = first ? [first.variant, ...graph.visible(first.variant, first.slice.arch)] : [];
  return reached.flatMap(({ slices: [main] }) => [...(main.generated?.outputs.keys() ?? [])]);
}

export function completePath(analysis: Analysis, subject: Subject, cursor: Cursor): CompletionItem[] {
  const { graph, written } = analysis;
  const { word, words, role, command } = subject;
  const [head] = words;
  if (!head || (word && word.line !== cursor.line)) return [];
  const typed = word?.written.slice(0, cursor.column - word.column) ?? '';
  const start = /^[^]*\/|^["']?!?["']?/.exec(typed)?.[0] ?? '';

  const expander = expanderFor(analysis, slicesAt(graph, subject, cursor)[0]?.slice);
  const folder = expander.word({ ...head, text: scanWord(start, 0).text.replace(/^!/, '') });
  if (!folder.known) return [];
  const from = folder.fromRoot || role === 'file from the root' ? '.' : directoryName(cursor.file);
  const wildcard = typed[start.length] === '.' ? '.*' : '*';
  const { entries } = written.finder.globber.glob(from, unmark(folder.marked, escapeGlob) + wildcard);

  const takes = (file: string): boolean => role !== 'directory' && (command !== 'load' || file.endsWith('.rave'));
  const labels = entries.flatMap(({ path, isDirectory }) =>
    isDirectory ? `${baseName(path)}/` : takes(path) ? baseName(path) : [],
  );
  // A plain word may also name what the target, or one that it reaches, generates.
  const outputs = role === 'source' || command === 'headers' ? outputsReached(graph, subject, cursor) : [];
  const prefix = unmark(folder.marked);
  for (const name of outputs.filter((each) => each.startsWith(prefix)))
    labels.push(name.slice(prefix.length).replace(/\/.*/, '/'));
  const length = typed.length - start.length;
  const range = rangeOf({ line: cursor.line, column: cursor.column - length, length });
  const isPattern = role === 'glob' || role === 'source' || role === 'directory';
  return unique(labels).map((label) => ({
    label,
    kind: label.endsWith('/') ? CompletionItemKind.Folder : CompletionItemKind.File,
    textEdit: { range, newText: spellAfter(start, isPattern ? escapeGlob(label) : label) },
  }));
}
