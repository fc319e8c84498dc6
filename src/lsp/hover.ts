/** What to show for the word under the cursor. */

import { addTo } from '../base/lists.js';
import { redact } from '../base/secrets.js';
import { commandLine, unmark } from '../base/shell.js';
import { place } from '../graph/diagnostic.js';
import type { ProjectOption } from '../graph/evaluate/options.js';
import { PROBE_KINDS } from '../graph/evaluate/probe-kinds.js';
import { isCommand, syntaxOf, usageOf } from '../graph/syntax/commands.js';
import { VARIABLES } from '../graph/syntax/variables.js';
import type { Analysis } from './analysis.js';
import { type Cursor, slicesAt, type Subject, subjectAt, variableAt } from './cursor.js';
import { PROBE_RESULTS, slotsIn } from './glossary.js';
import { isFlagWord, matchesAt } from './matches.js';
import { occurrenceAt } from './occurrences.js';

const MOST_SHOWN = 30;

/** Our own words, or text that must be shown as it is. */
export type Paragraph = string | { readonly verbatim: string };

function verbatim(lines: readonly string[]): Paragraph {
  const more = lines.length > MOST_SHOWN ? [`… and ${lines.length - MOST_SHOWN} more`] : [];
  return { verbatim: [...lines.slice(0, MOST_SHOWN), ...more].join('\n') };
}

function describeOption({ name, default: initial, description, choices }: ProjectOption): string[] {
  return [
    description,
    `option ${name}, by default ${initial}${choices.length > 0 ? `, one of ${choices.join(' ')}` : ''}`,
  ];
}

function describeVariable(
  { graph, written, places }: Analysis,
  subject: Subject,
  cursor: Cursor,
  name: string,
): Paragraph[] {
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
  const option = graph.options.get(name);
  const fixed = rows.length === 0 && (option?.value ?? places.get(name));
  if (fixed) rows.push(unmark(fixed.marked));
  if (rows.length === 0 && Object.hasOwn(written.world.environment, name)) rows.push('from the environment');
  const shown = [option ? describeOption(option) : [], rows].filter(({ length }) => length > 0);
  return [
    VARIABLES.get(name) ?? [],
    ...shown.map((each) => verbatim(each.map((row) => redact(row, graph.secrets)))),
  ].flat();
}

export function hover(analysis: Analysis, cursor: Cursor): Paragraph[] {
  const subject = subjectAt(cursor);
  const { command, word, role } = subject;
  if (!word) return [];
  if (role === 'command')
    return isCommand(word.text) ? [verbatim([usageOf(word.text)]), syntaxOf(word.text).summary] : [];
  if (role === 'operator')
    return [/^[<>]/.test(word.text) ? 'Compares dotted numbers, so 2.10 is above 2.9.' : 'Compares text.'];
  const variable = variableAt(subject, cursor);
  if (variable !== undefined) {
    const slot = role === 'script' && slotsIn(command).get(variable.replace(/^out\d+$/, 'out'));
    return slot ? [slot] : describeVariable(analysis, subject, cursor, variable);
  }
  const kind = role === 'probe kind' && PROBE_KINDS.get(word.text);
  if (kind) return [verbatim([`probe NAME ${word.text} ${kind.usage}`]), PROBE_RESULTS.get(word.text) ?? ''];
  const files = matchesAt(analysis, subject, cursor);
  if (files?.length === 0) return ['No matches.'];
  if (files) return [`${files.length} ${files.length === 1 ? 'match' : 'matches'}:`, verbatim(files)];
  if (isFlagWord(subject)) return ['A flag for the files of this line.'];
  const variants = analysis.graph.targets.get(occurrenceAt(analysis, cursor)?.name ?? '');
  return variants ? [verbatim(variants.map(({ label, span }) => `${label}, defined at ${place(span)}`))] : [];
}
