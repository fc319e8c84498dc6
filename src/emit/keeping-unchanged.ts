/**
 * A generator must write to the real paths, which it may put into its output. So the old files step aside, and give their
 * times to the new ones that are the same.
 */

import { quote } from '../base/shell.js';
import { isUnlinked } from './scope.js';

const BEFORE =
  '; for f; do [ ! -e "$f" ] && [ ! -h "$f" ] || { rm -rf "$f.rave-old" && mv "$f" "$f.rave-old"; } || exit; done; ';
const AFTER = [
  '; status=$?',
  `[ $status != 0 ] || for f; do [ -e "$f" ] || { printf 'rave: error: the command did not write %s\\n' "$f" >&2; status=1; }; done`,
  `for f; do if [ $status != 0 ]; then rm -rf "$f"; elif ! ${isUnlinked('"$f"')}; then :`,
  'elif [ ! -h "$f.rave-old" ] && cmp -s "$f" "$f.rave-old" 2>/dev/null; then touch -r "$f.rave-old" "$f"; else touch "$f"; fi',
  'rm -rf "$f.rave-old"; done',
  'exit $status',
].join('; ');

export function keepingUnchanged(command: string, outputs: readonly string[]): string {
  return `set -- ${outputs.map(quote).join(' ')}${BEFORE}${command}${AFTER}`;
}

/** The command that `keepingUnchanged` was given. Any other text stays as it is. */
export function withoutKeeping(text: string): string {
  const start = text.endsWith(AFTER) ? text.indexOf(BEFORE) : -1;
  return start < 0 ? text : text.slice(start + BEFORE.length, -AFTER.length);
}
