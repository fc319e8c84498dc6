/** What a user of an installed library needs. Both the .pc file and the CMake files are written from this. */

import { unique } from '../base/lists.js';
import { baseName, joinPath, projectPath } from '../base/paths.js';
import { commandLine, quote, toShell } from '../base/shell.js';
import { productPaths } from '../emit/layout.js';
import { frameworksOf, librariesOf, linkFlags } from '../emit/rules/link-flags.js';
import { isInProject } from '../emit/run-paths.js';
import type { Span } from '../graph/diagnostic.js';
import { isLibraryFile, languageOf } from '../graph/languages.js';
import { hasProduct, isHeader, libraryKind, pathsOf, type Slice, sliceFor, type Variant } from '../graph/model.js';
import type { Package } from '../graph/package.js';
import { dependenciesDirectory } from '../graph/world/recipe.js';
import { statOf } from '../system/disk-input.js';
import { type Flag, flagsIn, isLibraryFlag, isPortable } from './flags.js';
import { exportedFlags, includeDirectories } from './headers.js';
import type { Layout } from './layout.js';
import type { Report } from './report.js';

export interface InstalledLibrary {
  readonly variant: Variant;
  /** As in `-lNAME`. */
  readonly name: string;
  readonly file: string;
  readonly isShared: boolean;
}

export interface Linking {
  /** The project's, each before what it needs. */
  readonly libraries: readonly InstalledLibrary[];
  /** In order. A string is the installed file of a library that is not built here. */
  readonly flags: readonly (Flag | string)[];
  readonly packages: readonly Package[];
}

export interface Usage {
  /** The target's own, if it has one. */
  readonly library: InstalledLibrary | undefined;
  readonly includeDirectories: readonly string[];
  readonly compileFlags: readonly Flag[];
  /** All whose headers it may include, linked or not. */
  readonly packages: readonly Package[];
  readonly linking: Linking;
}

const isShared = (variant: Variant): boolean => libraryKind(variant) === 'shared_library';
const isLinkable = (variant: Variant): boolean => isShared(variant) || libraryKind(variant) === 'static_library';
const nameOf = ({ slices }: Variant): string => baseName(slices[0].library?.path ?? '');
const lastOfEach = <T>(items: readonly T[]): T[] => unique(items.toReversed()).reverse();
const bySpec = (packages: readonly Package[]): Package[] => [
  ...new Map(packages.map((each) => [each.spec, each])).values(),
];

function codeOf({ sources, generated }: Slice): string[] {
  const made = generated?.generations.flatMap(({ outputs }) => outputs) ?? [];
  return [...pathsOf(sources).filter((file) => !isHeader(file)), ...made.filter((file) => languageOf(file))];
}

/** Works out usages for one `pkgconfig` or `cmake_package` line, and has all that they name installed too. */
export class Usages {
  constructor(
    private readonly layout: Layout,
    private readonly report: Report,
    private readonly span: Span,
  ) {}

  of(variant: Variant): Usage {
    const { graph, where } = this.layout.linkage;
    const [{ arch }] = variant.slices;
    const starts = this.startsOf(variant);
    const seen = unique(starts.flatMap((start) => [start, ...graph.visible(start, arch)]));
    const slices = seen.map((each) => sliceFor(each, arch));
    // Nobody links a program or a module, so what these keep to themselves need not be installed.
    const linking = this.linking(starts, isShared, isLinkable(variant) || !hasProduct(variant));
    const exported = slices
      .toReversed()
      .flatMap(exportedFlags)
      .flatMap(({ piece, files }) => flagsIn(toShell(piece)).filter((flag) => isPortable(flag, where, files)));
    const packages = bySpec(slices.flatMap((slice) => slice.packages));
    return {
      library: linking.libraries.find((each) => each.variant === variant),
      includeDirectories: includeDirectories(this.layout, this.report, variant, seen),
      compileFlags: [...new Map(exported.map((flag) => [flag.join(' '), flag])).values()],
      packages: packages.filter(
        (each) => !this.isBuiltHere(each) || linking.packages.some(({ spec }) => spec === each.spec),
      ),
      linking,
    };
  }

  /** What a static link adds, where it takes archives in place of these shared libraries. */
  behind({ libraries }: Linking): Linking {
    const shared = libraries.filter((each) => each.isShared);
    const parts = shared.map(({ variant, name, file }) => {
      const twin = this.layout
        .installedWith(variant)
        .find(({ product, to }) => product && to === joinPath(file, `../lib${name}.a`))?.product;
      const own = this.linking([twin ?? variant], () => false, twin !== undefined);
      return {
        libraries: own.libraries.filter((each) => !each.isShared && each.variant !== twin),
        flags: own.flags,
        packages: own.packages.filter((each) => twin !== undefined || !this.isBuiltHere(each)),
      };
    });
    return {
      libraries: parts.flatMap((each) => each.libraries),
      flags: parts.flatMap((each) => each.flags),
      packages: bySpec(parts.flatMap((each) => each.packages)),
    };
  }

  /** Whether some of these archives need each other. */
  haveCycle(libraries: readonly InstalledLibrary[]): boolean {
    const { graph } = this.layout.linkage;
    const archives = libraries.flatMap(({ variant }) => (isShared(variant) ? [] : variant));
    return archives.some((archive, index) =>
      graph.linked(archive, archive.slices[0].arch).some((each) => archives.slice(0, index).includes(each)),
    );
  }

  /** A dependency's package is in the build directory, so no user has it merely by having this library. */
  isBuiltHere({ compileFlags, linkFlags: flags }: Package): boolean {
    const directory = dependenciesDirectory(this.layout.linkage.where.builddir);
    return flagsIn(commandLine(compileFlags, flags)).some((flag) => flag.join('').includes(`${directory}/`));
  }

  /** A target with no product also stands for the libraries that it installs. Of twins, `-l` takes the shared one. */
  private startsOf(variant: Variant): Variant[] {
    if (hasProduct(variant)) return [variant];
    const installed = this.layout
      .installedBy(variant)
      .flatMap(({ product }) => (product && isLinkable(product) ? product : []));
    const isHidden = (each: Variant): boolean =>
      !isShared(each) && installed.some((other) => isShared(other) && nameOf(other) === nameOf(each));
    const starts = unique([variant, ...installed.filter((each) => !isHidden(each))]);

    const { linkage } = this.layout;
    const [{ arch }] = variant.slices;
    const libraries = starts.flatMap((start) => linkage.graph.linked(start, arch)).filter(isLinkable);
    const held = new Set(libraries.flatMap((library) => linkage.heldBy(library, arch)));
    const loose = linkage
      .heldBy(variant, arch)
      .find((each) => !held.has(each) && codeOf(sliceFor(each, arch)).length > 0);
    if (loose) {
      const remedy = `add 'static_library ${variant.name}' and 'install @${variant.name} lib'`;
      this.report.refuse(
        this.span,
        `the sources of '${loose.name}' are in no library that users could link; ${remedy}`,
      );
    }
    return starts;
  }

  /** `isClosed` holds for a start that keeps what it needs to itself. */
  private linking(starts: readonly Variant[], isClosed: (start: Variant) => boolean, isNeeded: boolean): Linking {
    const { linkage } = this.layout;
    const arch = starts[0]?.slices[0].arch;
    const parts = starts.map((start) => {
      const { archives, shared, inside } = linkage.participants(start, arch);
      const own = isLinkable(start) ? [start] : [];
      return isClosed(start)
        ? { libraries: [...own, ...shared], inside: [] }
        : { libraries: [...own, ...archives, ...shared], inside };
    });
    const slices = lastOfEach(parts.flatMap(({ inside }) => inside)).map((each) => sliceFor(each, arch));
    return {
      libraries: lastOfEach(parts.flatMap(({ libraries }) => libraries)).flatMap((each) =>
        this.library(each, isNeeded),
      ),
      flags: starts[0] ? this.flags(starts[0], slices, isNeeded) : [],
      packages: bySpec(slices.flatMap(({ packages }) => packages)),
    };
  }

  private library(variant: Variant, isNeeded: boolean): InstalledLibrary[] {
    const { linkage } = this.layout;
    const [{ arch }] = variant.slices;
    const placement = this.report.bringAlong(this.layout.ofProduct(variant));
    const isEmpty =
      !isShared(variant) && linkage.heldBy(variant, arch).every((each) => codeOf(sliceFor(each, arch)).length === 0);
    if (!placement && !isEmpty && (isNeeded || isShared(variant))) {
      const remedy = `add 'install @${variant.name} lib' to it`;
      this.report.refuse(
        this.span,
        `users would link the library '${variant.name}', which no line installs; ${remedy}`,
      );
    }
    // Apple's linker refuses an archive with no members.
    if (!placement || (isEmpty && linkage.where.platform.isApple)) return [];
    const { product = '', binary = '' } = productPaths(linkage.where, variant) ?? {};
    const file = placement.to + binary.slice(product.length);
    const name = /^lib(.*)\.a$/.exec(baseName(file))?.[1] ?? nameOf(variant);
    return [{ variant, name, file, isShared: isShared(variant) }];
  }

  private flags(owner: Variant, slices: readonly Slice[], isNeeded: boolean): (Flag | string)[] {
    const { where } = this.layout.linkage;
    const { root, platform } = where;
    const libraries = librariesOf(slices);
    const written = flagsIn(
      commandLine(
        linkFlags(slices),
        ...libraries.map((name) => name !== 'c++' && quote(isLibraryFile(name) ? joinPath(root, name) : `-l${name}`)),
        ...frameworksOf(where, slices).map((name) => `-framework ${quote(name)}`),
      ),
    );
    const searched = written.flatMap(([word = '']) => (word.startsWith('-L') ? joinPath(root, word.slice(2)) : []));
    const fileOf = ([word = '']: Flag): string | undefined => {
      if (!word.startsWith('-l')) return isLibraryFlag([word]) ? joinPath(root, word) : undefined;
      const names = word[2] === ':' ? [word.slice(3)] : ['so', 'dylib', 'a'].map((end) => `lib${word.slice(2)}.${end}`);
      return searched.flatMap((each) => names.map((name) => `${each}/${name}`)).find((file) => statOf(file));
    };
    const files = slices.flatMap(({ variables }) => variables.get('LN_FLAGS')?.files ?? []);
    const flags = written.flatMap((flag): (Flag | string)[] => {
      const file = fileOf(flag);
      if (file === undefined) return isPortable(flag, where, files) ? [flag] : [];
      const placement = this.report.bringAlong(this.layout.ofFile(file, owner));
      if (placement) return [placement.to];
      if (!isInProject(where, file)) return [isLibraryFlag(flag) ? [file] : flag];
      const shown = projectPath(root, file);
      if (isNeeded)
        this.report.refuse(
          this.span,
          `users would link '${shown}', which no line installs; add 'install ${shown} lib'`,
        );
      return [];
    });

    const isCxx = (file: string): boolean => languageOf(file)?.isCxx ?? /\.(?:rl|capnp)$/.test(file);
    if (!libraries.includes('c++') && !slices.some((slice) => codeOf(slice).some(isCxx))) return flags;
    const usesLibcxx = platform.isApple || written.some(([word]) => word === '-stdlib=libc++');
    return [...flags, [usesLibcxx ? '-lc++' : '-lstdc++']];
  }
}
