/** What to show for the word under the cursor. */

import { addTo } from '../base/lists.js';
import { redact } from '../base/secrets.js';
import { commandLine, unmark } from '../base/shell.js';
import { place } from '../graph/diagnostic.js';
import { PROBE_KINDS } from '../graph/evaluate/probe-kinds.js';
import { syntaxOf, usageOf } from '../graph/syntax/commands.js';
import { VARIABLES } from '../graph/syntax/variables.js';
import type { Analysis } from './analysis.js';
import { type Cursor, slicesAt, type Subject, subjectAt, variableAt } from './cursor.js';
import { PROBE_RESULTS, slotsIn } from './glossary.js';
import { matchesAt } from './matches.js';
import { occurrenceAt } from './occurrences.js';

const MOST_SHOWN = 30;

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
  { graph, written }: Analysis,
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
      : "unknown: it needs a capture or a probe, which only 'raved' and 'rave' run";
    addTo(byConfig, commandLine(variant.config, slice.arch), { label: commandLine(variant.label, slice.arch), text });
  }
  // One row per config, unless its targets disagree.
  const rows = [...byConfig].flatMap(([config, values]) =>
    values.length > 1 && values.every(({ text }) => text === values[0]?.text)
      ? [`${config || 'every target'}: ${values[0]?.text}`]
      : values.map(({ label, text }) => `${label}: ${text}`),
  );
  if (rows.length === 0 && subject.word && (name === 'dir' || name === 'dirname')) {
    rows.push(written.expand({ ...subject.word, text: `$${name}` }) ?? '');
  }
  if (rows.length === 0 && Object.hasOwn(written.world.environment, name)) rows.push('from the environment');
  return (
    [VARIABLES.get(name), rows.length > 0 && verbatim(rows.map((row) => redact(row, graph.secrets)))]
      .filter(Boolean)
      .join('\n\n') || undefined
  );
}

/** In Markdown. */
export function hover(analysis: Analysis, cursor: Cursor): string | undefined {
  const subject = subjectAt(cursor);
  const { command, word, index, role } = subject;
  if (!word) return undefined;
  if (index === 0) return command && `${verbatim([usageOf(command)])}\n\n${syntaxOf(command).summary}`;
  const variable = variableAt(subject, cursor);
  const slots = role === 'script' ? slotsIn(command) : undefined;
  if (variable !== undefined)
    return slots?.get(variable.replace(/^out\d+$/, 'out')) ?? describeVariable(analysis, subject, cursor, variable);
  const kind = role === 'probe kind' && PROBE_KINDS.get(word.text);
  if (kind) return `${verbatim([`probe NAME ${word.text} ${kind.usage}`])}\n\n${PROBE_RESULTS.get(word.text)}`;
  const files = matchesAt(analysis, subject, cursor);
  if (files)
    return files.length === 0
      ? 'No matches.'
      : `${files.length} ${files.length === 1 ? 'match' : 'matches'}:\n\n${verbatim(files)}`;
  const variants = analysis.graph.targets.get(occurrenceAt(analysis, cursor)?.name ?? '');
  return variants && verbatim(variants.map(({ label, span }) => `${label}, defined at ${place(span)}`));
}
