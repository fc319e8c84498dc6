/** `error` and `warning`. */

import { unmark } from '../../base/shell.js';
import { type Diagnostic, place } from '../diagnostic.js';
import type { CommandName } from '../syntax/commands.js';
import type { Line } from '../syntax/parser.js';
import type { Expander } from './expansion.js';

interface Report extends Diagnostic {
  readonly isReport: true;
}

export function report(lines: ReadonlyMap<CommandName, readonly Line[]>, expander: Expander): void {
  for (const severity of ['error', 'warning'] as const) {
    for (const { head, args } of lines.get(severity) ?? []) {
      const value = args[0] && expander.word(args[0]);
      if (!value) continue;
      // What waits for a capture or a probe is shown as it is written.
      const text = value.known ? unmark(value.marked) : (args[0]?.text ?? '');
      const found: Report = { severity, message: text.replace(/\s*[\r\n]\s*/g, ' '), span: head, isReport: true };
      expander.diagnostics.push(found);
    }
  }
}

export function holdsReport({ command, block }: Line): boolean {
  return command === 'error' || command === 'warning' || (block?.some(holdsReport) ?? false);
}

/** A line's text may differ from one target to the next. The first stands for all. */
export function withEachReportOnce(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const told = new Set<string>();
  return diagnostics.filter((each) => {
    if (!('isReport' in each) || !each.span) return true;
    const isNew = !told.has(place(each.span));
    told.add(place(each.span));
    return isNew;
  });
}
