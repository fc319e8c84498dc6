/** A thin archive holds only the names of its objects, and not every linker says that it read those. */

import fs from 'node:fs';
import { directoryName } from '../../base/paths.js';
import { headOf } from '../../system/files.js';

const MAGIC = '!<thin>\n';
const HEADER_BYTES = 60;

/** None for any other file. */
export function thinMembersOf(file: string): string[] {
  if (!file.endsWith('.a') || headOf(file, MAGIC.length) !== MAGIC) return [];
  const text = fs.readFileSync(file);
  // Only the tables have a body: that of symbols, and then that of names, which is called `//`.
  for (let at = MAGIC.length; at < text.length;) {
    const header = text.toString('latin1', at, (at += HEADER_BYTES));
    const size = Math.abs(Number(header.slice(48, 58)));
    if (header.startsWith('// ')) {
      const names = text.toString('utf8', at, at + size).split('/\n');
      return names.slice(0, -1).map((name) => (name.startsWith('/') ? name : `${directoryName(file)}/${name}`));
    }
    at += size + (size % 2);
  }
  return [];
}
