/** Diagnostics in the form that leaves the process. */

import { LIMITS } from '../base/limits.js';
import { addTo } from '../base/lists.js';
import { redact } from '../base/secrets.js';
import { type Diagnostic, warning } from '../graph/diagnostic.js';
import type { Problem } from '../ipc/protocol.js';

/** Enough to see the place, where a line is megabytes long. */
const LONGEST_TEXT = 2400;

/** Errors stop at the same limit, where they are found. */
function withFewWarnings(diagnostics: readonly Diagnostic[]): readonly Diagnostic[] {
  const most = LIMITS.errorsPerFile;
  if (diagnostics.length <= most) return diagnostics;
  const byFile = new Map<string | undefined, Diagnostic[]>();
  for (const each of diagnostics) if (each.severity === 'warning') addTo(byFile, each.span?.file, each);
  const hidden = new Set([...byFile.values()].flatMap((own) => own.slice(most)));
  return diagnostics.flatMap((each) => {
    if (!hidden.has(each)) return each;
    const own = byFile.get(each.span?.file) ?? [];
    const rest = `${own.length - most} more ${own.length === most + 1 ? 'is' : 'are'} not shown`;
    return each === own[most]
      ? warning(each.span, `stopping at the limit of ${most} warnings in one file; ${rest}`)
      : [];
  });
}

export function toProblems(diagnostics: readonly Diagnostic[], secrets: readonly string[]): Problem[] {
  const show = (text: string): string => redact(text, secrets).slice(0, LONGEST_TEXT);
  return withFewWarnings(diagnostics).map(({ severity, message, span, hint }) => ({
    severity,
    message: show(message),
    origin: 'rave',
    ...(span && {
      file: span.file,
      line: span.line,
      column: span.column,
      length: span.length,
      excerpt: show(span.source),
    }),
    ...(hint && { hint: show(hint) }),
  }));
}

/** One line, as compilers write it. */
export function problemLine({ file, line, column, severity, message }: Problem): string {
  return `${file ? `${file}:${line}:${column}: ` : ''}${severity}: ${message}`;
}
