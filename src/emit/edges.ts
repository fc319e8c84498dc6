/** Build edges as data. Commands and flags are shell text; paths are plain, from the root or absolute. */

import type { Span } from '../graph/diagnostic.js';
import type { Language } from '../graph/languages.js';

/** Sources that share a command, so that the manifest states it once. */
export interface Compile {
  readonly kind: 'compile';
  /** Unique in the manifest, and the same from one generation to the next. */
  readonly id: readonly [target: string, config: string, ...rest: string[]];
  readonly description: string;
  readonly language: Language;
  /** Its objects are for the target's test programs. */
  readonly isForTests: boolean;
  readonly launcher: string;
  readonly compiler: string;
  readonly flags: string;
  /** Its outputs hold neither the checkout's path nor the build directory's. */
  readonly trimsPaths: boolean;
  /** Assignments that go before the command. */
  readonly environment?: string;
  readonly prelude: Prelude | undefined;
  /** The headers of a prelude whose precompiled form does not fit. */
  readonly preludeText?: readonly string[] | undefined;
  /** Searched for `#include "…"`. */
  readonly quoteDirectories: readonly string[];
  /** Each of `includes` is a directory in `includeRoot`. */
  readonly includeRoot: string;
  readonly includes: readonly string[];
  /** `sourceDirectory/name` becomes `objectDirectory/name` plus `suffix`. */
  readonly sourceDirectory: string;
  readonly objectDirectory: string;
  readonly names: readonly string[];
  readonly suffix: string;
  /** A response file that names the objects, for links to use in their place. */
  readonly list: string | undefined;
  /** `printed` is for header names that ninja's depfile parser would split. */
  readonly headerTracking: 'none' | 'depfile' | 'printed';
  readonly inputs: readonly string[];
  /** Built first, but a change to one rebuilds nothing by itself. */
  readonly after: readonly string[];
  /** For one source that has to do with C++20 modules. */
  readonly modules?: ModuleUse | undefined;
  /** It only preprocesses, and writes each source's module lines in place of an object. */
  readonly scans?: boolean;
}

export interface ModuleUse {
  /** What tells the compiler the kind of unit, and where interfaces are. */
  readonly flags: string;
  /** A second output. */
  readonly interface: string | undefined;
  /**
   * Where only the build finds out what it imports. `file` is among the inputs, and changes with any interface that it
   * reaches. `candidates` are the interfaces that it may, and these may lead back to it.
   */
  readonly dyndep?: { readonly file: string; readonly candidates: readonly string[] };
}

export interface Prelude {
  /** A header that includes `headers`. Compilers find the precompiled form beside it. */
  readonly stub: string;
  readonly headers: readonly string[];
}

export interface Link {
  readonly kind: 'link';
  readonly description: string;
  readonly driver: string;
  readonly objects: readonly Compile[];
  /** Shell text that follows the objects, and goes into a response file with them. Its files are among `inputs`. */
  readonly archives: string;
  readonly flags: string;
  /** As for a compile. */
  readonly trimsPaths?: boolean;
  readonly outputs: readonly [string];
  readonly inputs: readonly string[];
  /** Shared libraries that are built here. Their interfaces stand for them in `inputs`. */
  readonly after: readonly string[];
  readonly origin: Span;
  /** Where the linker lists what it read, and in which form it is asked to first. */
  readonly report: { readonly file: string; readonly style: 'apple' | 'gnu' };
  /** How many links may run at once. */
  readonly jobs: number | undefined;
}

export interface Step {
  readonly kind: 'step';
  readonly description: string;
  readonly command: string;
  readonly outputs: readonly string[];
  readonly inputs: readonly string[];
  readonly after?: readonly string[];
  /** For an archive, more inputs. Its old file is deleted, and these objects follow `command`, if need be in several goes. */
  readonly objects?: readonly Compile[];
  /** Its `ar` is likely GNU's, which bin/archive runs more quickly. */
  readonly usesGnuAr?: boolean;
  readonly origin?: Span;
  /** A file that exists while the command runs, for what is too long or too secret for a command line. */
  readonly data?: { readonly file: string; readonly content: string };
  /** The command leaves an unchanged output alone, and what follows it is then skipped. */
  readonly restat?: boolean;
  readonly terminal?: boolean;
  /** The command prints the other files that it read. */
  readonly printsInputs?: boolean;
  /** Where the command may list the other files that it read, in make's syntax. Ninja moves them to its log. */
  readonly depfile?: string | undefined;
  /** Paths that the command makes besides its outputs. They are deleted with them. */
  readonly byproducts?: readonly string[];
  /** Where a user's command may write more files beside its outputs. */
  readonly folder?: string | undefined;
  /** The command may rewrite what it waited for, as signing and stripping do. */
  readonly amends?: boolean;
  /** The outputs outlive the edge. */
  readonly kept?: boolean;
  /** It runs or reads something else that the project builds, so it could be part of a cycle. */
  readonly mayLoop?: boolean;
}

export interface Alias {
  readonly kind: 'alias';
  readonly outputs: readonly [string];
  readonly inputs: readonly string[];
  readonly objects: readonly Compile[];
  readonly origin?: Span;
}

export type Edge = Compile | Link | Step | Alias;
export type Producer = Exclude<Edge, Compile>;

export function sourceOf({ sourceDirectory }: Compile, name: string): string {
  return sourceDirectory === '.' ? name : `${sourceDirectory}/${name}`;
}

export function objectOf({ objectDirectory, suffix }: Compile, name: string): string {
  return `${objectDirectory}/${name}${suffix}`;
}

/** All that compiling one source writes, the object first. */
export function outputsOf(compile: Compile, name: string): string[] {
  return [objectOf(compile, name)].concat(compile.modules?.interface ?? []);
}

export function objectsOf(compile: Compile): string[] {
  return compile.names.map((name) => objectOf(compile, name));
}

/** The files that stand for these objects. */
export function objectFiles(compiles: readonly Compile[]): string[] {
  return compiles.flatMap((compile) => compile.list ?? objectsOf(compile));
}

/** Every path that the edge waits for, other than the objects of the compiles it names. */
export function inputsOf(edge: Edge): string[] {
  const sources = edge.kind === 'compile' ? edge.names.map((name) => sourceOf(edge, name)) : [];
  const candidates = (edge.kind === 'compile' && edge.modules?.dyndep?.candidates) || [];
  return sources.concat(edge.inputs, ('after' in edge && edge.after) || [], candidates);
}
