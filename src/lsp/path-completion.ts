/** The names that can follow the last `/` of a path. */

import { type CompletionItem, CompletionItemKind } from 'vscode-languageserver/node';
import { unique } from '../base/lists.js';
import { baseName, directoryName } from '../base/paths.js';
import { scanWord, unmark } from '../base/shell.js';
import type { Graph } from '../graph/graph.js';
import { escapeGlob } from '../graph/world/glob.js';
import type { Analysis } from './analysis.js';
import { type Cursor, slicesAt, type Subject } from './cursor.js';
import { expanderFor } from './matches.js';
import { replacing, spellAfter, typedPart } from './replacing.js';

function outputsReached(graph: Graph, subject: Subject, cursor: Cursor): string[] {
  const [first] = slicesAt(graph, subject, cursor);
  const reached = first ? [first.variant, ...graph.visible(first.variant, first.slice.arch)] : [];
  return reached.flatMap(({ slices: [main] }) => [...(main.generated?.outputs.keys() ?? [])]);
}

export function completePath(analysis: Analysis, subject: Subject, cursor: Cursor): CompletionItem[] {
  const { graph, written } = analysis;
  const { words, role, command } = subject;
  const [head] = words;
  const typed = typedPart(subject, cursor);
  if (!head || typed === undefined) return [];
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
  const outputs =
    role === 'source' || command === 'headers' || command === 'symbols' ? outputsReached(graph, subject, cursor) : [];
  const prefix = unmark(folder.marked);
  for (const name of outputs.filter((each) => each.startsWith(prefix)))
    labels.push(name.slice(prefix.length).replace(/\/.*/, '/'));
  const isPattern = role === 'glob' || role === 'source' || role === 'directory';
  const items = unique(labels).map((label) => ({
    label,
    kind: label.endsWith('/') ? CompletionItemKind.Folder : CompletionItemKind.File,
  }));
  return replacing(items, cursor, typed.length - start.length, (label) =>
    spellAfter(start, isPattern ? escapeGlob(label) : label),
  );
}
