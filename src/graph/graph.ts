/** The evaluated targets, with the names between them resolved. */

import { LIMITS } from '../base/limits.js';
import { ListFilter } from '../base/list-memos.js';
import { addTo, append } from '../base/lists.js';
import { findCycles, reach, showCycle, topologicalOrder } from '../base/walk.js';
import { type Diagnostic, didYouMean, error, warning } from './diagnostic.js';
import {
  gathersResources,
  hasProduct,
  type Library,
  libraryKind,
  type Named,
  type Reference,
  sliceFor,
  type Variant,
} from './model.js';

/** The only variables that steps take from the environment. */
export const TOOL_VARIABLES = ['CC', 'CXX', 'AR', 'LIPO', 'CODESIGN', 'LAUNCHER', 'RAVE_LINK_JOBS'] as const;
export type ToolVariable = (typeof TOOL_VARIABLES)[number];

interface Contents {
  readonly targets: ReadonlyMap<string, readonly Variant[]>;
  /** Those of all the targets, in order. */
  readonly variants: readonly Variant[];
  /** The global ones. */
  readonly configs: readonly string[];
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
      variant.references.map(({ name, use, arch, config }) => [name, use, arch, config]),
    ]);
  return Object.is(a, b) || (b !== undefined && outward(a) === outward(b));
}

function hasRemarks({ diagnostics, slices }: Variant): boolean {
  return diagnostics.length > 0 || slices[0].notarization !== undefined;
}

export class Graph implements Contents {
  readonly targets;
  readonly configs;
  readonly files;
  readonly tools;
  readonly hasLocalManifest;
  readonly diagnostics: readonly Diagnostic[];
  readonly variants: readonly Variant[];
  /** Literal notarization passwords, which nothing may show. */
  readonly secrets: readonly string[];
  private readonly names: Names;
  private readonly withRemarks: ListFilter<Variant>;
  private readonly suggestions = new Map<string, string | undefined>();
  private readonly nodes = new Map<string | undefined, Map<Variant, Node>>();
  private lastMark = 0;

  constructor(contents: Contents, before?: Graph) {
    this.targets = contents.targets;
    this.configs = contents.configs;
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
    this.diagnostics = diagnostics.concat(this.names.problems);
  }

  private resolveNames(): Names {
    const referrers = new Map<string, Referrer[]>();
    const problems: Diagnostic[] = [];
    const libraryKinds = new Set<Library['kind']>();
    let embeds = false;
    for (const variant of this.variants) {
      const kind = libraryKind(variant);
      if (kind) libraryKinds.add(kind);
      for (const reference of variant.references) {
        const { name, config } = variant;
        addTo(referrers, reference.name, { name, config, use: reference.use, wants: reference.config });
        embeds ||= reference.use === 'embed';
        const problem = this.check(variant, reference);
        if (problem) problems.push(problem);
      }
    }
    return { referrers, libraryKinds, problems: embeds ? problems.concat(this.containmentCycles()) : problems };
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
    // This runs for every target over all that it reaches, and marks are several times faster than a Set.
    const mark = ++this.lastMark;
    const queue = [this.node(variant, arch)];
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

  private neighbours(node: Node, arch: string | undefined): Neighbours {
    if (node.neighbours) return node.neighbours;
    const resolve = (names: readonly Named[]): Node[] => {
      const found: Node[] = [];
      for (const { name } of names) {
        const variant = this.find(name, node.variant.config);
        if (variant) found.push(this.node(variant, arch));
      }
      return found;
    };
    const slice = sliceFor(node.variant, arch);
    const requires = resolve(slice.requires);
    return (node.neighbours = { requires, sees: requires.concat(resolve(slice.requiredHeaders)) });
  }

  private check(
    { name: user, config: own }: Variant,
    { name, span, use, arch, config }: Reference,
  ): Diagnostic | undefined {
    const found = this.find(name, config);
    if (found) {
      if (use === 'require' && sliceFor(found, arch).arch !== arch) {
        const lack = arch === undefined ? `is split by arch, and '${user}' is not` : `has no arch '${arch}'`;
        return error(span, `'${name}' ${lack}`, "give both the same 'arch' block");
      }
      if (use === 'require' && libraryKind(found) === 'module') {
        const hint = "a module is loaded with dlopen; 'require_headers' sees its headers, and 'copy @NAME' bundles it";
        return error(span, `'${name}' is a module, which cannot be required`, hint);
      }
      if (use === 'install' && !hasProduct(found)) return error(span, `'${name}' has no product to install`);
      if (use === 'embed' && !hasProduct(found)) return warning(span, `'${name}' has no executable or bundle to embed`);
      return undefined;
    }
    // A global transform may name a tool that some configs lack, so tools are checked where they are used.
    if (use === 'tool' && this.targets.has(name)) {
      if (config === own) return undefined;
      const configs = this.targets.get(name)?.flatMap((each) => each.config ?? []) ?? [];
      return error(span, `'${name}' has no config '${config}'`, `it has ${configs.join(', ') || 'none'}`);
    }
    const report = use === 'embed' ? warning : error;
    if (!this.targets.has(name)) return report(span, `unknown target '${name}'`, this.suggest(name));
    const lack = config === undefined ? `has configs, and '${user}' has none` : `has no config '${config}'`;
    return report(span, `'${name}' ${lack}`, "give both the same 'config' block");
  }

  private suggest(name: string): string | undefined {
    // Each guess looks at every target.
    if (!this.suggestions.has(name) && this.suggestions.size < LIMITS.errorsPerFile)
      this.suggestions.set(name, didYouMean(name, this.targets.keys()));
    return this.suggestions.get(name);
  }

  private containmentCycles(): Diagnostic[] {
    const embedded = (product: Variant): { inner: Variant; owner: Variant; reference: Reference }[] =>
      (gathersResources(product) ? this.linked(product, product.slices[0].arch) : []).flatMap((owner) =>
        owner.references.flatMap((reference) => {
          const inner = reference.use === 'embed' && this.find(reference.name, owner.config);
          return inner && hasProduct(inner) ? [{ inner, owner, reference }] : [];
        }),
      );
    const cycles = findCycles(this.variants.filter(hasProduct), (product) =>
      embedded(product).map(({ inner }) => inner),
    );
    return cycles.map((cycle) => {
      const hops = cycle.map((product, index) => ({
        product,
        via: embedded(product).find(({ inner }) => inner === cycle[(index + 1) % cycle.length]),
      }));
      const path = hops.flatMap(({ product, via }) =>
        via && via.owner !== product ? [product.name, via.owner.name] : [product.name],
      );
      const hint =
        path.length > cycle.length
          ? "'require' brings a target's resources along; 'require_headers' does not"
          : undefined;
      return error(
        hops.at(-1)?.via?.reference.span,
        `'${path[0]}' would contain itself through a cycle: ${showCycle(path)}`,
        hint,
      );
    });
  }
}
