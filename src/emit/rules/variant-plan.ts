/** Everything that one target in one config adds to the manifest, and the names it offers. */

import { unique } from '../../base/lists.js';
import { isWithin } from '../../base/paths.js';
import type { Diagnostic } from '../../graph/diagnostic.js';
import type { Variant } from '../../graph/model.js';
import type { Start } from '../../system/start.js';
import { checkCommandLengths } from '../command-limits.js';
import type { Compile, Producer } from '../edges.js';
import type { Scope } from '../scope.js';
import { addActions } from './actions.js';
import type { PreludeUse } from './compile.js';
import { addExpansions } from './expansions.js';
import { addFailedDependencies } from './failed-dependencies.js';
import { checkFrameworks } from './link.js';
import { addNotarization } from './notarize.js';
import { addProduct, type Peers } from './product.js';
import { relativeSpellings } from './relocation.js';
import type { Product } from './resources.js';
import { addRun } from './run.js';
import { addTests, type PlannedTest } from './tests.js';
import type { VariantObjects } from './variant-objects.js';

export interface Buildable {
  readonly name: string;
  readonly kind: 'product' | 'run' | 'test' | 'action' | 'notarize';
  readonly target: string;
  readonly config: string | undefined;
  /** The product, or an action's output. */
  readonly path?: string | undefined;
  /** What can be built ahead of the part that needs the user's terminal. */
  readonly prerequisites: readonly string[];
  /** For `run`. */
  readonly start?: Start;
  /** For `test`, and for an action of that name. */
  readonly tests?: readonly PlannedTest[] | undefined;
}

export interface VariantPlan {
  readonly variant: Variant;
  readonly compiles: readonly Compile[];
  readonly edges: readonly Producer[];
  readonly preludes: readonly PreludeUse[];
  readonly buildables: readonly Buildable[];
  readonly product: Product | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

/** What else building a target makes, so that all which it installs is there. */
function builtBesides(scope: Scope, product: Product | undefined): string[] {
  const { generated, installs } = scope.main;
  const files = [...(generated?.outputs.values() ?? [])];
  if (product?.interface) files.push(product.interface);
  for (const { target, entries } of installs) {
    const other = target !== undefined && target !== scope.variant.name && scope.productNamed(target);
    if (other) files.push(...other.needed, ...(other.interface ? [other.interface] : []));
    for (const { path } of entries) if (isWithin(scope.settings.builddir, path)) files.push(path);
  }
  return unique(files);
}

export function planVariant(scope: Scope, peers: Peers, own: VariantObjects): VariantPlan {
  const { generatedHeaders } = own;
  const compiles = own.objects.flatMap((objects) => objects.compiles);
  const { variant, main, settings } = scope;
  const { label, name: target, config, span } = variant;
  const buildables: Buildable[] = [];

  const offer = (
    suffix: string,
    inputs: readonly string[],
    what: Omit<Buildable, 'name' | 'target' | 'config'>,
    objects: readonly Compile[] = [],
  ): void => {
    const name = label + suffix;
    scope.edges.push({ kind: 'alias', outputs: [name], inputs, objects, origin: span });
    buildables.push({ name, target, config, ...what });
    if (config === undefined || config !== settings.config) return;
    scope.edges.push({ kind: 'alias', outputs: [target + suffix], inputs: [name], objects: [], origin: span });
    buildables.push({ name: target + suffix, target, config, ...what });
  };
  // An action of the same name takes the place of a built-in one.
  const isFree = (name: string): boolean => !main.actions.has(name);

  checkFrameworks(scope);
  addExpansions(scope);
  const product = addProduct(scope, peers);
  const built = { kind: 'product', path: product?.product, prerequisites: [label] } as const;
  const extras = builtBesides(scope, product).concat(addFailedDependencies(scope));
  if (product) offer('', product.signed.concat(extras), built);
  else offer('', generatedHeaders.concat(extras), built, compiles);

  const run = product && isFree('run') && addRun(scope, product);
  if (run)
    offer('/run', [run.neverWritten], { kind: 'run', path: product.product, prerequisites: [label], start: run.start });

  const notarized = product && main.notarization && addNotarization(scope, main.notarization, product);
  if (notarized && isFree('notarize'))
    offer('/notarize', [notarized], { kind: 'notarize', path: product.product, prerequisites: [notarized] });

  const actions = addActions(
    scope,
    product,
    notarized ? [notarized] : main.actions.size > 0 ? scope.neededToRun(variant) : [],
  );
  const tests = addTests(scope, peers, generatedHeaders, product);
  for (const { name, output, prerequisites } of actions) {
    const ofTests = name === 'test' ? tests : undefined;
    offer(`/${name}`, [output, ...(ofTests?.outputs ?? [])], {
      kind: 'action',
      path: output,
      prerequisites,
      tests: ofTests?.cases,
    });
  }
  if (tests && isFree('test')) {
    const prerequisites = tests.cases.map(({ program }) => program);
    offer('/test', tests.outputs, { kind: 'test', prerequisites, tests: tests.cases });
  }

  const allCompiles = compiles.concat(tests?.compiles ?? []);
  const edges = own.edges.concat(scope.edges);
  return {
    variant,
    compiles: allCompiles,
    edges: edges.concat(relativeSpellings(scope, edges)),
    preludes: own.objects.flatMap(({ preludes }) => preludes).concat(tests?.preludes ?? []),
    buildables,
    product,
    diagnostics: own.diagnostics.concat(scope.diagnostics, checkCommandLengths(scope, [...allCompiles, ...edges])),
  };
}
