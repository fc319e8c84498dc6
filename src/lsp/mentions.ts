/** The variables and targets that a word mentions, and where in the file they stand. */

import type { Span } from '../graph/diagnostic.js';
import { fragmentsOf, type Word } from '../graph/syntax/lexer.js';
import type { Role } from './roles.js';

/** Offsets are in the word as it is written. */
export interface Part {
  readonly start: number;
  readonly end: number;
}

export interface Mention extends Part {
  readonly kind: 'variable' | 'target';
  readonly name: string;
  /** Undefined where a quote, an escape or a line break stands inside the name. */
  readonly nameStart: number | undefined;
}

const IN_WORDS = /\\[\\$]|\$\{(\w+)\}|\$(\w+)/g;
const IN_SCRIPTS = /\\[\\$]|\$\$|\$\{(\w+)\}|\$(\w+)|\$\{@([^{}$:/][^{}$/]*)(?:\/[^{}$]*)?\}/g;

export function mentionsIn({ text, written }: Word, role: Role): Mention[] {
  const mentions: Mention[] = [];
  const add = (kind: Mention['kind'], name: string, whole: string, start: number): void => {
    const isWhole = written.startsWith(whole, start);
    const nameStart = isWhole ? start + whole.indexOf(name, 1) : undefined;
    mentions.push({ kind, name, start, end: start + (isWhole ? whole.length : 1), nameStart });
  };
  if (role === 'source' && /^@[^/$]+$/.test(text)) add('target', text.slice(1), text, written.indexOf('@'));
  // Splitting drops no `$`, so the nth of the text is the nth that is written.
  let inText = -1;
  let inWritten = -1;
  for (const { 0: whole, 1: braced, 2: bare, 3: tool, index } of text.matchAll(
    role === 'script' ? IN_SCRIPTS : IN_WORDS,
  )) {
    const name = braced ?? bare ?? tool;
    if (name === undefined) continue;
    while (inText < index) {
      inText = text.indexOf('$', inText + 1);
      inWritten = written.indexOf('$', inWritten + 1);
    }
    add(tool === undefined ? 'variable' : 'target', name, whole, inWritten);
  }
  return mentions;
}

/** One span for each line that the part touches. */
export function spansOf(word: Word, { start, end }: Part): Span[] {
  const spans: Span[] = [];
  let offset = 0;
  for (const { line, column, written } of fragmentsOf(word)) {
    const from = Math.max(start - offset, 0);
    const length = Math.min(end - offset, written.length) - from;
    if (length > 0) spans.push({ file: word.file, line, column: column + from, length, source: '' });
    offset += written.length + 1;
  }
  return spans;
}

export function wholeOf({ written }: Word): Part {
  return { start: 0, end: written.length };
}
