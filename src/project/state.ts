/** What a project remembers between commands: .rave/state.json. */

import fs from 'node:fs';
import * as v from 'valibot';
import type { Environment } from '../base/environment.js';
import { errorCode, UserError } from '../base/user-error.js';
import { STATE_DIRECTORY, STATE_FILE } from '../ipc/address.js';
import type { GenerateOptions } from '../ipc/protocol.js';
import { OPTIONS } from '../ipc/schemas.js';
import { readIfThere, writeIfChanged } from '../system/files.js';

const FORMAT = 1;

const STATE = v.object({
  version: v.literal(FORMAT),
  root: v.string(),
  options: OPTIONS,
  /** For each manifest, the environment variables that it was generated with. Null is "was not set". */
  environments: v.array(
    v.object({ output: v.string(), variables: v.array(v.tuple([v.string(), v.nullable(v.string())])) }),
  ),
});

export type State = v.InferOutput<typeof STATE>;

export function readState(root: string): State | undefined {
  const file = `${root}/${STATE_FILE}`;
  const bytes = readIfThere(file);
  if (!bytes) return undefined;
  let stored: unknown;
  try {
    stored = JSON.parse(bytes.toString());
  } catch {
    // Reported below.
  }
  if (v.is(STATE, stored)) return stored;
  const isNewer = v.is(v.object({ version: v.pipe(v.number(), v.gtValue(FORMAT)) }), stored);
  throw new UserError(
    `${file} ${isNewer ? 'is from a newer rave; upgrade, or' : 'is damaged;'} run 'rave gen --reset' with your options`,
  );
}

/** For callers that can do without it. */
export function readStateIfSound(root: string): State | undefined {
  try {
    return readState(root);
  } catch {
    return undefined;
  }
}

export function rememberedEnvironment(state: State | undefined, output: string): Environment {
  const variables = state?.environments.find((each) => each.output === output)?.variables ?? [];
  return Object.fromEntries(variables.map(([name, value]) => [name, value ?? undefined]));
}

/** Never makes the root itself: a project that is being deleted must stay deleted. */
export function makeStateDirectory(root: string): void {
  try {
    fs.mkdirSync(`${root}/${STATE_DIRECTORY}`);
    fs.writeFileSync(`${root}/${STATE_DIRECTORY}/.gitignore`, '*\n');
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}

export interface Memory {
  readonly options: GenerateOptions;
  /** Undefined keeps those from before. */
  readonly variables?: ReadonlyMap<string, string | undefined>;
  /** A manifest that regenerates itself does not become the one that later commands use. */
  readonly keepsOptions?: boolean;
}

export function remember(root: string, { options, variables, keepsOptions }: Memory): void {
  const old = readStateIfSound(root);
  const { output } = options;
  const environments = (old?.environments ?? []).filter((each) => !variables || each.output !== output);
  if (variables) environments.push({ output, variables: [...variables].map(([name, value]) => [name, value ?? null]) });
  const state: State = {
    version: FORMAT,
    root,
    options: keepsOptions && old?.root === root ? old.options : options,
    environments,
  };
  makeStateDirectory(root);
  // The environment may hold a password.
  writeIfChanged(`${root}/${STATE_FILE}`, `${JSON.stringify(state)}\n`, 0o600);
}
