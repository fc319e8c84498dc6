/** A compiler's arguments as flags: each with its own argument, and only the last of those that overrule each other. */

import { splitWords } from '../../base/shell.js';
import type { CompileGroup } from '../../probing/cmake-file-api.js';

/** Between the words of one flag. */
export const THEN = '\0';

const JOINED = /^-[DUILl]$/;
const TAKES_A_WORD =
  /^-(?:include|imacros|i(?:system|quote|dirafter|sysroot)|X\w+|x|arch|target|framework|mllvm|[uTz]|-param)$/;

export function flagsIn(words: readonly string[]): string[] {
  const flags: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const first = words[at] ?? '';
    const joint = JOINED.test(first) ? '' : TAKES_A_WORD.test(first) ? THEN : undefined;
    flags.push(
      joint === undefined ? first.replace(/^-isystem(?=.)/, `$&${THEN}`) : first + joint + (words[++at] ?? ''),
    );
  }
  return flags;
}

/** The directory that `-I` or `-isystem` adds. */
export function directoryOf(flag: string): string | undefined {
  return /^(?:-I|-isystem\0)([^]+)/.exec(flag)?.[1];
}

/** Flags with one subject overrule each other. */
export function subjectOf(flag: string): string {
  const macro = /^-[DU](\w+)/.exec(flag)?.[1];
  if (macro) return `-D${macro}`;
  return /^-O|^-(?:std|fvisibility|march|mtune)=/.exec(flag)?.[0] ?? flag.replace(/^(-[Wfm])no-/, '$1');
}

/** After this, the order of any but directories makes no difference. */
export function inEffect(flags: readonly string[]): string[] {
  return [...new Map(flags.map((flag) => [subjectOf(flag), flag])).values()];
}

/** In the order of CMake's command. A precompiled header is just included. */
export function flagsOf(group: CompileGroup): string[] {
  const words = (group.compileCommandFragments ?? []).flatMap(({ fragment }) => splitWords(fragment));
  const plain = words.some((each) => each.includes('cmake_pch.')) ? words.filter((each) => each !== '-Xclang') : words;
  return inEffect([
    ...(group.defines ?? []).map(({ define }) => `-D${define}`),
    ...(group.includes ?? []).map(({ path, isSystem }) => (isSystem ? `-isystem${THEN}${path}` : `-I${path}`)),
    ...flagsIn(plain).filter((flag) => !/cmake_pch\.|^-(?:Winvalid-pch|include-pch)$/.test(flag)),
    ...(group.precompileHeaders ?? []).map(({ header }) => `-include${THEN}${header.replace(/^[<"]|[>"]$/g, '')}`),
  ]);
}
