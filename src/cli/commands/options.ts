/** `rave options`. */

import { quote } from '../../base/shell.js';
import { distinct, hasErrors } from '../../graph/diagnostic.js';
import type { OptionSummary } from '../../ipc/protocol.js';
import { readOptions, summaryOf } from '../../project/option-list.js';
import { toProblems } from '../../project/problems.js';
import { settingsFor } from '../connection/settings.js';
import type { Place } from '../place.js';
import { colorsFor, note, print, printJson, printProblems } from '../terminal/output.js';

const { bold, dim } = colorsFor(process.stdout);

function printOption({ name, value, default: initial, choices, description, isChosen }: OptionSummary): void {
  const facts = [
    `${isChosen ? 'chosen; ' : ''}default: ${quote(initial)}`,
    ...(choices.length > 0 ? [`choices: ${choices.map(quote).join(' ')}`] : []),
  ];
  print(`${bold(name)} = ${quote(value)}  ${dim(`(${facts.join('; ')})`)}`);
  if (description) print(`  ${description}`);
}

export function listOptions(place: Place, { json }: { json?: boolean }): number {
  const { options, diagnostics } = readOptions(place.root, settingsFor(place, {}, { quiet: true }));
  const summaries = [...options.values()].map(summaryOf);
  const isSound = !hasErrors(diagnostics);
  if (json) printJson(summaries);
  else if (summaries.length === 0 && isSound) note("this project has no 'option' lines");
  else summaries.forEach(printOption);
  if (!isSound) printProblems(toProblems(distinct(diagnostics), []), place);
  return isSound ? 0 : 1;
}
