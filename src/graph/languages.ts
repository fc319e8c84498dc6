/** What is compiled, and with which variables. */

import { extension } from '../base/paths.js';

export interface Language {
  /** As in the compiler's `-x`. */
  readonly name: string;
  readonly flags: string | undefined;
  readonly isCxx: boolean;
  /** Plain assembly has no preprocessor, so no headers. */
  readonly hasHeaders: boolean;
}

export const CXX: Language = { name: 'c++', flags: 'CXX_FLAGS', isCxx: true, hasHeaders: true };

const LANGUAGES = new Map<string, Language>([
  ['.c', { name: 'c', flags: 'C_FLAGS', isCxx: false, hasHeaders: true }],
  ['.m', { name: 'objective-c', flags: 'OBJC_FLAGS', isCxx: false, hasHeaders: true }],
  ['.mm', { name: 'objective-c++', flags: 'OBJCXX_FLAGS', isCxx: true, hasHeaders: true }],
  ['.cc', CXX],
  ['.cpp', CXX],
  ['.cxx', CXX],
  ['.c++', CXX],
  ['.cppm', CXX],
  ['.cxxm', CXX],
  ['.ccm', CXX],
  ['.s', { name: 'assembler', flags: undefined, isCxx: false, hasHeaders: false }],
  ['.S', { name: 'assembler-with-cpp', flags: undefined, isCxx: false, hasHeaders: true }],
]);

export function languageOf(file: string): Language | undefined {
  return LANGUAGES.get(extension(file));
}

/** The ending of module interfaces, but to others of inline code. Only its text says whether it is compiled. */
export const INTERFACE_OR_INLINE = '.ixx';

/** Whether a word of `libraries` is a file, not a name for `-l`. */
export function isLibraryFile(word: string): boolean {
  return word.endsWith('.a') || /\/.*\.(?:so(?:\.\d+)*|dylib|tbd)$/.test(word);
}
