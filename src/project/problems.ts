/** Diagnostics in the form that leaves the process. */

import { redact } from '../base/secrets.js';
import type { Diagnostic } from '../graph/diagnostic.js';
import type { Problem } from '../ipc/protocol.js';

/** Enough to see the place, where a line is megabytes long. */
const LONGEST_TEXT = 2400;

export function toProblems(diagnostics: readonly Diagnostic[], secrets: readonly string[]): Problem[] {
  const show = (text: string): string => redact(text, secrets).slice(0, LONGEST_TEXT);
  return diagnostics.map(({ severity, message, span, hint }) => ({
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
