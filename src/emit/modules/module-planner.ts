/** C++20 modules, as a pass over targets' plans. A project with none comes through as it is. */

import { isDeepStrictEqual } from 'node:util';
import { Cell } from '../../base/cells.js';
import { COMPILER_VARIABLES, SDK_VARIABLES } from '../../base/compiler-environment.js';
import { ListMemo } from '../../base/list-memos.js';
import { addTo, sameItems } from '../../base/lists.js';
import { isWithin } from '../../base/paths.js';
import { splitWords } from '../../base/shell.js';
import type { Graph } from '../../graph/graph.js';
import { CXX, INTERFACE_OR_INLINE } from '../../graph/languages.js';
import type { Answer, ModulesQuestion } from '../../graph/world/inquiries.js';
import type { World } from '../../graph/world/world.js';
import { findsOwnInterfaces, hasModuleEnding, hasModules, sortFlags } from '../../modules/flags.js';
import { NO_LINES } from '../../modules/lines.js';
import type { SourceLines } from '../../modules/source-lines.js';
import type { Support } from '../../modules/support.js';
import { type Compile, sourceOf, type Step } from '../edges.js';
import type { VariantPlan } from '../rules/variant-plan.js';
import { Flavor, flavorName } from './flavor.js';
import { Rewriter } from './rewriting.js';
import { UnitEdges } from './unit-edges.js';
import { type PlannedUnit, Units } from './units.js';

export interface WithModules {
  readonly variants: readonly VariantPlan[];
  /** The compiles that others wait for: interfaces, whether a plan has them or not, and scans. */
  readonly precompiles: readonly Compile[];
  readonly steps: readonly Step[];
}

const NEEDS_STANDARD = "modules need C++20; write 'add CXX_FLAGS -std=c++20'";

/** Its sources that may have module lines, as units that have none yet. */
function suspectsIn({ variant, compiles }: VariantPlan, builddir: string): PlannedUnit[] {
  const groups = compiles.filter(({ language }) => language === CXX);
  const isLeftAlone = groups.some(({ compiler, flags }) => findsOwnInterfaces(`${compiler} ${flags}`));
  return groups.flatMap((group) => {
    const names =
      isLeftAlone || !hasModules(`${group.compiler} ${group.flags}`)
        ? group.names.filter((name) => (isLeftAlone ? name.endsWith(INTERFACE_OR_INLINE) : hasModuleEnding(name)))
        : group.names;
    return names.map((name) => {
      const source = sourceOf(group, name);
      const isGenerated = isWithin(builddir, source);
      return { source, lines: NO_LINES, group, name, variant: isLeftAlone ? undefined : variant, isGenerated };
    });
  });
}

function isInlineCode({ name, lines, variant }: PlannedUnit): boolean {
  return name.endsWith(INTERFACE_OR_INLINE) && (lines.module === undefined || !variant);
}

/** Generated sources are scanned only in a project that plainly has modules. */
function showsModules({ isGenerated, name, lines }: PlannedUnit): boolean {
  if (isGenerated) return hasModuleEnding(name);
  return lines.module !== undefined || lines.imports.some(({ isConditional }) => !isConditional);
}

export class ModulePlanner {
  private readonly suspects: ListMemo<VariantPlan, readonly PlannedUnit[]>;
  /** It is read in each pass that has been here. */
  private readonly visit = new Cell(undefined);
  private answers = new Map<ModulesQuestion, Answer | undefined>();
  private kept = new Map<string, Compile | Step>();
  private last: { plans: readonly VariantPlan[]; found: readonly unknown[]; result: WithModules } | undefined;

  constructor(
    private readonly builddir: string,
    private readonly world: World,
    private readonly sourceLines: SourceLines,
  ) {
    this.suspects = new ListMemo((plan) => suspectsIn(plan, builddir));
  }

  /** Asks the world, so call it in each pass. The result is the same object while nothing has changed. */
  plan(graph: Graph, plans: readonly VariantPlan[]): WithModules {
    const { world, last } = this;
    if (last?.plans === plans && world.passes.isUsed(this.visit)) return last.result;
    world.passes.read(this.visit);
    const units: PlannedUnit[] = [];
    for (const suspects of this.suspects.map(plans)) {
      for (const suspect of suspects) {
        const lines = suspect.isGenerated ? NO_LINES : world.read(this.sourceLines, suspect.source);
        if (lines !== NO_LINES || suspect.isGenerated || isInlineCode(suspect)) units.push({ ...suspect, lines });
      }
    }
    const found = units.flatMap(({ source, lines }) => [source, lines]);
    const holds =
      last?.plans === plans &&
      sameItems(last.found, found) &&
      [...this.answers].every(
        ([question, answer]) =>
          isDeepStrictEqual(this.questionFor(question), question) && world.inquiries.read(question) === answer,
      );
    if (holds) return last.result;
    this.answers = new Map();
    const result = this.wire(graph, plans, units);
    this.last = { plans, found, result };
    return result;
  }

  private wire(graph: Graph, plans: readonly VariantPlan[], found: readonly PlannedUnit[]): WithModules {
    const inline = found.filter(isInlineCode);
    const scansGenerated = found.some(showsModules);
    const units = new Units(
      graph,
      found.filter((unit) => !isInlineCode(unit) && (scansGenerated || !unit.isGenerated)),
    );
    const before = this.kept;
    this.kept = new Map();
    if (units.all.length + inline.length === 0) return { variants: plans, precompiles: [], steps: [] };

    const keep = <E extends Compile | Step>(edge: E): E => {
      const key = (edge.kind === 'compile' ? edge.id : edge.outputs).join('\0');
      const old = before.get(key);
      if (!this.kept.has(key)) this.kept.set(key, old && isDeepStrictEqual(old, edge) ? old : edge);
      return this.kept.get(key) as E;
    };
    const edgesOf = this.edgesByUnit(units);
    const taken = new Map<Compile, Set<string>>();
    for (const { group, name } of [...edgesOf.keys(), ...inline])
      taken.set(group, (taken.get(group) ?? new Set<string>()).add(name));
    const rewriter = new Rewriter({ graph, units, edgesOf, taken, keep });
    const flavors = [...new Set(edgesOf.values())];
    return {
      variants: plans.map((plan) => rewriter.plan(plan)),
      precompiles: flavors
        .flatMap(({ compiles, scans }) => [...compiles.values()].filter(isPrecompile).concat(scans))
        .map(keep),
      steps: flavors.flatMap(({ steps }) => steps).map(keep),
    };
  }

  /** A unit stays in its group until its compiler has answered, and also where it turns out to import nothing. */
  private edgesByUnit(units: Units): Map<PlannedUnit, UnitEdges> {
    const byGroup = new Map<Compile, PlannedUnit[]>();
    for (const unit of units.all) addTo(byGroup, unit.group, unit);
    const byFlavor = new Map<string, Compile[]>();
    for (const group of byGroup.keys()) addTo(byFlavor, flavorName(group), group);

    const edgesOf = new Map<PlannedUnit, UnitEdges>();
    for (const groups of byFlavor.values()) {
      const support = groups[0] && this.supportFor(groups[0]);
      if (!groups[0] || !support) continue;
      const flavor = new Flavor(this.builddir, units, groups[0], support);
      const users = groups
        .flatMap((group) => byGroup.get(group) ?? [])
        .filter(
          (unit) => unit.lines.module !== undefined || !flavor.isKnown(unit) || flavor.imports.of(unit).length > 0,
        );
      const edges = new UnitEdges(this.builddir, flavor, users);
      for (const unit of users) edgesOf.set(unit, edges);
    }
    return edgesOf;
  }

  private supportFor({ compiler, flags }: Compile): Support | undefined {
    const question = this.questionFor({ tool: compiler, flags: sortFlags(flags).shared });
    const answer = this.world.inquiries.read(question);
    this.answers.set(question, answer);
    const support = answer && (JSON.parse(answer.value) as Support);
    return support && !hasModules(`${compiler} ${flags}`) ? { ...support, problem: NEEDS_STANDARD } : support;
  }

  private questionFor({ tool, flags }: Pick<ModulesQuestion, 'tool' | 'flags'>): ModulesQuestion {
    const words = splitWords(tool).filter((word) => !/^-|=/.test(word));
    const programs = words.flatMap((word) => this.world.program(word) ?? []);
    const environment: Record<string, string> = {};
    for (const name of [...COMPILER_VARIABLES, ...SDK_VARIABLES]) {
      const value = this.world.variable(name);
      if (value !== undefined) environment[name] = value;
    }
    return { goal: 'modules', tool, flags, environment, files: programs };
  }
}

export function isPrecompile({ modules }: Compile): boolean {
  return modules?.interface !== undefined;
}
