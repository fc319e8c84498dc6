/**
 * Which named files are written by steps or tests, and so are nobody's input.
 *
 * Without tracing, a file that changes while a step runs may as well have been saved by the user. So it counts as
 * written only if a command names it where it would write, if it was not there before, or if it changes under the same
 * step twice in a row. That is taken back once it changes while nothing runs, unless commands only ever write it.
 */

import { sameItems } from '../base/lists.js';
import { projectPath } from '../base/paths.js';
import { privateDirectory } from '../emit/layout.js';
import { statOf } from '../system/disk-input.js';
import { readIfThere, replaceFile } from '../system/files.js';
import type { Fact } from './facts.js';
import type { Subject } from './jobs.js';
import type { Ledger } from './ledger.js';

/** Whoever may have written a file at this time. */
export type Suspects = (fact: Fact, time: number) => string[];

export function judgeChangedNames(
  { facts, root }: Ledger,
  { written, readToo }: Subject['implied'],
  suspectsAt: Suspects,
): void {
  for (const fact of facts.table('named').values()) {
    if (fact.authorship?.isWritten !== 'surely' || written.has(projectPath(root, fact.name))) continue;
    fact.authorship = { isRead: fact.authorship.isRead };
    facts.unsaved.add(fact);
  }
  for (const [fact, before] of facts.changedNames) {
    const stats = statOf(fact.name);
    const known = fact.authorship ?? {};
    const name = projectPath(root, fact.name);
    if (!stats?.isFile() || (known.isWritten === 'surely' && !readToo.has(name))) continue;
    const suspects = suspectsAt(fact, stats.ctimeMs);
    const isRepeated = known.isWritten ?? suspects.some((suspect) => known.suspects?.includes(suspect));
    const seems = !known.isRead && (before === '' || isRepeated) ? 'seemingly' : undefined;
    const isWritten = written.has(name) ? 'surely' : seems;
    fact.authorship = { isRead: known.isRead, suspects, isWritten: suspects.length > 0 ? isWritten : undefined };
    facts.unsaved.add(fact);
  }
  facts.changedNames.clear();
}

function writtenFile(builddir: string): string {
  return `${privateDirectory(builddir)}/written.json`;
}

/** The manifest leaves them out too. They have a file of their own, so that generating need not load the ledger. */
export function readSeenWritten(builddir: string): string[] {
  try {
    const { version, files } = JSON.parse(readIfThere(writtenFile(builddir))?.toString() ?? '{}') as Record<
      string,
      unknown
    >;
    return version === 1 && Array.isArray(files) ? files.map(String) : [];
  } catch {
    return [];
  }
}

/** Returns whether they are others than before. */
export function saveSeenWritten({ facts, root, builddir }: Ledger): boolean {
  const files = [...facts.table('named').values()]
    .flatMap(({ name, authorship }) => (authorship?.isWritten === 'seemingly' ? projectPath(root, name) : []))
    .sort();
  if (sameItems(files, readSeenWritten(builddir))) return false;
  replaceFile(writtenFile(builddir), JSON.stringify({ version: 1, files }));
  return true;
}
