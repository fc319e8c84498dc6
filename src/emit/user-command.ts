/** A step's command as its user would have written it. */

import { quote } from '../base/shell.js';
import { ARCHIVE_SCRIPT, LINK_SCRIPT } from './installation.js';
import { withoutKeeping } from './keeping-unchanged.js';
import { FOR_NINJA_ONLY } from './ninja-rules.js';

const UNSET = `unset $${FOR_NINJA_ONLY}; `;
const LINK = `/bin/sh ${quote(LINK_SCRIPT)} `;
const ARCHIVE = `/bin/sh ${quote(ARCHIVE_SCRIPT)} `;
/** The three that bin/link takes for itself, as `quote` writes them. */
const LINK_ARGUMENTS = /^(?:(?:[^ '\\]|'[^']*'|\\')+ ){3}/;

/** Takes Rave's wrappers off a command that ninja prints. Any other line stays as it is. */
export function withoutWrappers(line: string): string {
  if (!line.startsWith(UNSET)) return line;
  const command = line.slice(UNSET.length);
  return command.startsWith(LINK)
    ? command.slice(LINK.length).replace(LINK_ARGUMENTS, '')
    : withoutKeeping(command.replace(ARCHIVE, ''));
}
