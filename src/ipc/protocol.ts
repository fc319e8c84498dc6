/** The socket's methods and notifications. docs/protocol.md describes them for people. */

import type { Environment } from '../base/environment.js';

/** Raised only for a change that would break a client. New methods and fields leave it alone. */
export const PROTOCOL_VERSION = 1;

export const ERROR_CODES = {
  parse: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
  /** The request was well formed but cannot be met. The message says why. */
  refused: -32000,
} as const;

/** The whole output of a build with nothing to do, in the words that scripts know from ninja. */
export const NO_WORK = 'ninja: no work to do.\n';

export type { Environment };

export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly origin: 'rave' | 'compiler';
  /** From the root, or absolute where it lies outside. */
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  readonly length?: number | undefined;
  /** The text of the line. */
  readonly excerpt?: string | undefined;
  readonly hint?: string | undefined;
}

export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface GenerateOptions {
  readonly file: string;
  readonly builddir: string;
  readonly output: string;
  readonly depfile?: string | undefined;
  readonly config?: string | undefined;
  readonly target?: string | undefined;
  readonly platform: 'macos' | 'linux';
  /** In seconds. */
  readonly captureTimeout: number;
}

export interface BuildState {
  readonly build: number;
  readonly targets: readonly string[];
  readonly state: 'waiting' | 'running' | 'succeeded' | 'failed' | 'cancelled';
}

export interface Status {
  readonly version: string;
  readonly protocol: number;
  readonly pid: number;
  readonly root: string;
  readonly builddir: string;
  readonly socket: string;
  /** Rises each time the graph changes. */
  readonly generation: number;
  /** False while the .rave files have errors. */
  readonly ok: boolean;
  readonly watching: 'events' | 'polling' | 'off';
  readonly building: readonly BuildState[];
  readonly memory: { readonly resident: number; readonly heap: number };
}

export interface SyncResult {
  readonly generation: number;
  readonly ok: boolean;
  readonly diagnostics: readonly Problem[];
}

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
    /** For a probe: what ran, the program that it tried unless that is a file, and what was printed. */
    readonly probe?: { readonly command: string; readonly source: string; readonly output: string } | undefined;
  })[];
}

export interface Explanation {
  readonly name: string;
  readonly arch: string | null;
  readonly variables: readonly VariableHistory[];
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

export interface BuildParams {
  /** With none: the default. */
  readonly targets?: readonly string[] | undefined;
  /** `run` and `test` build what `T/run` and `T/test` need, and leave the running to the client. */
  readonly goal?: 'build' | 'run' | 'test' | 'install' | undefined;
  /** What names without a config mean, in place of the default config. */
  readonly config?: string | undefined;
  /** Where a name that is a source file starts, if not in the root. */
  readonly directory?: string | undefined;
  /** Only the tests whose names match one of these. */
  readonly filter?: readonly string[] | undefined;
  /** Variables for the result's programs and tests, which their commands then set. */
  readonly runEnv?: Readonly<Record<string, string>> | undefined;
  /** The client will run each `T/test` itself, as with the goal `test`. */
  readonly leaveTests?: boolean | undefined;
  readonly jobs?: number | undefined;
  readonly keepGoing?: number | undefined;
  readonly verbose?: boolean | undefined;
  readonly env?: Environment | undefined;
  readonly umask?: number | undefined;
  /** The client will run the actions itself, so that they get its terminal. */
  readonly terminal?: boolean | undefined;
  /** Run the actions that are named, even if they are up to date. */
  readonly force?: boolean | undefined;
  /** With the goal `run` and no target, several programs are an error that lists them. */
  readonly oneProgram?: boolean | undefined;
  /** Run nothing, and give the steps that would run. */
  readonly dryRun?: boolean | undefined;
  /** Give the steps that ran, and each one's cause with its progress. */
  readonly why?: boolean | undefined;
  /** Give the steps that ran, and advice on speed. */
  readonly timings?: boolean | undefined;
}

export interface StepReport {
  readonly description: string;
  /** Its first output. */
  readonly output: string;
  readonly cause: string;
  /** For a step that ran: when, in milliseconds since 1970, and for how long. */
  readonly start?: number | undefined;
  readonly milliseconds?: number | undefined;
  /** It is on the longest chain of steps that wait for each other. */
  readonly critical?: boolean | undefined;
}

export interface TestSummary {
  readonly name: string;
  /** With its config. */
  readonly target: string;
  /** A file that runs the test, in the root. */
  readonly program: string;
  /** The same as a list of words, which may need no script in between. */
  readonly command: readonly string[];
  /** Where `rave test` keeps its output. */
  readonly log: string;
  /** In seconds. */
  readonly timeout?: number | undefined;
}

export interface BuildResult {
  readonly build: number;
  readonly ok: boolean;
  readonly cancelled: boolean;
  readonly diagnostics: readonly Problem[];
  /** For each `T/run`, the program and its first arguments. The daemon never starts one. */
  readonly programs: readonly (readonly string[])[];
  readonly tests: readonly (TestSummary & { readonly built: boolean })[];
  /** How many of `diagnostics` are warnings from earlier builds. */
  readonly standingWarnings: number;
  /** With `dryRun`, `why` or `timings`. */
  readonly steps?: readonly StepReport[] | undefined;
  readonly advice?: string | undefined;
  /** The actions that were named, and where each one's output is kept. */
  readonly actions: readonly { readonly name: string; readonly output: string }[];
  /** What `terminal` left undone. */
  readonly remaining: {
    readonly targets: readonly string[];
    readonly builddir: string;
    readonly manifest: string;
  } | null;
}

/** `to` is from the prefix. `from` is a file or a bundle, `link` is a link's target, and `text` is a file's content. */
export type InstallItem = { readonly to: string } & (
  { readonly from: string } | { readonly link: string } | { readonly text: string }
);

export interface GenerateParams {
  /** Without them, the daemon keeps its own and only runs every capture again. */
  readonly options?: GenerateOptions | undefined;
  readonly env?: Environment | undefined;
  /** A config or target that names nothing is an error, not a warning. */
  readonly strict?: boolean | undefined;
}

type Nothing = Record<string, never>;

export interface Methods {
  status: { params: Nothing; result: Status };
  sync: { params: { readonly env?: Environment | undefined }; result: SyncResult };
  targets: { params: Nothing; result: readonly TargetSummary[] };
  target: { params: { readonly name: string }; result: TargetDetails };
  graph: { params: { readonly name?: string | undefined }; result: readonly TargetNode[] };
  explain: {
    params: { readonly name: string; readonly variable?: string | undefined };
    result: readonly Explanation[];
  };
  owners: { params: { readonly file: string; readonly config?: string | undefined }; result: Owners };
  compileCommand: {
    params: { readonly file: string; readonly config?: string | undefined };
    result: CompileCommand | null;
  };
  installation: { params: Pick<BuildParams, 'targets' | 'config'>; result: readonly InstallItem[] };
  diagnostics: { params: Nothing; result: readonly Problem[] };
  sameEnvironment: { params: { readonly env: Environment }; result: boolean };
  captures: { params: Nothing; result: readonly { readonly command: string; readonly output: string }[] };
  generate: { params: GenerateParams; result: SyncResult };
  tests: { params: Pick<BuildParams, 'targets' | 'config' | 'filter'>; result: readonly TestSummary[] };
  build: { params: BuildParams; result: BuildResult };
  watch: { params: BuildParams; result: null };
  cancel: { params: { readonly build?: number | undefined }; result: { readonly cancelled: readonly number[] } };
  suspend: { params: { readonly suspended: boolean }; result: null };
  clean: { params: Pick<BuildParams, 'targets' | 'config'>; result: { readonly removed: number } };
  subscribe: { params: Nothing; result: { readonly generation: number } };
  shutdown: { params: Nothing; result: null };
}

export type Method = keyof Methods;
export type Params<M extends Method> = Methods[M]['params'];
export type Result<M extends Method> = Methods[M]['result'];

export interface Notifications {
  'build/state': BuildState;
  'build/progress': {
    readonly build: number;
    readonly done: number;
    readonly total: number;
    readonly description: string;
    /** With `why`. */
    readonly cause?: string | undefined;
  };
  /** Whole lines, with the compiler's colours. */
  'build/output': { readonly build: number; readonly text: string };
  'build/diagnostic': Problem & { readonly build: number };
  /** For `watch`, before each build. `changed` are the paths that set it off. */
  'build/round': { readonly changed: readonly string[] };
  /** For `watch`, after each build. */
  'build/result': BuildResult;
  'graph/changed': { readonly generation: number; readonly targets: readonly string[] };
  'diagnostics/changed': { readonly diagnostics: readonly Problem[] };
}

export type Notification = keyof Notifications;
export type Notify = <N extends Notification>(name: N, params: Notifications[N]) => void;

/** Who made a request. `signal` aborts when they go away. */
export interface Caller {
  readonly notify: Notify;
  readonly signal: AbortSignal;
}

export type Handlers = {
  readonly [M in Method]: (params: Params<M>, caller: Caller) => Result<M> | Promise<Result<M>>;
};
