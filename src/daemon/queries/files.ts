/** Answers about files. The indexes are made on the first question after a change. */

import { addTo, unique } from '../../base/lists.js';
import { baseName, extension, joinPath, projectPath } from '../../base/paths.js';
import { redact } from '../../base/secrets.js';
import { unknownName } from '../../builder/names.js';
import { compileArguments } from '../../emit/compile-commands.js';
import { defaultVariants } from '../../emit/defaults.js';
import { type Compile, sourceOf } from '../../emit/edges.js';
import { HeaderHomes, isInProject } from '../../emit/header-homes.js';
import type { ImpliedInputs } from '../../emit/implied-inputs.js';
import type { VariantPlan } from '../../emit/rules/variant-plan.js';
import { isLibraryFile, languageOf } from '../../graph/languages.js';
import { filesMatched, hasLinesFrom, hasProduct, isHeader, pathsOf, type Variant } from '../../graph/model.js';
import type { CompileCommand, Owners } from '../../ipc/protocol.js';
import { ledgerFile } from '../../ledger/records/journal.js';
import type { Ledger } from '../../ledger/records/ledger.js';
import { depsLogFile } from '../../ninja/deps-log.js';
import type { Snapshot } from '../../project/outputs.js';
import { sameStats, statOf } from '../../system/disk-input.js';
import { realPath } from '../../system/files.js';
import { type Reader, readersIn } from './readers.js';

export function listedFiles({ slices }: Variant): string[] {
  return slices.flatMap((slice) => [
    ...filesMatched(slice.forTests?.sources ?? []),
    ...filesMatched(
      [
        slice.sources,
        slice.headers,
        slice.preludes,
        slice.tests,
        slice.resources,
        slice.installs,
        slice.symbols,
      ].flat(),
    ),
    ...slice.libraries.flatMap(({ name }) => (isLibraryFile(name) ? joinPath('.', name) : [])),
    ...slice.expansions.map(({ input }) => input),
    ...(slice.generated?.configured.map(({ template }) => template) ?? []),
    ...(slice.generated?.generations.flatMap(({ inputs, outputs }) => [...filesMatched(inputs), ...outputs]) ?? []),
    ...[...slice.variables.values()].flatMap(({ files }) => files),
  ]);
}

function stem(file: string): string {
  return baseName(file).slice(0, -extension(file).length || undefined);
}

/** The files of the targets of one config. */
class FileIndex {
  private readonly listed = new Map<string, VariantPlan[]>();
  private readonly homes: HeaderHomes;
  private read: { stats: ReturnType<typeof statOf>[]; readers: Map<string, Reader[]> } | undefined;

  constructor(
    private readonly root: string,
    private readonly ledger: () => Ledger,
    private readonly implied: ImpliedInputs,
    readonly plans: readonly VariantPlan[],
  ) {
    this.homes = new HeaderHomes(plans);
    for (const plan of plans)
      for (const file of new Set([...listedFiles(plan.variant), plan.variant.span.file]))
        addTo(this.listed, file, plan);
  }

  lists(file: string): boolean {
    return this.listed.has(file);
  }

  /** The steps that read it when they last ran. */
  readers(file: string): readonly Reader[] {
    const ledger = this.ledger();
    const stats = [ledgerFile(ledger.builddir), depsLogFile(ledger.builddir)].map((each) => statOf(each));
    if (!this.read?.stats.every((old, index) => sameStats(old, stats[index])))
      this.read = { stats, readers: readersIn(ledger, this.plans, this.implied) };
    return this.read.readers.get(joinPath(this.root, file)) ?? [];
  }

  /** Those that list it. For any other file: those whose `include` has it, or that read it, or else those nearest to it. */
  owners(file: string): readonly VariantPlan[] {
    const listed = this.listed.get(file);
    if (listed) return listed;
    const includers = unique(this.readers(file).map(({ plan }) => plan));
    if (!isHeader(file) || !isInProject(file)) return includers;
    const { including, near } = this.homes.around(file);
    const reading = (plans: readonly VariantPlan[]): VariantPlan[] => plans.filter((plan) => includers.includes(plan));
    return [reading(including), including, reading(near), includers].find(({ length }) => length > 0) ?? near;
  }
}

export class FileQueries {
  private readonly indexes = new Map<string | undefined, FileIndex>();

  constructor(
    private readonly root: string,
    readonly snapshot: Snapshot,
    private readonly ledger: () => Ledger,
  ) {}

  owners(asked: string, config: string | undefined): Owners {
    const { graph } = this.snapshot;
    const { file, index, owners } = this.find(asked, config);
    // Most questions are about a source, which its own step reads. Answering those needs no ledger.
    const isSource = languageOf(file) && index.lists(file);
    const includers = isSource ? [] : index.readers(file);
    const isRave = file.endsWith('.rave') || file === this.snapshot.options.file;
    const readers = isRave
      ? index.plans.filter(({ variant }) => hasLinesFrom(variant, file))
      : includers.map(({ plan }) => plan);
    const direct = unique([...owners, ...readers].map(({ variant }) => variant));
    // A source reaches only what is linked; an exported header, or a change of rules, also reaches what is compiled.
    const reachesCompiles = isRave || owners.some(({ variant }) => pathsOf(variant.slices[0].headers).includes(file));
    const dependents = [...graph.dependents(direct, reachesCompiles ? undefined : (use) => use !== 'headers')];
    const affected = dependents.filter(
      (variant, at) =>
        reachesCompiles || at < direct.length || hasProduct(variant) || variant.slices[0].tests.length > 0,
    );
    return {
      file,
      owners: owners.map(({ variant }) => variant.label),
      affects: affected.map(({ label }) => label),
      includedBy: unique(includers.flatMap(({ source }) => source ?? [])),
    };
  }

  compileCommand(asked: string, config: string | undefined): CompileCommand | null {
    const { file, index, owners } = this.find(asked, config);
    const command = ({ variant }: VariantPlan, compile: Compile, name: string): CompileCommand => ({
      directory: this.root,
      file: joinPath(this.root, sourceOf(compile, name)),
      target: variant.label,
      arguments: compileArguments(compile, name).map((word) => redact(word, this.snapshot.graph.secrets)),
    });
    const first = (plans: readonly VariantPlan[], fits: (source: string) => boolean): CompileCommand | undefined => {
      for (const plan of plans) {
        for (const compile of plan.compiles) {
          const name = compile.names.find((each) => fits(sourceOf(compile, each)));
          if (name !== undefined) return command(plan, compile, name);
        }
      }
      return undefined;
    };
    const own = first(owners, (source) => source === file);
    if (own || !isHeader(file)) return own ?? null;
    // A target that is only headers borrows from one that uses it.
    const users = (): VariantPlan[] => {
      const dependents = this.snapshot.graph.dependents(owners.map(({ variant }) => variant));
      return index.plans.filter(({ variant }) => dependents.has(variant));
    };
    return (
      first(owners, (source) => stem(source) === stem(file)) ??
      first(owners, () => true) ??
      first(users(), () => true) ??
      null
    );
  }

  private find(
    asked: string,
    config: string | undefined,
  ): { file: string; index: FileIndex; owners: readonly VariantPlan[] } {
    const index = this.indexFor(config);
    const written = projectPath(this.root, asked);
    const owners = index.owners(written);
    if (owners.length > 0) return { file: written, index, owners };
    // Editors may know the project by a path through a link.
    const file = projectPath(this.root, realPath(joinPath(this.root, written)));
    return { file, index, owners: index.owners(file) };
  }

  private indexFor(config: string | undefined): FileIndex {
    const { graph, options, manifest } = this.snapshot;
    let index = this.indexes.get(config);
    if (index) return index;
    const configs = graph.usedConfigs();
    if (config !== undefined && !configs.has(config))
      throw unknownName('config', config, configs, `the configs are: ${[...configs].join(', ') || 'none'}`);
    const variants = new Set(defaultVariants(graph, config ?? options.config));
    if (config === undefined) {
      // A target that lacks the default config still owns its files.
      for (const all of graph.targets.values())
        if (all[0] && !all.some((each) => variants.has(each))) variants.add(all[0]);
    }
    index = new FileIndex(
      this.root,
      this.ledger,
      manifest.implied,
      manifest.plan.variants.filter(({ variant }) => variants.has(variant)),
    );
    this.indexes.set(config, index);
    return index;
  }
}
