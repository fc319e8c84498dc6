/** How both kinds of `rave init` begin and end. */

import fs from 'node:fs';
import { splitLines } from '../../base/text.js';
import { UserError } from '../../base/user-error.js';
import type { Remarks } from '../../init/remarks.js';
import { DEFAULT_FILE, findRoot } from '../../ipc/address.js';
import { readIfThere } from '../../system/files.js';
import { harmless, print } from '../terminal/output.js';

const IGNORED = ['/build.ninja', '/compile_commands.json', '/.rave/', '/.cache/', '/local.rave'];

export function refuseToOverwrite(root: string): void {
  if (fs.lstatSync(`${root}/${DEFAULT_FILE}`, { throwIfNoEntry: false }))
    throw new UserError(`${DEFAULT_FILE} exists already, and is left as it is`);
}

function addIgnoredLines(file: string): boolean {
  const old = readIfThere(file)?.toString() ?? '';
  const bare = (line: string): string => line.trim().replace(/^\/|\/$/g, '');
  const missing = IGNORED.filter((line) => !splitLines(old).map(bare).includes(bare(line)));
  if (missing.length > 0) fs.appendFileSync(file, `${/[^\n]$/.test(old) ? '\n' : ''}${missing.join('\n')}\n`);
  return missing.length > 0;
}

/** `next` is the command to suggest. A description that is unlikely to build is no success. */
export function conclude(root: string, { obstacles }: Remarks, next: string): number {
  if (addIgnoredLines(`${root}/.gitignore`)) print("Added rave's files to .gitignore");
  const outer = findRoot(root);
  if (outer !== root) print(`This is inside the project at ${outer}. Load it from there, or use it alone with -C.`);
  if (obstacles.size > 0)
    throw new UserError(
      harmless(`${DEFAULT_FILE} will not build yet; see what is said above of ${[...obstacles].join(', ')}`),
    );
  print(`Next: rave ${outer === root ? '' : '-C . '}${next}`);
  return 0;
}
