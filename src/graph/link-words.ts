/** How a linker reads the words that choose its libraries. */

/** With `-L dir` and `-l name` as one word each. */
export function joinedOptions(words: readonly string[]): string[] {
  const isOption = (at: number): boolean => /^-[Ll]$/.test(words[at] ?? '') && words[at - 1] !== '-Xlinker';
  return words.flatMap((word, at) => (isOption(at - 1) ? [] : isOption(at) ? word + (words[at + 1] ?? '') : word));
}

export function directoriesIn(words: readonly string[]): string[] {
  return words.flatMap((word) => /^-L(.+)/.exec(word)?.[1] ?? []);
}

export function linksStatically(flags: string): boolean {
  return /(?:^|\s)--?static(?:-pie)?(?:\s|$)/.test(flags);
}

/** True for `-Bstatic`, false for `-Bdynamic`, and undefined for any other word. */
export function turnsToArchives(word: string): boolean | undefined {
  const mode = /(?:^-Wl,.*|^)-B(static|dynamic)\b/.exec(word)?.[1];
  return mode === undefined ? undefined : mode === 'static';
}
