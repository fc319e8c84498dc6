/** What "the default config" and "no target named" mean. */

import { type Diagnostic, didYouMean, error, warning } from '../graph/diagnostic.js';
import type { Graph } from '../graph/graph.js';
import type { Variant } from '../graph/model.js';
import type { Plan } from './plan.js';

export interface Defaults {
  readonly config?: string | undefined;
  readonly target?: string | undefined;
}

/** Each target in the default config, else the first. A target that has only other configs is left out. */
export function defaultVariants(graph: Graph, config: string | undefined): Variant[] {
  const wanted = config ?? graph.configs[0];
  const found: Variant[] = [];
  for (const variants of graph.targets.values()) {
    const variant = variants.find(
      (each) => wanted === undefined || each.config === undefined || each.config === wanted,
    );
    if (variant) found.push(variant);
  }
  return found;
}

export function defaultNames(graph: Graph, { config, target }: Defaults): string[] {
  return target === undefined ? defaultVariants(graph, config).map(({ label }) => label) : [target];
}

/** Options that were just typed are errors where they name nothing. Remembered ones only warn: the project may have moved on. */
export function checkDefaults(
  graph: Graph,
  plan: Plan,
  { config, target }: Defaults,
  justTyped: boolean,
): Diagnostic[] {
  const report = justTyped ? error : warning;
  const diagnostics: Diagnostic[] = [];
  if (
    config !== undefined &&
    !graph.configs.includes(config) &&
    !graph.variants.some((variant) => variant.config === config)
  ) {
    const configs = graph.usedConfigs();
    const hint = didYouMean(config, configs) ?? `the configs are: ${[...configs].join(', ')}`;
    diagnostics.push(
      configs.size > 0
        ? report(undefined, `--config: unknown config '${config}'`, hint)
        : warning(undefined, `--config ${config}: the project has no configs`),
    );
  }
  if (target !== undefined && !plan.produces(target) && !graph.hasLocalManifest) {
    const hint =
      didYouMean(target, plan.buildables.keys()) ?? "'rave gen -t NAME' chooses another, and 'rave gen --reset' none";
    diagnostics.push(report(undefined, `--target: unknown target '${target}'`, hint));
  }
  return diagnostics;
}
