/** `tests`, which are programs linked with the target, and `test` commands. */

import { append, unique } from '../../base/lists.js';
import { contained, directoryName } from '../../base/paths.js';
import { commandLine, quote, quotePath, unmark } from '../../base/shell.js';
import { languageOf } from '../../graph/languages.js';
import { pathsOf, type Script, type Slice } from '../../graph/model.js';
import { namesApart } from '../../graph/twins.js';
import { type DescribedTest, repeatLogs, type TestJob } from '../../steps/tests/model.js';
import { commandFor, type Start } from '../../system/start.js';
import type { Compile } from '../edges.js';
import { removingOnFailure, type Scope, stepData } from '../scope.js';
import { fillScript } from './actions.js';
import { type CompileRequest, compileSources, type Objects, type PreludeUse } from './compile.js';
import { viewOf } from './headers.js';
import { addLink } from './link.js';
import type { Peers } from './product.js';
import type { Product } from './resources.js';
import { programStart, rejectSetting, runEnvironment } from './run.js';
import { collectSources, groupedSources, groupSources, type Sources } from './sources.js';

export interface PlannedTest extends DescribedTest {
  /** What has to be built. Run by itself, it does the whole test, which is all that some socket clients do. */
  readonly program: string;
}

export interface Tests {
  readonly cases: readonly PlannedTest[];
  /** What `T/test` builds. Nothing writes them, so the tests run every time. */
  readonly outputs: readonly string[];
  readonly compiles: readonly Compile[];
  readonly preludes: readonly PreludeUse[];
}

interface Programs extends Pick<Tests, 'compiles' | 'preludes'> {
  readonly programs: readonly { readonly name: string; readonly program: string }[];
}

/** What all the test programs of a slice have in common. */
interface Shared {
  readonly request: Pick<CompileRequest, 'slice' | 'view' | 'generatedHeaders'>;
  /** The `sources` of `for_tests`. */
  readonly helpers: Objects;
}

const NO_PROGRAMS: Programs = { programs: [], compiles: [], preludes: [] };

function addRunner(scope: Scope, runner: string, files: readonly string[]): Sources {
  const path = `${scope.own('Tests')}/runner${files.some((file) => /\.mm?$/.test(file)) ? '.mm' : '.cc'}`;
  const language = languageOf(path);
  scope.add({
    description: `Generate ${scope.short(path)}`,
    command: removingOnFailure(`{ ${commandLine(runner, ...files.map(quotePath))}; } > ${quote(path)}`, [path]),
    outputs: [path],
    inputs: [...files, ...scope.filesOf(scope.main.forTests ?? scope.main, 'TEST_RUNNER')],
  });
  const beside = unique([...files.map(directoryName), '.']);
  return { sources: language ? [{ path, language, beside }] : [], generatedHeaders: [] };
}

function addPrograms(scope: Scope, peers: Peers, ownHeaders: readonly string[]): Programs {
  const { variant, main, graph } = scope;
  const origin = main.tests[0]?.span;
  if (!origin) return NO_PROGRAMS;
  const files = pathsOf(main.tests);
  const runner = files.length > 0 ? scope.flags(main.forTests ?? main, 'TEST_RUNNER') : '';
  const found = runner ? addRunner(scope, runner, files) : collectSources(scope, main.tests);
  const compiles: Compile[] = [];
  const preludes: PreludeUse[] = [];
  const noted = (objects: Objects): Objects => {
    append(compiles, objects.compiles);
    append(preludes, objects.preludes);
    return objects;
  };

  const transformed = new Map<string, string[]>();
  const shareIn = (own: Slice): Shared => {
    const slice = own.forTests ?? own;
    const view = viewOf(graph.visibleToTests(variant, slice.arch), slice.arch);
    const helpers = groupedSources(scope, own.forTests?.sources ?? [], transformed);
    const generatedHeaders = [...ownHeaders, ...found.generatedHeaders, ...helpers.generatedHeaders];
    const request = { slice, view, generatedHeaders };
    return {
      request,
      helpers: noted(compileSources(scope, { ...request, test: 'shared', groups: helpers.groups })),
    };
  };
  const shared = new Map<Slice, Shared>();
  const helperFiles = new Set(pathsOf(main.forTests?.sources ?? []));

  // A helper may well lie among the tests, and match their pattern.
  const programs = found.sources
    .filter(({ path }) => !helperFiles.has(path))
    .map((source, index) => {
      const name = runner ? `${variant.label}/test` : `${scope.short(source.path)} (${variant.label})`;
      const program = `${scope.own('Tests')}${scope.layerOf(source.path)}/${runner ? 'runner' : `${contained(scope.short(source.path))}.test`}`;
      addLink(scope, peers, {
        output: program,
        description: `Link test ${name}`,
        origin,
        isTest: true,
        objects(linked, slice): Objects[] {
          const { request, helpers } = shared.get(slice) ?? shareIn(slice);
          shared.set(slice, { request, helpers });
          const own = noted(compileSources(scope, { ...request, test: index, groups: groupSources([source]) }));
          // A target with an executable has a main() of its own.
          const libraries = linked.filter((target) => target !== variant || !main.executable);
          return [own, helpers, ...libraries.map((target) => peers.objectsOf(target, slice.arch))];
        },
      });
      return { name, program };
    });
  return { programs, compiles, preludes };
}

function timeoutOf(scope: Scope, slice: Slice): number | undefined {
  const text = unmark(slice.variables.get('RAVE_TEST_TIMEOUT')?.marked ?? '');
  if (!/^(?:\d+(?:\.\d+)?)?$/.test(text))
    rejectSetting(scope, 'RAVE_TEST_TIMEOUT', `takes seconds, or 0 for no limit, not '${text}'`, slice);
  return Number(text) || undefined;
}

function addScript(
  scope: Scope,
  path: string,
  name: string,
  command: readonly string[],
  inputs: readonly string[],
): string {
  const data = { ...stepData(scope.settings.builddir, path, ''), content: `exec ${command.map(quote).join(' ')} "$@"` };
  const file = quote(path);
  scope.add({
    description: `Prepare test ${name}`,
    command: `{ echo '#!/bin/sh' && cat ${quote(data.file)} && echo; } > ${file} && chmod +x ${file}`,
    data,
    outputs: [path],
    inputs,
  });
  return path;
}

/** An action named `test` takes the place of the programs. */
export function addTests(
  scope: Scope,
  peers: Peers,
  ownHeaders: readonly string[],
  product: Product | undefined,
): Tests | undefined {
  const { variant, main } = scope;
  const action = main.actions.get('test');
  const origin = main.tests[0]?.span ?? [...main.testCommands.values()][0]?.span ?? action?.span;
  if (!origin) return undefined;
  const directory = scope.own('Tests');
  const { programs, compiles, preludes } = addPrograms(scope, peers, ownHeaders);
  const env = runEnvironment(scope, main);
  const apart = scope.settings.platform.isApple ? namesApart(main.testCommands.keys()) : undefined;

  const plan = (name: string, path: string, start: Start, inputs: readonly string[]): PlannedTest => {
    const command = commandFor(start);
    const program = command.length === 1 ? path : addScript(scope, `${path}.sh`, name, command, inputs);
    const timeout = timeoutOf(scope, (start.kind === 'program' && main.forTests) || main);
    return { name, target: variant.label, start, program, log: `${path}.log`, timeout };
  };
  const planScript = (name: string, path: string, script: Script): PlannedTest => {
    const { text, inputs } = fillScript(scope, script, product, scope.neededToRun(variant));
    return plan(name, path, { kind: 'script', text, env }, inputs);
  };
  const cases = [
    ...(action ? [] : programs).map(({ name, program }) =>
      plan(name, program, programStart(scope, program, main.forTests), [program]),
    ),
    ...[...main.testCommands].map(([name, script]) =>
      planScript(`${name} (${variant.label})`, `${directory}/${apart?.get(name) ?? name}.command`, script),
    ),
  ];

  const outputs = action && cases.length === 0 ? [] : [`${directory}/.all`];
  for (const output of outputs) {
    const tests = cases.map(({ name, target, start, log, timeout }) => ({ name, target, start, log, timeout }));
    scope.add({
      description: `Test ${variant.label}`,
      ...scope.helper('test', output, { tests } satisfies TestJob),
      outputs,
      inputs: cases.map(({ program }) => program),
      byproducts: cases.flatMap(({ log }) => [log, repeatLogs(log)]),
      terminal: true,
      origin,
    });
  }
  // Under ninja, the action runs itself.
  if (action) cases.push(planScript(`${variant.label}/test`, `${directory}/.action`, action));
  return { cases, outputs, compiles, preludes };
}
