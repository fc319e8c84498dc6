/** Files of the project that a compiler would find before a generated header, such as a config.h from another build. */

import { addTo, unique } from '../../base/lists.js';
import { directoryName, joinPath, projectPath } from '../../base/paths.js';
import { splitWords, toShell } from '../../base/shell.js';
import { type Diagnostic, type Span, warning } from '../diagnostic.js';
import { isHeader, pathsOf, type Variant } from '../model.js';
import type { World } from '../world/world.js';
import { EXPORTABLE } from './assignments.js';
import { reachedBy, type Targets } from './output-words.js';

const searched = new WeakMap<Variant, readonly string[]>();

/** Those that come before the folders of generated files. */
function directoriesOf(variant: Variant, root: string): readonly string[] {
  let directories = searched.get(variant);
  if (directories) return directories;
  directories = variant.slices.flatMap(({ sources, tests, includes, variables }) => {
    const flags = EXPORTABLE.flatMap((name) => splitWords(toShell(variables.get(name)?.marked ?? '')));
    const named = flags.flatMap((word, at) => (flags[at - 1] === '-I' ? word : (/^-I(.+)/.exec(word)?.[1] ?? [])));
    const own = [
      ...includes,
      ...named.map((each) => projectPath(root, each)),
      ...pathsOf([...sources, ...tests]).map(directoryName),
    ];
    return own.filter((each) => !each.startsWith('/'));
  });
  searched.set(variant, (directories = unique(directories)));
  return directories;
}

/** A header that is its own template is a copy, and so hides nothing. */
function spanOf({ slices }: Variant, name: string, hider: string): Span | undefined {
  for (const { generated } of slices) {
    const file = generated?.outputs.get(name);
    const configured = generated?.configured.find(({ output }) => output === file);
    if (configured?.template === hider && configured.names.size === 0) return undefined;
    const maker = configured ?? generated?.generations.find(({ outputs }) => outputs.includes(file ?? ''));
    if (maker) return maker.span;
  }
  return undefined;
}

export function hiddenHeaders(targets: Targets, outputs: ReadonlySet<string>, world: World): Diagnostic[] {
  const byFirstPart = new Map<string, string[]>();
  for (const name of outputs) if (isHeader(name)) addTo(byFirstPart, name.split('/')[0] ?? '', name);
  if (byFirstPart.size === 0) return [];
  const known = new Map<string, string[]>();
  const namesIn = (directory: string): string[] => {
    const names =
      known.get(directory) ??
      world
        .list(directory)
        .entries.flatMap(({ name }) => byFirstPart.get(name) ?? [])
        .filter((name) => world.kind(joinPath(directory, name)) === 'file');
    known.set(directory, names);
    return names;
  };
  const hint = 'delete it, or give the output another name';
  return [...targets.values()].flat().flatMap((variant) =>
    directoriesOf(variant, world.root).flatMap((directory) =>
      namesIn(directory).flatMap((name) => {
        const span = reachedBy(variant, targets).flatMap(
          (each) => spanOf(each, name, joinPath(directory, name)) ?? [],
        )[0];
        return span ? warning(span, `'${joinPath(directory, name)}' hides the generated header '${name}'`, hint) : [];
      }),
    ),
  );
}
