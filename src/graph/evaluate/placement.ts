/** Which lines a block may hold. */

import { append } from '../../base/lists.js';
import { type Diagnostic, error } from '../diagnostic.js';
import type { Blocks } from '../model.js';
import type { CommandName } from '../syntax/commands.js';
import type { Line } from '../syntax/parser.js';
import { isAssignment } from './assignments.js';

/** These decide which targets, configs, files and options there are, so they cannot wait for a target's values. */
const STRUCTURAL: ReadonlySet<CommandName> = new Set(['target', 'extend', 'config', 'arch', 'load', 'option']);

const FOR_TESTS: ReadonlySet<CommandName> = new Set([
  ...([
    'require',
    'require_headers',
    'package',
    'dependency',
    'libraries',
    'frameworks',
    'include',
    'sources',
  ] as const),
  ...(['platform', 'if', 'unless', 'else', 'error', 'warning'] as const),
]);

export function firstStructural(lines: readonly Line[]): Line | undefined {
  for (const line of lines) {
    const found = STRUCTURAL.has(line.command) ? line : line.block && firstStructural(line.block);
    if (found) return found;
  }
  return undefined;
}

/** The blocks around a line, by their commands. */
interface Around {
  /** The innermost that is for some targets, configs or archs only. */
  readonly narrowing?: string | undefined;
  readonly inTarget: boolean;
  readonly inTests?: boolean;
  /** The innermost that is decided for each target. */
  readonly condition?: string;
}

function faultOf({ command, head }: Line, { narrowing, inTests, condition }: Around): Diagnostic | undefined {
  const refuse = (block: string, hint: string): Diagnostic =>
    error(head, `'${command}' cannot stand inside '${block}'`, hint);
  if (command === 'option' && narrowing)
    return refuse(narrowing, 'an option is for the whole project, so put it outside every block');
  if (inTests && !FOR_TESTS.has(command) && (!isAssignment(command) || command === 'export' || command === 'option')) {
    const hint =
      command === 'config' || command === 'arch'
        ? `put 'for_tests' inside '${command}'`
        : 'it holds require, package, libraries, frameworks, include, sources, and assignments other than export';
    return refuse('for_tests', hint);
  }
  if (condition && STRUCTURAL.has(command))
    return refuse(condition, "only 'platform', and a condition on options outside any target, can hold it");
  return undefined;
}

function inside({ command }: Line, around: Around): Around {
  if (command === 'target' || command === 'extend') return { ...around, narrowing: command, inTarget: true };
  if (command === 'config' || command === 'arch') return { ...around, narrowing: command };
  if (command === 'for_tests') return { ...around, inTests: true };
  return command !== 'platform' && around.inTarget ? { ...around, condition: command } : around;
}

function faultsIn(lines: readonly Line[], around: Around): Diagnostic[] {
  const found: Diagnostic[] = [];
  for (const line of lines) {
    const fault = faultOf(line, around);
    if (fault) found.push(fault);
    else if (line.block) append(found, faultsIn(line.block, inside(line, around)));
  }
  return found;
}

/** As they are written, so the lines of another platform too. `blocks` are those around the file's `load`. */
export function misplacedLines(lines: readonly Line[], { role, configs, archs }: Blocks): Diagnostic[] {
  const inTarget = role !== 'global';
  return faultsIn(lines, { inTarget, narrowing: inTarget ? role : configs ? 'config' : archs && 'arch' });
}
