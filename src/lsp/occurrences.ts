/** Every place that names a target. */

import { addTo, unique } from '../base/lists.js';
import type { Span } from '../graph/diagnostic.js';
import type { Word } from '../graph/syntax/lexer.js';
import type { Analysis } from './analysis.js';
import { type Cursor, isOn } from './cursor.js';
import { mentionsIn, type Part, wholeOf } from './mentions.js';
import { type Role, roleOf } from './roles.js';

export interface Occurrence {
  readonly name: string;
  readonly defines: boolean;
  readonly word: Word;
  readonly part: Part;
  /** The part is a word that can only mean this name, or the name itself inside a word, or else what leads to it. */
  readonly form: 'word' | 'inside' | 'indirect';
}

function keyOf({ file, line, column }: Span): string {
  return `${file}:${line}:${column}`;
}

/** `evaluated` are the names that the graph took the word for. */
function occurrencesInWord(
  { written }: Analysis,
  word: Word,
  role: Role,
  evaluated: readonly string[],
): Omit<Occurrence, 'defines' | 'word'>[] {
  const mentions = mentionsIn(word, role);
  if (role === 'target') {
    const name = written.expand(word);
    const isFixed = mentions.every((mention) => mention.name === 'dirname' || mention.name === 'dir');
    if (name !== undefined && isFixed) return [{ name, part: wholeOf(word), form: 'word' }];
    return unique(evaluated.length > 0 || name === undefined ? evaluated : [name]).map((each) => ({
      name: each,
      part: wholeOf(word),
      form: 'indirect',
    }));
  }
  const tools = mentions.filter(({ kind }) => kind === 'target');
  const others = unique(evaluated).filter((name) => !tools.some((tool) => tool.name === name));
  return [
    ...tools.map(({ name, nameStart: start, ...whole }) =>
      start === undefined
        ? { name, part: whole, form: 'indirect' as const }
        : { name, part: { start, end: start + name.length }, form: 'inside' as const },
    ),
    ...others.map((name) => ({ name, part: wholeOf(word), form: 'indirect' as const })),
  ];
}

export function occurrencesIn(analysis: Analysis, files: Iterable<string>): Occurrence[] {
  const evaluated = new Map<string, string[]>();
  for (const { references } of analysis.graph.variants)
    for (const { name, span } of references) addTo(evaluated, keyOf(span), name);
  return [...files].flatMap((file) =>
    analysis.written.lines(file).flatMap((words) =>
      words.flatMap((word, index) =>
        occurrencesInWord(analysis, word, roleOf(words, index), evaluated.get(keyOf(word)) ?? []).map((found) => ({
          ...found,
          word,
          defines: words[0]?.text === 'target',
        })),
      ),
    ),
  );
}

export function occurrenceAt(analysis: Analysis, cursor: Cursor): Occurrence | undefined {
  // The `@` or `${@` before a name counts as part of it.
  const reach = ({ word, part: { start, end }, form }: Occurrence): Part => ({
    start: form === 'inside' ? start - (word.written.endsWith('${@', start) ? 3 : 1) : start,
    end,
  });
  return occurrencesIn(analysis, [cursor.file]).find((each) => isOn(each.word, reach(each), cursor));
}

/** Those of the target under the cursor, in the project and in the cursor's own file. */
export function occurrencesOfTargetAt(analysis: Analysis, cursor: Cursor): Occurrence[] {
  const name = occurrenceAt(analysis, cursor)?.name;
  if (name === undefined) return [];
  const files = analysis.written.files(analysis.graph).add(cursor.file);
  return occurrencesIn(analysis, files).filter((each) => each.name === name);
}
