/** `define`: a command whose standard output is kept. */

import { slotNames } from '../../graph/evaluate/declarations.js';
import { unique } from '../../graph/lists.js';
import { quote } from '../../graph/shell.js';
import { reach } from '../../graph/walk.js';
import { removingOnFailure, type Scope } from '../scope.js';
import type { Product } from './resources.js';

export interface Action {
  readonly name: string;
  readonly output: string;
  /** What it and the actions before it need built, none of which wants the terminal. */
  readonly prerequisites: readonly string[];
}

/** `ready` is what an action that uses the product waits for. */
export function addActions(scope: Scope, product: Product | undefined, ready: readonly string[]): Action[] {
  const { actions } = scope.main;
  if (actions.size === 0) return [];
  const version = scope.text('version')?.replace(/[/\r\n\t]/g, '_');
  const outputOf = (name: string): string => `${scope.own('Actions')}${version ? `_${version}` : ''}.${name}`;
  const usersOfProduct = new Set<string>();

  for (const [name, script] of actions) {
    const waitsFor: string[] = [];
    const { command, inputs } = scope.script(script, (slot) => {
      if (slot.kind === 'action') {
        waitsFor.push(outputOf(slot.name));
        return outputOf(slot.name);
      }
      usersOfProduct.add(name);
      waitsFor.push(...ready);
      return (slot.kind === 'executable' ? product?.executable : product?.product) ?? '';
    });
    const output = quote(outputOf(name));
    const partial = `${outputOf(name)}.partial`;
    scope.add({
      description: `Action ${scope.variant.label}/${name}`,
      command: removingOnFailure(
        `rm -f ${output} && ${command} > ${quote(partial)} && mv -f ${quote(partial)} ${output}`,
        [partial],
      ),
      outputs: [outputOf(name)],
      inputs: unique([...waitsFor, ...inputs]),
      terminal: true,
      kept: true,
      origin: script.span,
    });
  }
  return [...actions.keys()].map((name) => {
    const chain = reach([name], (other) => slotNames(actions.get(other), 'action'));
    const usesProduct = [...chain].some((other) => usersOfProduct.has(other));
    return { name, output: outputOf(name), prerequisites: usesProduct ? ready : [] };
  });
}
