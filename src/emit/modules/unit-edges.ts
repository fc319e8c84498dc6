/** The edges that compile units in one flavor. */

import { addTo, unique } from '../../base/lists.js';
import { commandLine, quote, quotePath } from '../../base/shell.js';
import { type CollateJob, dyndepFor, responseFor } from '../../modules/collate.js';
import { hasModuleEnding, type InterfaceFile, mapperFor, wiringFor } from '../../modules/flags.js';
import { type Compile, objectOf, type Step } from '../edges.js';
import { helperCall } from '../scope.js';
import { type Flavor, withoutPrelude } from './flavor.js';
import { mayBeInterface, type PlannedUnit, type Sight } from './units.js';

const SCAN = '.scan';

function preludeOf({ group, lines }: PlannedUnit): readonly string[] | undefined {
  return lines.module === undefined ? (group.prelude?.headers ?? group.preludeText) : undefined;
}

export class UnitEdges {
  readonly compiles = new Map<PlannedUnit, Compile>();
  readonly scans: Compile[] = [];
  readonly steps: Step[] = [];
  private readonly wanted = new Set<PlannedUnit>();
  private readonly bare = new Map<PlannedUnit, Compile>();

  /** `users` are the units whose own flavor it is. All that they need is added. */
  constructor(
    private readonly builddir: string,
    readonly flavor: Flavor,
    users: readonly PlannedUnit[],
  ) {
    const undecided = new Map<Compile, PlannedUnit[]>();
    for (const unit of users) this.wanted.add(unit);
    for (const unit of this.wanted) {
      const isKnown = flavor.isKnown(unit);
      if (!isKnown) addTo(undecided, unit.group, unit);
      this.compiles.set(unit, isKnown ? this.known(unit) : this.undecided(unit));
    }
    for (const units of undecided.values()) this.addCollation(units);
  }

  private compileOf(unit: PlannedUnit): Compile {
    let compile = this.bare.get(unit);
    if (!compile) this.bare.set(unit, (compile = this.flavor.compileOf(unit)));
    return compile;
  }

  private pathOf(unit: PlannedUnit, suffix: string): string {
    return objectOf({ ...this.compileOf(unit), suffix }, unit.name);
  }

  private interfaceOf(unit: PlannedUnit): string {
    return this.pathOf(unit, this.flavor.support.dialect === 'clang' ? '.pcm' : '.gcm');
  }

  private need(unit: PlannedUnit): InterfaceFile {
    this.wanted.add(unit);
    return { name: unit.lines.provides?.name ?? '', file: this.interfaceOf(unit) };
  }

  /** Depfiles list no interface, and clang takes a stale one in silence, so all that it reaches are inputs. */
  private known(unit: PlannedUnit): Compile {
    const { dialect } = this.flavor.support;
    const plain = this.compileOf(unit);
    // GCC cannot use a precompiled header together with modules.
    const compile = dialect === 'gcc' ? { ...plain, ...withoutPrelude(plain), preludeText: preludeOf(unit) } : plain;
    const provided = unit.lines.provides && this.need(unit);
    const reached = this.flavor.imports.reachedBy(unit).map((each) => this.need(each));
    const { flags, mapper } = wiringFor(dialect, this.pathOf(unit, '.o'), provided, reached);
    if (mapper) {
      this.steps.push({
        kind: 'step',
        description: `Map the modules of ${unit.source} ${compile.description}`,
        command: `printf '%s\\n' ${mapper.lines.map(quote).join(' ')} > ${quote(mapper.file)}`,
        outputs: [mapper.file],
        inputs: [],
      });
    }
    return {
      ...compile,
      // An interface knows its sources by their real paths.
      trimsPaths: compile.trimsPaths && (!provided || !unit.variant),
      inputs: [...compile.inputs, ...reached.map(({ file }) => file), ...(mapper ? [mapper.file] : [])],
      modules: { flags, interface: provided?.file },
    };
  }

  private undecided(unit: PlannedUnit): Compile {
    const plain = this.compileOf(unit);
    const compile = { ...plain, ...withoutPrelude(plain), trimsPaths: false };
    const object = this.pathOf(unit, '.o');
    if (this.flavor.isScanned(unit)) {
      const preludeText = hasModuleEnding(unit.name) ? undefined : preludeOf(unit);
      const flags = commandLine(compile.flags, '-w');
      this.scans.push({ ...compile, id: [...compile.id, 'scan'], flags, preludeText, suffix: SCAN, scans: true });
    }
    const candidates = this.flavor.candidatesFor(unit).map((each) => this.need(each).file);
    return {
      ...compile,
      inputs: [...compile.inputs, ...this.collatedFor(unit)],
      modules: {
        flags: quote(`@${responseFor(object)}`),
        interface: mayBeInterface(unit) ? this.interfaceOf(unit) : undefined,
        dyndep: { file: dyndepFor(object), candidates },
      },
    };
  }

  private collatedFor(unit: PlannedUnit): string[] {
    const object = this.pathOf(unit, '.o');
    return [
      dyndepFor(object),
      responseFor(object),
      ...(this.flavor.support.dialect === 'gcc' ? [mapperFor(object)] : []),
    ];
  }

  /** One step for those of one group. */
  private addCollation(users: readonly PlannedUnit[]): void {
    const { flavor } = this;
    const [first] = users;
    if (!first?.variant) return;
    const candidates = unique(users.flatMap((unit) => flavor.candidatesFor(unit)));
    const units = unique([...users, ...candidates]);
    const sights: Sight[] = unique(units.map((unit) => flavor.units.sightOf(unit)));
    const job: CollateJob = {
      compiler: flavor.model.compiler,
      dialect: flavor.support.dialect,
      problem: flavor.support.problem,
      target: first.variant.name,
      units: units.map((unit, place) => ({
        source: unit.source,
        lines: flavor.isScanned(unit) ? this.pathOf(unit, SCAN) : unit.lines,
        interface: mayBeInterface(unit) ? this.interfaceOf(unit) : undefined,
        sight: sights.indexOf(flavor.units.sightOf(unit)),
        object: place < users.length ? this.pathOf(unit, '.o') : undefined,
        prelude: preludeOf(unit)
          ?.map((header) => `-include ${quotePath(header)}`)
          .join(' '),
      })),
      sights: sights.map(({ all }) => {
        const seen = new Set([...all, ...flavor.library]);
        return units.flatMap((unit, place) => (seen.has(unit) ? place : []));
      }),
      homes: flavor.units.homes(first.variant.config),
    };
    const outputs = users.flatMap((unit) => this.collatedFor(unit));
    this.steps.push({
      kind: 'step',
      description: `Find the imports of ${first.source}${users.length > 1 ? ' and others' : ''} ${this.compileOf(first).description}`,
      ...helperCall(this.builddir, 'collate', outputs[0] ?? '', job),
      outputs,
      inputs: units.flatMap((unit) => {
        if (flavor.isScanned(unit)) return this.pathOf(unit, SCAN);
        return flavor.isKnown(unit) ? this.interfaceOf(unit) : unit.source;
      }),
      restat: true,
    });
  }
}
