/** `tests`, which are programs linked with the target, and `test` commands. */

import { append, unique } from '../../base/lists.js';
import { contained, directoryName } from '../../base/paths.js';
import { commandLine, quote, quotePath } from '../../base/shell.js';
import { languageOf } from '../../graph/languages.js';
import { pathsOf, type Script } from '../../graph/model.js';
import { namesApart } from '../../graph/twins.js';
import { repeatLogs, type TestCase, type TestJob } from '../../steps/tests/model.js';
import { commandFor, type Start } from '../../system/start.js';
import type { Compile } from '../edges.js';
import { removingOnFailure, type Scope, stepData } from '../scope.js';
import { fillScript } from './actions.js';
import { compileSources, type Objects, type PreludeUse } from './compile.js';
import { viewOf } from './headers.js';
import { addLink } from './link.js';
import type { Peers } from './product.js';
import type { Product } from './resources.js';
import { programStart, rejectSetting, runEnvironment } from './run.js';
import { collectSources, groupSources, type Sources } from './sources.js';

export interface PlannedTest extends TestCase {
  readonly start: Start;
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

const NO_PROGRAMS: Programs = { programs: [], compiles: [], preludes: [] };

export function testLinkDescription(name: string): string {
  return `Link test ${name}`;
}

function addRunner(scope: Scope, runner: string, files: readonly string[]): Sources {
  const path = `${scope.own('Tests')}/runner${files.some((file) => /\.mm?$/.test(file)) ? '.mm' : '.cc'}`;
  const language = languageOf(path);
  scope.add({
    description: `Generate ${scope.short(path)}`,
    command: removingOnFailure(`{ ${commandLine(runner, ...files.map(quotePath))}; } > ${quote(path)}`, [path]),
    outputs: [path],
    inputs: [...files, ...scope.filesOf(scope.main, 'TEST_RUNNER')],
  });
  const beside = unique([...files.map(directoryName), '.']);
  return { sources: language ? [{ path, language, beside }] : [], generatedHeaders: [] };
}

function addPrograms(scope: Scope, peers: Peers, ownHeaders: readonly string[]): Programs {
  const { variant, main, graph } = scope;
  const origin = main.tests[0]?.span;
  if (!origin) return NO_PROGRAMS;
  const files = pathsOf(main.tests);
  const runner = files.length > 0 ? scope.flags(main, 'TEST_RUNNER') : '';
  const found = runner ? addRunner(scope, runner, files) : collectSources(scope, main.tests);
  const generatedHeaders = [...ownHeaders, ...found.generatedHeaders];
  const compiles: Compile[] = [];
  const preludes: PreludeUse[] = [];

  const programs = found.sources.map((source, index) => {
    const name = runner ? `${variant.label}/test` : `${scope.short(source.path)} (${variant.label})`;
    const program = `${scope.own('Tests')}${scope.layerOf(source.path)}/${runner ? 'runner' : `${contained(scope.short(source.path))}.test`}`;
    addLink(scope, peers, {
      output: program,
      description: testLinkDescription(name),
      origin,
      objects(linked, slice): Objects[] {
        const view = viewOf(unique([variant, ...graph.visible(variant, slice.arch)]), slice.arch);
        const own = compileSources(scope, {
          test: index,
          slice,
          view,
          groups: groupSources([source]),
          generatedHeaders,
        });
        append(compiles, own.compiles);
        append(preludes, own.preludes);
        // A target with an executable has a main() of its own.
        const libraries = linked.filter((target) => target !== variant || !main.executable);
        return [own, ...libraries.map((target) => peers.objectsOf(target, slice.arch))];
      },
    });
    return { name, program };
  });
  return { programs, compiles, preludes };
}

function timeoutOf(scope: Scope): number | undefined {
  const text = scope.text('RAVE_TEST_TIMEOUT') ?? '';
  if (!/^(?:\d+(?:\.\d+)?)?$/.test(text))
    rejectSetting(scope, 'RAVE_TEST_TIMEOUT', `takes seconds, or 0 for no limit, not '${text}'`);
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
    description: testLinkDescription(name),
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
  const env = runEnvironment(scope);
  const timeout = timeoutOf(scope);
  const apart = scope.settings.platform.isApple ? namesApart(main.testCommands.keys()) : undefined;

  const plan = (name: string, path: string, start: Start, inputs: readonly string[]): PlannedTest => {
    const command = commandFor(start);
    const program = command.length === 1 ? path : addScript(scope, `${path}.sh`, name, command, inputs);
    return { name, target: variant.label, start, command, program, log: `${path}.log`, timeout };
  };
  const planScript = (name: string, path: string, script: Script): PlannedTest => {
    const { text, inputs } = fillScript(scope, script, product, scope.neededToRun(variant));
    return plan(name, path, { kind: 'script', text, env }, inputs);
  };
  const cases = [
    ...(action ? [] : programs).map(({ name, program }) =>
      plan(name, program, programStart(scope, program, env), [program]),
    ),
    ...[...main.testCommands].map(([name, script]) =>
      planScript(`${name} (${variant.label})`, `${directory}/${apart?.get(name) ?? name}.command`, script),
    ),
  ];

  const outputs = action && cases.length === 0 ? [] : [`${directory}/.all`];
  for (const output of outputs) {
    const tests = cases.map(({ name, target, command, log }) => ({ name, target, command, log, timeout }));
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
