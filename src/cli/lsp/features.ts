/** Completion, definitions and hover. */

import { type CompletionItem, CompletionItemKind } from 'vscode-languageserver/node';
import { place, type Span } from '../../graph/diagnostic.js';
import { Expander } from '../../graph/evaluate/expansion.js';
import { Finder } from '../../graph/evaluate/finder.js';
import { ownAssignments } from '../../graph/history.js';
import { addTo, unique } from '../../graph/lists.js';
import { pathsOf } from '../../graph/model.js';
import { redact } from '../../graph/secrets.js';
import { commandLine, quote, unmark } from '../../graph/shell.js';
import { COMMANDS, isCommand, syntaxOf, usageOf } from '../../graph/syntax/commands.js';
import type { Word } from '../../graph/syntax/lexer.js';
import { VARIABLES } from '../../graph/syntax/variables.js';
import { splitLines } from '../../graph/text.js';
import { World } from '../../graph/world/world.js';
import type { Analysis } from './analysis.js';
import {
  assignsVariable,
  covers,
  type Cursor,
  slicesAt,
  type Subject,
  subjectAt,
  takesTargets,
  targetAt,
  variableAt,
} from './cursor.js';

const MOST_SHOWN = 30;

export function complete({ graph }: Analysis, cursor: Cursor): CompletionItem[] {
  const subject = subjectAt(cursor);
  const before = (splitLines(cursor.text)[cursor.line - 1] ?? '').slice(0, cursor.column - 1);
  if (!subject.word && /(?:^|\s)#/.test(before)) return [];
  const targets = (): CompletionItem[] =>
    [...graph.targets.keys()].map((label) => ({ label, kind: CompletionItemKind.Module, insertText: quote(label) }));
  if (/(?:\$\{|\s)@[^\s}]*$/.test(before)) return targets();
  if (/\$\{?\w*$/.test(before) || assignsVariable(subject)) {
    const known = slicesAt(graph, subject, cursor).flatMap(({ slice }) => [...slice.variables.keys()]);
    return unique([...known, ...VARIABLES.keys()])
      .filter(Boolean)
      .map((label) => ({ label, kind: CompletionItemKind.Variable, detail: VARIABLES.get(label) }));
  }
  if (subject.index > 0) return takesTargets(subject) && subject.command !== 'target' ? targets() : [];
  return Object.keys(COMMANDS)
    .filter(isCommand)
    .map((label) => ({
      label,
      kind: CompletionItemKind.Keyword,
      detail: usageOf(label),
      documentation: syntaxOf(label).summary,
    }));
}

/** In a world of its own, so that asking puts nothing on the project's record. */
function loadedBy({ root, environment }: World, word: Word): string[] {
  const world = new World(root, environment);
  world.passes.begin();
  return new Finder(world).find(new Expander(world, []).word(word), word, []).map(({ path }) => path);
}

export function definitions({ graph, world }: Analysis, cursor: Cursor): Span[] {
  const subject = subjectAt(cursor);
  const variable = variableAt(subject, cursor);
  const spans = slicesAt(graph, subject, cursor).flatMap(({ slice: { variables, actions } }) =>
    variable === undefined
      ? []
      : (actions.get(variable)?.span ?? ownAssignments(variables.get(variable)).map(({ span }) => span)),
  );
  if (spans.length > 0) return unique(spans);
  if (subject.command === 'load' && subject.word && subject.index > 0) {
    return loadedBy(world, subject.word).map((file) => ({ file, line: 1, column: 1, length: 0, source: '' }));
  }
  return unique(graph.targets.get(targetAt(graph, subject, cursor) ?? '')?.map(({ span }) => span) ?? []);
}

/** Fenced, so that a value or a file's name is never read as Markdown. */
function verbatim(lines: readonly string[]): string {
  const text = [
    ...lines.slice(0, MOST_SHOWN),
    ...(lines.length > MOST_SHOWN ? [`… and ${lines.length - MOST_SHOWN} more`] : []),
  ].join('\n');
  const fence = '`'.repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), 3));
  return `${fence}text\n${text}\n${fence}`;
}

function describeVariable(
  { graph, world }: Analysis,
  subject: Subject,
  cursor: Cursor,
  name: string,
): string | undefined {
  const slices = slicesAt(graph, subject, cursor);
  const byConfig = new Map<string, { label: string; text: string }[]>();
  for (const { variant, slice } of slices) {
    const value = slice.variables.get(name);
    if (!value) continue;
    const text = value.known
      ? unmark(value.marked).slice(0, 2000)
      : "unknown: it needs a capture, which only 'raved' and 'rave' run";
    addTo(byConfig, commandLine(variant.config, slice.arch), { label: commandLine(variant.label, slice.arch), text });
  }
  // One row per config, unless its targets disagree.
  const rows = [...byConfig].flatMap(([config, values]) =>
    values.length > 1 && values.every(({ text }) => text === values[0]?.text)
      ? [`${config || 'every target'}: ${values[0]?.text}`]
      : values.map(({ label, text }) => `${label}: ${text}`),
  );
  if (rows.length === 0 && subject.word && (name === 'dir' || name === 'dirname')) {
    rows.push(unmark(new Expander(world, []).word({ ...subject.word, text: `$${name}` }).marked));
  }
  if (rows.length === 0 && Object.hasOwn(world.environment, name)) rows.push('from the environment');
  return (
    [VARIABLES.get(name), rows.length > 0 && verbatim(rows.map((row) => redact(row, graph.secrets)))]
      .filter(Boolean)
      .join('\n\n') || undefined
  );
}

function matchesAt({ graph, world }: Analysis, subject: Subject, cursor: Cursor): string[] | undefined {
  if (subject.command === 'load' && subject.word) return loadedBy(world, subject.word);
  const matches = slicesAt(graph, subject, cursor)
    .flatMap(({ slice }) =>
      [
        slice.sources,
        slice.headers,
        slice.preludes,
        slice.tests,
        slice.resources.filter(({ target }) => !target),
      ].flat(),
    )
    .filter(({ span }) => covers(span, cursor));
  return matches.length > 0 ? pathsOf(matches) : undefined;
}

/** In Markdown. */
export function hover(analysis: Analysis, cursor: Cursor): string | undefined {
  const subject = subjectAt(cursor);
  const { command, word, index } = subject;
  if (!word) return undefined;
  if (index === 0) return command && `${verbatim([usageOf(command)])}\n\n${syntaxOf(command).summary}`;
  const variable = variableAt(subject, cursor);
  if (variable !== undefined) return describeVariable(analysis, subject, cursor, variable);
  const files = matchesAt(analysis, subject, cursor);
  if (files)
    return files.length === 0
      ? 'No matches.'
      : `${files.length} ${files.length === 1 ? 'match' : 'matches'}:\n\n${verbatim(files)}`;
  const variants = analysis.graph.targets.get(targetAt(analysis.graph, subject, cursor) ?? '');
  return variants && verbatim(variants.map(({ label, span }) => `${label}, defined at ${place(span)}`));
}
