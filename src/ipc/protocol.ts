/** The socket's methods and notifications. docs/protocol.md describes them for people. */

import type { Environment } from '../base/environment.js';
import type { BuildParams, BuildResult, BuildState } from './messages/building.js';
import type { GenerateParams, GenerateResult, SyncResult } from './messages/generating.js';
import type { InstallItem, InstallParams, InstallPlan } from './messages/installing.js';
import type { Problem } from './messages/problems.js';
import type {
  CompileCommand,
  Explanation,
  OptionSummary,
  Owners,
  TargetDetails,
  TargetNode,
  TargetSummary,
} from './messages/queries.js';
import type { TestSummary } from './messages/tests.js';

export type { Environment };
export type * from './messages/building.js';
export type * from './messages/generating.js';
export type * from './messages/installing.js';
export type * from './messages/problems.js';
export type * from './messages/queries.js';
export type * from './messages/tests.js';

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

type Nothing = Record<string, never>;

export interface Methods {
  status: { params: Nothing; result: Status };
  sync: { params: { readonly env?: Environment | undefined }; result: SyncResult };
  targets: { params: Nothing; result: readonly TargetSummary[] };
  options: { params: Nothing; result: readonly OptionSummary[] };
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
  installation: { params: InstallParams; result: readonly InstallItem[] };
  installPlan: { params: InstallParams; result: InstallPlan };
  diagnostics: { params: Nothing; result: readonly Problem[] };
  sameEnvironment: { params: { readonly env: Environment }; result: boolean };
  captures: { params: Nothing; result: readonly { readonly command: string; readonly output: string }[] };
  generate: { params: GenerateParams; result: GenerateResult };
  tests: { params: Pick<BuildParams, 'targets' | 'config' | 'filter'>; result: readonly TestSummary[] };
  paths: { params: Pick<BuildParams, 'targets' | 'config' | 'filter'>; result: readonly string[] };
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
  'dependency/progress': {
    readonly name: string;
    /** The compiler and its flags, where variants need several builds of it. */
    readonly builtWith?: string | undefined;
    readonly state: 'waiting' | 'fetching' | 'building' | 'built' | 'failed';
    /** The last line of its log. */
    readonly detail?: string | undefined;
  };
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
