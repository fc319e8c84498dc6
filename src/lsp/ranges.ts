/** From our places to the protocol's, which count from 0. */

import type { Range } from 'vscode-languageserver/node';
import type { Span } from '../graph/diagnostic.js';

export function rangeOf({
  line = 1,
  column = 1,
  length = 1,
}: Partial<Pick<Span, 'line' | 'column' | 'length'>>): Range {
  return { start: { line: line - 1, character: column - 1 }, end: { line: line - 1, character: column - 1 + length } };
}

/** From the start of the first to the end of the last. */
export function rangeOver(spans: readonly Span[]): Range {
  return { start: rangeOf(spans[0] ?? {}).start, end: rangeOf(spans.at(-1) ?? {}).end };
}
