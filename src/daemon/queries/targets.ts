/** Answers about targets. */

import { unique } from '../../base/lists.js';
import { redact } from '../../base/secrets.js';
import { unmark } from '../../base/shell.js';
import { reach } from '../../base/walk.js';
import { installedPaths } from '../../builder/install-selection.js';
import { SEE_TARGETS, unknownName } from '../../builder/names.js';
import { defaultVariants } from '../../emit/defaults.js';
import { productPaths } from '../../emit/layout.js';
import type { Span } from '../../graph/diagnostic.js';
import { filesMatched, labelOf, libraryKind, type Reference, type Slice, type Variant } from '../../graph/model.js';
import type { Location, TargetDetails, TargetNode, TargetSummary, TestAdditions } from '../../ipc/protocol.js';
import type { Snapshot } from '../../project/outputs.js';

export function locationOf({ file, line, column }: Span): Location {
  return { file, line, column };
}

/** A bare target name means its default config here, even where it could not be built by that name. */
export function findVariant({ graph, options, manifest: { plan } }: Snapshot, name: string): Variant {
  const [target = '', config] = name.split('/');
  const variants = graph.targets.get(target) ?? [];
  const byBuildable = (): Variant | undefined => {
    const buildable = plan.buildables.get(name);
    return buildable && graph.find(target, buildable.config);
  };
  const usual = (): Variant | undefined => graph.find(target, options.config ?? graph.configs[0]) ?? variants[0];
  const found = variants.find(({ label }) => label === name) ?? (config === undefined ? usual() : byBuildable());
  if (found) return found;
  throw unknownName(
    'target',
    name,
    graph.variants.map(({ label }) => label),
    SEE_TARGETS,
  );
}

export function listTargets({ manifest }: Snapshot): TargetSummary[] {
  return [...manifest.plan.buildables.values()]
    .map(({ name, kind, target, config, path }) => ({ name, kind, target, config: config ?? null, path: path ?? null }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

function nodeOf({ graph, manifest }: Snapshot, variant: Variant): TargetNode {
  const { label, name, config, references } = variant;
  const named = (use: Reference['use']): string[] =>
    unique(
      references
        .filter((each) => each.use === use && !each.forTests && graph.find(each.name, each.config))
        .map((each) => labelOf(each.name, each.config)),
    );
  return {
    name: label,
    target: name,
    config: config ?? null,
    product: productPaths(manifest.plan.where, variant)?.product ?? null,
    library: libraryKind(variant) ?? null,
    requires: named('require'),
    requiresHeaders: named('headers'),
    embeds: named('embed'),
    tools: named('tool'),
    installs: named('install').filter((other) => other !== label),
  };
}

function testAdditions(own: Slice): TestAdditions | null {
  const { forTests } = own;
  if (!forTests) return null;
  const added = (list: (slice: Slice) => readonly string[]): string[] =>
    unique(list(forTests)).filter((each) => !list(own).includes(each));
  return {
    requires: added(({ requires }) => requires.map(({ name }) => name)),
    sources: filesMatched(forTests.sources),
    includes: added(({ includes }) => includes),
    packages: added(({ packages }) => packages.map(({ spec }) => spec)),
    libraries: added(({ libraries }) => libraries.map(({ name }) => name)),
    frameworks: added(({ frameworks }) => frameworks.map(({ name }) => name)),
  };
}

export function describeTarget(snapshot: Snapshot, name: string): TargetDetails {
  const variant = findVariant(snapshot, name);
  const { slices } = variant;
  const variables = [...slices[0].variables].map(
    ([key, { marked }]) => [key, redact(unmark(marked), snapshot.graph.secrets)] as const,
  );
  return {
    ...nodeOf(snapshot, variant),
    definedAt: locationOf(variant.span),
    archs: slices.flatMap(({ arch }) => arch ?? []),
    sources: filesMatched(slices.flatMap(({ sources }) => sources)),
    headers: filesMatched(slices.flatMap(({ headers }) => headers)),
    resources: filesMatched(slices[0].resources),
    tests: filesMatched(slices[0].tests),
    includes: unique(slices.flatMap(({ includes }) => includes)),
    packages: unique(slices.flatMap(({ packages }) => packages.map(({ spec }) => spec))),
    generated: unique(
      slices.flatMap(({ generated }) => [
        ...(generated?.configured.map(({ output }) => output) ?? []),
        ...(generated?.generations.flatMap(({ outputs }) => outputs) ?? []),
      ]),
    ),
    installed: installedPaths(snapshot, variant),
    variables: Object.fromEntries(variables),
    sourceFlags: slices[0].sources.flatMap((match) =>
      match.flags ? { files: filesMatched([match]), flags: unmark(match.flags.marked) } : [],
    ),
    dependencies: (slices[0].forTests ?? slices[0]).dependencies.map(({ name, source, prefixes }) => ({
      name,
      source,
      prefix: prefixes?.at(-1)?.directory ?? null,
    })),
    symbols: filesMatched(slices[0].symbols),
    forTests: testAdditions(slices[0]),
  };
}

/** The named target first, then all it reaches; or every target of the default config. */
export function targetGraph(snapshot: Snapshot, name: string | undefined): TargetNode[] {
  const { graph, options } = snapshot;
  const starts = name === undefined ? defaultVariants(graph, options.config) : [findVariant(snapshot, name)];
  const all = reach(starts, ({ references }) => references.flatMap((each) => graph.find(each.name, each.config) ?? []));
  return [...all].map((variant) => nodeOf(snapshot, variant));
}
