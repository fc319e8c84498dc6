/** The values that a slice has before any of its lines has run. */

import { markLiteral } from '../../base/shell.js';
import type { Choices } from '../choices.js';
import { ENVIRONMENT_FLAGS, type EnvironmentFlags, variableFor } from '../environment-flags.js';
import type { Value } from '../model.js';
import { placesOf } from '../places.js';
import type { Line } from '../syntax/parser.js';
import { isAssignment } from './assignments.js';
import { plainValue } from './expansion.js';

export function placeValues(choices: Choices): ReadonlyMap<string, Value> {
  const { prefix, libdir, sysconfdir } = placesOf(choices);
  const places = { RAVE_PREFIX: prefix, RAVE_LIBDIR: libdir, RAVE_SYSCONFDIR: sysconfdir };
  return new Map(Object.entries(places).map(([name, path]) => [name, plainValue(markLiteral(path))]));
}

function usesName(lines: readonly Line[], name: string): boolean {
  const mention = new RegExp(`\\$\\{?${name}\\b`);
  const uses = ({ command, args, block = [] }: Line): boolean =>
    (isAssignment(command) && args[0]?.text === name) ||
    args.some(({ text }) => mention.test(text)) ||
    block.some(uses);
  return lines.some(uses);
}

/** Lines that mention or set one of the names have their own use for it. */
export function addEnvironmentFlags(
  variables: Map<string, Value>,
  flags: EnvironmentFlags | undefined,
  lines: readonly Line[],
): void {
  for (const name of ENVIRONMENT_FLAGS) {
    const text = flags?.[name];
    if (text && !usesName(lines, name)) variables.set(variableFor(name), plainValue(text));
  }
}
