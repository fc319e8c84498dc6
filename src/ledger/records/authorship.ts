/**
 * The files that steps were seen to write. The manifest leaves them out, or plain ninja would never come to rest. They
 * have a file of their own, so that generating need not load the ledger.
 */

import { sameItems, unique } from '../../base/lists.js';
import { isWithin, projectPath } from '../../base/paths.js';
import { privateDirectory } from '../../emit/layout.js';
import { readIfThere, replaceFile } from '../../system/files.js';
import type { Ledger } from './ledger.js';

const FORMAT = 1;

function writtenFile(builddir: string): string {
  return `${privateDirectory(builddir)}/written.json`;
}

export function readSeenWritten(builddir: string): string[] {
  try {
    const { version, files } = JSON.parse(readIfThere(writtenFile(builddir))?.toString() ?? '{}') as Record<
      string,
      unknown
    >;
    return version === FORMAT && Array.isArray(files) ? files.map(String) : [];
  } catch {
    return [];
  }
}

/** Returns whether they are others than before. */
export function saveSeenWritten({ entries, root, builddir }: Ledger): boolean {
  const written: string[] = [];
  for (const { rewrites } of entries.values()) if (rewrites) written.push(...rewrites);
  const files = unique(written)
    .flatMap((file) => (isWithin(builddir, file) ? [] : projectPath(root, file)))
    .sort();
  if (sameItems(files, readSeenWritten(builddir))) return false;
  replaceFile(writtenFile(builddir), JSON.stringify({ version: FORMAT, files }));
  return true;
}
