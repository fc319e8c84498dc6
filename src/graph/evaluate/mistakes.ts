/** What people who come from other tools write, and what would quietly do something else than they mean. */

import { append } from '../../base/lists.js';
import { type Diagnostic, warning } from '../diagnostic.js';
import { isLibraryFile } from '../languages.js';
import type { Named } from '../model.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import { isCondition, mistakeInCondition } from './condition-mistakes.js';

const ENDS_IN_A_COMMAND = ['define', 'test', 'transform', 'generate'];

function mistakeInWord(word: Word, isCommand: boolean): Diagnostic | undefined {
  if (!word.text.includes('${')) return undefined;
  const text = word.text.replace(isCommand ? /\\[$\\]|\$\$/g : /\\[$\\]/g, '');
  if (/\$\{\w*\$[{\w]/.test(text))
    return warning(
      word,
      'a variable cannot be part of the name of another',
      "choose between them with 'if' or 'config'",
    );
  const product = isCommand ? undefined : /\$\{@([\w.][^{}]*)\}/.exec(text);
  if (!product) return undefined;
  const hint = `it works in the COMMAND of ${ENDS_IN_A_COMMAND.join(', ')}; in a list of files write @${product[1]}, and to link it 'require'`;
  return warning(word, `${product[0]} means nothing here`, hint);
}

/** As they are written, so the lines of another platform too. */
export function mistakesInLines(lines: readonly Line[]): Diagnostic[] {
  const found: Diagnostic[] = [];
  const transforms = new Map<string, Word>();
  for (const line of lines) {
    const { command, args, block } = line;
    const inCondition = isCondition(line) && mistakeInCondition(line);
    if (inCondition) found.push(inCondition);
    for (const word of args) {
      const mistake = mistakeInWord(word, word === args.at(-1) && ENDS_IN_A_COMMAND.includes(command));
      if (mistake) found.push(mistake);
    }
    if (command === 'transform' && args[0]) {
      const earlier = transforms.get(args[0].text);
      const hint = `for several outputs, write one line with braces: transform ${args[0].text} .{c,h} COMMAND`;
      if (earlier) found.push(warning(args[0], `this replaces the transform of line ${earlier.line}`, hint));
      transforms.set(args[0].text, args[0]);
    }
    if (block) append(found, mistakesInLines(block));
  }
  return found;
}

function libraryHint(name: string): string | undefined {
  if (name.startsWith('-l')) return `write 'libraries ${name.slice(2)}'`;
  if (name.startsWith('-')) return `write 'add LN_FLAGS ${name}'`;
  return name.startsWith('@') ? `write 'require ${name.slice(1)}'` : undefined;
}

export function mistakesInLibraries(libraries: readonly Named[], diagnostics: Diagnostic[]): void {
  for (const { name, span } of libraries) {
    const hint = libraryHint(name);
    if (hint && !isLibraryFile(name))
      diagnostics.push(warning(span, `'libraries' takes names, so this links with -l${name}`, hint));
  }
}
