/** The files that steps write besides their outputs. */

import fs from 'node:fs';
import { addTo } from '../../base/lists.js';
import { baseName, directoryName, isWithin } from '../../base/paths.js';
import type { Plan } from '../../emit/plan.js';
import { remove } from '../../system/files.js';
import { type Disk, filesAt } from '../records/disk.js';
import type { Entry } from '../records/entries.js';
import type { Job } from '../records/jobs.js';
import type { Ledger } from '../records/ledger.js';

/** Those that a user's command left in its folder. They are deleted before it runs again, as in a clean build. */
export function sideFilesOf({ edge }: Job, entry: Entry | undefined): string[] {
  const folder = edge.kind === 'step' ? edge.folder : undefined;
  return (folder && entry?.rewrites?.filter((file) => isWithin(folder, file))) || [];
}

/** Those of the steps that the graph has lost. */
export function removeLostSideFiles({ entries, builddir }: Ledger, plan: Plan): void {
  const writers = [...entries].filter(([, { rewrites }]) => rewrites?.some((file) => isWithin(builddir, file)));
  for (const [key, { rewrites = [] }] of writers) {
    if (plan.producerOf(key)) continue;
    // A step that shares one finds it missing, and runs again.
    for (const file of rewrites) if (isWithin(builddir, file) && !plan.produces(file)) remove(file);
    entries.delete(key);
  }
}

/** Rave's own, and the counts that a program with coverage writes as it runs. */
const NOT_THE_COMPILERS = /\.(?:o|d|rsp|sh|gcda)$/;

/** It remembers what it finds, so make a new one for each batch of steps. */
export class SideFileFinder {
  private readonly strays = new Map<string, string[]>();
  private readonly byStem = new Map<string, Map<string, string[]>>();

  constructor(
    private readonly plan: Plan,
    private readonly disk: Disk,
  ) {}

  /** What no step declares in a command's folder, and has changed in this time. Steps that overlap share it. */
  inFolder(folder: string, period: Entry['ran']): string[] {
    const strays =
      this.strays.get(folder) ?? filesAt(folder, (file) => this.plan.produces(file) || file.endsWith('.rave-old'));
    this.strays.set(folder, strays);
    return strays.filter((file) => this.changedIn(file, period));
  }

  /** What a compiler wrote beside an object under its name, such as coverage notes or split debug information. */
  besideObject(object: string, period: Entry['ran']): string[] {
    const directory = directoryName(object);
    const stems = this.byStem.get(directory) ?? this.readStems(directory);
    this.byStem.set(directory, stems);
    return stems.get(baseName(object).replace(/\.o$/, ''))?.filter((file) => this.changedIn(file, period)) ?? [];
  }

  private readStems(directory: string): Map<string, string[]> {
    const stems = new Map<string, string[]>();
    for (const name of this.disk.linkStats(directory) ? fs.readdirSync(directory) : []) {
      if (NOT_THE_COMPILERS.test(name)) continue;
      for (const { index } of name.matchAll(/\./g)) addTo(stems, name.slice(0, index), `${directory}/${name}`);
    }
    return stems;
  }

  private changedIn(file: string, [start, end]: Entry['ran']): boolean {
    const stats = this.disk.linkStats(file);
    return stats !== undefined && !stats.isDirectory() && stats.ctimeMs >= start && stats.ctimeMs <= end;
  }
}
