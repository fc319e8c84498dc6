/** Renaming a target: all of it, or an error that says what stands in the way. */

import { unique } from '../base/lists.js';
import { baseName, directoryName, joinPath } from '../base/paths.js';
import { splitLines } from '../base/text.js';
import { UserError } from '../base/user-error.js';
import { place, type Span } from '../graph/diagnostic.js';
import { isHeader, pathsOf } from '../graph/model.js';
import { spell } from '../graph/syntax/lexer.js';
import type { Analysis } from './analysis.js';
import type { Cursor } from './cursor.js';
import { spansOf } from './mentions.js';
import { type Occurrence, occurrencesIn, occurrencesOfTargetAt } from './occurrences.js';

export interface Replacement {
  /** One for each line. */
  readonly spans: readonly Span[];
  readonly text: string;
}

/** It reads the same in any quotes, and in none. */
const PLAIN = /^[\p{L}\p{N}_.+-]+$/u;
const INCLUDE = /^(\s*#\s*(?:include|import)\s*[<"])([^/]+)\/([^/>"]+)[>"]/;

/** The occurrences to change. It throws where the target under the cursor cannot be renamed. */
export function renameable(analysis: Analysis, cursor: Cursor): Occurrence[] {
  const occurrences = occurrencesOfTargetAt(analysis, cursor);
  const [first] = occurrences;
  if (!first) throw new UserError('only targets can be renamed');
  if (!occurrences.some(({ defines }) => defines)) throw new UserError(`unknown target '${first.name}'`);
  const indirect = occurrences.find(({ form }) => form === 'indirect');
  if (indirect)
    throw new UserError(
      `${place(indirect.word)} gets to '${first.name}' through a variable or escape; spell it out first`,
    );
  return occurrences;
}

/** The target's name in each `#include <TARGET/name.h>`, in the files of those that see it and the headers beside them. */
function includesOf({ graph, written }: Analysis, name: string): Span[] {
  const variants = graph.targets.get(name) ?? [];
  const exported = new Set(
    variants.flatMap(({ slices }) => slices.flatMap(({ headers }) => pathsOf(headers).map(baseName))),
  );
  if (exported.size === 0) return [];
  const slices = [...graph.dependents(variants)].flatMap((variant) => variant.slices);
  const listed = pathsOf(
    slices.flatMap(({ sources, headers, tests, preludes }) => [sources, headers, tests, preludes].flat()),
  );
  const beside = unique(listed.map(directoryName)).flatMap((directory) =>
    written.finder.globber.glob(directory, '*').entries.flatMap(({ path }) => (isHeader(path) ? path : [])),
  );
  return unique([...listed, ...beside]).flatMap((file) =>
    splitLines(written.text(file)).flatMap((source, index) => {
      const [, before = '', target, header = ''] = INCLUDE.exec(source) ?? [];
      if (target !== name || !exported.has(header)) return [];
      const isOwnFolder =
        before.endsWith('"') && written.world.kind(joinPath(directoryName(file), `${name}/${header}`));
      return isOwnFolder ? [] : { file, line: index + 1, column: before.length + 1, length: name.length, source };
    }),
  );
}

export function rename(analysis: Analysis, cursor: Cursor, name: string): Replacement[] {
  const occurrences = renameable(analysis, cursor);
  const old = occurrences[0]?.name ?? '';
  if (name === old) return [];
  if (/^\.{0,2}$|[/\p{Cc}]/u.test(name))
    throw new UserError("a name has no '/' or control character, and is not empty, '.' or '..'");
  const all = occurrencesIn(analysis, analysis.written.files(analysis.graph));
  const rival = all.find((each) => each.defines && each.name === name);
  if (rival) throw new UserError(`there is a target '${name}' already, at ${place(rival.word)}`);

  const includes = includesOf(analysis, old);
  const inside = occurrences.find(({ form }) => form === 'inside')?.word ?? includes[0];
  if (inside && !PLAIN.test(name))
    throw new UserError(`${place(inside)} needs a name of letters, digits and _.+- only`);
  return [
    ...occurrences.map(({ word, part, form }) => ({
      spans: spansOf(word, part),
      text: form === 'word' ? spell(name) : name,
    })),
    ...includes.map((span) => ({ spans: [span], text: name })),
  ];
}
