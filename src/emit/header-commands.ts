/** Commands for the headers that targets list. No step runs them: without one, clangd borrows some other file's. */

import { baseName, extension } from '../base/paths.js';
import type { Graph } from '../graph/graph.js';
import { type Language, languageOf } from '../graph/languages.js';
import { isHeader } from '../graph/model.js';
import type { Compile } from './edges.js';
import { Linkage } from './linkage.js';
import { compileSources } from './rules/compile.js';
import { exportsOf, viewOf } from './rules/headers.js';
import { groupSources, type Source } from './rules/sources.js';
import type { VariantPlan } from './rules/variant-plan.js';
import { Scope, type Settings } from './scope.js';

const [C, CXX] = [languageOf('.c'), languageOf('.cc')];

function stemOf(file: string): string {
  return baseName(file).slice(0, -extension(file).length);
}

function languageOfCompile({ names }: Compile): Language | undefined {
  const language = languageOf(names[0] ?? '');
  return language?.flags ? language : undefined;
}

/** Less the fragments, such as `.inc` files, which mean nothing by themselves. */
function listedHeaders({ variant }: VariantPlan): string[] {
  const found = new Set(exportsOf(variant).headers.values());
  for (const { entries } of variant.slices[0].sources)
    for (const { path } of entries) if (isHeader(path)) found.add(path);
  return [...found].filter((file) => /\.[hH]/.test(extension(file)));
}

export class HeaderCommands {
  private readonly known = new WeakMap<VariantPlan, { usual: Language | undefined; compiles: readonly Compile[] }>();

  constructor(private readonly settings: Settings) {}

  /** The same objects for a plan that is the same. */
  of(graph: Graph, plans: readonly VariantPlan[]): Compile[] {
    const hasCxx = plans.some(({ compiles }) => compiles.some((compile) => languageOfCompile(compile)?.isCxx));
    const usual = hasCxx ? CXX : C;
    let linkage: Linkage | undefined;
    return plans.flatMap((plan) => {
      let known = this.known.get(plan);
      if (known?.usual !== usual || !known) {
        const scope = (): Scope =>
          new Scope(this.settings, (linkage ??= new Linkage(graph, this.settings)), plan.variant);
        this.known.set(plan, (known = { usual, compiles: commandsFor(plan, usual, scope) }));
      }
      return known.compiles;
    });
  }
}

/** `usual` is the language of a `.h` whose target has no source to go by. */
function commandsFor(plan: VariantPlan, usual: Language | undefined, scope: () => Scope): Compile[] {
  const { variant, compiles } = plan;
  const headers = listedHeaders(plan).flatMap((path): Source | [] => {
    const isCxx = extension(path) !== '.h';
    const fitting = compiles.filter((compile) =>
      isCxx ? languageOfCompile(compile)?.isCxx : languageOfCompile(compile),
    );
    const namesake =
      fitting.length > 1 ? fitting.find(({ names }) => names.some((name) => stemOf(name) === stemOf(path))) : undefined;
    const model = namesake ?? fitting.find((compile) => languageOfCompile(compile)?.isCxx) ?? fitting[0];
    const language = model ? languageOfCompile(model) : isCxx ? CXX : usual;
    return language ? { path, language } : [];
  });

  return groupSources(headers).flatMap((group) => {
    const planned = (): Compile | undefined => {
      const fresh = scope();
      const view = viewOf(fresh.graph.visible(variant, fresh.main.arch), fresh.main.arch);
      return compileSources(fresh, { slice: fresh.main, view, groups: [group], generatedHeaders: [] }).compiles[0];
    };
    const model = compiles.find((compile) => languageOfCompile(compile) === group.language) ?? planned();
    if (!model) return [];
    // An exported header includes its fellows as its dependents do.
    const seesOwn = exportsOf(variant).headers.size === 0 || model.includes.includes(variant.folder);
    return {
      ...model,
      flags: `${model.flags} -x ${group.language.name}-header`,
      includes: seesOwn ? model.includes : [variant.folder, ...model.includes],
      sourceDirectory: group.directory,
      names: group.names,
      suffix: '.gch',
    };
  });
}
