/** The built-in transforms, and how transforms chain. */

import { unique } from '../../base/lists.js';
import { baseName, directoryName, projectPath } from '../../base/paths.js';
import { commandLine, quote, quotePath, splitWords, unmark } from '../../base/shell.js';
import { type Span, warning } from '../../graph/diagnostic.js';
import { slotNames } from '../../graph/evaluate/actions.js';
import { hasEnding, renamed } from '../../graph/evaluate/generation.js';
import { filesIn, type Slice, type Transform, type Tree } from '../../graph/model.js';
import type { FillJob } from '../../steps/fill.js';
import { parseMarkdownFlags } from '../../steps/markdown-flags.js';
import type { Step } from '../edges.js';
import { helperCommand, isUnlinked, removingOnFailure, type Scope, stepData } from '../scope.js';
import { appIconOf, compileAssets, compileNib } from './apple-resources.js';

/** One application of a transform. `slice` is that of the target that lists the file. */
interface Use {
  readonly scope: Scope;
  readonly slice: Slice;
  readonly input: string;
  readonly output: string;
  /** With `output` first. */
  readonly outputs: readonly string[];
  /** The files of `input`. */
  readonly read: readonly string[];
  readonly earlier: readonly Rule[];
}

type Recipe = Pick<
  Step,
  'command' | 'description' | 'inputs' | 'data' | 'restat' | 'mayLoop' | 'byproducts' | 'folder'
>;

interface Rule {
  readonly from: string;
  /** With a leading dot, the ending that replaces `from`; else the whole name. Undefined keeps the name. */
  readonly to?: string;
  /** The ending of a second output. */
  readonly also?: string;
  readonly takes: 'file' | 'directory' | 'either';
  readonly needsApple?: true;
  /** Its files can name others to read. */
  readonly imports?: true;
  /** The names of outputs that depend on what the source holds. */
  besides?(scope: Scope, slice: Slice, source: Tree): string[];
  recipe(use: Use): Recipe;
}

export function fill(
  { scope, slice, input, output }: Pick<Use, 'scope' | 'slice' | 'input' | 'output'>,
  mode: Pick<FillJob, 'unknown' | 'utf16' | 'followsInput'>,
): Recipe {
  const variables = [...slice.variables].map(([name, { marked }]) => [name, unmark(marked)] as const);
  const call = scope.helper('fill', output, { input, output, variables, ...mode } satisfies FillJob);
  return {
    ...call,
    command: commandLine(call.command, scope.flags(slice, 'PLIST_FLAGS')),
    description: 'Fill in',
    inputs: scope.filesOf(slice, 'PLIST_FLAGS'),
  };
}

function ragel(from: string, to: string): Rule {
  return {
    from,
    to,
    takes: 'file',
    imports: true,
    recipe: ({ scope, slice, input, output }) => ({
      command: commandLine('ragel', scope.flags(slice, 'RAGEL_FLAGS'), '-o', quote(output), quotePath(input)),
      description: 'Generate',
      inputs: scope.filesOf(slice, 'RAGEL_FLAGS'),
    }),
  };
}

function markdown(from: string): Rule {
  return {
    from,
    to: '.html',
    takes: 'file',
    recipe({ scope, slice, input, output }) {
      const flags = scope.flags(slice, 'MD_FLAGS');
      const { header, footer } = parseMarkdownFlags(splitWords(flags));
      const templates = [header, footer].flatMap((file) =>
        file && !/[$`~]/.test(file) ? projectPath(scope.settings.root, file) : [],
      );
      return {
        command: commandLine(helperCommand('markdown', input, output), flags),
        description: 'Convert',
        inputs: [...scope.filesOf(slice, 'MD_FLAGS'), ...templates],
        restat: true,
      };
    },
  };
}

const strictFill = (use: Use): Recipe => ({ ...fill(use, { unknown: 'error', utf16: false }), restat: true });
const INFO_STRINGS: Rule = { from: 'InfoPlist.strings', takes: 'file', recipe: strictFill };

const BUILT_IN: readonly Rule[] = [
  ragel('.rl', '.cc'),
  ragel('.cc.rl', '.cc'),
  ragel('.mm.rl', '.mm'),
  {
    from: '.capnp',
    to: '.capnp.c++',
    also: '.capnp.h',
    takes: 'file',
    imports: true,
    recipe: ({ input, output }) => ({
      command: `capnp compile ${quote(`-oc++:${directoryName(output)}`)} ${quote(`--src-prefix=${directoryName(input)}`)} ${quotePath(input)}`,
      description: 'Generate',
      inputs: [],
    }),
  },
  { from: 'Info.plist', takes: 'file', recipe: strictFill },
  INFO_STRINGS,
  {
    from: '.strings',
    takes: 'file',
    recipe: (use) => ({
      // A value that was filled in must not be filled in again.
      ...fill(use, { unknown: use.earlier.includes(INFO_STRINGS) ? 'fill nothing' : 'keep', utf16: true }),
      restat: true,
    }),
  },
  markdown('.md'),
  markdown('.mdown'),
  { from: '.xib', to: '.nib', takes: 'file', needsApple: true, recipe: compileNib },
  {
    from: '.xcassets',
    to: 'Assets.car',
    takes: 'directory',
    needsApple: true,
    besides: appIconOf,
    recipe: compileAssets,
  },
];

const customRules = new WeakMap<Transform, Rule>();

function custom(transform: Transform): Rule {
  const { from, to, script } = transform;
  const rule: Rule = customRules.get(transform) ?? {
    from,
    to,
    takes: 'either',
    recipe({ scope, input, output }) {
      const { command, inputs } = scope.script(script, ({ kind }) => (kind === 'in' ? input : output));
      return {
        // The command may keep its input's time, as `cp -p` does.
        command: `rm -rf ${quote(output)} && ${command} && { ! ${isUnlinked(quote(output))} || touch ${quote(output)}; }`,
        // A product's folder holds what signing and actions make, too.
        folder: /\/_(?:Generated|Stages)\//.test(output) ? directoryName(output) : undefined,
        description: 'Transform to',
        inputs,
        mayLoop: slotNames(script, 'tool').length > 0,
      };
    },
  };
  customRules.set(transform, rule);
  return rule;
}

export interface Stage {
  readonly rule: Rule;
  readonly names: readonly [string, ...string[]];
}

/** The transforms that apply to a file, in order, each with the names it makes. */
export function chainFor(scope: Scope, slice: Slice, { path, children }: Tree, span: Span): Stage[] {
  // Evaluation has applied those with braces, since other targets see what they make.
  const own = [...slice.transforms.values()].filter(({ endings }) => !endings).map(custom);
  const rules =
    slice.transforms.size === 0 ? BUILT_IN : [...own, ...BUILT_IN.filter(({ from }) => !slice.transforms.has(from))];
  const chain: Stage[] = [];
  for (let name = baseName(path); ;) {
    const shape = children && chain.length === 0 ? 'directory' : 'file';
    let rule: Rule | undefined;
    for (const next of rules) {
      const applies = hasEnding(name, next.from) && (next.takes === shape || next.takes === 'either');
      if (applies && next.from.length > (rule?.from.length ?? 0) && !chain.some((stage) => stage.rule === next))
        rule = next;
    }
    if (!rule) return chain;
    if (rule.needsApple && !scope.settings.platform.isApple) {
      scope.diagnostics.push({
        ...warning(span, `${rule.from} files need macOS, and are copied as they are`),
        once: true,
      });
      return chain;
    }
    const stem = name.slice(0, -rule.from.length);
    name = rule.to === undefined ? name : renamed(name, rule.from, rule.to);
    chain.push({
      rule,
      names: rule.also ? [name, stem + rule.also] : [name, ...(rule.besides?.(scope, slice, { path, children }) ?? [])],
    });
  }
}

/** Adds the steps of a chain that ends in `directory`, and returns the last one's outputs. */
export function addChain(
  scope: Scope,
  slice: Slice,
  source: Tree,
  chain: readonly Stage[],
  directory: string,
  origin: Span,
): string[] {
  let input = source.path;
  let outputs: string[] = [];
  for (const [index, { rule, names }] of chain.entries()) {
    const place =
      index === chain.length - 1
        ? directory
        : `${scope.base}/_Stages/${index + 1}${directory.slice(scope.base.length)}`;
    outputs = names.map((name) => `${place}/${name}`);
    const output = `${place}/${names[0]}`;
    const read = index === 0 ? filesIn(source) : [input];
    const recipe = rule.recipe({
      scope,
      slice,
      input,
      output,
      outputs,
      read,
      earlier: chain.slice(0, index).map((stage) => stage.rule),
    });
    // Removing a file from a directory changes no remaining input, so the list is part of the step.
    const data =
      recipe.data ?? (index === 0 && source.children ? stepData(scope.settings.builddir, output, read) : undefined);
    scope.add({
      ...recipe,
      command: removingOnFailure(
        rule.imports ? `${recipe.command} && ${helperCommand('print-imports', input)}` : recipe.command,
        outputs,
      ),
      printsInputs: rule.imports,
      data,
      description: `${recipe.description} ${scope.short(output)}`,
      outputs,
      inputs: unique([...read, ...recipe.inputs]),
      origin,
    });
    input = output;
  }
  return outputs;
}
