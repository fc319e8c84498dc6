/** What an arch's name means to Apple's compilers. */

import { commandLine, splitWords } from '../base/shell.js';

const APPLE_ARCHS = ['arm64', 'arm64e', 'x86_64', 'x86_64h', 'i386'];

/** The `-arch` that a compile or link for macOS needs, unless some part of its command says what to build for. */
export function appleArchFlag(arch: string | undefined, ...command: readonly (string | undefined)[]): string {
  if (arch === undefined || !APPLE_ARCHS.includes(arch)) return '';
  const words = splitWords(commandLine(...command));
  return words.some((word) => /^(?:-arch|--?target)$|^--target=/.test(word)) ? '' : `-arch ${arch}`;
}
