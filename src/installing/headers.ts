/** Where the users of a library find its installed headers. */

import { unique } from '../base/lists.js';
import { baseName, directoryName, isWithin, joinPath, projectPath } from '../base/paths.js';
import { toShell } from '../base/shell.js';
import { ownAssignments } from '../graph/history.js';
import { type Assignment, filesMatched, isHeader, type Slice, type Variant } from '../graph/model.js';
import { flagsIn, pathIn } from './flags.js';
import type { Layout } from './layout.js';
import type { Report } from './report.js';

export function exportedFlags({ variables }: Slice): Assignment[] {
  return ownAssignments(variables.get('FLAGS')).filter(({ command }) => command === 'export');
}

/** A function that gives the names by which the target's dependents include a file. */
function spellingsBy(root: string, { name, slices }: Variant): (file: string) => string[] {
  const [main] = slices;
  const searched = exportedFlags(main)
    .flatMap(({ piece }) => flagsIn(toShell(piece)))
    .flatMap((flag) => (/^-(?:I|isystem)/.test(flag[0] ?? '') && pathIn(flag)) || []);
  const directories = [...main.includes, ...searched].map((each) => joinPath(root, projectPath(root, each)));
  const exported = new Set(filesMatched(main.headers));
  const outputs = new Map([...(main.generated?.outputs ?? [])].map(([output, file]) => [file, output]));
  return (file) => {
    const absolute = joinPath(root, file);
    return [
      ...directories.flatMap((each) => (isWithin(each, absolute) ? absolute.slice(each.length + 1) : [])),
      ...(exported.has(file) ? [`${name}/${baseName(file)}`] : []),
      ...(outputs.has(file) ? [outputs.get(file) ?? ''] : []),
    ];
  };
}

/**
 * The directories in which the installed headers of these targets have the names that they had in the build. Their
 * lines come along. `owner` is the target that is being described.
 */
export function includeDirectories(layout: Layout, report: Report, owner: Variant, seen: readonly Variant[]): string[] {
  const { prefix } = layout.places;
  const usual = joinPath(prefix, 'include');
  const spellers = seen.map((variant) => spellingsBy(layout.linkage.where.root, variant));
  const directories = layout.installedWith(owner).flatMap(({ to, tree, installer, product }) => {
    // C++ headers may have no ending, but so have programs and notices.
    if (product || tree.children || !(isHeader(to) || isWithin(usual, to))) return [];
    const spellings = spellers.flatMap((spell) => spell(tree.path));
    if (spellings.length === 0 && installer !== owner) return [];
    report.variants.add(installer);
    const fitting = spellings
      .flatMap((spelling) => (to.endsWith(`/${spelling}`) ? to.slice(0, -spelling.length - 1) : []))
      .filter((directory) => !isWithin(directory, prefix));
    if (fitting.length > 0) return fitting;
    // Searching a subfolder of include on a guess could hide a system header of the same name.
    if (isWithin(usual, to)) return usual;
    return isWithin(joinPath(prefix, 'share'), to) ? [] : directoryName(to);
  });
  return unique(directories);
}
