/** The flags with which Makefiles ask a compiler for a depfile. Rave asks for its own, and these would spoil it. */

import { shellWords } from './shell-words.js';
import { quote } from './shell.js';

const ALONE = /^(?:-M(?:M?D?|[GPV]|[FTQ].+)|--(?:write-)?(?:user-)?dependencies|--print-missing-file-dependencies)$/;
const BEFORE_VALUE = /^-M[FTQ]$/;
/** To the preprocessor itself, `-MD` and `-MMD` take the file too. */
const BEFORE_PREPROCESSOR_VALUE = /^-M(?:[FTQ]|M?D)$/;

export function withoutDependencyFlags(shellText: string): string {
  if (!/-M|dependencies/.test(shellText)) return shellText;
  let awaitsValue = false;
  const preprocessorKeeps = (option: string): boolean => {
    const isValue = awaitsValue;
    awaitsValue = !isValue && BEFORE_PREPROCESSOR_VALUE.test(option);
    return !isValue && !awaitsValue && !ALONE.test(option);
  };
  const words = shellWords(shellText);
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
