/** `define`: a command whose standard output is kept. */

import { unique } from '../../base/lists.js';
import { foldName } from '../../base/paths.js';
import { quote } from '../../base/shell.js';
import { reach } from '../../base/walk.js';
import { slotNames } from '../../graph/evaluate/actions.js';
import type { Script, Variant } from '../../graph/model.js';
import { namesApart } from '../../graph/twins.js';
import { removingOnFailure, type Scope } from '../scope.js';
import type { Product } from './resources.js';

export interface Action {
  readonly name: string;
  readonly output: string;
  /** What it and the actions before it need built, none of which wants the terminal. */
  readonly prerequisites: readonly string[];
}

/** Users look for it by name, so it has another only where a Mac would take two actions' outputs for one. */
function actionOutput(scope: Scope, action: string): string {
  const { variant, graph, main, settings } = scope;
  const version = scope.text('version')?.replace(/[/\r\n\t]/g, '_');
  const isRival = ({ name, config, slices: [slice] }: Variant): boolean =>
    name !== variant.name &&
    config === variant.config &&
    foldName(name) === foldName(variant.name) &&
    [...slice.actions.keys()].some((other) => foldName(other) === foldName(action));
  const owner = variant.folder !== variant.name && graph.variants.some(isRival) ? variant.folder : variant.name;
  const apart = settings.platform.isApple ? namesApart(main.actions.keys()).get(action) : undefined;
  return `${scope.base}/_Actions/${owner}${version ? `_${version}` : ''}.${apart ?? action}`;
}

function usesProduct(script: Script | undefined): boolean {
  return (script?.parts ?? []).some(
    (part) => typeof part !== 'string' && (part.kind === 'executable' || part.kind === 'application'),
  );
}

/** An action's or a test's script with its paths filled in. `ready` is what it waits for if it uses the product. */
export function fillScript(
  scope: Scope,
  script: Script,
  product: Product | undefined,
  ready: readonly string[],
): ReturnType<Scope['script']> {
  const waitsFor: string[] = [];
  const filled = scope.script(script, (slot) => {
    if (slot.kind === 'action') {
      waitsFor.push(actionOutput(scope, slot.name));
      return actionOutput(scope, slot.name);
    }
    waitsFor.push(...ready);
    return (slot.kind === 'executable' ? product?.executable : product?.product) ?? '';
  });
  return { ...filled, inputs: unique([...waitsFor, ...filled.inputs]) };
}

export function addActions(scope: Scope, product: Product | undefined, ready: readonly string[]): Action[] {
  const { actions, testCommands } = scope.main;
  if (actions.size === 0) return [];
  const outputOf = (name: string): string => actionOutput(scope, name);
  // Tests run every time. But what uses this one's output, such as an upload, must not be repeated with it.
  const isTestUsed = [...actions.values(), ...testCommands.values()].some((script) =>
    slotNames(script, 'action').includes('test'),
  );

  for (const [name, script] of actions) {
    const { command, inputs } = fillScript(scope, script, product, ready);
    const neverWritten = name === 'test' && !isTestUsed ? [`${scope.own('Tests')}/.action`] : [];
    const output = quote(outputOf(name));
    const partial = `${outputOf(name)}.partial`;
    scope.add({
      description: `Action ${scope.variant.label}/${name}`,
      command: removingOnFailure(
        `rm -f ${output} && ${command} > ${quote(partial)} && mv -f ${quote(partial)} ${output}`,
        [partial],
      ),
      outputs: [outputOf(name), ...neverWritten],
      inputs,
      terminal: true,
      kept: true,
      amends: true,
      origin: script.span,
    });
  }
  return [...actions.keys()].map((name) => {
    const chain = reach([name], (other) => slotNames(actions.get(other), 'action'));
    const needsProduct = [...chain].some((other) => usesProduct(actions.get(other)));
    return { name, output: outputOf(name), prerequisites: needsProduct ? ready : [] };
  });
}
