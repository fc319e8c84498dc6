/** What can be wrong where one target names another. */

import { LIMITS } from '../base/limits.js';
import { findCycles, showCycle } from '../base/walk.js';
import { type Diagnostic, didYouMean, error, warning } from './diagnostic.js';
import { gathersResources, hasProduct, libraryKind, type Reference, sliceFor, type Variant } from './model.js';

interface Targets {
  readonly targets: ReadonlyMap<string, readonly Variant[]>;
  readonly variants: readonly Variant[];
  find(name: string, config: string | undefined): Variant | undefined;
  linked(variant: Variant, arch: string | undefined): readonly Variant[];
}

export class ReferenceChecks {
  private readonly suggestions = new Map<string, string | undefined>();

  constructor(private readonly graph: Targets) {}

  check({ name: user, config: own }: Variant, { name, span, use, arch, config }: Reference): Diagnostic | undefined {
    const found = this.graph.find(name, config);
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
    if (use === 'tool' && this.graph.targets.has(name)) {
      if (config === own) return undefined;
      const configs = this.graph.targets.get(name)?.flatMap((each) => each.config ?? []) ?? [];
      return error(span, `'${name}' has no config '${config}'`, `it has ${configs.join(', ') || 'none'}`);
    }
    const report = use === 'embed' ? warning : error;
    if (!this.graph.targets.has(name)) return report(span, `unknown target '${name}'`, this.suggest(name));
    const lack = config === undefined ? `has configs, and '${user}' has none` : `has no config '${config}'`;
    return report(span, `'${name}' ${lack}`, "give both the same 'config' block");
  }

  private suggest(name: string): string | undefined {
    // Each guess looks at every target.
    if (!this.suggestions.has(name) && this.suggestions.size < LIMITS.errorsPerFile)
      this.suggestions.set(name, didYouMean(name, this.graph.targets.keys()));
    return this.suggestions.get(name);
  }

  containmentCycles(): Diagnostic[] {
    const embedded = (product: Variant): { inner: Variant; owner: Variant; reference: Reference }[] =>
      (gathersResources(product) ? this.graph.linked(product, product.slices[0].arch) : []).flatMap((owner) =>
        owner.references.flatMap((reference) => {
          const inner = reference.use === 'embed' && this.graph.find(reference.name, owner.config);
          return inner && hasProduct(inner) ? [{ inner, owner, reference }] : [];
        }),
      );
    const cycles = findCycles(this.graph.variants.filter(hasProduct), (product) =>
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
