/** Which lines a block may hold. */

import { append } from '../../base/lists.js';
import { type Diagnostic, error } from '../diagnostic.js';
import type { CommandName } from '../syntax/commands.js';
import type { Line } from '../syntax/parser.js';
import { isAssignment } from './assignments.js';

const FOR_TESTS: readonly CommandName[] = [
  'require',
  'require_headers',
  'package',
  'dependency',
  'libraries',
  'frameworks',
  'include',
  'sources',
  'platform',
  'if',
  'unless',
];

function faultInTests({ command, head }: Line): Diagnostic | undefined {
  if (FOR_TESTS.includes(command) || (isAssignment(command) && command !== 'export')) return undefined;
  const hint =
    command === 'config' || command === 'arch'
      ? `put 'for_tests' inside '${command}'`
      : 'it holds require, package, libraries, frameworks, include, sources, and assignments other than export';
  return error(head, `'${command}' cannot stand inside 'for_tests'`, hint);
}

/** As they are written, so the lines of another platform too. */
export function misplacedLines(lines: readonly Line[], inTests = false): Diagnostic[] {
  const found: Diagnostic[] = [];
  for (const line of lines) {
    const fault = inTests && faultInTests(line);
    if (fault) found.push(fault);
    else if (line.block) append(found, misplacedLines(line.block, inTests || line.command === 'for_tests'));
  }
  return found;
}
