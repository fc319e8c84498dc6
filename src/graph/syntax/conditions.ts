/** How a condition is written: `VALUE`, or `A OP B`. */

import { type Diagnostic, error } from '../diagnostic.js';
import type { Word } from './lexer.js';

export const OPERATORS = ['==', '!=', '<', '<=', '>', '>='] as const;

export type Operator = (typeof OPERATORS)[number];

export function isOperator(text: string | undefined): text is Operator {
  return OPERATORS.some((operator) => operator === text);
}

/** The spellings of the shell and of CMake. */
const OTHER_SPELLINGS: ReadonlyMap<string, Operator> = new Map([
  ['=', '=='],
  ['-eq', '=='],
  ['STREQUAL', '=='],
  ['EQUAL', '=='],
  ['-ne', '!='],
  ['-lt', '<'],
  ['LESS', '<'],
  ['VERSION_LESS', '<'],
  ['-le', '<='],
  ['-gt', '>'],
  ['GREATER', '>'],
  ['VERSION_GREATER', '>'],
  ['-ge', '>='],
  ['VERSION_GREATER_EQUAL', '>='],
]);

function hintFor(args: readonly Word[]): string | undefined {
  if (/^(?:!|not)$/i.test(args[0]?.text ?? '')) return "write 'unless VALUE {' for the opposite";
  if (args.some(({ text }) => /^(?:&&|\|\||and|or)$/i.test(text)))
    return "put one condition inside the other for 'and', and write '} else if' for 'or'";
  const meant = OTHER_SPELLINGS.get(args[1]?.text ?? '');
  return meant && `write '${meant}'`;
}

export function checkCondition(command: string, head: Word, args: readonly Word[]): Diagnostic | undefined {
  const [, operator] = args;
  if (args.length === 1 || (args.length === 3 && isOperator(operator?.text))) return undefined;
  const hint = hintFor(args);
  if (args.length === 3)
    return error(operator, `unknown comparison '${operator?.text}'`, hint ?? `they are ${OPERATORS.join(' ')}`);
  return error(
    args[3] ?? operator ?? head,
    `'${command}' takes 1 argument or 3, not ${args.length}`,
    hint ??
      `write '${command} VALUE {' or '${command} A == B {', with quotes around a value that is empty or has spaces`,
  );
}
