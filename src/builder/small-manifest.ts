/** A manifest of only some steps, for one run of ninja. */

import fs from 'node:fs';
import { objectOf } from '../emit/edges.js';
import { privateDirectory } from '../emit/layout.js';
import type { Part } from '../emit/ninja.js';
import { type Logs, SideLogs } from '../ninja/side-logs.js';
import type { Snapshot } from '../project/outputs.js';
import { remove } from '../system/files.js';
import { send } from '../system/processes.js';

export interface NinjaInput {
  readonly manifest: string;
  readonly nodes: readonly string[];
  readonly sideLogs?: SideLogs | undefined;
}

let lastNumber = 0;

function outputsOf({ edge, names, hasList }: Part): readonly string[] {
  if (edge.kind !== 'compile') return edge.kind === 'alias' ? [] : edge.outputs;
  return names.map((name) => objectOf(edge, name)).concat(hasList && edge.list ? edge.list : []);
}

/** What killed builds left. */
function removeOrphans(directory: string): void {
  for (const name of fs.readdirSync(directory)) {
    const pid = Number(/^stale-(\d+)-/.exec(name)?.[1]);
    if (pid && !send(pid, 0)) remove(`${directory}/${name}`);
  }
}

/** With `logs`, ninja gets side logs that start from those. */
export async function withSmallManifest<T>(
  { manifest: { plan, writer }, options: { builddir } }: Snapshot,
  logs: Logs | undefined,
  parts: readonly Part[],
  use: (input: NinjaInput) => Promise<T>,
): Promise<T> {
  if (lastNumber === 0) removeOrphans(privateDirectory(builddir));
  const directory = `${privateDirectory(builddir)}/stale-${process.pid}-${++lastNumber}`;
  const manifest = `${directory}/build.ninja`;
  try {
    // A killed process may have had the same id.
    remove(directory);
    fs.mkdirSync(directory);
    const sideLogs = logs && SideLogs.start(directory, logs, parts.flatMap(outputsOf));
    fs.writeFileSync(manifest, writer.renderParts(plan, parts, sideLogs && directory));
    return await use({ manifest, nodes: [], sideLogs });
  } finally {
    remove(directory);
  }
}
