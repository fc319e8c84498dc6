/** A manifest of only some steps, for one run of ninja. */

import fs from 'node:fs';
import { privateDirectory } from '../emit/layout.js';
import type { Part } from '../emit/ninja.js';
import type { Snapshot } from '../project/outputs.js';
import { remove } from '../system/files.js';
import { send } from '../system/processes.js';

let lastNumber = 0;

/** What killed builds left. */
function removeOrphans(directory: string): void {
  for (const name of fs.readdirSync(directory)) {
    const pid = Number(/^stale-(\d+)-/.exec(name)?.[1]);
    if (pid && !send(pid, 0)) remove(`${directory}/${name}`);
  }
}

/** Only ninja knows which version of its log it writes, and it starts one with its first step. */
export function partsThatStartLog({ options: { builddir } }: Snapshot): Part[] {
  const outputs = [`${privateDirectory(builddir)}/first-step`];
  return [{ edge: { kind: 'step', description: '', command: ':', outputs, inputs: [] }, names: [], hasList: false }];
}

export async function withSmallManifest<T>(
  { manifest: { plan, writer }, options: { builddir } }: Snapshot,
  parts: readonly Part[],
  use: (manifest: string) => Promise<T>,
): Promise<T> {
  if (lastNumber === 0) removeOrphans(privateDirectory(builddir));
  const manifest = `${privateDirectory(builddir)}/stale-${process.pid}-${++lastNumber}.ninja`;
  try {
    fs.writeFileSync(manifest, writer.renderParts(plan, parts));
    return await use(manifest);
  } finally {
    remove(manifest);
  }
}
