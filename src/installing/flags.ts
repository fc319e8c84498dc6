/** A library's flags, as they can be given to its users. */

import { splitWords } from '../base/shell.js';
import type { Where } from '../emit/layout.js';

/** An option with its arguments. They are kept or left out together. */
export type Flag = readonly string[];

const LIBRARY_FILE = /^[^-].*\.(?:a|o|so(?:\.\d+)*|dylib|tbd)$/;
/** Their argument may be an option itself. */
const PASSES_A_WORD = /^-X|^-mllvm$/;
const ATTACHES = /^-[DUILlF]$/;
/** pkg-config would merge two of these, or take their argument for a flag of its own. */
const FOR_THE_LINKER = /^-(?:[zueT]|rpath)$/;
const TAKES_A_PATH =
  /^(?:-[ILFTB]|-i(?:system|quote|dirafter|framework|nclude|macros)|-Wl,(?:-[LRT]|--?rpath(?:-link)?)[,=]?)(.*)/;
/** These are for one link, and name its files. */
const NAMES_A_FILE = /^@|^-Wl,.*?(?:-script|[-_]list|_file|[Mm]ap)[=,]/;

export function isLibraryFlag([word = '']: Flag): boolean {
  return LIBRARY_FILE.test(word) && !word.startsWith('@');
}

/** Each flag in one word where it has such a spelling, as those are what pkg-config and CMake leave alone. */
export function flagsIn(shellText: string): Flag[] {
  const words = splitWords(shellText);
  const flags: string[][] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [next = '-'] = words;
    let flag = [word];
    if (words.length > 0 && PASSES_A_WORD.test(word)) flag.push(...words.splice(0, 1));
    else if (word.startsWith('-') && !/^-(?:[DUILlW]|\w+=)./.test(word)) {
      while (!/^[-@]/.test(words[0] ?? '-') && !isLibraryFlag(words)) flag.push(...words.splice(0, 1));
    }
    if (flag.length === 2 && ATTACHES.test(word)) flag = [word + next];
    else if (flag.length === 2 && !next.includes(',')) {
      if (word === '-Xlinker') flag = [`-Wl,${next}`];
      else if (FOR_THE_LINKER.test(word)) flag = [`-Wl,${word},${next}`];
    }
    // As in `-Wl,-rpath -Wl,DIR`.
    const last = flags.at(-1);
    const argument = /^-Wl(,[^-].*)/.exec(flag.join(' '))?.[1];
    if (argument && last?.length === 1 && last[0]?.startsWith('-Wl,')) last[0] += argument;
    else flags.push(flag);
  }
  return flags;
}

/** The directory or file that an option such as `-I` names. */
export function pathIn(flag: Flag): string | undefined {
  return TAKES_A_PATH.exec(flag.join(''))?.[1];
}

/** Whether it means the same on another machine. `files` are those that its line is known to name. */
export function isPortable(flag: Flag, { root, builddir }: Where, files: readonly string[] = []): boolean {
  const text = flag.join('');
  const isRelative = /^[^/$@]/.test(pathIn(flag) ?? (text.startsWith('-') ? '' : text));
  const isLocal = [root, builddir, ...files.filter((file) => !file.startsWith('/'))].some((each) =>
    text.includes(each),
  );
  return !isRelative && !isLocal && !NAMES_A_FILE.test(text);
}
