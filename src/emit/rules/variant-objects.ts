/** A target's objects, for every arch. They are planned apart, because far less can change them than a link. */

import type { Diagnostic } from '../../graph/diagnostic.js';
import type { Graph } from '../../graph/graph.js';
import type { Variant } from '../../graph/model.js';
import type { Producer } from '../edges.js';
import type { Scope } from '../scope.js';
import { checkPreludes, collectSources, compileSources, type Objects } from './compile.js';
import { type Exports, exportsOf } from './headers.js';

export interface VariantObjects {
  /** One for each slice. */
  readonly objects: readonly Objects[];
  readonly visible: readonly (readonly Exports[])[];
  readonly generatedHeaders: readonly string[];
  /** The steps that generate sources. */
  readonly edges: readonly Producer[];
  readonly diagnostics: readonly Diagnostic[];
}

export function visibleExports(graph: Graph, variant: Variant): Exports[][] {
  return variant.slices.map(({ arch, sources }) => {
    const found: Exports[] = [];
    if (sources.length === 0) return found;
    for (const other of graph.visible(variant, arch)) {
      const exported = exportsOf(other);
      if (exported.headers.size > 0) found.push(exported);
    }
    return found;
  });
}

/** Whether two views of other targets' headers give the same compile commands. */
export function sameView(a: readonly (readonly Exports[])[], b: readonly (readonly Exports[])[]): boolean {
  return a.every((list, slice) => {
    const others = b[slice];
    return (
      list.length === others?.length &&
      list.every(({ name, scattered, fitsDepfile }, index) => {
        const other = others[index];
        return name === other?.name && scattered === other.scattered && fitsDepfile === other.fitsDepfile;
      })
    );
  });
}

export function planObjects(scope: Scope, visible: readonly (readonly Exports[])[]): VariantObjects {
  const generated = new Map<string, string[]>();
  let generatedHeaders: readonly string[] = [];
  checkPreludes(scope);
  const objects = scope.variant.slices.map((slice, index) => {
    const sources = collectSources(scope, slice.sources, generated);
    if (index === 0) generatedHeaders = sources.generatedHeaders;
    return compileSources(scope, { slice, visible: visible[index] ?? [], ...sources });
  });
  const diagnostics = scope.diagnostics.concat(exportsOf(scope.variant).diagnostics);
  return { objects, visible, generatedHeaders, edges: scope.edges, diagnostics };
}
