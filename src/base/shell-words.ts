/** Flags as words that can be dropped or moved, and joined again. */

import { scanWord } from './shell.js';

export interface ShellWord {
  readonly text: string;
  readonly written: string;
}

/** A `$(…)` or a pair of backticks stays within one word. */
export function shellWords(shellText: string): ShellWord[] {
  const words: ShellWord[] = [];
  const count = (text: string, char: string): number => text.split(char).length - 1;
  let bare = '';
  for (let at = 0, start = 0; at < shellText.length; at++) {
    const { text, unquoted, end } = scanWord(shellText, at);
    bare += unquoted;
    at = end;
    if (end < shellText.length && (count(bare, '(') > count(bare, ')') || count(bare, '`') % 2 === 1)) continue;
    const written = shellText.slice(start, end);
    if (written) words.push({ written, text: /\$\(|`/.test(written) ? written : text });
    [start, bare] = [end + 1, ''];
  }
  return words;
}
