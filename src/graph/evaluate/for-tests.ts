/** `for_tests` blocks. They run after all the target's other lines, on top of its final values. */

import { addTo } from '../../base/lists.js';
import type { Slice } from '../model.js';
import type { CommandName } from '../syntax/commands.js';
import type { Line } from '../syntax/parser.js';
import type { AssignmentContext } from './assignments.js';
import type { Declarations } from './declarations.js';
import { runLines } from './late.js';
import { report } from './reports.js';

export function withTestLines(
  slice: Slice,
  blocks: readonly Line[],
  context: AssignmentContext,
  declarationsOf: (lines: ReadonlyMap<CommandName, readonly Line[]>) => Declarations,
): Slice {
  // The context goes on to hold what the tests get.
  const own = {
    variables: new Map(slice.variables),
    packages: [...slice.packages],
    dependencies: [...slice.dependencies],
  };
  const lines = new Map<CommandName, Line[]>();
  runLines(
    context,
    blocks.flatMap(({ block = [] }) => block),
    (line) => addTo(lines, line.command, line),
  );
  report(lines, context.expander);
  const forTests = declarationsOf(lines).forTests(slice);
  return { ...slice, ...own, generated: forTests.generated, forTests };
}
