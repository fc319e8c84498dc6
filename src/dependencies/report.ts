/** What a Rave project says of itself once it has been built as a dependency. */

import fs from 'node:fs';
import * as v from 'valibot';

const REPORT = v.object({
  /** Those of its own dependencies, whose packages its own may name. */
  prefixes: v.array(v.object({ directory: v.string(), version: v.string() })),
  /** The absolute paths that it read or looked for. A folder's ends in a slash. */
  read: v.array(v.string()),
});

export type Report = v.InferOutput<typeof REPORT>;

export function writeReport(builddir: string, report: Report): void {
  fs.writeFileSync(`${builddir}/report.json`, JSON.stringify(report));
}

export function readReport(builddir: string): Report {
  return v.parse(REPORT, JSON.parse(fs.readFileSync(`${builddir}/report.json`, 'utf8')));
}
