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
  const bare = (text: string): Word[] => text.split(' ').map((each) => ({ text: each, isBare: true }));
  if (tool?.text === 'chdir')
    return [...bare(`sh -c 'cd "$0" && exec "$@"'`), ...args.slice(0, 1), ...withoutCMake(args.slice(1))];
  if (tool?.text.startsWith('copy_directory')) {
    const contents = args.slice(0, -1).map((each) => ({ ...each, text: `${each.text}/.` }));
    return [...bare('mkdir -p'), ...args.slice(-1), ...bare('&& cp -R'), ...contents, ...args.slice(-1)];
  }
  const same = args.some(({ text }) => /^--(?:ignore-eol|unset|modify)/.test(text))
    ? undefined
    : SAME_AS.get(tool?.text ?? '');
  return same ? [...bare(same), ...args] : words;
}

/** The commands between the `&&` that CMake puts in, and the directory that it changes to first. */
export function scriptOf(shellText: string): { cwd: string | undefined; commands: Word[][] } {
  const commands: Word[][] = [[]];
  for (const written of writtenWords(shellText) ?? shellText.split(' ')) {
    const { text } = scanWord(written, 0);
    if (written === '&&') commands.push([]);
    else
      commands
        .at(-1)
        ?.push(/\$\(|`/.test(shellText) ? { text: written, isBare: true } : { text, isBare: text === written });
  }
  const cwd = commands[0]?.[0]?.text === 'cd' ? commands.shift()?.[1]?.text : undefined;
  // Each of several commands around one link has its own `cd`.
  const staysThere = commands.every(([first, second]) => first?.text !== 'cd' || second?.text === cwd);
  return { cwd, commands: staysThere ? commands.filter(([first]) => first?.text !== 'cd') : commands };
}

/** Parts what may be a path from the redirection or the option before it. */
export function pathIn(text: string): { start: string; rest: string } {
  const [, start = '', rest = ''] = /^(>>?|<|--?[\w:-]+=|)([^]*)/.exec(text) ?? [];
  return { start, rest };
}

export function shellText(words: readonly Word[], change: (text: string) => string): string {
  return words.map(({ text, isBare }) => (isBare ? change(text) : shellWord(change(text)))).join(' ');
}
