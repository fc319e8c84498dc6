/** `if`, `unless` and `else`. */

import { unmark } from '../../base/shell.js';
import { error, warning } from '../diagnostic.js';
import type { Value } from '../model.js';
import { isOperator, type Operator } from '../syntax/conditions.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import { type Expander, isOff } from './expansion.js';
import { switchValue } from './options.js';

export function isBranch({ command }: Line): boolean {
  return command === 'if' || command === 'unless' || command === 'else';
}

/** The `if` or `unless` at this place, and the `else` lines that follow it. */
export function branchesAt(lines: readonly Line[], start: number): readonly Line[] {
  let end = start + 1;
  while (lines[end]?.isElse) end++;
  return lines.slice(start, end);
}

/** Each takes the sign of A less B. */
const TESTS: Readonly<Record<Operator, (order: number) => boolean>> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** A missing part counts as 0, so 2 and 2.0 are level. */
function compareNumbers(a: string, b: string): number {
  const [left, right] = [a.split('.'), b.split('.')];
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    const difference = BigInt(left[at] ?? 0) - BigInt(right[at] ?? 0);
    if (difference !== 0n) return difference < 0n ? -1 : 1;
  }
  return 0;
}

interface Operand {
  readonly word: Word;
  readonly value: Value;
  readonly text: string;
}

function isNumber({ word, text }: Operand, operator: Operator, { diagnostics }: Expander): boolean {
  if (/^\d+(?:\.\d+)*$/.test(text)) return true;
  const message = `'${operator}' compares dotted numbers such as 2.10, and '${text}' is none`;
  diagnostics.push(error(word, message, "'==' and '!=' compare text"));
  return false;
}

/** `${LOUD} == ON` is never true. */
function checkSwitch({ value, text }: Operand, other: Operand, { diagnostics }: Expander): void {
  const option = value.mentions[0]?.assignment;
  const meant = other.value.mentions.length === 0 ? switchValue(other.text) : undefined;
  if (option?.command === 'option' && /^[01]$/.test(text) && meant !== undefined && meant !== other.text) {
    const hint = `write '${meant === '1' ? 'if' : 'unless'} \${${option.name}} {'`;
    diagnostics.push(warning(other.word, `'${option.name}' holds 1 or 0, never '${other.text}'`, hint));
  }
}

function compare(left: Operand, operator: Operator, right: Operand, expander: Expander): boolean | undefined {
  if (!left.value.known || !right.value.known) return undefined;
  if (operator === '==' || operator === '!=') {
    checkSwitch(left, right, expander);
    return TESTS[operator](Number(left.text !== right.text));
  }
  if (!isNumber(left, operator, expander) || !isNumber(right, operator, expander)) return undefined;
  return TESTS[operator](compareNumbers(left.text, right.text));
}

/** Whether this branch is taken, if none before it was. Undefined where that is not known yet, or there is an error. */
export function isTaken({ command, args: [first, operator, second] }: Line, expander: Expander): boolean | undefined {
  if (!first) return true;
  const operand = (word: Word): Operand => {
    const value = expander.word(word);
    return { word, value, text: unmark(value.marked) };
  };
  const left = operand(first);
  let holds = left.value.known ? !isOff(left.value) : undefined;
  if (second && isOperator(operator?.text)) holds = compare(left, operator.text, operand(second), expander);
  return holds === undefined ? undefined : holds !== (command === 'unless');
}
