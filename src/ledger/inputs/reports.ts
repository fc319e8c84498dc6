/** What a step's tool said that it read. */

import { baseName, directoryName, isWithin, joinPath } from '../../base/paths.js';
import { parseDepfile } from '../../system/depfile.js';
import { readIfThere, remove } from '../../system/files.js';
import type { Disk } from '../records/disk.js';
import { findsInputs, type Job, reportOf } from '../records/jobs.js';
import type { Ledger } from '../records/ledger.js';
import { guessLinkReport, type LinkReport, parseLinkReport } from './link-report.js';
import { valuesOf } from './search-paths.js';
import type { Surrounding } from './surroundings.js';
import { thinMembersOf } from './thin-archive.js';

export interface Report extends LinkReport {
  readonly isGuess?: boolean;
}

/** The tool's own list, which has the paths as it spelled them. Ninja's copy is shortened as text. */
export function takeReport(
  job: Job,
  { search, words }: Surrounding,
  ledger: Ledger,
  { resolve, isFile }: Disk,
): Report {
  const { deps, root, builddir } = ledger;
  const file = reportOf(job);
  const text = file && readIfThere(joinPath(root, file))?.toString();
  if (file) remove(joinPath(root, file));
  if (job.edge.kind !== 'link') {
    const read = text ? parseDepfile(text) : findsInputs(job) ? deps.inputsOf(job.key) : [];
    return { read: read.map(resolve), missed: [] };
  }

  const libraries = valuesOf(words, /^-l/);
  const report = text ? parseLinkReport(text) : guessLinkReport(libraries, search?.directories ?? [], isFile);
  // What is built is declared, unless the user reached it with -l. Temporary files are gone, and no loss.
  const counts = (each: string): boolean =>
    (!isWithin(builddir, each) || libraries.some((name) => baseName(each).startsWith(`lib${name}.`))) &&
    (isFile(each) || (search?.directories.includes(directoryName(each)) === true && /^lib/.test(baseName(each))));
  // GNU ld lists a script that it found through -L by its bare name.
  const locate = (name: string): string =>
    isFile(resolve(name))
      ? resolve(name)
      : (search?.directories.map((each) => joinPath(each, name)).find(isFile) ?? resolve(name));
  const read = report.read.map(locate).filter(counts);
  return {
    read: [...read, ...read.flatMap(thinMembersOf).map(resolve).filter(counts)],
    missed: report.missed.map(resolve).filter((each) => !isWithin(builddir, each)),
    isGuess: !text,
  };
}
