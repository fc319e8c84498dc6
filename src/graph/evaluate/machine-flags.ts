/** The flags that choose the machine or the ABI, on which all the code of a program must agree. */

const BEFORE_VALUE = /^(?:-target|-arch|--sysroot|-isysroot|-mllvm)$/;
const ALONE = /^(?:-m|--target=|--sysroot=|-isysroot|-stdlib=|-D_GLIBCXX_)/;
/** What follows is for another program, however it looks. */
const PASSES_ON = /^-X(?:linker|assembler|preprocessor|clang)$/;

export function machineFlags(words: readonly string[]): string[] {
  const flags: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const [word = '', next = ''] = [words[at], words[at + 1]];
    if (PASSES_ON.test(word)) at++;
    else if (BEFORE_VALUE.test(word)) flags.push(word, words[++at] ?? '');
    else if (word === '-D' && ALONE.test(word + next)) flags.push(word + words[++at]);
    else if (ALONE.test(word)) flags.push(word);
  }
  return flags;
}
