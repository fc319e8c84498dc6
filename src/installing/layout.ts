/** Where the `install` lines put things. */

import path from 'node:path';
import { addTo } from '../base/lists.js';
import { baseName, joinPath } from '../base/paths.js';
import { productPaths } from '../emit/layout.js';
import type { Linkage } from '../emit/linkage.js';
import type { Span } from '../graph/diagnostic.js';
import type { Tree, Variant } from '../graph/model.js';
import type { Places } from '../graph/places.js';
import { realPath } from '../system/files.js';

/** A source, an OUTPUT or a product, and where it goes. */
export interface Placement {
  /** Absolute, as are all installed paths in this folder. */
  readonly to: string;
  readonly tree: Tree;
  readonly product?: Variant;
  /** The target whose line it is. */
  readonly installer: Variant;
  readonly span: Span;
}

/** Their readers look in `lib`, whatever the libdir is. */
const ALWAYS_IN_LIB = /^(?:systemd|udev|tmpfiles\.d)\//;

export function installsAnything({ slices: [main] }: Variant): boolean {
  return main.installs.length + main.installLinks.length + main.packageFiles.length > 0;
}

/** The tree and all that it holds, when it lies at `to`. */
export function spread(tree: Tree, to: string): { tree: Tree; to: string }[] {
  return [{ tree, to }, ...(tree.children ?? []).flatMap((child) => spread(child, joinPath(to, baseName(child.path))))];
}

export class Layout {
  private readonly byInstaller = new Map<Variant, readonly Placement[]>();
  private byRealFile: Map<string, Placement[]> | undefined;

  constructor(
    readonly linkage: Linkage,
    readonly places: Places,
  ) {}

  /** Where a file goes whose lines give it this path from the prefix. */
  place(file: string): string {
    const { prefix, libdir, sysconfdir } = this.places;
    const [, top, rest = ''] = /^(lib|etc)\/(.*)/.exec(file) ?? [];
    if (top === 'etc') return path.join(sysconfdir, rest);
    return top === 'lib' && !ALWAYS_IN_LIB.test(rest) ? path.join(libdir, rest) : path.join(prefix, file);
  }

  /** What its lines install. A directory is followed by what it holds. */
  installedBy(installer: Variant): readonly Placement[] {
    const { graph, where } = this.linkage;
    const placements =
      this.byInstaller.get(installer) ??
      installer.slices[0].installs.flatMap(({ entries, target, destination, name, span }) => {
        const product = target === undefined ? undefined : graph.find(target, installer.config);
        const built = product && productPaths(where, product)?.product;
        return (built ? [{ path: built }] : entries)
          .flatMap((top) => spread(top, joinPath(destination, name ?? baseName(top.path))))
          .map(({ tree, to }) => ({ to: this.place(to), tree, product, installer, span }));
      });
    this.byInstaller.set(installer, placements);
    return placements;
  }

  /** All that any line would install in the variant's config, its own lines first. */
  installedWith(variant: Variant): Placement[] {
    const others = this.installers().filter((each) => each !== variant && each.config === variant.config);
    return [variant, ...others].flatMap((each) => this.installedBy(each));
  }

  ofProduct(variant: Variant): Placement[] {
    const { product = '' } = productPaths(this.linkage.where, variant) ?? {};
    const own = (placement: Placement): number => Number(placement.installer === variant);
    return this.ofFile(product, variant).sort((a, b) => own(b) - own(a));
  }

  /** Where the file goes in the variant's config, under any of its names. */
  ofFile(file: string, { config }: Variant): Placement[] {
    const real = (each: string): string => realPath(joinPath(this.linkage.where.root, each));
    if (!this.byRealFile) {
      this.byRealFile = new Map();
      for (const placement of this.installers().flatMap((each) => this.installedBy(each)))
        addTo(this.byRealFile, real(placement.tree.path), placement);
    }
    return (this.byRealFile.get(real(file)) ?? []).filter(({ installer }) => installer.config === config);
  }

  private installers(): Variant[] {
    return this.linkage.graph.variants.filter(({ slices }) => slices[0].installs.length > 0);
  }
}
