/** CMake's command lines, with the system's tools in place of `cmake -E`. */

import { baseName } from '../../base/paths.js';
import { scanWord, writtenWords } from '../../base/shell.js';
import { shellWord } from './words.js';

export interface Word {
  readonly text: string;
  /** It stood with no quotes, so it may be the shell's own, as `>` is. */
  readonly isBare: boolean;
}

const SAME_AS = new Map([
  ...['cat', 'echo', 'env', 'false', 'rm', 'sleep', 'touch', 'true'].map((name) => [name, name] as const),
  ['compare_files', 'cmp'],
  ['copy', 'cp'],
  ['copy_if_different', 'cp'],
  ['create_symlink', 'ln -sfn'],
  ['echo_append', 'printf %s'],
  ['make_directory', 'mkdir -p'],
  ['remove', 'rm -f'],
  ['remove_directory', 'rm -rf'],
  ['rename', 'mv'],
]);

export function runsCMake(words: readonly Word[]): boolean {
  return words.some(({ text }) => /^\/.*\/c(?:make|test)$/.test(text) && !text.includes(' '));
}

export function withoutCMake(words: readonly Word[]): readonly Word[] {
  const [program, flag, tool, ...args] = words;
  if (baseName(program?.text ?? '') !== 'cmake' || flag?.text !== '-E') return words;
  const same = args.some(({ text }) => /^--(?:ignore-eol|unset|modify)/.test(text))
    ? undefined
    : SAME_AS.get(tool?.text ?? '');
  return same ? [...same.split(' ').map((text) => ({ text, isBare: true })), ...args] : words;
}

/** The commands between the `&&` that CMake puts in. */
export function commandsIn(shellText: string): Word[][] {
  const commands: Word[][] = [[]];
  for (const written of writtenWords(shellText) ?? shellText.split(' ')) {
    const { text } = scanWord(written, 0);
    if (written === '&&') commands.push([]);
    else
      commands
        .at(-1)
        ?.push(/\$\(|`/.test(shellText) ? { text: written, isBare: true } : { text, isBare: text === written });
  }
  return commands;
}

export function shellText(words: readonly Word[], change: (text: string) => string): string {
  return words.map(({ text, isBare }) => (isBare ? change(text) : shellWord(change(text)))).join(' ');
}
