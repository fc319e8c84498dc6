/** Commands for the headers that targets list or `include`. No step runs them: without one, clangd borrows some other file's. */

import { sameItems } from '../base/lists.js';
import { baseName, extension } from '../base/paths.js';
import type { Graph } from '../graph/graph.js';
import { type Language, languageOf } from '../graph/languages.js';
import { isHeader } from '../graph/model.js';
import type { Compile } from './edges.js';
import { HeaderHomes } from './header-homes.js';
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

/** Undefined for assembly. */
function languageOfCompile({ language }: Compile): Language | undefined {
  return language.flags ? language : undefined;
}

function listedHeaders({ variant }: VariantPlan): string[] {
  const found = new Set(exportsOf(variant).headers.values());
  for (const { entries } of variant.slices[0].sources)
    for (const { path } of entries) if (isHeader(path)) found.add(path);
  return [...found];
}

interface Known {
  readonly usual: Language | undefined;
  readonly included: readonly string[];
  readonly ofListed: readonly Compile[];
  readonly ofIncluded: readonly Compile[];
}

export class HeaderCommands {
  private readonly known = new WeakMap<VariantPlan, Known>();

  constructor(private readonly settings: Settings) {}

  /** The same objects while a plan and its headers are the same. A file's first command counts, so the listed come first. */
  of(graph: Graph, plans: readonly VariantPlan[]): Compile[] {
    const hasCxx = plans.some(({ compiles }) => compiles.some(({ language }) => language.isCxx));
    const usual = hasCxx ? CXX : C;
    let linkage: Linkage | undefined;
    let homes: HeaderHomes | undefined;
    const all = plans.map((plan) => {
      const [main] = plan.variant.slices;
      const hasIncludes = (main.forTests ?? main).includes.length > 0;
      const included = hasIncludes ? (homes ??= new HeaderHomes(plans)).includedBy(plan, this.settings) : [];
      const old = this.known.get(plan);
      if (old && old.usual === usual && sameItems(old.included, included)) return old;
      const scope = (): Scope =>
        new Scope(this.settings, (linkage ??= new Linkage(graph, this.settings)), plan.variant);
      const commands = (files: readonly string[]): Compile[] => commandsFor(plan, files, usual, scope);
      const known = { usual, included, ofListed: commands(listedHeaders(plan)), ofIncluded: commands(included) };
      this.known.set(plan, known);
      return known;
    });
    return all.flatMap(({ ofListed }) => ofListed).concat(all.flatMap(({ ofIncluded }) => ofIncluded));
  }
}

/** `usual` is the language of a `.h` whose target has no source to go by. */
function commandsFor(
  plan: VariantPlan,
  files: readonly string[],
  usual: Language | undefined,
  scope: () => Scope,
): Compile[] {
  const { variant, compiles } = plan;
  const headers = files.flatMap((path): Source | [] => {
    // Fragments, such as `.inc` files, mean nothing by themselves.
    if (!/\.[hH]/.test(extension(path))) return [];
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
      modules: undefined,
      flags: `${model.flags} -x ${group.language.name}-header`,
      includes: seesOwn ? model.includes : [variant.folder, ...model.includes],
      sourceDirectory: group.directory,
      names: group.names,
      suffix: '.gch',
    };
  });
}
