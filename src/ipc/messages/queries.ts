/** The answers to questions about targets and files. */

import type { Location } from './problems.js';

export interface TargetSummary {
  readonly name: string;
  readonly kind: 'product' | 'run' | 'test' | 'action' | 'notarize';
  readonly target: string;
  readonly config: string | null;
  /** The product, or an action's output. */
  readonly path: string | null;
}

export interface TargetNode {
  readonly name: string;
  readonly target: string;
  readonly config: string | null;
  readonly product: string | null;
  /** Where the product is a library or a module. */
  readonly library: 'static_library' | 'shared_library' | 'module' | null;
  readonly requires: readonly string[];
  readonly requiresHeaders: readonly string[];
  readonly embeds: readonly string[];
  /** Targets whose products its commands use. */
  readonly tools: readonly string[];
  /** Other targets whose products it installs. */
  readonly installs: readonly string[];
}

export interface TargetDetails extends TargetNode {
  readonly definedAt: Location;
  readonly archs: readonly string[];
  readonly sources: readonly string[];
  readonly headers: readonly string[];
  readonly resources: readonly string[];
  readonly tests: readonly string[];
  readonly includes: readonly string[];
  readonly packages: readonly string[];
  /** What `generate`, `configure` and transforms with braces make. */
  readonly generated: readonly string[];
  /** Paths under the prefix. */
  readonly installed: readonly string[];
  readonly variables: Readonly<Record<string, string>>;
  /** For each `sources` argument whose line has flags. */
  readonly sourceFlags: readonly { readonly files: readonly string[]; readonly flags: string }[];
  /** `prefix` is null until it is built. */
  readonly dependencies: readonly { readonly name: string; readonly source: string; readonly prefix: string | null }[];
  readonly symbols: readonly string[];
  readonly forTests: TestAdditions | null;
}

/** What `for_tests` adds. */
export interface TestAdditions {
  readonly requires: readonly string[];
  readonly sources: readonly string[];
  readonly includes: readonly string[];
  readonly packages: readonly string[];
  readonly libraries: readonly string[];
  readonly frameworks: readonly string[];
}

export interface OptionSummary {
  readonly name: string;
  /** What the variable holds, so 1 or 0 for an option that is on or off. */
  readonly value: string;
  readonly default: string;
  readonly choices: readonly string[];
  readonly description: string;
  /** The value is from `rave gen -D`. */
  readonly isChosen: boolean;
  readonly definedAt: Location;
}

export interface VariableHistory {
  readonly name: string;
  readonly value: string;
  readonly files: readonly string[];
  /** Its own lines and those of the variables they mention, each before its use. */
  readonly lines: readonly (Location & {
    readonly variable: string;
    readonly command: string;
    readonly value: string;
    /** For an option whose value is from `rave gen -D`. */
    readonly isChosen?: true;
    /** For a probe: what ran, the program that it tried unless that is a file, and what was printed. */
    readonly probe?: { readonly command: string; readonly source: string; readonly output: string } | undefined;
  })[];
}

export interface Explanation {
  readonly name: string;
  readonly arch: string | null;
  readonly variables: readonly VariableHistory[];
  /** Those that `for_tests` changes, as the tests have them. */
  readonly forTests?: readonly VariableHistory[];
}

export interface Owners {
  readonly file: string;
  /** Names that can be built. */
  readonly owners: readonly string[];
  readonly affects: readonly string[];
  /** The sources that included this file when they were last compiled. */
  readonly includedBy: readonly string[];
}

export interface CompileCommand {
  readonly directory: string;
  /** The source that the arguments compile: for a header, not the file that was asked about. */
  readonly file: string;
  readonly target: string;
  readonly arguments: readonly string[];
}
