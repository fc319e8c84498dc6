/** What the rules work with while they plan one target in one config. */

import { digest } from '../base/digest.js';
import { append } from '../base/lists.js';
import { isWithin } from '../base/paths.js';
import { markLiteral, markWords, operand, quote, scriptArguments, toShell, unmark } from '../base/shell.js';
import { appleArchFlag } from '../graph/archs.js';
import { type Diagnostic, error, type Span } from '../graph/diagnostic.js';
import { configDirectory } from '../graph/evaluate/variant.js';
import type { Graph, ToolVariable } from '../graph/graph.js';
import { libraryKind, pathsOf, type Script, type Slice, type Slot, toolNamed, type Variant } from '../graph/model.js';
import { layersOf } from '../graph/twins.js';
import type { Producer, Step } from './edges.js';
import { STEP_HELPER } from './installation.js';
import { privateDirectory, productPaths, type ProductPaths, type Where } from './layout.js';
import type { Linkage } from './linkage.js';

export interface Settings extends Where {
  /** What the short names mean. */
  readonly config: string | undefined;
}

const NO_LAYERS: ReadonlyMap<string, number> = new Map();

export class Scope {
  readonly edges: Producer[] = [];
  readonly diagnostics: Diagnostic[] = [];
  /** The build directory, with the config. */
  readonly base: string;
  readonly main: Slice;
  private knownLayers: ReadonlyMap<string, number> | undefined;
  /** Whether a rule has had any way to learn of other targets, beyond which ones there are and what kind. */
  hasSeenOthers = false;

  constructor(
    readonly settings: Settings,
    private readonly others: Linkage,
    readonly variant: Variant,
  ) {
    this.base = configDirectory(settings.builddir, variant.config);
    this.main = variant.slices[0];
  }

  get linkage(): Linkage {
    this.hasSeenOthers = true;
    return this.others;
  }

  get graph(): Graph {
    return this.linkage.graph;
  }

  /** The targets whose objects this library holds, itself included. */
  held(arch: string | undefined): Variant[] {
    const held = this.others.heldBy(this.variant, arch);
    this.hasSeenOthers ||= held.length > 1;
    return held;
  }

  add(step: Omit<Step, 'kind'>): void {
    this.edges.push({ kind: 'step', ...step });
  }

  /** The target's own place in one of the build directory's `_` folders. */
  own(folder: string, arch?: string): string {
    return `${this.base}/_${folder}/${this.variant.folder}${arch === undefined ? '' : `/${arch}`}`;
  }

  /** Usually empty. For macOS, a source whose path is a twin of another's is built in a folder apart. */
  layerOf(source: string): string {
    const layer = this.layers.get(source);
    return layer === undefined ? '' : `/_twin${layer}`;
  }

  get layers(): ReadonlyMap<string, number> {
    if (!this.settings.platform.isApple) return NO_LAYERS;
    return (this.knownLayers ??= layersOf(
      pathsOf(this.variant.slices.flatMap(({ sources, tests }) => [...sources, ...tests])),
    ));
  }

  archFlag({ arch }: Slice, ...command: readonly (string | undefined)[]): string {
    return this.settings.platform.isApple ? appleArchFlag(arch, ...command) : '';
  }

  /** For status lines. */
  short(file: string): string {
    return isWithin(this.settings.builddir, file) ? file.slice(this.settings.builddir.length + 1) : file;
  }

  checkInside(output: string, span: Span): boolean {
    const isInside = output !== this.base && isWithin(this.base, output);
    if (!isInside) this.diagnostics.push(error(span, `'${output}' would be outside the build directory`));
    return isInside;
  }

  flags(slice: Slice, name: string | undefined): string {
    const value = name === undefined ? undefined : slice.variables.get(name);
    return value ? toShell(value.marked) : '';
  }

  text(name: string): string | undefined {
    const value = this.main.variables.get(name);
    return value && unmark(value.marked);
  }

  /** The tool as the user named it, if they did. */
  chosenTool(slice: Slice, name: ToolVariable): string | undefined {
    return slice.variables.has(name) ? this.flags(slice, name) : this.others.graph.tools.get(name) || undefined;
  }

  tool(slice: Slice, name: ToolVariable): string {
    return this.chosenTool(slice, name) || this.settings.platform.tools[name];
  }

  /** The files that these variables depend on. */
  filesOf(slice: Slice, ...names: readonly (string | undefined)[]): string[] {
    const files: string[] = [];
    for (const name of names) {
      const value = name === undefined ? undefined : slice.variables.get(name);
      if (value) for (const file of value.files) if (!files.includes(file)) files.push(file);
    }
    return files;
  }

  /** A product and its shared libraries, since a change inside one of those leaves the product as it is. */
  neededToRun(variant: Variant): string[] {
    const loaded = libraryKind(variant) === 'static_library' ? [] : this.linkage.sharedLibrariesOf(variant);
    return [variant, ...loaded].flatMap((each) => productPaths(this.settings, each)?.signed ?? []);
  }

  /** What `@NAME` or `${@NAME/CONFIG}` means here. */
  productNamed(label: string): Partial<ProductPaths> & { needed: readonly string[] } {
    const { name, config } = toolNamed(label, this.variant.config);
    const variant = this.graph.find(name, config);
    return variant ? { ...productPaths(this.settings, variant), needed: this.neededToRun(variant) } : { needed: [] };
  }

  /** A call of one of our helpers, with `job` as its data. */
  helper(name: string, output: string, job: unknown): Pick<Step, 'command' | 'data'> {
    return helperCall(this.settings.builddir, name, output, job);
  }

  /** A script as one command, and what it depends on. `pathFor` gives the slots other than `${@NAME}`. */
  script(
    { parts, files, span }: Script,
    pathFor: (slot: Slot) => string | readonly string[],
  ): { text: string; command: string; inputs: string[] } {
    const inputs = [...files];
    const marked = parts.map((part) => {
      if (typeof part === 'string') return part;
      if (part.kind !== 'tool') return markWords([pathFor(part)].flat().map(operand));
      const { binary, needed } = this.productNamed(part.name);
      append(inputs, needed);
      if (binary === undefined)
        this.diagnostics.push(error(span, `'${part.name}' has no executable for '${this.variant.label}' to run`));
      return markLiteral(operand(binary ?? ''));
    });
    const text = toShell(marked.join(''));
    return { text, command: `bash -o pipefail ${scriptArguments(text).map(quote).join(' ')}`, inputs };
  }
}

/** Ninja would trust what a failed command left behind, once the command is changed back. */
export function removingOnFailure(command: string, outputs: readonly string[]): string {
  return `${command} || { status=$?; rm -rf ${outputs.map(quote).join(' ')}; exit $status; }`;
}

/** Shell text that holds unless the file is a link or has another name, through which a user's source would be touched. */
export function isUnlinked(quoted: string): string {
  return `[ -n "$(find ${quoted} -prune '(' -type d -o -type f -links 1 ')' 2>/dev/null)" ]`;
}

export function helperCommand(...args: readonly string[]): string {
  return [...STEP_HELPER, ...args].map(quote).join(' ');
}

export function stepData(builddir: string, output: string, value: unknown): NonNullable<Step['data']> {
  return { file: `${privateDirectory(builddir)}/${digest(output)}.json`, content: JSON.stringify(value) };
}

export function helperCall(
  builddir: string,
  name: string,
  output: string,
  job: unknown,
): Pick<Step, 'command' | 'data'> {
  const data = stepData(builddir, output, job);
  return { command: helperCommand(name, data.file), data };
}
