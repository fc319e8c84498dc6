/** Whose a header is that no line lists: that of the nearest directory above it which a target uses. */

import fs from 'node:fs';
import { addTo } from '../base/lists.js';
import { directoryName, isWithin, joinPath } from '../base/paths.js';
import { isHeader, pathsOf } from '../graph/model.js';
import type { Where } from './layout.js';
import type { VariantPlan } from './rules/variant-plan.js';

/** For each `include` directory. An editor gives any further header the flags of a neighbour, which are the same. */
const MOST_ENTRIES = 2000;

export function isInProject(file: string): boolean {
  return !file.startsWith('/') && !isWithin('..', file);
}

function entriesOf(directory: string): fs.Dirent[] {
  try {
    return fs.readdirSync(directory, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch {
    return [];
  }
}

export class HeaderHomes {
  /** By directory: the targets whose `include` names it, and those with sources or their definition in it. */
  private readonly including = new Map<string, VariantPlan[]>();
  private readonly near = new Map<string, VariantPlan[]>();

  constructor(plans: readonly VariantPlan[]) {
    for (const plan of plans) {
      const { span, slices } = plan.variant;
      const { sources, tests, includes, forTests } = slices[0];
      const files = pathsOf([...sources, ...tests, ...(forTests?.sources ?? [])]);
      for (const directory of new Set(files.length > 0 ? [...files, span.file].map(directoryName) : []))
        addTo(this.near, directory, plan);
      for (const directory of new Set(forTests?.includes ?? includes)) addTo(this.including, directory, plan);
    }
  }

  around(header: string): { including: readonly VariantPlan[]; near: readonly VariantPlan[] } {
    let directory = directoryName(header);
    while (directory !== '.' && !this.isHome(directory)) directory = directoryName(directory);
    return { including: this.including.get(directory) ?? [], near: this.near.get(directory) ?? [] };
  }

  /** The headers under a target's `include` directories, less those that are nearer to another target. */
  includedBy(plan: VariantPlan, { root, builddir }: Where): string[] {
    const [main] = plan.variant.slices;
    const isOwn = (directory: string): boolean =>
      !this.including.has(directory) && (this.near.get(directory)?.includes(plan) ?? true);
    const headers: string[] = [];
    for (const start of (main.forTests ?? main).includes) {
      const directories = isInProject(start) && this.including.get(start)?.[0] === plan ? [start] : [];
      let seen = 0;
      for (const directory of directories) {
        if (seen > MOST_ENTRIES || isWithin(builddir, joinPath(root, directory))) continue;
        for (const entry of entriesOf(joinPath(root, directory))) {
          const path = joinPath(directory, entry.name);
          if (entry.name.startsWith('.') || ++seen > MOST_ENTRIES) continue;
          if (!entry.isDirectory()) headers.push(path);
          else if (isOwn(path)) directories.push(path);
        }
      }
    }
    return headers.filter(isHeader);
  }

  private isHome(directory: string): boolean {
    return this.including.has(directory) || this.near.has(directory);
  }
}
