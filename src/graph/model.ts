/** What evaluation produces. Everything here is immutable, so an unchanged part keeps its identity. */

import type { Dependency } from './dependency.js';
import type { Diagnostic, Span } from './diagnostic.js';
import type { InstallLink, PackageFile } from './installing.js';
import type { Package } from './package.js';
import type { Line } from './syntax/parser.js';

export type { InstallLink, Package, PackageFile };

/** A variable's value, or an expanded word. */
export interface Value {
  /** Marked text: see shell.ts. */
  readonly marked: string;
  /** The files that a step using this value depends on. */
  readonly files: readonly string[];
  /** False where it comes from a capture that has not run, or from a line with an error. */
  readonly known: boolean;
  /** It starts with `${dir}`, so as a path it is from the root. */
  readonly fromRoot: boolean;
  /** The variables that it mentions. */
  readonly mentions: readonly Value[];
  readonly assignment?: Assignment;
}

export interface Assignment {
  readonly name: string;
  readonly command: string;
  readonly span: Span;
  /** The marked text that this line contributed. */
  readonly piece: string;
  /** The files that the piece depends on. */
  readonly files: readonly string[];
  /** For `add` and `export`, the value before. */
  readonly previous: Value | undefined;
  /** For `probe`, how it was found out. */
  readonly evidence?: Evidence | undefined;
}

export interface Evidence {
  readonly command: string;
  /** The program that was tried, unless it is the user's file. */
  readonly source: string;
  readonly output: string;
}

/** The blocks around a line. Undefined means "any". */
export interface Blocks {
  readonly role: 'global' | 'target' | 'extend';
  readonly targets?: readonly string[];
  readonly configs?: readonly string[];
  readonly archs?: readonly string[];
}

/** Consecutive lines inside the same blocks. A block's first section exists even if empty, because it declares names. */
export interface Section extends Blocks {
  readonly opened?: { readonly command: string; readonly names: ReadonlyMap<string, Span> };
  readonly lines: readonly Line[];
}

export interface Named {
  readonly name: string;
  readonly span: Span;
}

/** A file, or a directory with all it holds. */
export interface Tree {
  readonly path: string;
  readonly children?: readonly Tree[];
  /** What a transform with braces makes of it, to be used in its place. */
  readonly made?: readonly Tree[];
  /** A configured file that is not the same in every arch. */
  readonly differsByArch?: boolean;
}

/** What one argument matched. */
export interface Match {
  readonly span: Span;
  readonly entries: readonly Tree[];
  /** The argument, where it may name an OUTPUT. */
  readonly plain?: string | undefined;
  /** For `@NAME`, the target whose product it means. */
  readonly target?: string;
  /** In `sources`, the flags of its line, joined as a variable's are. */
  readonly flags?: Value;
}

export interface Delivery extends Match {
  readonly destination: string;
  /** For `install_as`, the name that it gets. */
  readonly name?: string;
}

export interface Resource extends Delivery {
  readonly transformed: boolean;
}

/** A path below the build directory, with the `dir` of its line. */
export interface Placed {
  readonly path: string;
  readonly directory: string;
  readonly span: Span;
}

export const LIBRARY_COMMANDS = ['static_library', 'shared_library', 'module'] as const;

/** `path` ends in the NAME as written, with no `lib` and no ending. */
export interface Library extends Placed {
  readonly kind: (typeof LIBRARY_COMMANDS)[number];
  readonly version: string | undefined;
  /** The number in the soname. */
  readonly soversion: string | undefined;
}

/** A path that only the emitter knows. */
export type Slot =
  | { readonly kind: 'in' | 'outdir' | 'depfile' | 'executable' | 'application' }
  | { readonly kind: 'out'; readonly index: number }
  | { readonly kind: 'action' | 'tool'; readonly name: string };

/** Marked shell text, with slots. */
export interface Script {
  readonly parts: readonly (string | Slot)[];
  readonly files: readonly string[];
  readonly span: Span;
}

export interface Transform {
  readonly from: string;
  readonly to: string;
  /** What the braces in `to` expand to, if it has any. */
  readonly endings: readonly string[] | undefined;
  readonly script: Script;
}

/** A `generate` line, or one use of a transform with braces. */
export interface Generation {
  readonly kind: 'generate' | 'transform';
  readonly inputs: readonly Match[];
  readonly outputs: readonly string[];
  /** What `${outdir}` means. */
  readonly directory: string;
  readonly script: Script;
  readonly span: Span;
}

export interface Configured {
  readonly template: string;
  readonly output: string;
  /** One character for each byte, since a template may be in any encoding. */
  readonly bytes: string;
  readonly isExecutable: boolean;
  /** The variables that the template mentions. */
  readonly names: ReadonlySet<string>;
  readonly span: Span;
}

export interface GeneratedFiles {
  readonly generations: readonly Generation[];
  readonly configured: readonly Configured[];
  /** Each OUTPUT that dependents see too, and where it is. */
  readonly outputs: ReadonlyMap<string, string>;
  /** The name of all those outputs that compiles wait for. */
  readonly ready: string;
}

export interface Expansion {
  readonly input: string;
  readonly output: string;
  readonly span: Span;
}

export interface Notarization {
  readonly appleId: string;
  readonly password: string;
  readonly span: Span;
}

/** A target in one config and one arch. */
export interface Slice {
  readonly arch: string | undefined;
  readonly variables: ReadonlyMap<string, Value>;
  readonly expansions: readonly Expansion[];
  readonly sources: readonly Match[];
  readonly headers: readonly Match[];
  readonly includes: readonly string[];
  readonly preludes: readonly Match[];
  readonly tests: readonly Match[];
  /** Names with punctuation, of headers beside the sources. */
  readonly oddNeighbours: readonly string[];
  readonly requires: readonly Named[];
  readonly requiredHeaders: readonly Named[];
  readonly libraries: readonly Named[];
  /** The checkout's shared libraries that its `LN_FLAGS` lead to. */
  readonly vendored: readonly string[];
  readonly frameworks: readonly Named[];
  readonly packages: readonly Package[];
  readonly dependencies: readonly Dependency[];
  readonly generated: GeneratedFiles | undefined;
  readonly installs: readonly Delivery[];
  readonly installLinks: readonly InstallLink[];
  readonly symbols: readonly Match[];
  readonly packageFiles: readonly PackageFile[];
  readonly resources: readonly Resource[];
  readonly transforms: ReadonlyMap<string, Transform>;
  readonly actions: ReadonlyMap<string, Script>;
  readonly testCommands: ReadonlyMap<string, Script>;
  readonly executable: Placed | undefined;
  readonly library: Library | undefined;
  readonly prefix: Placed | undefined;
  readonly notarization: Notarization | undefined;
  /** The slice as its test programs have it, where it has `for_tests`. Its `sources` are only those of the blocks. */
  readonly forTests?: Slice;
}

/** A target in one config. */
export interface Variant {
  /** `TARGET/CONFIG`, or `TARGET` where it has no configs. */
  readonly label: string;
  readonly name: string;
  /** Its name in Rave's own folders. That differs only for macOS, where another target's name is its twin. */
  readonly folder: string;
  readonly config: string | undefined;
  readonly span: Span;
  /** Where its lines come from, global ones included. */
  readonly sections: readonly Section[];
  /** One per arch. Steps other than compiling and linking use the first. */
  readonly slices: readonly [Slice, ...Slice[]];
  readonly archSpan: Span | undefined;
  /** Every target that it names, in any way. */
  readonly references: readonly Reference[];
  /** Whether it would differ for another prefix or libdir. */
  readonly readsPlaces: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

export interface Reference extends Named {
  readonly use: 'require' | 'headers' | 'embed' | 'tool' | 'install';
  /** It stands in `for_tests`. */
  readonly forTests?: true;
  /** The user's own, except in `${@NAME/CONFIG}`. */
  readonly config: string | undefined;
  readonly arch: string | undefined;
}

export function labelOf(name: string, config: string | undefined): string {
  return config === undefined ? name : `${name}/${config}`;
}

export function sliceFor(variant: Variant, arch: string | undefined): Slice {
  if (variant.slices.length === 1) return variant.slices[0];
  return variant.slices.find((slice) => slice.arch === arch) ?? variant.slices[0];
}

export function hasProduct({ slices }: Variant): boolean {
  const main = slices[0];
  return (main.executable ?? main.library ?? main.prefix) !== undefined;
}

export function libraryKind({ slices }: Variant): Library['kind'] | undefined {
  return slices[0].library?.kind;
}

/** A library outside a bundle leaves its resources to those that require it. */
export function gathersResources({ slices }: Variant): boolean {
  const main = slices[0];
  return (main.executable ?? main.prefix) !== undefined || main.library?.kind === 'module';
}

export function hasLinesFrom({ sections }: Variant, file: string): boolean {
  return sections.some(({ lines }) => lines[0]?.head.file === file);
}

export function pathsOf(matches: readonly Match[]): string[] {
  return [...new Set(matches.flatMap(({ entries }) => entries.map(({ path }) => path)))];
}

export function filesIn({ path, children }: Tree): string[] {
  return children ? children.flatMap(filesIn) : [path];
}

/** Like `pathsOf`, with each directory replaced by the files in it. */
export function filesMatched(matches: readonly Match[]): string[] {
  return [...new Set(matches.flatMap(({ entries }) => entries.flatMap(filesIn)))];
}

export function isHeader(file: string): boolean {
  return /\.(?:h|hh|hpp|hxx|h\+\+|H|inc|inl|ipp|tcc|def)$/.test(file);
}

/** `NAME` or `NAME/CONFIG`, as a user in `config` means it. */
export function toolNamed(label: string, config: string | undefined): Pick<Reference, 'name' | 'config'> {
  const slash = label.indexOf('/');
  return slash < 0 ? { name: label, config } : { name: label.slice(0, slash), config: label.slice(slash + 1) };
}
