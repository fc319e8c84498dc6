/** From the targets whose lines are wanted to the files to put in place, with all that those need. */

import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { unique } from '../base/lists.js';
import { baseName, directoryName, isWithin, joinPath } from '../base/paths.js';
import { productPaths } from '../emit/layout.js';
import type { PackageFile } from '../graph/installing.js';
import { libraryKind, type Variant } from '../graph/model.js';
import type { InstallItem } from '../ipc/protocol.js';
import { CMakePackage, type ImportedTarget, versionFileText } from './cmake-files.js';
import type { Layout, Placement } from './layout.js';
import { pcFilePath, pcFileText } from './pc-file.js';
import { InstalledProduct } from './products.js';
import { Report } from './report.js';
import { linksAmong, secretMode } from './sources.js';
import { Usages } from './usage.js';

export class Installation {
  readonly report: Report;
  /** Each `to` is from the prefix. */
  readonly items: readonly InstallItem[];
  private readonly byVariant = new Map<Variant, readonly InstallItem[]>();
  private readonly cmakePackages = new Set<string>();

  /** `raveFile` is the project's first. */
  constructor(
    private readonly layout: Layout,
    wanted: readonly Variant[],
    private readonly raveFile: string,
  ) {
    const { variants } = (this.report = new Report(new Set(wanted)));
    const made = new Map<Placement | Variant, InstallItem[]>();
    // The set grows as this goes.
    for (const variant of variants) {
      for (const placement of layout.installedBy(variant))
        if (placement.product) made.set(placement, this.productItems(placement, placement.product));
      made.set(variant, this.describingItems(variant));
    }

    const sources = [...variants].flatMap((variant) => layout.installedBy(variant)).filter(({ product }) => !product);
    const links = linksAmong(layout.linkage.where.root, sources);
    const linked = [...links.keys()].filter(({ tree }) => tree.children);
    for (const variant of variants) {
      const items = layout
        .installedBy(variant)
        .filter((placement) => !linked.some((each) => each.to !== placement.to && isWithin(each.to, placement.to)))
        .flatMap((placement) => made.get(placement) ?? this.sourceItems(placement, links.get(placement)))
        .concat(made.get(variant) ?? []);
      this.byVariant.set(
        variant,
        items.map((item) => ({ ...item, to: path.relative(layout.places.prefix, item.to) })),
      );
    }
    this.items = this.withoutRepeats([...this.byVariant.values()].flat());
  }

  /** Those of its own lines. */
  itemsOf(variant: Variant): readonly InstallItem[] {
    return this.byVariant.get(variant) ?? [];
  }

  private modeOf(source: string): number | undefined {
    return secretMode(this.layout.linkage.where, this.raveFile, source);
  }

  private sourceItems({ to, tree, span }: Placement, link: string | undefined): InstallItem[] {
    if (tree.differsByArch)
      this.report.refuse(span, `'${baseName(tree.path)}' differs between archs, so no one file can be installed`);
    if (link !== undefined) return [{ to, link }];
    if (tree.children) return [];
    const mode = this.modeOf(tree.path);
    return [{ to, from: tree.path, ...(mode !== undefined && { adjustments: [{ path: '.', mode }] }) }];
  }

  private productItems({ to, tree, span }: Placement, product: Variant): InstallItem[] {
    const { layout, report } = this;
    const { bundle, links = [] } = productPaths(layout.linkage.where, product) ?? {};
    if (!bundle && libraryKind(product) === 'shared_library' && baseName(to) !== baseName(tree.path))
      report.refuse(span, "a shared library is loaded by its name; change that in its 'shared_library' line");
    const adjustments = new InstalledProduct(layout, report, product, to).adjustments((file) => this.modeOf(file));
    return [
      { to, from: tree.path, ...(adjustments.length > 0 && { adjustments }) },
      ...(bundle ? [] : links).map((link) => ({ to: joinPath(directoryName(to), baseName(link)), link: baseName(to) })),
    ];
  }

  private describingItems(variant: Variant): InstallItem[] {
    const { installLinks, packageFiles } = variant.slices[0];
    return [
      ...installLinks.map((link) => ({ to: this.layout.place(link.path), link: link.text })),
      ...packageFiles.flatMap((line) =>
        line.kind === 'pkgconfig' ? this.pcFile(variant, line) : this.cmakeFiles(variant, line),
      ),
    ];
  }

  private pcFile(variant: Variant, line: PackageFile): InstallItem {
    const { layout, report } = this;
    const usages = new Usages(layout, report, line.span);
    const usage = usages.of(variant);
    const behind = usages.behind(usage.linking);
    for (const each of [...usage.packages, ...behind.packages]) {
      if (each.cmake && usages.isBuiltHere(each))
        report.warnings.add(`${line.name}.pc names the build directory, as it holds the flags of '${each.spec}'`);
    }
    const to = pcFilePath(layout, line.name, layout.ofProduct(variant).find(() => libraryKind(variant))?.to);
    return { to, text: pcFileText(layout, line, to, { usage, behind, haveCycle: (each) => usages.haveCycle(each) }) };
  }

  /** One file has all the targets that name the package, so they are installed together. */
  private cmakeFiles({ config }: Variant, { name, version, span }: PackageFile): InstallItem[] {
    const { layout, report } = this;
    if (this.cmakePackages.has(`${name}/${config}`)) return [];
    this.cmakePackages.add(`${name}/${config}`);
    const targets = new Map<Variant, ImportedTarget>();
    for (const member of layout.linkage.graph.variants.filter((each) => each.config === config)) {
      for (const line of member.slices[0].packageFiles) {
        if (line.kind !== 'cmake_package' || line.name !== name) continue;
        if (line.version !== version) report.refuse(line.span, `another line gives '${name}' the version ${version}`);
        report.variants.add(member);
        const usage = new Usages(layout, report, line.span).of(member);
        if (usage.linking.libraries.length + usage.includeDirectories.length === 0 && !libraryKind(member))
          report.refuse(
            line.span,
            `'${member.name}' has no library or header that is installed; add an 'install' line`,
          );
        targets.set(member, { usage, isPublic: true });
      }
    }
    // CMake orders a link by what each library needs, so each is a target.
    for (const [variant, { usage }] of targets) {
      if (!/^[\w.+-]+$/.test(variant.name))
        report.refuse(span, `'${variant.name}' cannot be a CMake target's name; use letters, digits and _.+-`);
      for (const { variant: needed } of usage.linking.libraries)
        if (!targets.has(needed))
          targets.set(needed, { usage: new Usages(layout, report, span).of(needed), isPublic: false });
    }
    const directory = layout.place(`lib/cmake/${name}`);
    return [
      { to: `${directory}/${name}Config.cmake`, text: new CMakePackage(layout, name, targets).configText(directory) },
      { to: `${directory}/${name}ConfigVersion.cmake`, text: versionFileText(version) },
    ];
  }

  /** The same file for one place twice is fine. */
  private withoutRepeats(items: readonly InstallItem[]): InstallItem[] {
    const { problems } = this.report;
    const byPlace = new Map<string, InstallItem>();
    const describe = (item: InstallItem): string =>
      'from' in item ? `'${item.from}'` : 'link' in item ? `a link to '${item.link}'` : "a package's file";
    for (const item of items) {
      const other = byPlace.get(item.to);
      if (other && !isDeepStrictEqual(other, item))
        problems.add(`${describe(other)} and ${describe(item)} would both be installed as '${item.to}'`);
      byPlace.set(item.to, item);
    }
    // A file that was written through an installed link could end up anywhere.
    for (const directory of unique(items.map(({ to }) => directoryName(to)))) {
      for (let above = directory; above !== '.'; above = directoryName(above)) {
        const other = byPlace.get(above);
        const isBundle = other && 'from' in other && isWithin(this.layout.linkage.where.builddir, other.from);
        if (other && !isBundle)
          problems.add(`${describe(other)} and a directory would both be installed as '${above}'`);
      }
    }
    return [...byPlace.values()];
  }
}
