/** From the targets that someone wants installed to what has to be built, and the files to put in place. */

import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { defaultVariants } from '../emit/defaults.js';
import { Linkage } from '../emit/linkage.js';
import type { Variant } from '../graph/model.js';
import { placesOf } from '../graph/places.js';
import { installsAnything, Layout } from '../installing/layout.js';
import { Installation } from '../installing/plan.js';
import type { InstallParams, InstallPlan } from '../ipc/protocol.js';
import type { Snapshot } from '../project/outputs.js';
import { Names, wrongName } from './names.js';

export interface InstallSelection extends InstallPlan {
  readonly labels: readonly string[];
}

function named(
  { graph, options, manifest }: Snapshot,
  names: Names,
  name: string,
  config: string | undefined,
): Variant {
  const buildable = names.buildable(name);
  const variant =
    buildable?.kind === 'product'
      ? graph.find(buildable.target, buildable.config)
      : defaultVariants(graph, config ?? options.config).find((each) => each.name === name);
  if (!variant) throw names.unknown(name, 'build', manifest.plan.buildables.keys());
  if (installsAnything(variant)) return variant;
  throw wrongName(`'${name}' has no 'install' line; add one such as 'install @${variant.name} bin'`);
}

function layoutFor({ graph, options, manifest }: Snapshot, params: InstallParams): Layout {
  const places = placesOf({ prefix: params.prefix ?? options.prefix, libdir: params.libdir ?? options.libdir });
  return new Layout(new Linkage(graph, manifest.plan.where), places);
}

export function selectInstall(root: string, snapshot: Snapshot, params: InstallParams): InstallSelection {
  const { graph, options } = snapshot;
  const { targets = [], config, prefix } = params;
  if (prefix !== undefined && !path.isAbsolute(prefix))
    throw wrongName(`the prefix '${prefix}' is not an absolute path`);
  const names = new Names(root, snapshot, config);
  const wanted =
    targets.length > 0
      ? targets.map((name) => named(snapshot, names, name, config))
      : defaultVariants(graph, config ?? options.config).filter(installsAnything);
  if (wanted.length === 0)
    throw wrongName("there is nothing to install; 'install @NAME bin' in a target adds something");

  const layout = layoutFor(snapshot, params);
  const { items, report } = new Installation(layout, wanted, options.file);
  if (report.problems.size > 0) throw wrongName([...report.problems].join('\n'));
  return {
    labels: [...report.variants].map(({ label }) => label),
    items,
    warnings: [...report.warnings],
    files: graph.files,
    holdsOtherPlaces:
      !isDeepStrictEqual(layout.places, placesOf(options)) && graph.variants.some(({ readsPlaces }) => readsPlaces),
  };
}

export function installPlan(root: string, snapshot: Snapshot, params: InstallParams): InstallPlan {
  const { items, warnings, files, holdsOtherPlaces } = selectInstall(root, snapshot, params);
  return { items, warnings, files, holdsOtherPlaces };
}

/** What the target's own lines install, from the prefix. */
export function installedPaths(snapshot: Snapshot, variant: Variant): string[] {
  if (!installsAnything(variant)) return [];
  const installation = new Installation(layoutFor(snapshot, {}), [variant], snapshot.options.file);
  return installation.itemsOf(variant).map(({ to }) => to);
}
