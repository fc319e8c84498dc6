/** From the names that someone asked for to what ninja should build, and what is left for the client. */

import { unique } from '../base/lists.js';
import { defaultNames, defaultVariants } from '../emit/defaults.js';
import type { Steps } from '../emit/plan.js';
import type { PlannedTest } from '../emit/rules/tests.js';
import type { Buildable } from '../emit/rules/variant-plan.js';
import { hasProduct, labelOf } from '../graph/model.js';
import type { BuildParams, BuildResult, Params, TestSummary } from '../ipc/protocol.js';
import type { Snapshot } from '../project/outputs.js';
import { testCommand } from '../steps/tests/sanitizers.js';
import { commandFor, type StartOptions } from '../system/start.js';
import { selectInstall } from './install-selection.js';
import { Names, wrongName } from './names.js';

export interface Selection {
  /** Undefined is the manifest's default, which may be too many names for a command line. */
  readonly nodes: readonly string[] | undefined;
  /** Everything that was asked for, as names that the manifest knows. */
  readonly names: readonly string[];
  readonly programs: readonly (readonly string[])[];
  readonly tests: readonly TestSummary[];
  readonly actions: BuildResult['actions'];
  readonly needTerminal: readonly string[];
}

type Choice = Omit<Buildable, 'target' | 'config'>;
type Goal = 'run' | 'test';

function listOf(names: readonly string[]): string {
  return names.map((name) => `\n  ${name}`).join('');
}

function serves(goal: Goal, buildable: Buildable | undefined): buildable is Buildable {
  return (goal === 'run' ? buildable?.start : buildable?.tests) !== undefined;
}

function forGoal({ manifest: { plan } }: Snapshot, names: Names, name: string, goal: Goal): Buildable {
  const found = [names.buildable(`${name}/${goal}`), names.buildable(name)].find((each) => serves(goal, each));
  if (found) return found;
  if (names.buildable(name)) throw wrongName(`'${name}' has ${goal === 'run' ? 'no executable to run' : 'no tests'}`);
  const candidates = [...plan.buildables.values()].filter((each) => serves(goal, each));
  throw names.unknown(
    name,
    goal,
    candidates.map((each) => each.name.slice(0, -goal.length - 1)),
  );
}

function allFor({ graph, options, manifest }: Snapshot, goal: Goal, config = options.config): Buildable[] {
  return defaultVariants(graph, config)
    .map(({ label }) => manifest.plan.buildables.get(`${label}/${goal}`))
    .filter((each) => serves(goal, each));
}

function defaultPrograms(snapshot: Snapshot, names: Names, { config, oneProgram }: BuildParams): Buildable[] {
  const name = names.defaultTarget();
  const named = name === undefined ? undefined : names.buildable(name);
  const own = named && names.buildable(`${labelOf(named.target, named.config)}/run`);
  if (serves('run', own)) return [own];
  const [only, ...others] = allFor(snapshot, 'run', config);
  if (!only) throw wrongName("there is no program to run; 'executable PATH' in a target makes one");
  if (others.length === 0 || !oneProgram) return [only, ...others];
  const list = listOf([only, ...others].map(({ target }) => target));
  throw wrongName(`there are several programs; name one, or make it the default with 'rave gen -t NAME':${list}`);
}

function forBuild({ manifest: { plan } }: Snapshot, names: Names, name: string, directory: string): Choice[] {
  // Like an action, it may want the terminal.
  const forNinja: Choice = { name, kind: 'action', prerequisites: [] };
  if (names.isForNinja(name)) return [forNinja];
  const found = names.buildable(name);
  if (found) return [found];
  const objects = names.objectsOfSource(name, directory);
  if (objects.length > 0) return objects.map((object) => ({ name: object, kind: 'product', prerequisites: [] }));
  if (names.hasHiddenNames()) return [forNinja];
  throw names.unknown(name, 'build', plan.buildables.keys());
}

function choose(root: string, snapshot: Snapshot, params: BuildParams): Choice[] {
  const { targets = [], goal = 'build', config, directory = root } = params;
  const names = new Names(root, snapshot, config);
  if (goal === 'install')
    return selectInstall(root, snapshot, params).labels.flatMap((label) => forBuild(snapshot, names, label, directory));
  if (goal === 'build') {
    const wanted =
      targets.length > 0 ? targets : defaultNames(snapshot.graph, { config, target: names.defaultTarget() });
    return wanted.flatMap((name) => forBuild(snapshot, names, name, directory));
  }
  if (targets.length > 0) return targets.map((name) => forGoal(snapshot, names, name, goal));
  return goal === 'run' ? defaultPrograms(snapshot, names, params) : allFor(snapshot, goal, config);
}

/** A pattern is part of a name. Only where that finds nothing is it read as a wildcard or a regular expression. */
function matching(tests: readonly PlannedTest[], pattern: string): PlannedTest[] {
  const literal = pattern.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const wildcard = literal.replace(/(?:\\\*)+/g, '.*').replaceAll('\\?', '.');
  for (const source of [literal, wildcard, pattern]) {
    try {
      const expression = new RegExp(source);
      const found = tests.filter(({ name }) => expression.test(name));
      if (found.length > 0) return found;
    } catch {
      // It is no regular expression.
    }
  }
  throw wrongName(`no test matches '${pattern}'; 'rave test --list' lists them`);
}

function testsOf(chosen: readonly Choice[], { filter = [] }: BuildParams): PlannedTest[] {
  const all = unique(chosen.flatMap(({ tests }) => tests ?? []));
  const wanted = new Set(filter.length > 0 ? filter.flatMap((pattern) => matching(all, pattern)) : all);
  return all.filter((test) => wanted.has(test));
}

function summaries(tests: readonly PlannedTest[], starting: StartOptions): TestSummary[] {
  if (starting.debugger && tests.length > 1)
    throw wrongName(`a debugger takes one test; choose it with --filter:${listOf(tests.map(({ name }) => name))}`);
  return tests.map(({ start, ...test }) => ({ ...test, command: testCommand(start, starting) }));
}

export function select(root: string, snapshot: Snapshot, params: BuildParams): Selection {
  const { graph, options } = snapshot;
  const { targets = [], goal = 'build', config, terminal = false, leaveTests = false } = params;
  if (targets.length === 0 && goal === 'build' && options.target === undefined && config === undefined) {
    return {
      nodes: undefined,
      names: defaultNames(graph, options),
      programs: [],
      tests: [],
      actions: [],
      needTerminal: [],
    };
  }
  const chosen = [...new Map(choose(root, snapshot, params).map((each) => [each.name, each])).values()];
  const isTest = ({ kind }: Choice): boolean => goal === 'test' || (kind === 'test' && leaveTests);
  const needsTerminal = (each: Choice): boolean => terminal && each.kind === 'action' && !isTest(each);
  const starting = { ...params, sourceRoots: [root, options.builddir] };
  const tests = summaries(testsOf(chosen.filter(isTest), params), starting);
  const nodes = chosen.flatMap((each) =>
    isTest(each) ? [] : each.kind === 'run' || needsTerminal(each) ? each.prerequisites : each.name,
  );
  return {
    nodes: unique([...nodes, ...tests.map(({ program }) => program)]),
    names: chosen.map(({ name }) => name),
    programs: unique(chosen.flatMap(({ start }) => start ?? [])).map((start) => commandFor(start, starting)),
    tests,
    actions: chosen.flatMap((each) =>
      each.kind === 'action' && each.path && !isTest(each) ? { name: each.name, output: each.path } : [],
    ),
    needTerminal: chosen.filter(needsTerminal).map(({ name }) => name),
  };
}

/** With no name: the default target, else the only program, else the only product. */
function defaultProduct(snapshot: Snapshot, names: Names, config: string | undefined): string {
  const named = names.defaultTarget();
  if (named !== undefined) return named;
  const variants = defaultVariants(snapshot.graph, config ?? snapshot.options.config).filter(hasProduct);
  const programs = variants.filter(({ slices }) => slices[0].executable);
  const [only, ...others] = programs.length > 0 ? programs : variants;
  if (!only) throw wrongName("there is no product; 'executable PATH' in a target makes one");
  if (others.length === 0) return only.label;
  throw wrongName(`there are several products; name one:${listOf([only, ...others].map(({ name }) => name))}`);
}

/** Where those products are once they are built, or with a filter those test programs. */
export function selectPaths(
  root: string,
  snapshot: Snapshot,
  params: Pick<BuildParams, 'targets' | 'config' | 'filter'>,
): string[] {
  const { targets = [], config, filter = [] } = params;
  if (filter.length > 0) {
    const tests = testsOf(choose(root, snapshot, { ...params, goal: 'test' }), params);
    const programs = tests.flatMap(({ start }) => (start.kind === 'program' ? start.program : []));
    if (programs.length > 0) return programs;
    throw wrongName(`these tests are commands, with no program of their own:${listOf(tests.map(({ name }) => name))}`);
  }
  const names = new Names(root, snapshot, config);
  return (targets.length > 0 ? targets : [defaultProduct(snapshot, names, config)]).map((name) => {
    const found = names.buildable(name);
    if (!found) throw names.unknown(name, 'path', snapshot.manifest.plan.buildables.keys());
    if (found.path !== undefined) return found.path;
    const hasTests = names.buildable(`${labelOf(found.target, found.config)}/test`);
    throw wrongName(`'${name}' has no product${hasTests ? "; '--filter NAME' gives a test program's path" : ''}`);
  });
}

/** Those targets' own steps, not those of what they require. Undefined is all. */
export function selectForCleaning(
  root: string,
  snapshot: Snapshot,
  { targets = [], config }: Params<'clean'>,
): Steps | undefined {
  if (targets.length === 0 && config === undefined) return undefined;
  const { plan } = snapshot.manifest;
  const names = new Names(root, snapshot, config);
  const named = targets.map((name) => names.variant(name, 'clean'));
  const own = plan.variants.filter(({ variant }) =>
    named.length > 0 ? named.includes(variant) : variant.config === config,
  );
  return {
    edges: own.flatMap(({ edges }) => edges),
    // A config's precompiled preludes are no one target's.
    compiles:
      named.length > 0 ? own.flatMap(({ compiles }) => compiles) : plan.compiles.filter(({ id }) => id[1] === config),
  };
}
