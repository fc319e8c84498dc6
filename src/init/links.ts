/** The reasons to think that a description will not link. */

import { unique } from '../base/lists.js';
import { HOST } from '../emit/platform.js';
import { clashAmong } from './clashes.js';
import type { Groups } from './grouping.js';
import type { Remarks } from './remarks.js';
import type { Unit } from './units.js';
import { needsFrom, Usage } from './usage.js';

const FROM_A_GRAMMAR = ['yyparse', 'yylex'];

/** `all` includes the sources that were left out, and `grammars` are not built. */
export function checkLinks(
  { library, programs, tests }: Groups,
  all: readonly Unit[],
  grammars: readonly string[],
  remarks: Remarks,
): void {
  const isNative = ({ system }: Unit): boolean => (system ?? HOST) === HOST;
  const groups = [...programs, ...tests];
  const built = new Set([...library, ...groups.flatMap(({ mains, parts }) => [...mains, ...parts])].filter(isNative));
  const absent = all.filter((unit) => !built.has(unit) && !unit.hasMain);
  const usage = new Usage(library.filter(isNative));
  for (const { mains, parts } of groups) {
    for (const main of mains.filter(isNative)) {
      const own = unique([main, ...parts.filter(isNative)]);
      const linked = [...usage.closure(own)];
      const needed = absent.find((unit) => linked.some((user) => needsFrom(unit, user, linked)));
      const parses = FROM_A_GRAMMAR.some(
        (name) => linked.some(({ called }) => called.has(name)) && !linked.some(({ defined }) => defined.has(name)),
      );
      const lacking = needed?.path ?? (parses ? grammars.join(' or ') : '');
      const [name, first, second] = clashAmong(own) ?? [];
      if (lacking) remarks.willNotBuild(main.path, `Will not link, as it needs ${lacking}`);
      else if (name)
        remarks.willNotBuild(main.path, `Will not link, as ${first?.path} and ${second?.path} both define ${name}`);
    }
  }
}
