/**
 * The stamps of all that a finished build depended on, with its answer. While they hold, the same build with no daemon
 * has nothing to do, and need not evaluate the project to know. It is only for speed, so any doubt ignores it.
 */

import type { Environment } from '../../base/environment.js';
import { PACKAGE_DIRECTORY } from '../../emit/installation.js';
import { STATE_DIRECTORY } from '../../ipc/address.js';
import type { BuildParams, BuildResult } from '../../ipc/protocol.js';
import { VERSION } from '../../ipc/version.js';
import { hasStamp, type Stamp, statOf } from '../../system/disk-input.js';
import { readIfThere, replaceFile } from '../../system/files.js';
import { findProgram, resolveProgram } from '../../system/programs.js';

const FORMAT = 1;

export interface Receipt {
  readonly result: BuildResult;
  readonly stamps: ReadonlyMap<string, Stamp>;
  /** The variables that the graph read. One that a command lacks keeps its value. */
  readonly held: Environment;
  /** Those that tools read by themselves. */
  readonly variables: Environment;
  readonly programs: ReadonlyMap<string, string>;
}

interface Stored {
  readonly format: number;
  readonly request: string;
  readonly result: BuildResult;
  readonly held: [string, string | null][];
  readonly variables: [string, string | null][];
  readonly programs: [string, string][];
  readonly paths: string[];
  readonly stamps: Stamp[];
}

function receiptFile(root: string): string {
  return `${root}/${STATE_DIRECTORY}/receipt.json`;
}

/** How it is run makes no difference to a build that runs nothing. */
function requestOf(root: string, params: BuildParams): string {
  const unimportant = { env: undefined, umask: undefined, jobs: undefined, keepGoing: undefined, verbose: undefined };
  return JSON.stringify([VERSION, PACKAGE_DIRECTORY, process.execPath, root, { ...params, ...unimportant }]);
}

/** As the manifest names it, and as the ledger knows it. */
export function whereIs(program: string, env: Environment, root: string): string {
  return `${findProgram(program, env.PATH, root) ?? ''}\n${resolveProgram(program, env.PATH, root)}`;
}

export function writeReceipt(
  root: string,
  params: BuildParams,
  { result, stamps, held, variables, programs }: Receipt,
): void {
  const pairs = (env: Environment): [string, string | null][] =>
    Object.entries(env).map(([name, value]) => [name, value ?? null]);
  const stored: Stored = {
    format: FORMAT,
    request: requestOf(root, params),
    result,
    held: pairs(held),
    variables: pairs(variables),
    programs: [...programs],
    paths: [...stamps.keys()],
    stamps: [...stamps.values()],
  };
  // The environment may hold a password.
  replaceFile(receiptFile(root), JSON.stringify(stored), 0o600);
}

/** The build's answer, if it still holds. */
export function redeemReceipt(root: string, params: BuildParams): BuildResult | undefined {
  const { env = {} } = params;
  try {
    const stored = JSON.parse(readIfThere(receiptFile(root))?.toString() ?? '{}') as Stored;
    const holds =
      stored.format === FORMAT &&
      stored.request === requestOf(root, params) &&
      stored.held.every(([name, value]) => name === 'PWD' || (env[name] ?? value) === value) &&
      stored.variables.every(([name, value]) => (env[name] ?? null) === value) &&
      stored.programs.every(([name, found]) => whereIs(name, env, root) === found) &&
      stored.paths.every((path, index) => hasStamp(statOf(path), stored.stamps[index] ?? [NaN]));
    return holds ? stored.result : undefined;
  } catch {
    return undefined;
  }
}
