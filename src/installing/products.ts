/** How an installed product differs from the built one: its run paths, and so its signature. */

import path from 'node:path';
import { unique } from '../base/lists.js';
import { baseName, directoryName, isWithin, joinPath, projectPath } from '../base/paths.js';
import { commandLine } from '../base/shell.js';
import { embeddedPath, productPaths } from '../emit/layout.js';
import { linkFlags, outsideLibraries } from '../emit/rules/link-flags.js';
import { signCommand } from '../emit/rules/product.js';
import {
  addedRunPaths,
  isInProject,
  isSystemDirectory,
  linkerWords,
  type Loads,
  relativeRunPath,
  runPathsIn,
} from '../emit/run-paths.js';
import { Scope } from '../emit/scope.js';
import { environmentLinkFlags } from '../graph/environment-flags.js';
import { libraryKind, sliceFor, type Variant } from '../graph/model.js';
import { dependenciesDirectory } from '../graph/world/recipe.js';
import type { Adjustment, RunPathChange } from '../ipc/protocol.js';
import { statOf } from '../system/disk-input.js';
import { Elf } from '../system/elf.js';
import { readIfThere, realPath } from '../system/files.js';
import { installsAnything, type Layout, spread } from './layout.js';
import type { Report } from './report.js';

/** A product or a resource at its installed place. */
interface Part {
  readonly to: string;
  readonly from: string;
  readonly variant?: Variant;
  /** Where a product's binary goes. */
  readonly binary?: string | undefined;
}

/** Such a library finds its neighbours only through a DT_RPATH of what loads it. */
function needsNeighbour(file: string): boolean {
  const library = Elf.of(readIfThere(file));
  const isBeside = (name: string): boolean => statOf(`${directoryName(file)}/${name}`) !== undefined;
  return library?.hasRunPaths === false && library.needed.some(isBeside);
}

export class InstalledProduct {
  /** Each before the bundle that holds it, so the product itself is the last. */
  private readonly parts: readonly Part[];

  constructor(
    private readonly layout: Layout,
    private readonly report: Report,
    private readonly product: Variant,
    private readonly to: string,
  ) {
    this.parts = this.partsOf(product, to);
  }

  /** In the order to make them. `modeOf` gives a resource's mode, where it is to keep it. */
  adjustments(modeOf: (source: string) => number | undefined): Adjustment[] {
    const { linkage } = this.layout;
    const adjustments: Adjustment[] = [];
    const changed: string[] = [];
    const inside = (file: string): string => path.relative(this.to, file) || '.';
    for (const { to, from, variant, binary } of this.parts) {
      const mode = variant ? undefined : modeOf(from);
      if (mode !== undefined) adjustments.push({ path: inside(to), mode });
      const runPaths = variant && binary && this.runPaths(variant, directoryName(binary));
      if (runPaths) {
        adjustments.push({ path: inside(binary), runPaths });
        changed.push(binary);
      }
      if (!variant || !changed.some((file) => isWithin(to, file))) continue;
      const sign = signCommand(new Scope({ ...linkage.where, config: variant.config }, linkage, variant));
      if (sign) adjustments.push({ path: inside(to), sign });
    }
    return adjustments;
  }

  private partsOf(variant: Variant, to: string): Part[] {
    const { graph, where } = this.layout.linkage;
    const paths = productPaths(where, variant);
    if (!paths) return [];
    const moved = (file: string): string => path.resolve(to, path.relative(paths.product, file));
    const resources = paths.bundle
      ? graph.linked(variant, variant.slices[0].arch).flatMap(({ slices }) => slices[0].resources)
      : [];
    const inner = resources.flatMap(({ target, entries, destination }): Part[] => {
      const directory = moved(joinPath(paths.directory, destination));
      const embedded = target === undefined ? undefined : graph.find(target, variant.config);
      const its = embedded && productPaths(where, embedded);
      if (its) return this.partsOf(embedded, embeddedPath(directory, its));
      return entries
        .flatMap((entry) => spread(entry, joinPath(directory, baseName(entry.path))))
        .flatMap((each) => (each.tree.children ? [] : { to: each.to, from: each.tree.path }));
    });
    return [...inner, { to, from: paths.product, variant, binary: paths.binary && moved(paths.binary) }];
  }

  /** For each arch, as its link had them. */
  private loadsOf(variant: Variant): Loads[] {
    const { linkage } = this.layout;
    return variant.slices.map(({ arch, variables }) => {
      const { shared, inside } = linkage.participants(variant, arch);
      const slices = inside.map((each) => sliceFor(each, arch));
      const flags = commandLine(linkFlags(slices), environmentLinkFlags(variables, false));
      const outside = outsideLibraries(linkage.where, slices, flags);
      return { shared, prebuilt: outside.loaded, flags: commandLine(flags, outside.flags) };
    });
  }

  /** For a binary that is installed in `home`. Undefined where it is right as it was linked. */
  private runPaths(variant: Variant, home: string): RunPathChange | undefined {
    const { linkage } = this.layout;
    const { platform } = linkage.where;
    const loads = this.loadsOf(variant);
    // The users of an archive need these, so they come along all the same.
    const installed = loads.flatMap(({ shared }) => shared.flatMap((library) => this.homesOfShared(variant, library)));
    if (libraryKind(variant) === 'static_library') return undefined;

    const prebuilt = unique(loads.flatMap((each) => each.prebuilt)).filter(
      (file) => !isSystemDirectory(directoryName(file)),
    );
    const stayPut: string[] = [];
    for (const file of prebuilt) {
      const homes = this.homesOfPrebuilt(variant, file);
      if (homes) installed.push(...homes);
      else stayPut.push(directoryName(file));
    }
    const built = directoryName(productPaths(linkage.where, variant)?.binary ?? '');
    const added = loads.flatMap(
      (each) => Object.values(addedRunPaths(linkage, variant, built, each)).flat() as string[],
    );
    const flags = loads.map((each) => each.flags).join(' ');
    const kept = [...stayPut, ...runPathsIn(flags)];
    const remove = unique(added).filter((each) => !kept.includes(each));
    const add = unique(installed)
      .filter((directory) => platform.isApple || !isSystemDirectory(directory))
      .map((directory) => relativeRunPath(platform, home, directory));

    const isSame = remove.every((each) => add.includes(each)) && add.every((each) => added.includes(each));
    if (platform.isApple ? isSame : added.length === 0) return undefined;
    const asked = linkerWords(flags).findLast((word) => /^--?(?:dis|en)able-new-dtags$/.test(word));
    return { remove, add, keepsRpath: asked?.includes('disable') === true || prebuilt.some(needsNeighbour) };
  }

  /** The installed directories that hold the library. A bundle's own copy wins. */
  private homesOfShared(user: Variant, library: Variant): string[] {
    const { layout, report } = this;
    const own = this.parts.flatMap(({ variant, binary }) => (variant === library && binary ? binary : []));
    if (own.length > 0) return own.map(directoryName);
    const placements = layout.ofProduct(library);
    if (!report.bringAlong(placements)) {
      const remedy = `add 'install @${library.name} lib' to it`;
      report.refuse(
        library.span,
        `'${user.name}' needs the shared library '${library.name}', which no line installs; ${remedy}`,
      );
    }
    if (installsAnything(library)) report.variants.add(library);
    return placements.flatMap(({ to }) => directoryName(this.partsOf(library, to).at(-1)?.binary ?? to));
  }

  /** The same for a library that is not built here. Undefined where it is loaded from where it is. */
  private homesOfPrebuilt(user: Variant, file: string): string[] | undefined {
    const { layout, report } = this;
    const { where } = layout.linkage;
    const own = this.parts.filter(({ from }) => realPath(joinPath(where.root, from)) === realPath(file));
    const placements = own.length > 0 ? [] : layout.ofFile(file, this.product);
    const copies = [...own, ...placements].map(({ to }) => to);
    if (copies.length === 0 && !isInProject(where, file)) return undefined;

    const name = Elf.of(readIfThere(file))?.soname ?? baseName(file);
    const links = placements.flatMap(({ installer }) => installer.slices[0].installLinks.map((link) => link.path));
    const isFound = where.platform.isApple || [...copies, ...links].some((each) => baseName(each) === name);
    report.bringAlong(placements);
    const shown = projectPath(where.root, file);
    if (copies.length === 0 && isWithin(dependenciesDirectory(where.builddir), file)) {
      const dependency = path.relative(dependenciesDirectory(where.builddir), file).replace(/-[^-/]*\/.*/, '');
      const remedy = 'have the dependency build a static library, or install it and use it as a package';
      report.refuse(
        user.span,
        `'${user.name}' would load ${name} from the dependency '${dependency}', in the build directory; ${remedy}`,
      );
    } else if (copies.length === 0 || !isFound) {
      const line = name === baseName(file) ? `install ${shown} lib` : `install_as ${shown} lib/${name}`;
      report.warnings.add(`'${user.name}' loads ${name} from the project, and no line installs it; add '${line}'`);
    }
    return copies.map(directoryName);
  }
}
