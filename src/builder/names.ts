/** What a name that someone typed means: it may leave out the config, or be a source file. */

import { joinPath, projectPath } from '../base/paths.js';
import { quote } from '../base/shell.js';
import type { UserError } from '../base/user-error.js';
import { reach } from '../base/walk.js';
import { type Compile, objectOf, objectsOf, sourceOf } from '../emit/edges.js';
import type { Buildable } from '../emit/rules/variant-plan.js';
import { didYouMean } from '../graph/diagnostic.js';
import type { Variant } from '../graph/model.js';
import { ERROR_CODES } from '../ipc/protocol.js';
import { RpcError } from '../ipc/rpc-error.js';
import type { Snapshot } from '../project/outputs.js';
import { statOf } from '../system/disk-input.js';
import { readIfThere } from '../system/files.js';

export const SEE_TARGETS = "'rave targets' lists them";

export function wrongName(message: string): UserError {
  return new RpcError(ERROR_CODES.invalidParams, message);
}

export function unknownName(what: string, name: string, candidates: Iterable<string>, otherwise: string): UserError {
  return wrongName(`unknown ${what} '${name}'; ${didYouMean(name, candidates) ?? otherwise}`);
}

export class Names {
  /** `config` is the one for this command only, which a target must then have. */
  constructor(
    private readonly root: string,
    private readonly snapshot: Snapshot,
    private readonly config: string | undefined,
  ) {
    if (config === undefined) return;
    const configs = snapshot.graph.usedConfigs();
    const known = configs.size > 0 ? `the configs are: ${[...configs].join(', ')}` : 'the project has none';
    if (!configs.has(config)) throw unknownName('config', config, configs, known);
  }

  /** `T`, `T/CONFIG`, and either with `/run` or the like after it. */
  buildable(name: string): Buildable | undefined {
    const { graph, manifest } = this.snapshot;
    const { buildables } = manifest.plan;
    const [target = '', second] = name.split('/');
    const variants = graph.targets.get(target);
    const exact = buildables.get(name);
    if (!variants || (exact && this.config === undefined) || variants.some(({ config }) => config === second))
      return exact;
    const variant = this.preferred(variants, ({ config }) => config)[0];
    if (!variant)
      throw wrongName(
        `'${target}' has no config '${this.config}', only ${variants.map(({ config }) => config).join(', ')}`,
      );
    return buildables.get(variant.label + name.slice(target.length));
  }

  variant(name: string, command: string): Variant {
    const { graph, manifest } = this.snapshot;
    const found = this.buildable(name);
    const variant = found?.kind === 'product' && graph.find(found.target, found.config);
    if (variant) return variant;
    if (found) throw wrongName(`'${name}' is only a part of the target '${found.target}'`);
    throw this.unknown(
      name,
      command,
      manifest.plan.variants.map((each) => each.variant.label),
    );
  }

  /** The remembered `-t`. A config in it gives way to this command's. */
  defaultTarget(): string | undefined {
    const { graph, options } = this.snapshot;
    if (this.config === undefined || options.target === undefined) return options.target;
    const [target = '', second, ...rest] = options.target.split('/');
    const hasConfig = graph.targets.get(target)?.some(({ config }) => config === second);
    return hasConfig ? [target, ...rest].join('/') : options.target;
  }

  /** An output's path, or a name that local.ninja spells out. */
  isForNinja(name: string): boolean {
    const { plan } = this.snapshot.manifest;
    if (plan.buildables.has(name)) return false;
    return (
      plan.produces(name) ||
      this.localOutputs().some((line) => line.split(/\s+/).includes(name)) ||
      plan.compiles.some((compile) => name.startsWith(compile.objectDirectory) && objectsOf(compile).includes(name))
    );
  }

  /** Whether local.ninja has names that only ninja can work out. */
  hasHiddenNames(): boolean {
    return (
      this.localOutputs().some((line) => line.includes('$')) || /^(?:include|subninja) /m.test(this.localManifest())
    );
  }

  /** The objects of a source, or of the sources that are generated from it. `directory` is where the name starts. */
  objectsOfSource(name: string, directory: string): string[] {
    const { plan } = this.snapshot.manifest;
    const file = projectPath(this.root, joinPath(directory, name));
    if (!statOf(joinPath(this.root, file))?.isFile()) return [];
    const sources = reach([file], (input) =>
      plan.edges.flatMap((edge) => (edge.kind === 'step' && edge.inputs[0] === input ? edge.outputs : [])),
    );
    const objectsIn = (compile: Compile): string[] =>
      compile.names.filter((each) => sources.has(sourceOf(compile, each))).map((each) => objectOf(compile, each));
    const found = plan.variants.flatMap(({ variant, compiles }) =>
      compiles.flatMap(objectsIn).map((object) => ({ object, variant })),
    );
    const chosen = this.preferred(found, ({ variant }) => variant.config).map(({ object }) => object);
    if (chosen.length > 0 || this.hasHiddenNames()) return chosen;
    const where = found.length > 0 ? ` in the config '${this.config}'` : '';
    throw wrongName(`no target compiles '${name}'${where}; 'rave explain ${quote(name)}' shows what it is part of`);
  }

  unknown(name: string, command: string, candidates: Iterable<string>): UserError {
    if (!this.snapshot.graph.usedConfigs().has(name)) return unknownName('target', name, candidates, SEE_TARGETS);
    const config = quote(name);
    return wrongName(
      `'${name}' is a config, not a target; type 'rave ${command} -c ${config}', or 'rave gen -c ${config}' to make it the default`,
    );
  }

  /** Those of the items that have no config, or the best one: this command's, else the default, else the first. */
  private preferred<T>(items: readonly T[], configOf: (item: T) => string | undefined): T[] {
    const { graph, options } = this.snapshot;
    const present = items.map(configOf);
    const best =
      this.config ??
      [options.config, ...graph.configs, ...present].find((each) => each !== undefined && present.includes(each));
    return items.filter((item) => [undefined, best].includes(configOf(item)));
  }

  private localManifest(): string {
    return (this.snapshot.graph.hasLocalManifest && readIfThere(`${this.root}/local.ninja`)?.toString()) || '';
  }

  private localOutputs(): string[] {
    return (
      this.localManifest()
        .replaceAll('$\n', '')
        .match(/^build (?:\$.|[^:$])*/gm) ?? []
    );
  }
}
