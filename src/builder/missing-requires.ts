/** After a failed compile or link: the `require` that would bring what was missing. */

import fs from 'node:fs/promises';
import { execa } from 'execa';
import type { Environment } from '../base/environment.js';
import { baseName, joinPath } from '../base/paths.js';
import { type Compile, type Link, objectOf, objectsOf, sourceOf } from '../emit/edges.js';
import { exportsOf } from '../emit/rules/headers.js';
import type { VariantPlan } from '../emit/rules/variant-plan.js';
import { type Diagnostic, distinct, warning } from '../graph/diagnostic.js';
import { libraryKind, type Variant } from '../graph/model.js';
import { spell } from '../graph/syntax/lexer.js';
import type { Problem } from '../ipc/protocol.js';
import type { Snapshot } from '../project/outputs.js';
import { toProblems } from '../project/problems.js';
import { statOf } from '../system/disk-input.js';
import { type Failure, failuresIn } from './failure-output.js';

interface Search {
  readonly root: string;
  readonly env: Environment;
  readonly signal: AbortSignal;
}

/** One missing `require` makes many steps fail, each for many symbols. The first few tell as much as all. */
const MOST_FAILURES = 10;
const MOST_SYMBOLS = 20;

/** How the target offers the header to those that require it. That may be under another name than was written. */
function spellingOf(header: string, variant: Variant, root: string): string | undefined {
  const { includes, generated } = variant.slices[0];
  if (
    generated?.outputs.has(header) ||
    includes.some((each) => statOf(joinPath(joinPath(root, each), header))?.isFile())
  )
    return header;
  const real = exportsOf(variant).headers.get(baseName(header));
  const exported = `${variant.name}/${baseName(header)}`;
  return real !== undefined && (header === exported || `/${real}`.endsWith(`/${header}`)) ? exported : undefined;
}

/** `area` for `geometry::area(int)`, and `Shape` for `vtable for Shape`. */
function lastName(symbol: string): string {
  return /(\w+)\W*$/.exec(symbol.replace(/\[abi:\w+\]/g, '').split(/[(<]/)[0] ?? '')?.[1] ?? '';
}

function contentOf(file: string): Promise<string | undefined> {
  return fs.readFile(file, 'latin1').catch(() => undefined);
}

async function symbolsOf(object: string, { env, signal }: Search): Promise<Set<string>> {
  const { stdout = '' } = await execa('nm', ['-gC', object], {
    env,
    extendEnv: false,
    reject: false,
    cancelSignal: signal,
  });
  return new Set([...stdout.matchAll(/^[\da-f]+ [A-Z] (.+)$/gm)].map(([, name = '']) => name));
}

/** For a source that was never compiled. Only the plain form counts: a function or variable that is not `static`. */
function seemsDefined(name: string, source: string): boolean {
  const start = `^(?![ \\t]|static\\b|typedef\\b)(?:[\\w:<>,*& \\t]{0,200}[*& \\t:])?${name}`;
  return new RegExp(`${start}\\s*(?:\\([^;{}]{0,999}\\)[\\w\\s]{0,99}\\{|(?:\\[\\w*\\])*\\s*=)`, 'm').test(source);
}

/** The first of the symbols that the target's own sources define. */
async function definedBy(
  { compiles }: VariantPlan,
  symbols: readonly string[],
  search: Search,
): Promise<string | undefined> {
  const names = symbols
    .map((symbol) => ({ symbol, name: lastName(symbol).replace(/^_/, '') }))
    .filter(({ name }) => name);
  for (const compile of compiles.filter(({ isForTests }) => !isForTests)) {
    for (const file of search.signal.aborted ? [] : compile.names) {
      const object = await contentOf(objectOf(compile, file));
      const text = object ?? (await contentOf(joinPath(search.root, sourceOf(compile, file)))) ?? '';
      const mentioned = names.filter(({ name }) => text.includes(name));
      const exact = mentioned.length > 0 && object !== undefined && (await symbolsOf(objectOf(compile, file), search));
      const found = mentioned.find(({ symbol, name }) => (exact ? exact.has(symbol) : seemsDefined(`_?${name}`, text)));
      if (found) return found.symbol;
    }
  }
  return undefined;
}

function failedStep({ compiles, edges }: VariantPlan, { outputs }: Failure): Compile | Link | undefined {
  const isFailed = (file: string): boolean => outputs.startsWith(`${file} `);
  return (
    edges.find((edge): edge is Link => edge.kind === 'link' && isFailed(edge.outputs[0])) ??
    compiles.find((compile) => outputs.startsWith(compile.objectDirectory) && objectsOf(compile).some(isFailed))
  );
}

async function explain(failure: Failure, { graph, manifest }: Snapshot, search: Search): Promise<Diagnostic[]> {
  const plans = manifest.plan.variants;
  const [failed] = plans.flatMap((plan) => {
    const step = failedStep(plan, failure);
    return step ? { user: plan.variant, step } : [];
  });
  if (!failed) return [];
  const { user, step } = failed;
  const { arch } = user.slices[0];
  const isTest = (step.kind === 'link' ? step.objects : [step]).some(({ isForTests }) => isForTests);
  const others = (reached: readonly Variant[]): VariantPlan[] =>
    plans.filter(({ variant }) => variant.config === user.config && variant !== user && !reached.includes(variant));
  const advise = (other: Variant, what: string, more = ''): Diagnostic => {
    const isLinkable = !other.slices[0].executable && libraryKind(other) !== 'module';
    const line = `${isLinkable ? 'require' : 'require_headers'} ${spell(other.name)}`;
    const where = isTest ? "in it, or in its 'for_tests {' block" : 'in it';
    return warning(
      user.span,
      `${what} is in '${other.name}', which '${user.name}' does not require`,
      `write '${line}' ${where}${more}`,
    );
  };

  const found: Diagnostic[] = [];
  for (const header of failure.headers) {
    for (const { variant } of others(isTest ? graph.visibleToTests(user, arch) : graph.visible(user, arch))) {
      const spelling = spellingOf(header, variant, search.root);
      if (spelling) found.push(advise(variant, header, spelling === header ? '' : `, and #include <${spelling}>`));
    }
  }
  const symbols = failure.symbols.filter((symbol) => !/^_?main$/.test(symbol)).slice(0, MOST_SYMBOLS);
  const unlinked =
    symbols.length > 0 ? others(isTest ? graph.linkedByTests(user, arch) : graph.linked(user, arch)) : [];
  for (const plan of unlinked) {
    // A program brings its own main(), and a module cannot be required.
    if (plan.variant.slices[0].executable || libraryKind(plan.variant) === 'module') continue;
    const symbol = await definedBy(plan, symbols, search);
    if (symbol) found.push(advise(plan.variant, symbol));
  }
  return found;
}

/** `output` is what ninja printed in a build that failed. */
export async function missingRequires(
  snapshot: Snapshot,
  output: string,
  env: Environment,
  signal: AbortSignal,
): Promise<Problem[]> {
  const search = { root: snapshot.manifest.plan.where.root, env, signal };
  const failures = failuresIn(output).filter(({ headers, symbols }) => headers.length + symbols.length > 0);
  const found: Diagnostic[] = [];
  for (const failure of failures.slice(0, MOST_FAILURES)) found.push(...(await explain(failure, snapshot, search)));
  return toProblems(distinct(found), snapshot.graph.secrets);
}
