/** What libraries change about links: who takes part in one, what is position-independent, and where binaries lie. */

import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { addTo, difference, unique } from '../base/lists.js';
import { baseName, directoryName, joinPath } from '../base/paths.js';
import type { Graph } from '../graph/graph.js';
import { gathersResources, type Library, libraryKind, sliceFor, type Variant } from '../graph/model.js';
import { embeddedPath, productPaths, type ProductPaths, type Where } from './layout.js';

/** The targets that take part in one link, each before what it requires. */
export interface Participants {
  /** Those whose objects are linked. */
  readonly direct: readonly Variant[];
  readonly archives: readonly Variant[];
  readonly shared: readonly Variant[];
  /** All but the shared libraries and what they keep. These give their link flags. */
  readonly inside: readonly Variant[];
}

/** A directory that a binary is copied to. Those of one `group` move together. */
export interface Copy {
  /** The label of the product that holds the copy, or `/CONFIG` for an installation. */
  readonly group: string;
  readonly directory: string;
}

const isShared = (variant: Variant): boolean => libraryKind(variant) === 'shared_library';
const isLoadable = (variant: Variant): boolean => isShared(variant) || libraryKind(variant) === 'module';

export class Linkage {
  private readonly hasLibraries: boolean;
  private readonly hasShared: boolean;
  private readonly positionIndependent = new Set<Variant>();
  /** By label. */
  private readonly copies = new Map<string, Copy[]>();

  constructor(
    readonly graph: Graph,
    readonly where: Where,
  ) {
    this.hasLibraries = graph.libraryKinds.size > 0;
    this.hasShared = graph.libraryKinds.has('shared_library');
    // On macOS, all code is position-independent anyway.
    const needsFlag = !where.platform.isApple && (this.hasShared || graph.libraryKinds.has('module'));
    const loadable = needsFlag ? graph.variants.filter(isLoadable) : [];
    for (const arch of new Set(loadable.flatMap(({ slices }) => slices.map((slice) => slice.arch)))) {
      const starts = loadable.filter(({ slices }) => slices.some((slice) => slice.arch === arch));
      for (const variant of graph.requiredUpTo(starts, arch, () => false)) this.positionIndependent.add(variant);
    }
    this.findCopies();
  }

  isPositionIndependent(variant: Variant): boolean {
    return this.positionIndependent.has(variant);
  }

  /** The variants that are position-independent in only one of the two. */
  positionIndependenceChanges(other: Linkage): Variant[] {
    const { gone, added } = difference([...other.positionIndependent], [...this.positionIndependent]);
    return gone.concat(added);
  }

  /** Whether every link would get the same run paths from both. */
  hasSameCopies(other: Linkage): boolean {
    return isDeepStrictEqual(this.copies, other.copies);
  }

  /** The targets whose objects a library holds. */
  heldBy(library: Variant, arch: string | undefined): Variant[] {
    return [...this.graph.requiredUpTo([library], arch, () => true)].filter(
      (variant) => variant === library || !libraryKind(variant),
    );
  }

  /** A test is like one more target, which holds the variant's objects and requires what `for_tests` does. */
  participants(variant: Variant, arch: string | undefined, isTest = false): Participants {
    const { graph } = this;
    const forTests = isTest ? sliceFor(variant, arch).forTests : undefined;
    const all = forTests ? graph.linkedByTests(variant, arch) : graph.linked(variant, arch);
    if (!this.hasLibraries) return { direct: all, archives: [], shared: [], inside: all };
    const required = forTests?.requires.flatMap(({ name }) => graph.find(name, variant.config) ?? []) ?? [];
    const reachedUpTo = (stops: (kind: Library['kind'] | undefined) => boolean): Variant[] => {
      const isOpen = (each: Variant): boolean => !stops(libraryKind(each));
      const reached = graph.requiredUpTo([variant, ...required.filter(isOpen)], arch, stops);
      return all.filter((each) => each === variant || (reached.has(each) && isOpen(each)));
    };
    const inside = this.hasShared ? reachedUpTo((kind) => kind === 'shared_library') : all;
    return {
      direct: reachedUpTo((kind) => kind !== undefined),
      archives: inside.filter((each) => each !== variant && libraryKind(each) === 'static_library'),
      shared: all.filter((each) => each !== variant && isShared(each)),
      inside,
    };
  }

  /** Those that it loads, in any arch. For a static library, those that its users will. */
  sharedLibrariesOf(variant: Variant): Variant[] {
    if (!this.hasShared) return [];
    const linked = variant.slices.flatMap(({ arch }) => this.graph.linked(variant, arch));
    return unique(linked.filter((each) => each !== variant && isShared(each)));
  }

  /** Where bundles and installations have the binary. */
  copiesOf({ label }: Variant): readonly Copy[] {
    return this.copies.get(label) ?? [];
  }

  private findCopies(): void {
    const { variants } = this.graph;
    const embeds = this.hasShared && variants.some(({ references }) => references.some(({ use }) => use === 'embed'));
    for (const variant of variants) {
      const paths = embeds && gathersResources(variant) && productPaths(this.where, variant);
      if (paths) this.addCopies(variant.label, variant, paths, paths.product);
      for (const { target, destination } of variant.slices[0].installs) {
        const installed = target === undefined ? undefined : this.graph.find(target, variant.config);
        const from = installed && productPaths(this.where, installed);
        if (from)
          this.addCopies(`/${variant.config}`, installed, from, path.join('/', destination, baseName(from.product)));
      }
    }
  }

  /** Notes the binaries of a product that lies at `location`. What a lone program gathers stays behind when it is copied. */
  private addCopies(group: string, variant: Variant, paths: ProductPaths, location: string): void {
    const moved = (file: string): string => path.resolve(location, path.relative(paths.product, file));
    if (paths.binary) addTo(this.copies, variant.label, { group, directory: directoryName(moved(paths.binary)) });
    if (!paths.bundle && group !== variant.label) return;
    for (const { slices } of this.graph.linked(variant, variant.slices[0].arch)) {
      for (const { target, destination } of slices[0].resources) {
        const inner = target === undefined ? undefined : this.graph.find(target, variant.config);
        const innerPaths = inner && productPaths(this.where, inner);
        if (!innerPaths) continue;
        this.addCopies(
          group,
          inner,
          innerPaths,
          moved(embeddedPath(joinPath(paths.directory, destination), innerPaths)),
        );
      }
    }
  }
}
