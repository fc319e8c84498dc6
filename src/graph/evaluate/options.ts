/** `option`: a `set` of the user's value, or of a default. */

import { markLiteral, unmark } from '../../base/shell.js';
import type { Choices } from '../choices.js';
import { type Diagnostic, didYouMean, error, type Span } from '../diagnostic.js';
import type { Value } from '../model.js';
import type { Line } from '../syntax/parser.js';
import { type Expander, plainValue, UNKNOWN } from './expansion.js';

export interface ProjectOption {
  readonly name: string;
  readonly span: Span;
  readonly default: string;
  readonly description: string;
  readonly choices: readonly string[];
  /** What `rave gen -D` said. */
  readonly chosen: string | undefined;
  readonly value: Value;
}

/** 1 or 0, for a word that means on or off. */
export function switchValue(text: string): '1' | '0' | undefined {
  return /^(?:1|ON|YES|TRUE)$/i.test(text) ? '1' : /^(?:0|OFF|NO|FALSE)$/i.test(text) ? '0' : undefined;
}

/** A default of 1 or 0 may be a number like any other. */
function isSwitch(option: Pick<ProjectOption, 'default'>): boolean {
  return !/^\d/.test(option.default) && switchValue(option.default) !== undefined;
}

type Rules = Pick<ProjectOption, 'name' | 'default' | 'choices'>;

/** What the variable holds for this text. */
function held(option: Rules, text: string): string {
  return (isSwitch(option) ? switchValue(text) : undefined) ?? text;
}

/** None means any. */
export function allowedValues(option: Rules): readonly string[] {
  return option.choices.length === 0 && isSwitch(option) ? ['ON', 'OFF'] : option.choices;
}

/** Why the option cannot have this value. */
export function refusalOf(option: Rules, text: string): string | undefined {
  const allowed = allowedValues(option);
  if (allowed.length === 0 || allowed.some((each) => held(option, each) === held(option, text))) return undefined;
  const list = [allowed.slice(0, -1).join(', '), allowed.at(-1)].filter(Boolean).join(' or ');
  return `the option ${option.name} takes ${list}, not '${text}'`;
}

/** Words that cannot be expanded stay as they are written. The problems that are not theirs go to `diagnostics`. */
export function readOption(
  { args: [span, defaultWord, ...rest] }: Line,
  expander: Expander,
  values: Choices['values'] = {},
  diagnostics: Diagnostic[] = expander.diagnostics,
): ProjectOption | undefined {
  if (!span || !defaultWord) return undefined;
  const name = span.text;
  const words = [defaultWord, ...rest].map((word) => ({ word, value: expander.word(word) }));
  const [initial = '', description = '', ...choices] = words.map(({ word, value }) =>
    value.known ? unmark(value.marked) : word.text,
  );
  const chosen = Object.hasOwn(values, name) ? values[name] : undefined;
  const option = { name, span, default: initial, description, choices, chosen, value: UNKNOWN };
  const usual = words[0]?.value ?? UNKNOWN;
  if (words.slice(2).some(({ value }) => !value.known)) return option;

  if (usual.known && refusalOf(option, initial)) {
    diagnostics.push(
      error(defaultWord, `the default '${initial}' is none of the choices`, didYouMean(initial, choices)),
    );
    return option;
  }
  const refusal = chosen !== undefined && refusalOf(option, chosen);
  if (refusal) {
    const hint = `choose again with 'rave gen -D ${name}=…', or forget it with 'rave gen -U ${name}'`;
    diagnostics.push(error(span, refusal, hint));
    return option;
  }
  const isDefault = chosen === undefined && !isSwitch(option);
  return { ...option, value: isDefault ? usual : plainValue(markLiteral(held(option, chosen ?? initial))) };
}
