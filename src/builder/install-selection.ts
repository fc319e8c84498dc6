/** From the targets that someone wants installed to what has to be built, and the files to put in place. */

import { isDeepStrictEqual } from 'node:util';
import { append } from '../base/lists.js';
import { defaultVariants } from '../emit/defaults.js';
import { installedBy, installerOf, type InstallItem } from '../emit/install.js';
import { Linkage } from '../emit/linkage.js';
import type { Variant } from '../graph/model.js';
import type { BuildParams, InstallParams, InstallPlan } from '../ipc/protocol.js';
import type { Snapshot } from '../project/outputs.js';
import { Names, wrongName } from './names.js';

export interface InstallSelection {
  readonly labels: readonly string[];
  readonly items: readonly InstallItem[];
}

export function installsAnything({ slices: [main] }: Variant): boolean {
  return main.installs.length + main.packageFiles.length > 0;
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

/** The same file for one place twice is fine. */
function withoutRepeats(items: readonly InstallItem[]): InstallItem[] {
  const byPlace = new Map<string, InstallItem>();
  const describe = (item: InstallItem): string =>
    'from' in item ? `'${item.from}'` : 'link' in item ? 'a link' : "a 'pkgconfig' file";
  for (const item of items) {
    const other = byPlace.get(item.to);
    if (other && !isDeepStrictEqual(other, item))
      throw wrongName(`${describe(other)} and ${describe(item)} would both be installed as '${item.to}'`);
    byPlace.set(item.to, item);
  }
  return [...byPlace.values()];
}

export function selectInstall(
  root: string,
  snapshot: Snapshot,
  { targets = [], config }: Pick<BuildParams, 'targets' | 'config'>,
): InstallSelection {
  const { graph, options, manifest } = snapshot;
  const names = new Names(root, snapshot, config);
  const linkage = new Linkage(graph, manifest.plan.where);
  const variants = new Set(
    targets.length > 0
      ? targets.map((name) => named(snapshot, names, name, config))
      : defaultVariants(graph, config ?? options.config).filter(installsAnything),
  );
  if (variants.size === 0)
    throw wrongName("there is nothing to install; 'install @NAME bin' in a target adds something");

  const items: InstallItem[] = [];
  const installed = new Set<Variant>();
  for (const variant of variants) {
    const { items: own, products, problems } = installedBy(linkage, variant);
    if (problems[0]) throw wrongName(problems[0]);
    append(items, own);
    for (const product of products) installed.add(product);
    // A .pc file names the shared libraries that its target reaches.
    const users = variant.slices[0].packageFiles.length > 0 ? [variant, ...products] : products;
    for (const library of users.flatMap((product) => linkage.loadedFromOutside(product))) {
      if (installsAnything(library)) variants.add(library);
      if (installed.has(library)) continue;
      const installer = installerOf(graph, library);
      if (!installer) {
        const remedy = `add 'install @${library.name} lib' to it`;
        throw wrongName(
          `'${variant.name}' needs the shared library '${library.name}', which no line installs; ${remedy}`,
        );
      }
      variants.add(installer);
    }
  }
  return { labels: [...variants].map(({ label }) => label), items: withoutRepeats(items) };
}

export function installPlan(root: string, snapshot: Snapshot, params: InstallParams): InstallPlan {
  const { items } = selectInstall(root, snapshot, params);
  return { items, warnings: [], files: snapshot.graph.files, holdsOtherPlaces: false };
}

/** What the target's own lines install, from the prefix. */
export function installedPaths({ graph, manifest }: Snapshot, variant: Variant): string[] {
  return installedBy(new Linkage(graph, manifest.plan.where), variant).items.map(({ to }) => to);
}
