/** Words that become names or paths. */

import { unmark } from '../../base/shell.js';
import { UNDECODABLE } from '../../base/text.js';
import { type Diagnostic, error, type Span } from '../diagnostic.js';
import type { Word } from '../syntax/lexer.js';
import type { Expander } from './expansion.js';

// eslint-disable-next-line no-control-regex
const CONTROL = /[\0-\x1f]/;

export const UNUSABLE = new RegExp(`${CONTROL.source}|${UNDECODABLE}`);

/** Whether a build can hold this name. Reports it if not. */
export function checkName(name: string, span: Span, diagnostics: Diagnostic[]): boolean {
  const fault = CONTROL.test(name)
    ? 'has a line break, tab or other control character, which ninja cannot express'
    : name.includes(UNDECODABLE) && 'is not valid UTF-8';
  if (fault) diagnostics.push(error(span, `the name ${JSON.stringify(name)} ${fault}`, 'rename it'));
  return !fault;
}

/** Undefined where the word is unknown, or a build cannot hold it. */
export function expandText(word: Word | undefined, expander: Expander): string | undefined {
  const value = word && expander.word(word);
  const text = value?.known ? unmark(value.marked) : undefined;
  return word && text !== undefined && checkName(text, word, expander.diagnostics) ? text : undefined;
}

/** A word that names a target, config, arch or action: it becomes one part of a path. */
export function expandName(word: Word, expander: Expander): string | undefined {
  const name = expandText(word, expander);
  if (name === undefined || !/^\.{0,2}$|\//.test(name)) return name;
  expander.diagnostics.push(
    error(word, `'${name}' cannot be a name`, "a name has no '/' and is not empty, '.' or '..'"),
  );
  return undefined;
}
