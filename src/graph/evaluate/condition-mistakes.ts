/** Conditions that come out the same whatever the variables hold. */

import { type Diagnostic, warning } from '../diagnostic.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';

interface Habit {
  readonly form: RegExp;
  readonly what: string;
  /** Gets the condition's command, and the groups of `form`. */
  readonly hint: (command: string, ...groups: string[]) => string;
}

const NAME = /^[A-Za-z_]\w*$/;
const CAPITALS = /^[A-Z][A-Z\d_]*$/;
/** What `if 0 {` and `if ON {` have, which switch lines off and on by hand. */
const SWITCH = /^(?:[\d.]*|ON|YES|TRUE|OFF|NO|FALSE)$/i;

function asVariable(text: string): string {
  return NAME.test(text) ? `\${${text}}` : text;
}

/** These may also be one side of a comparison, or the value of a variable. */
const SHELL_TEXT: readonly Habit[] = [
  {
    form: /\$\{(\w+):?[-=+?]([^{}]*)\}/,
    what: 'no shell fills in a default for a condition',
    hint: (_, name, value) =>
      `write 'option ${name} ${value || '""'} "DESCRIPTION"', and choose with 'rave gen -D ${name}=…'`,
  },
  { form: /\$\(([A-Z_][A-Z\d_]*)\)/, what: '$(…) is no variable', hint: (_, name) => `write \${${name}}` },
  {
    form: /\$\((.*)\)|`.*`/,
    what: 'no shell runs a command for a condition',
    hint: () => "write 'capture NAME COMMAND', and then use ${NAME}",
  },
];

/** The first that fits counts. */
const ONE_WORD: readonly Habit[] = [
  ...SHELL_TEXT,
  {
    form: /&&|\|\||\s(?:AND|OR)\s/i,
    what: "a condition has no 'and' or 'or'",
    hint: () => "put one condition inside the other, or use '} else if'",
  },
  {
    form: /^(?:!|NOT\s)\s*([^=].*)$/i,
    what: "a condition has no 'not'",
    hint: (command, rest) => `write '${command === 'if' ? 'unless' : 'if'} ${asVariable(rest)} {'`,
  },
  {
    form: /^defined[\s(]+(\w+)[\s)]*$/i,
    what: "a condition has no 'defined'",
    hint: (command, name) => `give ${name} a default with 'option' or 'set', and write '${command} \${${name}} {'`,
  },
  {
    form: /^(.+?)\s*([=!<>]=|[=<>])\s*(.*)$/,
    what: 'a comparison takes three words, and this is one',
    hint: (command, left, operator, right) =>
      `write '${command} ${asVariable(left)} ${operator === '=' ? '==' : operator} ${right || '""'} {'`,
  },
  {
    form: /^(?:linux|macos)$/,
    what: 'this is a word, not the platform',
    hint: (_, name) => `write 'platform ${name} {'`,
  },
  { form: NAME, what: 'this is a word, not a variable', hint: (command, name) => `write '${command} \${${name}} {'` },
];

function mistakeAmong(habits: readonly Habit[], text: string, word: Word, command: string): Diagnostic | undefined {
  for (const { form, what, hint } of habits) {
    const match = form.exec(text);
    if (match)
      return warning(
        word,
        `${what}, so the condition never changes`,
        hint(command, ...(match.length > 1 ? match.slice(1) : match)),
      );
  }
  return undefined;
}

/** Longer text is no slip of the hand, and would be slow to search. */
const LONGEST = 500;

/** `text` is the word's own, or the value of a variable that it mentions. */
export function shellTextIn(text: string, word: Word): Diagnostic | undefined {
  return text.length > LONGEST ? undefined : mistakeAmong(SHELL_TEXT, text, word, 'if');
}

export function isCondition({ command }: Line): boolean {
  return command === 'if' || command === 'unless';
}

/** Of two bare words, one in capitals is the likelier variable. */
function withVariable([left = '', operator, right]: readonly string[]): string {
  if (right === undefined) return asVariable(left);
  if (`${left}${right}`.includes('$')) return `${left} ${operator} ${right}`;
  const isRight = CAPITALS.test(right) && !CAPITALS.test(left) && !SWITCH.test(right);
  return isRight ? `${left} ${operator} ${asVariable(right)}` : `${asVariable(left)} ${operator} ${right}`;
}

export function mistakeInCondition({ command, args }: Line): Diagnostic | undefined {
  const [left, operator, right] = args;
  if (!left || left.text.length > LONGEST) return undefined;
  const written = args.map((word) => word.written);
  const rewritten = (words: readonly string[]): string => `write '${command} ${withVariable(words)} {'`;
  if (/^\(.+\)$/.test(written.join(' '))) {
    const inner = written.with(0, left.written.slice(1));
    const words = inner.with(-1, inner.at(-1)?.slice(0, -1) ?? '');
    return warning(left, 'parentheses are text here, so the condition never changes', rewritten(words));
  }
  if (!operator) return SWITCH.test(left.text) ? undefined : mistakeAmong(ONE_WORD, left.text, left, command);
  if (!right) return undefined;
  if (!NAME.test(left.text) || right.text.includes('$'))
    return shellTextIn(left.text, left) ?? shellTextIn(right.text, right);
  return warning(left, 'neither side is a variable, so the condition never changes', rewritten(written));
}
