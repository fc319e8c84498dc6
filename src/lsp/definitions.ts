/** Go to definition. */

import { unique } from '../base/lists.js';
import type { Span } from '../graph/diagnostic.js';
import { ownAssignments } from '../graph/history.js';
import type { Analysis } from './analysis.js';
import { type Cursor, slicesAt, subjectAt, variableAt } from './cursor.js';
import { makerOf, matchesAt } from './matches.js';
import { occurrencesOfTargetAt } from './occurrences.js';

export function definitions(analysis: Analysis, cursor: Cursor): Span[] {
  const subject = subjectAt(cursor);
  const variable = variableAt(subject, cursor);
  const assignments = slicesAt(analysis.graph, subject, cursor).flatMap(({ slice: { variables, actions } }) =>
    variable === undefined
      ? []
      : (actions.get(variable)?.span ?? ownAssignments(variables.get(variable)).map(({ span }) => span)),
  );
  if (assignments.length > 0) return unique(assignments);
  const option = analysis.graph.options.get(variable ?? '');
  if (option) return [option.span];
  const files = matchesAt(analysis, subject, cursor);
  if (files) {
    const top = (file: string): Span | [] =>
      analysis.written.world.kind(file) === 'file' ? { file, line: 1, column: 1, length: 0, source: '' } : [];
    return unique(files.flatMap((file) => (file.startsWith('/') && makerOf(analysis, file)) || top(file)));
  }
  return occurrencesOfTargetAt(analysis, cursor).flatMap(({ defines, word }) => (defines ? word : []));
}
