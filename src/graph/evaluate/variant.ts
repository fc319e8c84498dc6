/** Evaluates one target in one config. */

import { addTo, unique } from '../../base/lists.js';
import { markLiteral } from '../../base/shell.js';
import type { Choices } from '../choices.js';
import type { Diagnostic } from '../diagnostic.js';
import {
  type Expansion,
  labelOf,
  type Match,
  type Reference,
  type Section,
  type Slice,
  toolNamed,
  type Value,
  type Variant,
} from '../model.js';
import type { CommandName } from '../syntax/commands.js';
import type { Line } from '../syntax/parser.js';
import type { World } from '../world/world.js';
import { slotNames } from './actions.js';
import { addEnvironmentFlags } from './built-ins.js';
import { Declarations } from './declarations.js';
import { Dependencies } from './dependencies.js';
import { Expander, plainValue } from './expansion.js';
import type { Finder } from './finder.js';
import { withTestLines } from './for-tests.js';
import { Generations } from './generation.js';
import { Inquirer, type Toolchain } from './inquirer.js';
import { runLines } from './late.js';
import { Matcher } from './matcher.js';
import { mistakesInLibraries } from './mistakes.js';
import { archBlocks, linesFor } from './order.js';
import { report } from './reports.js';

export interface Surroundings {
  readonly world: World;
  readonly finder: Finder;
  readonly builddir: string;
  readonly toolchain: Toolchain;
  readonly choices: Choices;
  readonly places: ReadonlyMap<string, Value>;
  /** The usual CC, CXX and AR. */
  readonly tools: ReadonlyMap<string, string>;
}

export function configDirectory(builddir: string, config: string | undefined): string {
  return config === undefined ? builddir : `${builddir}/${config}`;
}

export function evaluateVariant(
  { world, finder, builddir, toolchain, choices, places, tools }: Surroundings,
  { name, folder, span }: Pick<Variant, 'name' | 'folder' | 'span'>,
  config: string | undefined,
  sections: readonly Section[],
): Variant {
  const diagnostics: Diagnostic[] = [];
  let readsPlaces = false;
  const blocks = archBlocks(sections, config);
  const [first, ...others] = unique(blocks.flatMap(({ archs }) => archs ?? []));

  const evaluateSlice = (arch: string | undefined): Slice => {
    const expander = new Expander(world, diagnostics, places, tools);
    const { variables } = expander;
    variables.set('builddir', plainValue(markLiteral(builddir))).set('target', plainValue(markLiteral(name)));
    if (config !== undefined) variables.set('config', plainValue(markLiteral(config)));
    if (arch !== undefined) variables.set('arch', plainValue(markLiteral(arch)));

    const expansions: Expansion[] = [];
    const base = configDirectory(builddir, config);
    const inquirer = new Inquirer(expander, finder, toolchain, arch);
    const dependencies = new Dependencies(expander, inquirer);
    const context = {
      dependencies,
      expander,
      inquirer,
      expansions,
      values: choices.values,
      expandedDirectory: `${base}/_Expanded/${folder}`,
    };
    const lines = new Map<CommandName, Line[]>();
    const written = linesFor(sections, config, arch);
    addEnvironmentFlags(variables, choices.flags, written);
    runLines(context, written, (line) => addTo(lines, line.command, line));

    const built = (path: string): boolean => expansions.some(({ output }) => output === path);
    const matcher = new Matcher(expander, finder, built);
    const generations = new Generations(expander, matcher, {
      base,
      folder,
      arch: others.length > 0 ? arch : undefined,
    });
    const declarationsOf = (declared: ReadonlyMap<CommandName, readonly Line[]>): Declarations =>
      new Declarations(declared, expander, finder, matcher, generations, toolchain.name);
    const own = declarationsOf(lines).slice({
      arch,
      variables,
      expansions,
      packages: inquirer.packages,
      dependencies: dependencies.list,
    });
    report(lines, expander);
    const testBlocks = lines.get('for_tests');
    const slice = testBlocks ? withTestLines(own, testBlocks, context, declarationsOf) : own;
    mistakesInLibraries((slice.forTests ?? slice).libraries, diagnostics);
    readsPlaces ||= expander.hasReadPlaces;
    return slice;
  };

  const slices = [evaluateSlice(first), ...others.map(evaluateSlice)] as const;
  const archSpan = blocks[0]?.opened?.names.get(first ?? '');
  const references = slices.flatMap((slice) => referencesOf(slice, config));
  return {
    label: labelOf(name, config),
    name,
    folder,
    config,
    span,
    sections,
    slices,
    archSpan,
    references,
    readsPlaces,
    diagnostics,
  };
}

function referencesOf(slice: Slice, config: string | undefined): Reference[] {
  const { arch, requires, requiredHeaders, resources, installs, transforms, actions, testCommands, generated } = slice;
  const references: Reference[] = [];
  const addProducts = (matches: readonly Match[], use: Reference['use']): void => {
    for (const { target, span } of matches) if (target) references.push({ name: target, span, use, arch, config });
  };
  for (const { name, span } of requires) references.push({ name, span, use: 'require', arch, config });
  for (const { name, span } of requiredHeaders) references.push({ name, span, use: 'headers', arch, config });
  if (slice.forTests) {
    for (const { name, span } of slice.forTests.requires.slice(requires.length))
      references.push({ name, span, use: 'require', forTests: true, arch, config });
    for (const { name, span } of slice.forTests.requiredHeaders.slice(requiredHeaders.length))
      references.push({ name, span, use: 'headers', forTests: true, arch, config });
  }
  addProducts(resources, 'embed');
  addProducts(installs, 'install');
  if (!generated && transforms.size + actions.size + testCommands.size === 0) return references;
  const generations = generated?.generations.filter(({ kind }) => kind === 'generate') ?? [];
  for (const { inputs } of generations) addProducts(inputs, 'tool');
  const scripts = [...transforms.values(), ...generations].map(({ script }) => script);
  for (const script of [...scripts, ...actions.values(), ...testCommands.values()]) {
    for (const label of slotNames(script, 'tool'))
      references.push({ ...toolNamed(label, config), span: script.span, use: 'tool', arch });
  }
  return references;
}
