/** Where a target's values come from. */

import { redact } from '../../base/secrets.js';
import { unmark } from '../../base/shell.js';
import { unknownName } from '../../builder/names.js';
import { ENVIRONMENT_FLAGS, hasOwnCompiler, variableFor } from '../../graph/environment-flags.js';
import { placeValues } from '../../graph/evaluate/built-ins.js';
import { contributingAssignments } from '../../graph/history.js';
import type { Slice, Value } from '../../graph/model.js';
import type { Explanation, VariableHistory } from '../../ipc/protocol.js';
import type { Snapshot } from '../../project/outputs.js';
import { findVariant, locationOf } from './targets.js';

type Entry = [name: string, value: Value];

const FROM_ENVIRONMENT = ENVIRONMENT_FLAGS.map(variableFor);

function historyOf({ graph, options: { values = {} } }: Snapshot, [name, value]: Entry): VariableHistory {
  const show = (marked: string): string => redact(unmark(marked), graph.secrets);
  return {
    name,
    value: show(value.marked),
    files: value.files,
    lines: contributingAssignments(value).map(({ span, name: variable, command, piece, evidence }) => ({
      ...locationOf(span),
      variable,
      command,
      value: show(piece),
      ...(command === 'option' && Object.hasOwn(values, variable) && { isChosen: true }),
      ...(evidence && {
        probe: { command: show(evidence.command), source: evidence.source, output: show(evidence.output) },
      }),
    })),
  };
}

export function explain(snapshot: Snapshot, name: string, variable: string | undefined): Explanation[] {
  const { label, slices } = findVariant(snapshot, name);
  const places = placeValues(snapshot.options);
  const asked = ({ variables }: Slice): Entry[] => {
    if (variable !== undefined) return [...new Map([...places, ...variables])].filter(([key]) => key === variable);
    const applies = (key: string): boolean => FROM_ENVIRONMENT.includes(key) && !hasOwnCompiler(variables);
    return [...variables].filter(([key, { assignment }]) => assignment !== undefined || applies(key));
  };
  if (variable !== undefined && slices.every((slice) => asked(slice.forTests ?? slice).length === 0))
    throw unknownName('variable', variable, slices[0].variables.keys(), `'${label}' does not set it`);
  return slices.map((slice) => {
    const own = new Map(asked(slice));
    const ofTests = slice.forTests && asked(slice.forTests).filter(([key, value]) => own.get(key) !== value);
    return {
      name: label,
      arch: slice.arch ?? null,
      variables: [...own].map((entry) => historyOf(snapshot, entry)),
      ...(ofTests && { forTests: ofTests.map((entry) => historyOf(snapshot, entry)) }),
    };
  });
}
