/** The files that the word under the cursor names. */

import { unique } from '../base/lists.js';
import type { Span } from '../graph/diagnostic.js';
import { Expander } from '../graph/evaluate/expansion.js';
import { type Match, pathsOf, type Slice } from '../graph/model.js';
import type { Analysis } from './analysis.js';
import { covers, type Cursor, slicesAt, type Subject } from './cursor.js';
import { mayExclude } from './roles.js';

export const PATH_ROLES = ['glob', 'source', 'file', 'file from the root', 'directory'];

function matchesOf(slice: Slice): Match[] {
  const { sources, headers, preludes, tests, resources, installs, symbols, generated } = slice;
  const inputs = generated?.generations.flatMap((each) => (each.kind === 'generate' ? each.inputs : [])) ?? [];
  return [sources, headers, preludes, tests, resources, installs, symbols, inputs].flat();
}

/** With the final variables of a slice, if there is one. */
export function expanderFor({ written, places }: Analysis, slice: Slice | undefined): Expander {
  const expander = new Expander(written.world, [], places);
  for (const [name, value] of slice?.variables ?? []) expander.variables.set(name, value);
  return expander;
}

export function isFlagWord({ command, word }: Subject): boolean {
  return command === 'sources' && word?.text.startsWith('-') === true;
}

/** Undefined where it is no path. */
export function matchesAt(analysis: Analysis, subject: Subject, cursor: Cursor): string[] | undefined {
  const { word, role, command } = subject;
  if (!word || !PATH_ROLES.includes(role)) return undefined;
  if (command === 'dependency' && word.text.includes('://')) return undefined;
  const slices = slicesAt(analysis.graph, subject, cursor).map(({ slice }) => slice);
  const matches = slices.flatMap(matchesOf).filter(({ span }) => covers(span, cursor));
  if (matches.some(({ target }) => target) || (role === 'source' && /^@[^/]*$/.test(word.text))) return undefined;
  if (matches.length > 0) return pathsOf(matches);

  // The graph keeps no match for an exclusion, a directory, a template or a line that does not count.
  const text = mayExclude(command, role) ? word.text.replace(/^!/, '') : word.text;
  const found = (slices.length > 0 ? slices : [undefined]).flatMap((slice) => {
    const value = expanderFor(analysis, slice).word({ ...word, text });
    return analysis.written.finder.find(
      { ...value, fromRoot: value.fromRoot || role === 'file from the root' },
      word,
      [],
    );
  });
  if (found.length === 0 && isFlagWord(subject)) return undefined;
  return unique(found.map(({ path }) => path));
}

/** Where the `generate` or `configure` line stands that makes this file. */
export function makerOf({ graph }: Analysis, file: string): Span | undefined {
  for (const { generated } of graph.variants.flatMap(({ slices }) => slices)) {
    const maker =
      generated?.generations.find(({ outputs }) => outputs.includes(file)) ??
      generated?.configured.find(({ output }) => output === file);
    if (maker) return maker.span;
  }
  return undefined;
}
