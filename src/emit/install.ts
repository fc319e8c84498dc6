/** What `rave install` would put under a prefix, for each target. */

import { append } from '../base/lists.js';
import { baseName, joinPath } from '../base/paths.js';
import { place } from '../graph/diagnostic.js';
import type { Graph } from '../graph/graph.js';
import { libraryKind, type Tree, type Variant } from '../graph/model.js';
import type { Content } from '../system/put-in-place.js';
import { productPaths } from './layout.js';
import type { Linkage } from './linkage.js';
import { packageFileText } from './package-file.js';

/** `to` is from the prefix. */
export type InstallItem = Content & { readonly to: string };

export interface Installed {
  readonly items: readonly InstallItem[];
  /** The targets whose products are among the items. */
  readonly products: readonly Variant[];
  /** Why it cannot be installed. */
  readonly problems: readonly string[];
}

function filesOf(tree: Tree, directory: string): InstallItem[] {
  const to = joinPath(directory, baseName(tree.path));
  return tree.children ? tree.children.flatMap((child) => filesOf(child, to)) : [{ to, from: tree.path }];
}

/** The target whose line installs this one's product: itself, if it has such a line. */
export function installerOf(graph: Graph, variant: Variant): Variant | undefined {
  const installsIt = ({ config, slices: [main] }: Variant): boolean =>
    config === variant.config && main.installs.some(({ target }) => target === variant.name);
  return installsIt(variant) ? variant : graph.variants.find(installsIt);
}

function libraryDirectory(graph: Graph, variant: Variant): string | undefined {
  const installs = libraryKind(variant) && installerOf(graph, variant)?.slices[0].installs;
  return installs?.find(({ target }) => target === variant.name)?.destination;
}

export function installedBy(linkage: Linkage, variant: Variant): Installed {
  const { graph, where } = linkage;
  const { installs, packageFiles } = variant.slices[0];
  const items: InstallItem[] = [];
  const products: Variant[] = [];
  const problems: string[] = [];
  for (const { entries, target, destination, span } of installs) {
    for (const entry of entries) {
      if (entry.differsByArch)
        problems.push(
          `${place(span)}: '${baseName(entry.path)}' differs between archs, so no one file can be installed`,
        );
      append(items, filesOf(entry, destination));
    }
    const other = target === undefined ? undefined : graph.find(target, variant.config);
    const paths = other && productPaths(where, other);
    if (!paths) continue;
    products.push(other);
    items.push(...filesOf({ path: paths.product }, destination));
    for (const link of paths.bundle ? [] : paths.links)
      items.push({ to: joinPath(destination, baseName(link)), link: baseName(paths.product) });
  }
  for (const file of packageFiles) {
    const directory = libraryDirectory(graph, variant);
    if (directory === undefined && libraryKind(variant))
      problems.push(`${place(file.span)}: 'pkgconfig' needs the library installed; add 'install @${variant.name} lib'`);
    const text = packageFileText(linkage, variant, file, (each) => libraryDirectory(graph, each));
    items.push({ to: joinPath(directory ?? 'lib', `pkgconfig/${file.name}.pc`), text });
  }
  return { items, products, problems };
}
