/** How a file that is no product is installed: with which mode, and whether as a link. */

import fs from 'node:fs';
import path from 'node:path';
import { addTo } from '../base/lists.js';
import { baseName, directoryName, isWithin, joinPath } from '../base/paths.js';
import { reach } from '../base/walk.js';
import type { Where } from '../emit/layout.js';
import { filesIn } from '../graph/model.js';
import { statOf } from '../system/disk-input.js';
import { realPath } from '../system/files.js';
import type { Placement } from './layout.js';

const READ_BY_OTHERS = 0o044;

/** The mode of a source that fewer may read than the project's first .rave file. It may be a secret. */
export function secretMode({ root, builddir }: Where, raveFile: string, source: string): number | undefined {
  const [usual = 0, own] = [raveFile, source].map((file) => statOf(joinPath(root, file))?.mode);
  const isSecret = own !== undefined && !isWithin(builddir, source) && (usual & ~own & READ_BY_OTHERS) !== 0;
  return isSecret ? own & 0o777 : undefined;
}

/** One spelling for a file, which may itself be a link. */
function identify(file: string): string {
  return path.join(realPath(directoryName(file)), baseName(file));
}

function targetOf(file: string): string[] {
  if (!fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) return [];
  return [identify(path.resolve(directoryName(file), fs.readlinkSync(file)))];
}

/** For each source that is a link to another of these: what its installed link holds. */
export function linksAmong(root: string, placements: readonly Placement[]): Map<Placement, string> {
  const sourceOf = ({ tree }: Placement): string => identify(joinPath(root, tree.path));
  // A file in a linked directory is also known by its own path, which is the one to lead to.
  const isDirect = (placement: Placement): boolean => sourceOf(placement) === joinPath(root, placement.tree.path);
  const places = new Map<string, Placement[]>();
  for (const placement of placements)
    if (filesIn(placement.tree).length > 0) addTo(places, sourceOf(placement), placement);

  const links = new Map<Placement, string>();
  for (const placement of placements) {
    const chain = [...reach([sourceOf(placement)], targetOf)].slice(1);
    const copies = chain.map((file) => places.get(file)).find(Boolean) ?? [];
    const [nearest] = (copies.some(isDirect) ? copies.filter(isDirect) : copies)
      .map(({ to }) => to)
      .filter((to) => to !== placement.to)
      .map((to) => path.relative(directoryName(placement.to), to) || '.')
      .sort((a, b) => a.split('/').length - b.split('/').length);
    if (nearest !== undefined) links.set(placement, nearest);
  }
  return links;
}
