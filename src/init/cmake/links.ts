/** What each target requires and links, and its product. */

import path from 'node:path';
import { unique } from '../../base/lists.js';
import { baseName, directoryName, joinPath } from '../../base/paths.js';
import { splitWords } from '../../base/shell.js';
import { line } from '../lines.js';
import type { Draft } from './draft.js';
import { directoryOf, flagsIn, THEN } from './flag-words.js';
import { type Package, Packages, THREADS } from './packages.js';
import { pathWord } from './paths.js';
import { byConfig, type Config, CONFIGS, type Target } from './targets.js';
import { shellWord, word } from './words.js';

const SYSTEM_LIBRARY =
  /^(?:.*\.sdk)?(?:\/usr(?:\/local)?)?\/lib\d*(?:\/gcc\/.*|\/\w+-linux-\w+)?\/lib([^/]+)\.(?:so|a|dylib|tbd)$/;
const VERSION_SCRIPT = /^-Wl,(?:--?version-script|-exported_symbols_list)[=,]([^,]+)$/;
/** CMake gives the linker the compiler's flags too, and most mean nothing there. */
const ONLY_FOR_COMPILES =
  /^-(?:W(?!l,)|[DUIOgw]|std=|pedantic|ansi|include|f(?!sanitize|lto|openmp|profile|use-ld|coverage|ramework))/;
/** Rave writes these itself. */
const SUPPLIED = /^-(?:shared|dynamiclib|bundle|Wl,-(?:rpath-link,.*|search_paths_first|headerpad_max_install_names))$/;
const WHOLE = /-(?:whole-archive|force_load|(?:push|pop)-state)/;
const OBJECT = /\/CMakeFiles\/([^/]+)\.dir\/.*\.o$/;

export class Links {
  private readonly packages: Packages;
  private readonly used = new Map<Target, Package[]>();
  /** By the absolute path of their product, in any config. */
  private readonly products = new Map<string, Target>();
  /** Static libraries that are linked whole. With no product, such a target gives all its objects. */
  private readonly whole = new Set<Target>();

  constructor(private readonly draft: Draft) {
    this.packages = new Packages(draft);
    for (const target of draft.targets) {
      for (const config of target.artifact ? CONFIGS : [])
        for (const file of (target.model[config]?.artifacts ?? []).map((each) => this.absolute(each.path))) {
          this.products.set(unversioned(file), target);
          draft.paths.addProduct(file, this.productPath(target));
        }
      this.used.set(target, this.packagesOf(target));
    }
    for (const target of draft.targets) this.findRequirements(target);
    for (const target of draft.targets) this.findWhole(target);
  }

  productAt(file: string): Target | undefined {
    return this.products.get(unversioned(file));
  }

  /** Tells whether a flag or library reaches the target through a `package` line. */
  fromPackages(target: Target): (flag: string) => boolean {
    return this.packages.broughtBy([...target.reached()].flatMap((each) => this.used.get(each) ?? []));
  }

  /** `output` gives the name of a file that is generated. */
  write(target: Target, output: (file: string) => string | undefined): void {
    const below = [...target.linked()].filter((each) => each !== target && each.type !== 'SHARED_LIBRARY');
    const isKnown = this.fromPackages(target);
    // Libraries in a circle would leave it to each other.
    const arriving = new Set(below.flatMap((each) => (each.linked().has(target) ? [] : this.declared(each))));
    // Rave goes by the endings of sources.
    const lacksRuntime = target.units.some(({ flags }) => flags.includes(`-x${THEN}c++`));
    const items = (config: Config): string[] =>
      (target.model[config]?.link ? this.linkLine(target, config) : this.declared(target))
        .filter((item) => !this.productAt(this.absolute(item)) && !isKnown(item))
        .map(plainName)
        .filter((item) => !arriving.has(item) && !WHOLE.test(item))
        .concat(lacksRuntime ? '-lc++' : []);
    const specs = (this.used.get(target) ?? []).flatMap((each) => each.specs.map(word));
    target.lines.linking.push(
      ...line('package', unique(specs)),
      ...byConfig(
        (config) => items(config).filter((item) => !isPlainFlag(item)),
        (some) => this.linesFor(target, some, output),
      ),
    );
    for (const config of CONFIGS) {
      for (const flag of items(config).filter(isPlainFlag)) {
        const isCommon = CONFIGS.every((each) => items(each).includes(flag));
        const text = word(shellWord(this.draft.paths.portable(flag)));
        target.settings.push({ config: isCommon ? undefined : config, command: 'add LN_FLAGS', word: text });
      }
    }
    target.lines.product.push(...this.product(target));
  }

  private absolute(file: string): string {
    return path.resolve(this.draft.report.folders.build, file);
  }

  private versionsOf({ name }: Target): string[] {
    const [version, soversion] = ['VERSION', 'SOVERSION'].map(
      (key) => /^\d+(?:\.\d+)*/.exec(this.draft.trace.property(name, key) ?? '')?.[0],
    );
    return [version ?? soversion ?? [], soversion ?? version ?? []].flat();
  }

  private given(target: Target): string[] {
    return this.draft.trace.given('target_link_libraries', target.name);
  }

  private packagesOf(target: Target): Package[] {
    const { packages, draft } = this;
    const named = this.given(target).flatMap((item) => (draft.find(item) ? [] : (packages.meantBy(item) ?? [])));
    return unique(named);
  }

  /** CMake has no link line for a library that is not linked, so this goes by what the project says. */
  private declared(target: Target): string[] {
    return this.given(target).flatMap((item) => {
      if (item === THREADS) return '-lpthread';
      if (this.draft.find(item) ?? (this.packages.meantBy(item) || /::|[<>]/.test(item))) return [];
      if (item.startsWith('-')) return flagsIn(splitWords(item));
      const isTarget = this.draft.trace.all('add_library').some(({ args }) => args[0] === item);
      return isTarget ? [] : plainName(item.includes('/') ? item : `-l${item}`);
    });
  }

  private linkLine(target: Target, config: Config): string[] {
    const { paths } = this.draft;
    const fragments = target.model[config]?.link?.commandFragments ?? [];
    const isOurRunPath = (flag: string): boolean =>
      flag.startsWith('-Wl,-rpath,') &&
      flag
        .slice(11)
        .split(':')
        .every((each) => !paths.isOutside(each));
    const flags = flagsIn(fragments.flatMap(({ fragment }) => splitWords(fragment)));
    // The last place of a library is the one that counts.
    return unique(flags.reverse())
      .reverse()
      .filter((flag) => !ONLY_FOR_COMPILES.test(flag) && !SUPPLIED.test(flag) && !isOurRunPath(flag));
  }

  private findWhole(target: Target): void {
    const { report, remarks } = this.draft;
    const fragments = target.model.debug?.link?.commandFragments ?? [];
    let isOn = false;
    let previous = '';
    for (const item of fragments.flatMap(({ fragment }) => splitWords(fragment.replaceAll(',', ' ')))) {
      if (/whole-archive$|^--pop-state$/.test(item)) isOn = /^--?whole/.test(item);
      else if ((isOn || previous === '-force_load') && /^-l|\.a$/.test(item)) {
        const library = this.productAt(this.absolute(item));
        const isInstalled = report.release.installers.some(({ targetId }) => this.draft.find(targetId) === library);
        if (library && !isInstalled) this.whole.add(library);
        else remarks.about(target.name, 'Linked without whole archives');
      }
      previous = item;
    }
  }

  private findRequirements(target: Target): void {
    const { draft, packages } = this;
    const { link, dependencies = [] } = target.model.debug ?? {};
    const linked = link
      ? this.linkLine(target, 'debug').map((item) => this.productAt(this.absolute(item)))
      : dependencies.map(({ id }) => draft.find(id)).filter((each) => /^(?:STATIC|SHARED)/.test(each?.type ?? ''));
    const objects = [...target.listed].map((file) => draft.find(OBJECT.exec(file)?.[1]));
    const headers = this.given(target)
      .map((item) => draft.find(item))
      .filter((each) => each?.type === 'INTERFACE_LIBRARY');
    for (const other of [...objects, ...linked, ...headers]) if (other && other !== target) target.requires.add(other);

    // Older projects name a package only through its variables, or for a whole directory.
    const own = this.used.get(target) ?? [];
    const meant = [
      ...(link ? this.linkLine(target, 'debug').map((item) => packages.meantBy(item)) : []),
      ...unique(target.units.flatMap(({ flags }) => flags)).map((flag) => packages.offering(directoryOf(flag) ?? '')),
    ];
    const isKnown = (each: Package): boolean =>
      [...target.reached()].some((other) => packages.withLinked(this.used.get(other) ?? []).has(each));
    for (const each of meant) if (each && !isKnown(each)) own.push(each);
  }

  private linesFor(target: Target, items: readonly string[], output: (file: string) => string | undefined): string[] {
    const { paths, remarks } = this.draft;
    const words = { libraries: [] as string[], frameworks: [] as string[], flags: [] as string[] };
    const symbols: string[] = [];
    for (const item of items) {
      const script = VERSION_SCRIPT.exec(item)?.[1];
      const file = /^(?:-L|-Wl,-rpath,)(.*)/.exec(item)?.[1] ?? (item.startsWith('-') ? '' : this.absolute(item));
      const framework = /^-framework\0(.*)|\/([^/]+)\.framework$/.exec(item);
      if (script) symbols.push(`symbols ${pathWord(output(script) ?? paths.short(script))}`);
      else if (framework) words.frameworks.push(framework[1] ?? framework[2] ?? '');
      else if (paths.isOutside(file))
        target.local.add(item.startsWith('-') ? `add LN_FLAGS ${word(shellWord(item))}` : `libraries ${word(item)}`);
      else if (item.startsWith('-l')) words.libraries.push(item.slice(2));
      else if (item.startsWith('-'))
        words.flags.push(
          item
            .split(THEN)
            .map((each) => shellWord(paths.portable(each)))
            .join(' '),
        );
      else if (paths.inSource(file) !== undefined) words.libraries.push(paths.short(file));
      else if (!OBJECT.test(file)) remarks.willNotBuild(paths.short(file), 'Linked, but no target makes it');
    }
    return [
      ...line('libraries', words.libraries.map(word)),
      ...line('frameworks', words.frameworks.map(word)),
      ...line('add LN_FLAGS', words.flags.map(word)),
      ...symbols,
    ];
  }

  /** Where CMake puts it, since scripts look there. A name for debug builds alone is dropped. */
  productPath({ model }: Target): string {
    const file = this.absolute((model.release ?? model.debug)?.artifacts?.[0]?.path ?? '');
    return this.draft.paths.short(file);
  }

  private product(target: Target): string[] {
    if (target.artifact === undefined || this.whole.has(target)) return [];
    const file = this.productPath(target);
    if (target.type === 'EXECUTABLE') return [`executable ${word(file)}`];
    if (target.type === 'MODULE_LIBRARY') return [`module ${word(file)}`];
    const name = word(joinPath(directoryName(file), baseName(file).replace(/^lib|\.(?:a|so|dylib)$/g, '')));
    if (target.type === 'STATIC_LIBRARY') return [`static_library ${name}`];
    const [version, soversion] = this.versionsOf(target);
    const versions = soversion === version?.split('.')[0] ? [version ?? []] : [version, soversion];
    return [['shared_library', name, ...versions.flat()].join(' ')];
  }
}

/** One that means the same wherever it stands, so that targets can share its line. */
function isPlainFlag(item: string): boolean {
  return /^-(?![lL]|Wl,-(?:rpath|B|.*-group))[^\0]*$/.test(item) && !VERSION_SCRIPT.test(item);
}

/** The code model has a shared library by one of its names, and link lines by another. */
function unversioned(file: string): string {
  return file.replace(/(?<=\.so)\.[^/]+$|(?:\.\d+)+(?=\.dylib$)/, '');
}

/** A library of the system by its name. */
function plainName(item: string): string {
  return item.replace(SYSTEM_LIBRARY, '-l$1');
}
