/** An OUTPUT that flags or a command name by its path is an input: the step waits for it, and follows it. */

import { sameItems, unique } from '../base/lists.js';
import { isWithin, joinPath } from '../base/paths.js';
import { splitWords } from '../base/shell.js';
import type { Edge } from './edges.js';
import type { Where } from './layout.js';
import { commandOf, mentionsIn } from './mentions.js';

const OUTPUT_FOLDER = /\/_(?:Outputs|Configured|Transformed)\//;

export function mayNameOutputs(edge: Edge): boolean {
  return edge.kind !== 'alias' && OUTPUT_FOLDER.test(edge.kind === 'step' ? edge.command : edge.flags);
}

/** The files that `-l` may find in the directories of `-L`. */
function librariesIn(flags: string): string[] {
  const words = splitWords(flags);
  const valuesOf = (option: string): string[] =>
    words.flatMap((word, at) => (word.startsWith(option) ? word.slice(2) || (words[at + 1] ?? []) : []));
  const names = valuesOf('-l').flatMap((name) =>
    name.startsWith(':') ? name.slice(1) : ['a', 'so', 'dylib'].map((ending) => `lib${name}.${ending}`),
  );
  return valuesOf('-L').flatMap((directory) => names.map((name) => `${directory}/${name}`));
}

function pathsNamedBy(edge: Edge, { root, builddir }: Where): string[] {
  const { files, programs } = mentionsIn(commandOf(edge));
  const read = [...files].flatMap(([word, role]) => (role === 'written' ? [] : word));
  const words = [...read, ...programs, ...(edge.kind === 'link' ? librariesIn(edge.flags) : [])];
  return unique(words.map((word) => joinPath(root, word))).filter(
    (file) => isWithin(builddir, file) && OUTPUT_FOLDER.test(file) && !edge.inputs.includes(file),
  );
}

const known = new WeakMap<Edge, { named: readonly string[]; added: readonly string[]; result: Edge }>();

/** The same edge for as long as it gets the same inputs. */
export function withNamedOutputs(edge: Edge, where: Where, comesFirst: (output: string) => boolean): Edge {
  const old = known.get(edge) ?? { named: pathsNamedBy(edge, where), added: [], result: edge };
  const added = old.named.filter(comesFirst);
  // With the build directory inside the root, a variable spells the same file from there.
  const own = (): string[] => edge.inputs.filter((input) => !added.includes(joinPath(where.root, input)));
  const result = sameItems(added, old.added) ? old.result : { ...edge, inputs: [...own(), ...added] };
  known.set(edge, { ...old, added, result });
  return result;
}
