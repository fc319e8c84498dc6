/**
 * A flavor is a compiler with the flags that interfaces and their importers must agree on. A unit is compiled in its own
 * flavor, and an interface again in that of each importer that has another.
 */

import { digest } from '../../base/digest.js';
import { unique } from '../../base/lists.js';
import { baseName, directoryName } from '../../base/paths.js';
import { commandLine, quotePath } from '../../base/shell.js';
import { reach } from '../../base/walk.js';
import { sortFlags } from '../../modules/flags.js';
import { Imports } from '../../modules/imports.js';
import { isHeaderUnit, type ModuleLine } from '../../modules/lines.js';
import type { LibraryModule, Support } from '../../modules/support.js';
import { fitsDepfile } from '../../system/depfile.js';
import type { Compile } from '../edges.js';
import { isUnknown, type PlannedUnit, type Units } from './units.js';

export function flavorName({ compiler, flags }: Compile): string {
  return digest(`${compiler}\0${sortFlags(flags).shared}`);
}

export class Flavor {
  readonly imports: Imports<PlannedUnit>;
  /** `std` and `std.compat`, where the compiler has them. */
  readonly library: readonly PlannedUnit[];
  private readonly name: string;
  private readonly shared: string;
  /** The files that the compiler and the shared flags depend on. */
  private readonly inputs: readonly string[];
  private readonly doubts = new Map<PlannedUnit, boolean>();
  private readonly owns = new Map<Compile, boolean>();

  /** `model` is any compile of this flavor. */
  constructor(
    private readonly builddir: string,
    readonly units: Units,
    readonly model: Compile,
    readonly support: Support,
  ) {
    this.name = flavorName(model);
    this.shared = sortFlags(model.flags).shared;
    this.inputs = model.inputs.filter((file) => `${model.compiler} ${this.shared}`.includes(file));
    this.library = support.library.map((module) => this.libraryUnit(module));
    this.imports = new Imports(
      (user, name) =>
        units.sightOf(user).named.get(name) ?? this.library.filter(({ lines }) => lines.provides?.name === name),
    );
  }

  /** Whether all that it reaches is known now. If not, the build finds out, and says what is wrong. */
  isKnown(unit: PlannedUnit): boolean {
    return ![unit, ...this.imports.reachedBy(unit)].some((each) => this.isInDoubt(each));
  }

  /** A preprocessor would refuse a header unit before we could say why. */
  isScanned(unit: PlannedUnit): boolean {
    return !this.isKnown(unit) && !unit.lines.imports.some((line) => isHeaderUnit(line) && !line.isConditional);
  }

  /** All that it may turn out to reach. */
  candidatesFor(unit: PlannedUnit): PlannedUnit[] {
    const direct = (each: PlannedUnit): readonly PlannedUnit[] => {
      if (!this.isInDoubt(each)) return this.imports.of(each);
      // A name that nothing declares may be a macro for any other.
      const isOpen = isUnknown(each) || this.imports.of(each).length < each.lines.imports.length;
      return [...this.imports.of(each), ...this.units.sightOf(each).all, ...(isOpen ? this.library : [])];
    };
    return [...reach(direct(unit), direct)].filter((each) => each !== unit);
  }

  /** The compile of that source alone, before it is told of any interface. */
  compileOf({ group, name, variant, lines }: PlannedUnit): Compile {
    // Nothing may come before a module's declaration.
    const takesPrelude = lines.module === undefined;
    const alone: Compile = {
      ...group,
      id: [...group.id, name],
      // ccache would give an importer its old object.
      launcher: '',
      names: [name],
      list: undefined,
      ...(!takesPrelude && withoutPrelude(group)),
    };
    if (!variant || this.isFlavorOf(group)) return alone;
    const plain = withoutPrelude(group);
    return {
      ...alone,
      ...plain,
      id: [...alone.id, this.name],
      description: `${group.description} for flags ${this.name.slice(0, 6)}`,
      compiler: this.model.compiler,
      // Its own compile gives the warnings.
      flags: commandLine(sortFlags(group.flags).own, this.shared, '-w'),
      objectDirectory: this.directory + group.objectDirectory.slice(this.builddir.length),
      inputs: unique([...plain.inputs, ...this.inputs]),
    };
  }

  isFlavorOf(group: Compile): boolean {
    let owns = this.owns.get(group);
    if (owns === undefined) this.owns.set(group, (owns = flavorName(group) === this.name));
    return owns;
  }

  private get directory(): string {
    return `${this.builddir}/_Modules/${this.name}`;
  }

  private isInDoubt(unit: PlannedUnit): boolean {
    let doubt = this.doubts.get(unit);
    doubt ??= isUnknown(unit) || this.support.problem !== undefined || this.imports.problemOf(unit) !== undefined;
    this.doubts.set(unit, doubt);
    return doubt;
  }

  /** Nothing of the project is in its command, so that one stored result serves every project. */
  private libraryUnit({ name, source, directories }: LibraryModule): PlannedUnit {
    const line = (module: string): ModuleLine => ({ name: module, line: 1, isConditional: false });
    const searched = directories.map((directory) => `-isystem ${quotePath(directory)}`);
    const group: Compile = {
      kind: 'compile',
      id: ['', '', '', this.name],
      description: `(for flags ${this.name.slice(0, 6)})`,
      language: this.model.language,
      isForTests: false,
      launcher: '',
      compiler: this.model.compiler,
      flags: commandLine(this.shared, '-fPIC -w', ...searched),
      trimsPaths: true,
      prelude: undefined,
      quoteDirectories: [],
      includeRoot: '',
      includes: [],
      sourceDirectory: directoryName(source),
      objectDirectory: this.directory,
      names: [baseName(source)],
      suffix: '.o',
      list: undefined,
      headerTracking: fitsDepfile(this.directory) ? 'depfile' : 'printed',
      inputs: this.inputs,
      after: [],
    };
    const imports = name === 'std' ? [] : [line('std')];
    const lines = { module: name, provides: line(name), imports, needsPreprocessor: false };
    return { source, lines, group, name: baseName(source), variant: undefined, isGenerated: false };
  }
}

export function withoutPrelude({ prelude, inputs }: Compile): Pick<Compile, 'prelude' | 'preludeText' | 'inputs'> {
  return {
    prelude: undefined,
    preludeText: undefined,
    inputs: prelude ? inputs.filter((file) => file !== `${prelude.stub}.gch`) : inputs,
  };
}
