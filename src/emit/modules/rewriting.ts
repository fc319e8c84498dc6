/** Targets' plans with each unit in a compile of its own, and with the objects that their imports bring to links. */

import { addTo, sameItems, unique } from '../../base/lists.js';
import { reach } from '../../base/walk.js';
import type { Graph } from '../../graph/graph.js';
import { libraryKind, type Variant } from '../../graph/model.js';
import type { Compile, Link, Producer } from '../edges.js';
import type { VariantPlan } from '../rules/variant-plan.js';
import type { UnitEdges } from './unit-edges.js';
import { archOf, type PlannedUnit, type Units } from './units.js';

export interface Wired {
  readonly graph: Graph;
  readonly units: Units;
  /** Those of each unit's own flavor. */
  readonly edgesOf: ReadonlyMap<PlannedUnit, UnitEdges>;
  /** The names of each compile that it no longer has. */
  readonly taken: ReadonlyMap<Compile, ReadonlySet<string>>;
  /** Gives the last generation's edge where it is the same. */
  readonly keep: (compile: Compile) => Compile;
}

/** Edges are known by their identity, so what comes out the same stays the same object. */
const lastEdges = new WeakMap<Producer, Producer>();
const lastPlans = new WeakMap<VariantPlan, VariantPlan>();

export class Rewriter {
  private readonly unitsOf = new Map<Compile, PlannedUnit[]>();

  constructor(private readonly wired: Wired) {
    for (const unit of wired.edgesOf.keys()) addTo(this.unitsOf, unit.group, unit);
  }

  plan(plan: VariantPlan): VariantPlan {
    const compiles = plan.compiles.flatMap((group) => this.partsOf(group));
    const edges = plan.edges.map((edge) => this.edge(edge, plan.variant));
    const same = [plan, lastPlans.get(plan)].find(
      (each) => each && sameItems(each.compiles, compiles) && sameItems(each.edges, edges),
    );
    const result = same ?? { ...plan, compiles, edges };
    lastPlans.set(plan, result);
    return result;
  }

  private partsOf(group: Compile): Compile[] {
    const taken = this.wired.taken.get(group);
    if (!taken) return [group];
    const names = group.names.filter((name) => !taken.has(name));
    const units = (this.unitsOf.get(group) ?? []).flatMap((unit) => this.compileOf(unit));
    return names.length > 0 ? [this.wired.keep({ ...group, names }), ...units] : units;
  }

  private compileOf(unit: PlannedUnit, user = unit): Compile[] {
    const compile = this.wired.edgesOf.get(user)?.compiles.get(unit);
    return compile ? [this.wired.keep(compile)] : [];
  }

  private edge(edge: Producer, variant: Variant): Producer {
    if (!edge.objects) return edge;
    const own = edge.objects.flatMap((group) => this.partsOf(group));
    const objects = edge.kind === 'link' ? own.concat(this.broughtTo(edge, variant)) : own;
    const same = [edge, lastEdges.get(edge)].find((each) => each?.objects && sameItems(each.objects, objects));
    const result = same ?? { ...edge, objects };
    lastEdges.set(edge, result);
    return result;
  }

  private reachedBy(unit: PlannedUnit): readonly PlannedUnit[] {
    const flavor = this.wired.edgesOf.get(unit)?.flavor;
    return (flavor?.isKnown(unit) ? flavor.imports.reachedBy(unit) : flavor?.candidatesFor(unit)) ?? [];
  }

  private broughtTo({ objects }: Link, variant: Variant): Compile[] {
    const { graph, units } = this.wired;
    const arch = objects[0] ? archOf(objects[0]) : variant.slices[0].arch;
    const isTest = objects.some(({ isForTests }) => isForTests);
    const direct = objects.flatMap((group) => this.unitsOf.get(group) ?? []);
    const tested = isTest && variant.slices[0].executable ? this.modulesUsed(direct, units.in([variant], arch)) : [];
    const linked = isTest ? graph.linkedByTests(variant, arch) : graph.linked(variant, arch);
    const archived = units.in(
      graph.requiredUpTo(
        linked.filter((each) => libraryKind(each) === 'static_library'),
        arch,
        (kind) => kind !== 'static_library',
      ),
      arch,
    );
    // A library module has an object too, with its initialiser. That of any flavor will do, but only one.
    const library = new Map<string, Compile[]>();
    for (const user of [...direct, ...tested, ...archived]) {
      for (const unit of this.reachedBy(user))
        if (!unit.variant && !library.has(unit.name)) library.set(unit.name, this.compileOf(unit, user));
    }
    return [...tested.flatMap((unit) => this.compileOf(unit)), ...[...library.values()].flat()];
  }

  /** Tests do not link a program's own objects, which have a main(). They do get the modules of it that they import. */
  private modulesUsed(tests: readonly PlannedUnit[], own: readonly PlannedUnit[]): PlannedUnit[] {
    const used = reach(tests, (unit) => {
      const modules = unique(this.reachedBy(unit).flatMap(({ lines }) => lines.module ?? []));
      return own.filter(({ lines }) => lines.module !== undefined && modules.includes(lines.module));
    });
    return own.filter((unit) => used.has(unit));
  }
}
