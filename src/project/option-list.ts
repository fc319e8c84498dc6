/** The project's `option` lines. Listing them runs nothing, so it works where evaluating the targets would fail. */

import type { Environment } from '../base/environment.js';
import { unmark } from '../base/shell.js';
import { UserError } from '../base/user-error.js';
import { type Diagnostic, didYouMean, hasErrors } from '../graph/diagnostic.js';
import { type ProjectOption, refusalOf } from '../graph/evaluate/options.js';
import type { GenerateOptions, OptionSummary } from '../ipc/protocol.js';
import { Generator } from './generator.js';

interface Source {
  readonly options: GenerateOptions;
  readonly env: Environment;
}

export function readOptions(
  root: string,
  { options, env }: Source,
): { options: ReadonlyMap<string, ProjectOption>; diagnostics: readonly Diagnostic[] } {
  return new Generator(root, options, env, () => Promise.resolve(undefined)).evaluator.readOptions();
}

export function summaryOf(option: ProjectOption): OptionSummary {
  const { name, value, chosen, choices, description, span } = option;
  return {
    name,
    value: value.known ? unmark(value.marked) : (chosen ?? option.default),
    default: option.default,
    choices,
    description,
    isChosen: chosen !== undefined,
    definedAt: { file: span.file, line: span.line, column: span.column },
  };
}

/** For the names that were just given. Only a remembered value may outlive its option. */
export function checkChosen(root: string, source: Source, names: readonly string[]): void {
  if (names.length === 0) return;
  const { options, diagnostics } = readOptions(root, source);
  for (const name of names) {
    const option = options.get(name);
    const refusal = option?.chosen !== undefined && refusalOf(option, option.chosen);
    if (refusal) throw new UserError(refusal);
  }
  const unknown = names.find((name) => !options.has(name));
  if (unknown === undefined) return;
  const hint =
    didYouMean(unknown, options.keys()) ??
    (hasErrors(diagnostics) ? "the .rave files have errors, which 'rave check' shows" : "'rave options' lists them");
  throw new UserError(`unknown option '${unknown}'; ${hint}`);
}
