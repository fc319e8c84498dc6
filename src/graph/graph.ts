/** The evaluated targets, with the names between them resolved. */

import { ListFilter } from '../base/list-memos.js';
import { addTo, append } from '../base/lists.js';
import { reach, topologicalOrder } from '../base/walk.js';
import type { Diagnostic } from './diagnostic.js';
import type { ProjectOption } from './evaluate/options.js';
import { withEachReportOnce } from './evaluate/reports.js';
import {
  hasProduct,
  type Library,
  libraryKind,
  type Named,
  type Reference,
  type Slice,
  sliceFor,
  type Variant,
} from './model.js';
import { ReferenceChecks } from './reference-checks.js';

/** The only variables that steps take from the environment. */
export const TOOL_VARIABLES = ['CC', 'CXX', 'AR', 'LIPO', 'CODESIGN', 'LAUNCHER', 'RAVE_LINK_JOBS'] as const;
export type ToolVariable = (typeof TOOL_VARIABLES)[number];

interface Contents {
  readonly targets: ReadonlyMap<string, readonly Variant[]>;
  /** Those of all the targets, in order. */
  readonly variants: readonly Variant[];
  /** The global ones. */
  readonly configs: readonly string[];
  readonly options: ReadonlyMap<string, ProjectOption>;
  /** The .rave files. */
  readonly files: readonly string[];
  readonly tools: ReadonlyMap<ToolVariable, string | undefined>;
  readonly hasLocalManifest: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

/** A variant in one arch, with what has been worked out about it so far. */
interface Node {
  readonly variant: Variant;
  mark: number;
  neighbours: Neighbours | undefined;
  linked: readonly Variant[] | undefined;
}

interface Neighbours {
  readonly requires: readonly Node[];
  readonly sees: readonly Node[];
}

type Referrer = Pick<Variant, 'name' | 'config'> & Pick<Reference, 'use'> & { readonly wants: string | undefined };

/** Who names whom. It holds no variant, so that it can outlive them. */
interface Names {
  readonly referrers: ReadonlyMap<string, readonly Referrer[]>;
  readonly problems: readonly Diagnostic[];
  readonly libraryKinds: ReadonlySet<Library['kind']>;
}

/** Whether the two are alike in all that resolving names looks at. */
function sameNames(a: Variant, b: Variant | undefined): boolean {
  const outward = (variant: Variant): string =>
    JSON.stringify([
      variant.label,
      hasProduct(variant),
      libraryKind(variant),
      variant.slices.map(({ arch }) => arch),
      variant.references.map(({ name, use, arch, config, forTests }) => [name, use, arch, config, forTests]),
    ]);
  return Object.is(a, b) || (b !== undefined && outward(a) === outward(b));
}

function hasRemarks({ diagnostics, slices }: Variant): boolean {
  return diagnostics.length > 0 || slices[0].notarization !== undefined;
}

export class Graph implements Contents {
  readonly targets;
  readonly configs;
  readonly options;
  readonly files;
  readonly tools;
  readonly hasLocalManifest;
  readonly diagnostics: readonly Diagnostic[];
  readonly variants: readonly Variant[];
  /** Literal notarization passwords, which nothing may show. */
  readonly secrets: readonly string[];
  private readonly names: Names;
  private readonly withRemarks: ListFilter<Variant>;
  private readonly nodes = new Map<string | undefined, Map<Variant, Node>>();
  private lastMark = 0;

  constructor(contents: Contents, before?: Graph) {
    this.targets = contents.targets;
    this.configs = contents.configs;
    this.options = contents.options;
    this.files = contents.files;
    this.tools = contents.tools;
    this.hasLocalManifest = contents.hasLocalManifest;

    const { variants } = contents;
    const diagnostics = [...contents.diagnostics];
    const secrets = new Set<string>();
    this.withRemarks = before?.withRemarks ?? new ListFilter(hasRemarks);
    for (const variant of this.withRemarks.filter(variants)) {
      append(diagnostics, variant.diagnostics);
      const password = variant.slices[0].notarization?.password;
      if (password && !/^@(?:keychain|env):/.test(password)) secrets.add(password);
    }
    this.variants = variants;
    this.secrets = [...secrets];
    // Most edits change no name, and then the names need not be resolved again.
    const holds =
      before?.names.problems.length === 0 &&
      before.variants.length === variants.length &&
      variants.every((variant, index) => sameNames(variant, before.variants[index]));
    this.names = holds ? before.names : this.resolveNames();
    this.diagnostics = withEachReportOnce(diagnostics).concat(this.names.problems);
  }

  private resolveNames(): Names {
    const referrers = new Map<string, Referrer[]>();
    const problems: Diagnostic[] = [];
    const libraryKinds = new Set<Library['kind']>();
    const checks = new ReferenceChecks(this);
    let embeds = false;
    for (const variant of this.variants) {
      const kind = libraryKind(variant);
      if (kind) libraryKinds.add(kind);
      for (const reference of variant.references) {
        const { name, config } = variant;
        addTo(referrers, reference.name, { name, config, use: reference.use, wants: reference.config });
        embeds ||= reference.use === 'embed';
        const problem = checks.check(variant, reference);
        if (problem) problems.push(problem);
      }
    }
    return { referrers, libraryKinds, problems: embeds ? problems.concat(checks.containmentCycles()) : problems };
  }

  get libraryKinds(): Names['libraryKinds'] {
    return this.names.libraryKinds;
  }

  /** True only where both have the same variants, naming the same targets in the same order. */
  isShapedLike(other: Graph): boolean {
    return this.names === other.names;
  }

  find(name: string, config: string | undefined): Variant | undefined {
    for (const variant of this.targets.get(name) ?? []) if (variant.config === config) return variant;
    return undefined;
  }

  /** The configs that some target has, global or not. */
  usedConfigs(): Set<string> {
    return new Set(this.variants.flatMap(({ config }) => config ?? []));
  }

  /** The variant and all it links, each before what it requires. */
  linked(variant: Variant, arch: string | undefined): readonly Variant[] {
    const start = this.node(variant, arch);
    return (start.linked ??= topologicalOrder(start, (node) => this.neighbours(node, arch).requires).map(
      (node) => node.variant,
    ));
  }

  /** What its test programs link: `linked`, with what `for_tests` requires. That may come before the variant. */
  linkedByTests(variant: Variant, arch: string | undefined): readonly Variant[] {
    const start = this.testNode(variant, arch);
    return topologicalOrder(start, (node) => this.neighbours(node, arch).requires)
      .slice(1)
      .map((node) => node.variant);
  }

  /** The variants and all they require, where nothing is reached through a library that `stops` holds for. */
  requiredUpTo(
    variants: readonly Variant[],
    arch: string | undefined,
    stops: (kind: Library['kind']) => boolean,
  ): Set<Variant> {
    const starts = new Set(variants);
    return reach(starts, (variant) => {
      const kind = libraryKind(variant);
      if (kind && stops(kind) && !starts.has(variant)) return [];
      return this.neighbours(this.node(variant, arch), arch).requires.map((node) => node.variant);
    });
  }

  /** Those whose exported headers it sees, nearest first: itself only where it reaches itself. */
  visible(variant: Variant, arch: string | undefined): Variant[] {
    return this.seenFrom(this.node(variant, arch), arch);
  }

  /** Those whose exported headers its test programs see, itself first. */
  visibleToTests(variant: Variant, arch: string | undefined): Variant[] {
    return this.seenFrom(this.testNode(variant, arch), arch);
  }

  private seenFrom(start: Node, arch: string | undefined): Variant[] {
    // This runs for every target over all that it reaches, and marks are several times faster than a Set.
    const mark = ++this.lastMark;
    const queue = [start];
    const found: Variant[] = [];
    for (let index = 0, node = queue[0]; node; node = queue[++index]) {
      const { sees } = node.neighbours ?? this.neighbours(node, arch);
      for (let at = 0, next = sees[0]; next; next = sees[++at]) {
        if (next.mark === mark) continue;
        next.mark = mark;
        queue.push(next);
        found.push(next.variant);
      }
    }
    return found;
  }

  /** These, which need not be in this graph any more, and every variant that names one, however indirectly. */
  dependents(variants: Iterable<Variant>, counts: (use: Reference['use']) => boolean = () => true): Set<Variant> {
    return reach(variants, ({ name, config }) => {
      const users: Variant[] = [];
      for (const referrer of this.names.referrers.get(name) ?? []) {
        const user = referrer.wants === config && counts(referrer.use) && this.find(referrer.name, referrer.config);
        if (user) users.push(user);
      }
      return users;
    });
  }

  private node(variant: Variant, arch: string | undefined): Node {
    let nodes = this.nodes.get(arch);
    if (!nodes) this.nodes.set(arch, (nodes = new Map<Variant, Node>()));
    let node = nodes.get(variant);
    if (!node) nodes.set(variant, (node = { variant, mark: 0, neighbours: undefined, linked: undefined }));
    return node;
  }

  /** A variant's tests are like one more target, which requires the variant. */
  private testNode(variant: Variant, arch: string | undefined): Node {
    const slice = sliceFor(variant, arch);
    const { requires, sees } = this.resolve(slice.forTests ?? slice, variant.config, arch);
    const own = this.node(variant, arch);
    return { variant, mark: 0, neighbours: { requires: [own, ...requires], sees: [own, ...sees] }, linked: undefined };
  }

  private neighbours(node: Node, arch: string | undefined): Neighbours {
    return (node.neighbours ??= this.resolve(sliceFor(node.variant, arch), node.variant.config, arch));
  }

  private resolve(slice: Slice, config: string | undefined, arch: string | undefined): Neighbours {
    const resolve = (names: readonly Named[]): Node[] => {
      const found: Node[] = [];
      for (const { name } of names) {
        const variant = this.find(name, config);
        if (variant) found.push(this.node(variant, arch));
      }
      return found;
    };
    const requires = resolve(slice.requires);
    return { requires, sees: requires.concat(resolve(slice.requiredHeaders)) };
  }
}
