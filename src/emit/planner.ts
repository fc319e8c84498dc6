/** Graph to edges. It plans again only the targets that a change can reach. */

import { isDeepStrictEqual } from 'node:util';
import { ListFilter, ListMemo } from '../base/list-memos.js';
import { addTo, append, difference, sameItems } from '../base/lists.js';
import type { Diagnostic } from '../graph/diagnostic.js';
import type { Graph } from '../graph/graph.js';
import type { Variant } from '../graph/model.js';
import type { World } from '../graph/world/world.js';
import type { SourceLines } from '../modules/source-lines.js';
import type { Compile, Prelude, Producer } from './edges.js';
import { Linkage } from './linkage.js';
import { isPrecompile, ModulePlanner, type WithModules } from './modules/module-planner.js';
import { Plan } from './plan.js';
import type { PreludeUse } from './rules/compile.js';
import { type Exports, exportsOf, type Forwarders, forwarders, sameView, viewOf } from './rules/headers.js';
import { precompile } from './rules/prelude.js';
import type { Peers } from './rules/product.js';
import { planObjects, type VariantObjects, viewsOf } from './rules/variant-objects.js';
import { planVariant, type VariantPlan } from './rules/variant-plan.js';
import { Scope, type Settings } from './scope.js';
import { checkTwins } from './twin-checks.js';

interface Planned {
  objects: VariantObjects;
  plan: VariantPlan | undefined;
  /** Whether the plan may change with what the target requires. That of most static libraries cannot. */
  hasSeenOthers?: boolean;
}

interface Forwarded {
  readonly exported: readonly Exports[];
  readonly preludes: readonly Prelude[];
  readonly result: Forwarders;
}

function sameExports(a: readonly Exports[], b: readonly Exports[]): boolean {
  return (
    a.length === b.length &&
    a.every(
      (each, index) =>
        Object.is(each, b[index]) ||
        (each.folder === b[index]?.folder && isDeepStrictEqual([...each.headers], [...b[index].headers])),
    )
  );
}

/** Whether what this variant adds to other targets' views is the same in `graph`. */
function looksTheSameIn(graph: Graph, variant: Variant): boolean {
  const current = graph.find(variant.name, variant.config);
  return (
    current !== undefined &&
    variant.slices.every(({ arch }) => sameView(viewOf([variant], arch), viewOf([current], arch)))
  );
}

export class Planner {
  private last: { graph: Graph; linkage: Linkage; plans: readonly VariantPlan[] } | undefined;
  private planned = new Map<Variant, Planned>();
  private precompiled = new Map<string, Compile>();
  private forwarded = new Map<string | undefined, Forwarded>();
  private readonly twins = new ListFilter(({ name, folder }: Variant) => folder !== name);
  private readonly configs = new ListMemo(({ config }: Variant) => config);
  private readonly exports = new ListMemo((variant: Variant) => {
    const exported = exportsOf(variant);
    return exported.headers.size > 0 ? exported : undefined;
  });
  private readonly withPreludesOrProblems = new ListFilter(
    ({ preludes, diagnostics }: VariantPlan) => preludes.length + diagnostics.length > 0,
  );

  private readonly modules: ModulePlanner;
  private made: { from: WithModules; plan: Plan } | undefined;

  constructor(
    private readonly settings: Settings,
    world: World,
    sourceLines: SourceLines,
  ) {
    this.modules = new ModulePlanner(settings.builddir, world, sourceLines);
  }

  /** The graph must have no errors. It asks the world about modules, so call it in each pass. */
  plan(graph: Graph): Plan {
    const from = this.modules.plan(graph, this.planVariants(graph));
    if (this.made?.from !== from) this.made = { from, plan: this.assemble(graph, from) };
    return this.made.plan;
  }

  private planVariants(graph: Graph): readonly VariantPlan[] {
    if (this.last?.graph === graph) return this.last.plans;
    // A pass that throws leaves `planned` halfway, and the next one then starts afresh.
    const last = this.last?.graph.tools === graph.tools ? this.last : undefined;
    this.last = undefined;
    if (!last) this.planned.clear();
    const linkage = new Linkage(graph, this.settings);
    this.updateObjects(linkage, last?.linkage);
    if (last && !linkage.hasSameCopies(last.linkage)) for (const entry of this.planned.values()) entry.plan = undefined;
    // Where its actions' outputs lie depends on its twin's actions.
    for (const twin of this.twins.filter(graph.variants)) this.entry(twin).plan = undefined;

    const peers: Peers = {
      objectsOf: (variant, arch) => {
        const { objects } = this.entry(variant).objects;
        return (
          objects[variant.slices.findIndex((slice) => slice.arch === arch)] ?? {
            compiles: [],
            hasCxx: false,
            preludes: [],
          }
        );
      },
      productOf: (variant) => planOf(variant).product,
    };
    const planOf = (variant: Variant): VariantPlan => {
      const entry = this.entry(variant);
      if (entry.plan) return entry.plan;
      const scope = new Scope(this.settings, linkage, variant);
      entry.plan = planVariant(scope, peers, entry.objects);
      entry.hasSeenOthers = scope.hasSeenOthers;
      return entry.plan;
    };

    const plans = graph.variants.map(planOf);
    this.last = { graph, linkage, plans };
    return plans;
  }

  private assemble(graph: Graph, { variants, precompiles: interfaces, steps }: WithModules): Plan {
    const compiles: Compile[] = [];
    const edges: Producer[] = [];
    const diagnostics: Diagnostic[] = [];
    const uses: PreludeUse[] = [];
    for (const plan of variants) {
      append(compiles, interfaces.length > 0 ? plan.compiles.filter((each) => !isPrecompile(each)) : plan.compiles);
      append(edges, plan.edges);
    }
    append(edges, steps);
    for (const plan of this.withPreludesOrProblems.filter(variants)) {
      append(uses, plan.preludes);
      append(diagnostics, plan.diagnostics);
    }
    const { precompiles, forwarders } = this.shareSteps(graph, uses);
    append(precompiles, interfaces);
    const parts = { ...this.settings, compiles, edges, variants, diagnostics, precompiles, forwarders };
    const plan = new Plan(parts, this.made?.plan);
    if (this.settings.platform.isApple) append(diagnostics, checkTwins(plan, this.settings.builddir));
    return plan;
  }

  private entry(variant: Variant): Planned {
    const entry = this.planned.get(variant);
    if (!entry) throw new Error(`${variant.label} is not in the planned graph`);
    return entry;
  }

  private updateObjects(linkage: Linkage, before: Linkage | undefined): void {
    const { graph } = linkage;
    const { gone, added } = difference(before?.graph.variants ?? [], graph.variants);
    // This is the one thing that a target learns from those that require it.
    const flipped = before ? linkage.positionIndependenceChanges(before) : [];
    const changed = added.concat(gone, flipped);
    for (const variant of changed) this.planned.delete(variant);
    const keepsShape = before && graph.isShapedLike(before.graph);
    // Most edits change no view, and working one out takes a walk over all that its target reaches.
    const keepsViews = keepsShape && changed.every((variant) => looksTheSameIn(graph, variant));
    for (const variant of before ? graph.dependents(changed) : changed) {
      if (graph.find(variant.name, variant.config) !== variant) continue;
      const entry = this.planned.get(variant);
      const old = entry?.objects;
      const views = old && keepsViews ? old.views : viewsOf(graph, variant);
      // Generated sources may come from a tool that has moved.
      const holds = old && old.edges.length === 0 && old.views.every((view, index) => sameView(view, views[index]));
      if (holds && keepsShape && !entry.hasSeenOthers) continue;
      const objects = holds ? old : planObjects(new Scope(this.settings, linkage, variant), views);
      this.planned.set(variant, { objects, plan: undefined });
    }
  }

  /** The steps that serve many targets: precompiled preludes, and each config's forwarding headers. */
  private shareSteps(
    graph: Graph,
    uses: readonly PreludeUse[],
  ): { precompiles: Compile[]; forwarders: Map<string | undefined, Forwarders> } {
    const byStub = new Map<string, PreludeUse[]>();
    for (const use of uses) addTo(byStub, use.prelude.stub, use);
    const preludes = new Map<string | undefined, Prelude[]>();
    const precompiled = new Map<string, Compile>();
    for (const [stub, [first, ...others]] of byStub) {
      if (!first) continue;
      addTo(preludes, first.config, first.prelude);
      const fresh = precompile([first, ...others]);
      const old = this.precompiled.get(stub);
      precompiled.set(stub, old && isDeepStrictEqual(old, fresh) ? old : fresh);
    }
    this.precompiled = precompiled;

    const exportsByConfig = new Map<string | undefined, Exports[]>();
    const configs = this.configs.map(graph.variants);
    this.exports.map(graph.variants).forEach((exported, index) => {
      if (exported !== undefined) addTo(exportsByConfig, configs[index], exported);
    });
    const forwarded = new Map<string | undefined, Forwarded>();
    for (const config of new Set([...exportsByConfig.keys(), ...preludes.keys()])) {
      const exported = exportsByConfig.get(config) ?? [];
      const stubs = preludes.get(config) ?? [];
      const old = this.forwarded.get(config);
      const holds =
        old &&
        sameExports(old.exported, exported) &&
        sameItems(
          old.preludes.map(({ stub }) => stub),
          stubs.map(({ stub }) => stub),
        );
      forwarded.set(config, {
        exported,
        preludes: stubs,
        result: holds ? old.result : forwarders(this.settings, config, exported, stubs),
      });
    }
    this.forwarded = forwarded;
    return {
      precompiles: [...precompiled.values()],
      forwarders: new Map([...forwarded].map(([config, { result }]) => [config, result])),
    };
  }
}
