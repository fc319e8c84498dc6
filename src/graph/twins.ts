/** Twins are names that differ only by case or Unicode form. On a Mac's disk they are one. */

import { digest } from '../base/digest.js';
import { foldName } from '../base/paths.js';

/** A file name for each of the names that has a twin among them. The folded spelling, if it is there, needs none. */
export function namesApart(names: Iterable<string>): Map<string, string> {
  const counts = new Map<string, number>();
  const all = [...new Set(names)].map((name) => [name, foldName(name)] as const);
  for (const [, folded] of all) counts.set(folded, (counts.get(folded) ?? 0) + 1);
  const twins = all.filter(([name, folded]) => name !== folded && counts.get(folded) !== 1);
  return new Map(twins.map(([name]) => [name, `${name}+${digest(name).slice(-6)}`]));
}

/** Deals the paths into layers, so that no two in one have twins for names. Those of the first layer are left out. */
export function layersOf(paths: readonly string[]): Map<string, number> {
  const layers: Map<string, string>[] = [];
  const moved = new Map<string, number>();
  for (const path of paths) {
    const starts = path.split('/').map((_part, index, parts) => parts.slice(0, index + 1).join('/'));
    const fits = (layer: Map<string, string>): boolean =>
      starts.every((start) => (layer.get(foldName(start)) ?? start) === start);
    let index = layers.findIndex(fits);
    if (index < 0) index = layers.push(new Map()) - 1;
    for (const start of starts) layers[index]?.set(foldName(start), start);
    if (index > 0) moved.set(path, index);
  }
  return moved;
}
