/** Which edge makes each path, and the clashes between them. It goes by position, so that later plans can share it. */

import { ListFilter, ListMemo } from '../base/list-memos.js';
import { sameItems } from '../base/lists.js';
import { directoryName } from '../base/paths.js';
import { type Diagnostic, error, place } from '../graph/diagnostic.js';
import { type Compile, type Edge, outputsOf, type Producer } from './edges.js';
import { includeRoot, type Where } from './layout.js';
import { mayNameOutputs } from './named-outputs.js';
import type { Forwarders } from './rules/headers.js';

/** The edges that are indexed, in this order. */
export interface Producers {
  readonly precompiles: readonly Compile[];
  readonly edges: readonly Producer[];
  readonly forwarders: ReadonlyMap<string | undefined, Forwarders>;
}

function outputsOfOnly(precompile: Compile): readonly string[] {
  return outputsOf(precompile, precompile.names[0] ?? '');
}

export function haveSameOutputs(a: Producers, b: Producers): boolean {
  const areAlike = (these: readonly Producer[], those: readonly Producer[]): boolean =>
    these.length === those.length &&
    these.every((edge, index) => {
      const other = those[index];
      return Object.is(edge, other) || (edge.kind === other?.kind && sameItems(edge.outputs, other.outputs));
    });
  const forwarding = ({ forwarders }: Producers): Producer[] => [...forwarders.values()].map(({ step }) => step);
  return (
    sameItems(a.precompiles.flatMap(outputsOfOnly), b.precompiles.flatMap(outputsOfOnly)) &&
    areAlike(a.edges, b.edges) &&
    areAlike(forwarding(a), forwarding(b))
  );
}

export class OutputIndex {
  readonly positions = new Map<string, number>();
  readonly diagnostics: Diagnostic[] = [];
  readonly compilesApart = new ListMemo((compile: Compile) => this.apartFromNames(compile));
  readonly edgesApart = new ListMemo((edge: Producer) => (edge.kind === 'alias' ? edge : this.apartFromNames(edge)));
  readonly mayLoop = new ListFilter((edge: Producer) => edge.kind === 'step' && edge.mayLoop);
  readonly namingOutputs = new ListFilter(mayNameOutputs);
  readonly limitedLinks = new ListFilter((edge: Producer) => edge.kind === 'link' && edge.jobs);
  /** Among the given edges, those whose outputs an earlier one has. */
  private readonly dropped = new Set<number>();
  private readonly root: string;

  constructor({ root, builddir }: Where, { precompiles, edges, forwarders }: Producers) {
    this.root = root;
    const indexed: Edge[] = [];
    const add = (edge: Edge, outputs: readonly string[]): void => {
      for (const output of outputs) this.positions.set(output, indexed.length);
      indexed.push(edge);
    };
    const producerOf = (output: string): Producer | undefined => {
      const position = this.positions.get(output);
      const edge = position === undefined ? undefined : indexed[position];
      return edge?.kind === 'compile' ? undefined : edge;
    };
    for (const compile of precompiles) add(compile, outputsOfOnly(compile));
    edges.forEach((edge, at) => (this.isFirst(edge, producerOf) ? add(edge, edge.outputs) : this.dropped.add(at)));
    this.checkDirectories(builddir, indexed, producerOf);
    for (const [config, { step }] of forwarders) {
      // The list stands for the headers, whose names cannot clash, and which are too many to index for nothing.
      const headers = includeRoot(builddir, config);
      add(
        step,
        step.outputs.filter((output, at) => at === 0 || !output.startsWith(headers)),
      );
    }
  }

  /** Whether it holds for other edges with the same outputs. What clashes depends on their commands too. */
  get isReusable(): boolean {
    return this.dropped.size + this.diagnostics.length === 0;
  }

  kept(edges: readonly Producer[]): readonly Producer[] {
    return this.dropped.size > 0 ? edges.filter((_, at) => !this.dropped.has(at)) : edges;
  }

  /** To ninja, the file app/run and the name app/run would be one node, unless the file is spelled absolutely. */
  private apartFromNames<E extends Edge>(edge: E): E {
    const isName = (input: string): boolean => input[0] !== '/' && this.positions.has(input);
    if (edge.inputs.length === 0 || !edge.inputs.some(isName)) return edge;
    return { ...edge, inputs: edge.inputs.map((input) => (isName(input) ? `${this.root}/${input}` : input)) };
  }

  /** Two products in one directory may ask for the same copy; that is one step. Any other clash is an error. */
  private isFirst(edge: Producer, producerOf: (output: string) => Producer | undefined): boolean {
    for (const output of edge.outputs) {
      const other = producerOf(output);
      if (!other) continue;
      const isSame =
        edge.kind === 'step' &&
        other.kind === 'step' &&
        edge.command === other.command &&
        edge.data?.content === other.data?.content;
      if (!isSame)
        this.diagnostics.push(
          error(edge.origin, `${describe(other)} and ${describe(edge)} are both bound for '${output}'`),
        );
      return false;
    }
    return true;
  }

  private checkDirectories(
    builddir: string,
    edges: readonly Edge[],
    producerOf: (output: string) => Producer | undefined,
  ): void {
    const checked = new Set<string>();
    for (const edge of edges) {
      if (edge.kind !== 'step') continue;
      for (const output of edge.outputs) {
        for (
          let above = directoryName(output);
          above.length > builddir.length && !checked.has(above);
          above = directoryName(above)
        ) {
          checked.add(above);
          const other = producerOf(above);
          if (!other) continue;
          this.diagnostics.push(
            error(
              edge.origin,
              `${describe(other)} is bound for '${above}', which ${describe(edge)} needs as a directory`,
            ),
          );
        }
      }
    }
  }
}

function describe(edge: Producer): string {
  const source = edge.kind === 'step' && !edge.inputs[0]?.startsWith('/') ? edge.inputs[0] : undefined;
  const where = edge.origin ? place(edge.origin) : 'rave';
  return source ? `'${source}' (${where})` : `the result of ${where}`;
}
