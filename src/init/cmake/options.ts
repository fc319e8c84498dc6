/** The project's options, and which of them can still be chosen without CMake. */

import { baseName } from '../../base/paths.js';
import type { Draft } from './draft.js';
import { itemsOf } from './trace.js';
import { isFalse, word } from './words.js';

export interface Option {
  /** As it is written. */
  readonly chosen: string;
  /** What Rave's variable then holds. */
  readonly answer: string;
  readonly isSwitch: boolean;
  /** No CMake file reads it, so all its effects are in templates. */
  readonly isFree: boolean;
  readonly line: string;
}

const ARGUMENTS = /(?:"(?:\\[^]|[^"\\])*"|[^()"])*\)/.source;
const WITHOUT_EFFECT = new RegExp(
  `\\b(?:(?:message|mark_as_advanced|add_feature_info)\\s*\\(${ARGUMENTS}|set_property\\s*\\(\\s*CACHE\\s+\\w+)`,
  'gi',
);

/** How often each name stands in the project's CMake files, where it can make a difference. */
function countNames({ report, paths, survey }: Draft): Map<string, number> {
  const counts = new Map<string, number>();
  for (const input of new Set(report.debug.inputs)) {
    const file = paths.inSource(input);
    if (file === undefined || !/^CMakeLists\.txt$|(?<!\.h|\.hpp|\.c|\.cpp)\.cmake$/.test(baseName(file))) continue;
    const code = survey.read(file).replace(/("(?:\\[^]|[^"\\])*")|#.*/g, '$1');
    for (const name of code.replace(WITHOUT_EFFECT, '').match(/\w+/g) ?? [])
      counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return counts;
}

export function findOptions(draft: Draft): Map<string, Option> {
  const { trace, report, paths } = draft;
  const counts = countNames(draft);
  const options = new Map<string, Option>();
  for (const { command, args } of trace.own('option', 'set')) {
    const [name = ''] = args;
    const [type, description = ''] =
      command === 'option' ? ['BOOL', args[1]] : args.slice(args.indexOf('CACHE') + 1 || Infinity);
    const value = report.debug.cache.get(name);
    if (value === undefined || !/^(?:BOOL|STRING)$/.test(type ?? '') || args.includes('FORCE')) continue;
    const isSwitch = type === 'BOOL';
    const chosen = isSwitch ? (isFalse(value) ? 'OFF' : 'ON') : value;
    const choices = trace
      .own('set_property')
      .flatMap(({ args: given }) => (given[1] === name && given[3] === 'STRINGS' ? itemsOf(given.slice(4)) : []));
    const words = [name, chosen, description.replace(/\s+/g, ' '), ...(choices.includes(chosen) ? choices : [])];
    options.set(name, {
      chosen,
      answer: /^(?:ON|YES|TRUE)$/i.test(chosen) ? '1' : /^(?:OFF|NO|FALSE)$/i.test(chosen) ? '0' : chosen,
      isSwitch,
      isFree: counts.get(name) === 1 && paths.portable(value) === value && !value.includes('\n'),
      line: `option ${words.map(word).join(' ')}`,
    });
  }
  return options;
}
