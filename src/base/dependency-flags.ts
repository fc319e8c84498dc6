/** The flags with which Makefiles ask a compiler for a depfile. Rave asks for its own, and these would spoil it. */

import { quote, scanWord } from './shell.js';

const ALONE = /^(?:-M(?:M?D?|[GPV]|[FTQ].+)|--(?:write-)?(?:user-)?dependencies|--print-missing-file-dependencies)$/;
const BEFORE_VALUE = /^-M[FTQ]$/;
/** To the preprocessor itself, `-MD` and `-MMD` take the file too. */
const BEFORE_PREPROCESSOR_VALUE = /^-M(?:[FTQ]|M?D)$/;

interface Word {
  readonly text: string;
  readonly written: string;
}

/** A `$(…)` or a pair of backticks stays within one word. */
function wordsOf(shellText: string): Word[] {
  const words: Word[] = [];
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

export function withoutDependencyFlags(shellText: string): string {
  if (!/-M|dependencies/.test(shellText)) return shellText;
  let awaitsValue = false;
  const preprocessorKeeps = (option: string): boolean => {
    const isValue = awaitsValue;
    awaitsValue = !isValue && BEFORE_PREPROCESSOR_VALUE.test(option);
    return !isValue && !awaitsValue && !ALONE.test(option);
  };
  const words = wordsOf(shellText);
  const kept: string[] = [];
  for (let at = 0, word = words[0]; word; word = words[++at]) {
    const { text, written } = word;
    const next = words[at + 1];
    if (BEFORE_VALUE.test(text)) {
      at++;
    } else if (next && /^-X(?:preprocessor|linker|assembler|clang)$/.test(text)) {
      if (text !== '-Xpreprocessor' || preprocessorKeeps(next.text)) kept.push(written, next.written);
      at++;
    } else if (text.startsWith('-Wp,')) {
      const options = text.split(',').slice(1);
      const others = options.filter(preprocessorKeeps);
      if (others.length === options.length) kept.push(written);
      else if (others.length > 0) kept.push(quote(`-Wp,${others.join()}`));
    } else if (!ALONE.test(text)) {
      kept.push(written);
    }
  }
  const isSame = kept.length === words.length && kept.every((each, at) => each === words[at]?.written);
  return isSame ? shellText : kept.join(' ');
}
