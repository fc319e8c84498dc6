/** The sources that have to do with modules, and which of them each can import. */

import { addTo } from '../../base/lists.js';
import type { Graph } from '../../graph/graph.js';
import { pathsOf, type Variant } from '../../graph/model.js';
import type { Unit } from '../../modules/imports.js';
import type { Compile } from '../edges.js';

export interface PlannedUnit extends Unit {
  /** The compile that has it among its sources. */
  readonly group: Compile;
  readonly name: string;
  /** Undefined for the standard library's. */
  readonly variant: Variant | undefined;
  /** Its `lines` are empty, since it cannot be read before its generator has run. */
  readonly isGenerated: boolean;
}

/** The units that may be interfaces, among those that a source can import. */
export interface Sight {
  readonly all: readonly PlannedUnit[];
  /** Those whose names are known. */
  readonly named: ReadonlyMap<string, readonly PlannedUnit[]>;
}

/** Only a preprocessor can tell what it declares and imports. */
export function isUnknown({ isGenerated, lines }: PlannedUnit): boolean {
  return isGenerated || lines.needsPreprocessor;
}

export function mayBeInterface(unit: PlannedUnit): boolean {
  return isUnknown(unit) || unit.lines.provides !== undefined;
}

export function archOf({ id }: Compile): string | undefined {
  return id[2] || undefined;
}

const NO_SIGHT: Sight = { all: [], named: new Map() };

export class Units {
  private readonly byVariant = new Map<Variant | undefined, PlannedUnit[]>();
  private readonly sights = new Map<string, Sight>();

  constructor(
    private readonly graph: Graph,
    readonly all: readonly PlannedUnit[],
  ) {
    for (const unit of all) addTo(this.byVariant, unit.variant, unit);
  }

  /** Those of the targets themselves, without their tests'. */
  in(variants: Iterable<Variant>, arch: string | undefined): PlannedUnit[] {
    return [...variants].flatMap(
      (variant) =>
        this.byVariant.get(variant)?.filter(({ group }) => !group.isForTests && archOf(group) === arch) ?? [],
    );
  }

  sightOf({ variant, group }: PlannedUnit): Sight {
    if (!variant) return NO_SIGHT;
    const arch = archOf(group);
    const key = `${variant.label}\0${arch}\0${group.isForTests}`;
    let sight = this.sights.get(key);
    if (sight) return sight;
    const units = group.isForTests
      ? this.sharedByTests(variant, arch).concat(this.in(this.graph.linkedByTests(variant, arch), arch))
      : this.in(this.graph.linked(variant, arch), arch);
    const all = units.filter(mayBeInterface);
    const named = new Map<string, PlannedUnit[]>();
    for (const unit of all) if (unit.lines.provides && !isUnknown(unit)) addTo(named, unit.lines.provides.name, unit);
    this.sights.set(key, (sight = { all, named }));
    return sight;
  }

  /** Each module of a config whose name is known, with its target. */
  homes(config: string | undefined): [module: string, target: string][] {
    return this.all.flatMap(({ variant, group, lines: { provides } }) =>
      provides && variant && variant.config === config && !group.isForTests ? [[provides.name, variant.name]] : [],
    );
  }

  private sharedByTests(variant: Variant, arch: string | undefined): PlannedUnit[] {
    const programs = new Set(pathsOf(variant.slices[0].tests));
    return (this.byVariant.get(variant) ?? []).filter(
      ({ group, source }) => group.isForTests && archOf(group) === arch && !programs.has(source),
    );
  }
}
