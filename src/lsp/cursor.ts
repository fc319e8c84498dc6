/** What the cursor is on. */

import { splitLines } from '../base/text.js';
import type { Span } from '../graph/diagnostic.js';
import { linesFor } from '../graph/evaluate/order.js';
import type { Graph } from '../graph/graph.js';
import { hasLinesFrom, type Slice, type Variant } from '../graph/model.js';
import { type CommandName, isCommand } from '../graph/syntax/commands.js';
import { fragmentsOf, fromCommand, lex, type Word } from '../graph/syntax/lexer.js';
import type { Line } from '../graph/syntax/parser.js';
import { mentionsIn, type Part, spansOf, wholeOf } from './mentions.js';
import { type Role, roleOf } from './roles.js';

export interface Cursor {
  readonly file: string;
  readonly text: string;
  /** From 1, as in spans. */
  readonly line: number;
  readonly column: number;
}

export interface Subject {
  readonly command: CommandName | undefined;
  readonly words: readonly Word[];
  readonly word: Word | undefined;
  /** The word's place in its line, or that of a word begun here. The command is 0. */
  readonly index: number;
  readonly role: Role;
}

export function covers(span: Span, { file, line, column }: Cursor): boolean {
  return span.file === file && span.line === line && span.column <= column && column <= span.column + span.length;
}

export function isOn(word: Word, part: Part, cursor: Cursor): boolean {
  return spansOf(word, part).some((span) => covers(span, cursor));
}

export function subjectAt(cursor: Cursor): Subject {
  const lines = splitLines(cursor.text);
  for (const { words } of lex(cursor.file, cursor.text)) {
    const [head] = words;
    if (!head || head.line > cursor.line) break;
    const last = fragmentsOf(words.at(-1) ?? head).at(-1) ?? head;
    const after = (lines[last.line - 1] ?? '').slice(last.column - 1 + last.written.length);
    if (last.line + Number(after.trim() === '\\') < cursor.line) continue;
    const word = words.find((each) => isOn(each, wholeOf(each), cursor));
    const index = word
      ? words.indexOf(word)
      : words.filter(({ line, column }) => (line - cursor.line || column - cursor.column) < 0).length;
    const command = fromCommand(words)[0]?.text ?? '';
    return { command: isCommand(command) ? command : undefined, words, word, index, role: roleOf(words, index) };
  }
  return { command: undefined, words: [], word: undefined, index: 0, role: 'command' };
}

export function variableAt({ word, role }: Subject, cursor: Cursor): string | undefined {
  // Where two touch, the cursor is on the second.
  const mention = word && mentionsIn(word, role).findLast((each) => isOn(word, each, cursor));
  if (mention) return mention.kind === 'variable' ? mention.name : undefined;
  return role === 'variable' ? word?.text : undefined;
}

interface SliceOf {
  readonly variant: Variant;
  readonly slice: Slice;
}

/** The slices that run the cursor's line; or, on a line that none runs, those that run anything in its file. */
export function slicesAt(graph: Graph, { words }: Subject, { file }: Cursor): SliceOf[] {
  const isOrHolds = ({ head, block }: Line): boolean =>
    head.file === file && (head.line === words[0]?.line || (block?.some(isOrHolds) ?? false));
  const inFile = graph.variants
    .filter((variant) => hasLinesFrom(variant, file))
    .flatMap((variant) => variant.slices.map((slice) => ({ variant, slice })));
  const onLine = inFile.filter(({ variant, slice }) =>
    linesFor(variant.sections, variant.config, slice.arch).some(isOrHolds),
  );
  const isInTests = (line: Line): boolean =>
    line.command === 'for_tests' ? isOrHolds(line) : (line.block?.some(isInTests) ?? false);
  const asSeenHere = ({ variant, slice }: SliceOf): SliceOf =>
    slice.forTests && variant.sections.some(({ lines }) => lines.some(isInTests))
      ? { variant, slice: slice.forTests }
      : { variant, slice };
  return onLine.length > 0 ? onLine.map(asSeenHere) : inFile;
}
