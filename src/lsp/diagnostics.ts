/** The problems to show, by file. */

import { type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver/node';
import { addTo } from '../base/lists.js';
import { parse } from '../graph/syntax/parser.js';
import { toProblems } from '../project/problems.js';
import type { Analysis } from './analysis.js';
import { rangeOf } from './ranges.js';

export function diagnosticsOf(
  { graph, written, diagnostics }: Analysis,
  open: readonly string[],
): Map<string, Diagnostic[]> {
  const byFile = new Map<string, Diagnostic[]>();
  const strays = open.filter((file) => !graph.files.includes(file));
  const syntax = strays.flatMap((file) => parse(file, written.text(file)).diagnostics);
  for (const problem of toProblems([...diagnostics, ...syntax], graph.secrets)) {
    if (problem.file === undefined) continue;
    addTo(byFile, problem.file, {
      range: rangeOf(problem),
      severity: problem.severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
      source: 'rave',
      message: problem.hint ? `${problem.message}; ${problem.hint}` : problem.message,
    });
  }
  const named = strays.length > 0 ? written.files(graph) : undefined;
  for (const file of strays) {
    const reason = named?.has(file) ? "the 'load' that names it does not count here" : "name it in a 'load' line";
    addTo(byFile, file, {
      range: rangeOf(written.lines(file)[0]?.[0] ?? { length: 0 }),
      severity: DiagnosticSeverity.Hint,
      source: 'rave',
      message: `this file is not loaded, so only its syntax is checked; ${reason}`,
    });
  }
  return byFile;
}
