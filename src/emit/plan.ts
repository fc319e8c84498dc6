/** A whole project's edges, checked against each other. */

import { append, unique } from '../base/lists.js';
import { findCycles, finishingOrder, reach, showCycle } from '../base/walk.js';
import { type Diagnostic, error } from '../graph/diagnostic.js';
import { listOf } from '../system/lost-outputs.js';
import { type Compile, type Edge, inputsOf, objectsOf, type Producer } from './edges.js';
import type { Where } from './layout.js';
import { withNamedOutputs } from './named-outputs.js';
import { haveSameOutputs, OutputIndex, type Producers } from './output-index.js';
import type { Buildable, VariantPlan } from './rules/variant-plan.js';

interface Parts extends Where, Producers {
  readonly compiles: readonly Compile[];
  readonly variants: readonly VariantPlan[];
  readonly diagnostics: Diagnostic[];
}

export type Steps = Pick<Parts, 'compiles' | 'edges'>;

export class Plan {
  readonly compiles: readonly Compile[];
  readonly edges: readonly Producer[];
  /** The compiles, and then the others. */
  readonly allEdges: readonly Edge[];
  readonly where: Where;
  readonly forwarders;
  readonly diagnostics;
  readonly variants;
  /** The lowest limit that any link has. */
  readonly linkJobs: number | undefined;
  private readonly given: Producers;
  private readonly index: OutputIndex;
  /** In the index's order. */
  private readonly producers: readonly Edge[];
  /** For each edge whose command names an OUTPUT, the one that also waits for it. */
  private readonly replaced = new Map<Edge, Edge>();
  private names: Map<string, Buildable> | undefined;

  constructor(parts: Parts, before?: Plan) {
    const { root, builddir, platform, compiles, precompiles, edges, variants, forwarders, diagnostics } = parts;
    this.where = { root, builddir, platform };
    this.variants = variants;
    this.forwarders = forwarders;
    this.diagnostics = diagnostics;
    this.given = { precompiles, edges, forwarders };
    // Most edits change no output's name.
    const holds = before?.index.isReusable && haveSameOutputs(before.given, this.given);
    const index = (this.index = holds ? before.index : new OutputIndex(this.where, this.given));
    append(diagnostics, index.diagnostics);

    const forwarding = [...forwarders.values()].map(({ step }) => step);
    const apart = index.compilesApart.map(precompiles.concat(compiles));
    const others = index.edgesApart.map(index.kept(edges)).concat(forwarding);
    this.producers = (apart.slice(0, precompiles.length) as Edge[]).concat(others);
    for (const edge of index.namingOutputs.filter((apart as readonly Edge[]).concat(others))) {
      // A command may also name what is made from its own output.
      const comesFirst = (output: string): boolean => {
        const producer = this.indexed(output);
        return producer !== undefined && !reach([producer], (each) => this.before(each)).has(edge);
      };
      const waiting = withNamedOutputs(edge, this.where, comesFirst);
      if (waiting !== edge) this.replaced.set(edge, waiting);
    }
    this.compiles = this.current(apart);
    this.edges = this.current(others);
    this.allEdges = (this.compiles as readonly Edge[]).concat(this.edges);

    this.checkCycles(index.mayLoop.filter(this.edges));
    for (const edge of index.limitedLinks.filter(this.edges))
      if (edge.kind === 'link' && edge.jobs) this.linkJobs = Math.min(edge.jobs, this.linkJobs ?? Infinity);
  }

  get buildables(): ReadonlyMap<string, Buildable> {
    this.names ??= new Map(
      this.variants.flatMap(({ buildables }) => buildables.map((each) => [each.name, each] as const)),
    );
    return this.names;
  }

  /** Whether this is an output other than an object or a forwarding header, or a name that can be built. */
  produces(node: string): boolean {
    return this.index.positions.has(node);
  }

  /** The edge with this output. Objects are found by searching, since there are too many to index. */
  producerOf(node: string): Edge | undefined {
    return (
      this.indexed(node) ??
      this.compiles.find((compile) => node.startsWith(compile.objectDirectory) && objectsOf(compile).includes(node))
    );
  }

  /** These edges and all that they wait for, each after what it waits for. */
  inOrder(edges: readonly Edge[]): Edge[] {
    return finishingOrder(edges, (edge) => this.before(edge));
  }

  /** Every path in the build directory that is the graph's to delete, a line each, from the build directory. */
  disposableOutputs(builddir: string, { compiles, edges }: Steps = this): string {
    const lines: string[] = [];
    for (const { objectDirectory, names, suffix, list, modules } of compiles) {
      const start = `${objectDirectory.slice(builddir.length)}/`;
      lines.push(start + names.join(`${suffix}\n${start}`) + suffix);
      for (const file of [list, modules?.interface]) if (file) lines.push(file.slice(builddir.length));
    }
    for (const edge of edges) {
      if (edge.kind === 'alias' || (edge.kind === 'step' && edge.kept)) continue;
      lines.push(listOf(builddir, edge.outputs.concat((edge.kind === 'step' && edge.byproducts) || [])));
    }
    return lines.join('\n');
  }

  /** The edges that it waits for. */
  before(edge: Edge): Edge[] {
    const producers = inputsOf(edge).flatMap((input) => this.indexed(input) ?? []);
    return 'objects' in edge ? producers.concat(this.objectsOf(edge)) : producers;
  }

  objectsOf({ objects = [] }: Producer): readonly Compile[] {
    return this.current(objects);
  }

  private current<E extends Edge>(edges: readonly E[]): readonly E[] {
    return this.replaced.size > 0 ? edges.map((edge) => (this.replaced.get(edge) as E | undefined) ?? edge) : edges;
  }

  private indexed(node: string): Edge | undefined {
    const position = this.index.positions.get(node);
    const edge = position === undefined ? undefined : this.producers[position];
    return edge && (this.replaced.get(edge) ?? edge);
  }

  private checkCycles(suspects: readonly Edge[]): void {
    for (const cycle of findCycles<Edge>(suspects, (edge) => this.before(edge))) {
      const steps = cycle.filter((edge) => edge.kind === 'step' || edge.kind === 'link');
      // Those of generated module units are the scanner's to report.
      if (steps.length === 0) continue;
      const origin = steps.find((edge) => edge.kind === 'step' && edge.mayLoop)?.origin;
      const path = showCycle(unique(steps.map(({ description }) => description)));
      this.diagnostics.push(
        error(
          origin,
          `this step would need itself through a cycle: ${path}`,
          "each step waits for the next; a tool cannot 'require' what it generates",
        ),
      );
    }
  }
}
