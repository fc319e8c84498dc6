/** A project's settings, from what was typed and what is remembered. */

import { withoutCompilerVariables } from '../../base/compiler-environment.js';
import { ENVIRONMENT_FLAGS, type EnvironmentFlags } from '../../graph/environment-flags.js';
import { checkChosen } from '../../project/option-list.js';
import { resolveOptions } from '../../project/options.js';
import type { ProjectSettings } from '../../project/refresher.js';
import { readState, rememberedEnvironment } from '../../project/state.js';
import type { GenerateFlags } from '../command-line.js';
import type { Place } from '../place.js';
import { note } from '../terminal/output.js';

export type Mode = 'write' | 'read only';

/** A variable that the graph read last time, and that this process lacks, keeps its value. */
export function settingsFor({ root, here }: Place, flags: GenerateFlags = {}, { quiet = false } = {}): ProjectSettings {
  const state = flags.reset ? undefined : readState(root);
  const { options, notices } = resolveOptions(root, here, flags, state);
  if (!quiet) notices.forEach(note);
  const env = { ...withoutCompilerVariables(rememberedEnvironment(state, options.output)), ...process.env };
  return { options, env, justTyped: Boolean(flags.config) || Boolean(flags.target) };
}

interface Manner {
  readonly quiet?: boolean;
  /** Flags that the environment lacks stay as they are remembered. */
  readonly keepsUnset?: boolean;
}

function flagsOfEnvironment(remembered: EnvironmentFlags, { quiet, keepsUnset }: Manner): EnvironmentFlags {
  const flags = { ...remembered };
  for (const name of ENVIRONMENT_FLAGS) {
    if (keepsUnset && process.env[name] === undefined) continue;
    const text = (flags[name] = process.env[name]?.trim() || undefined);
    if (quiet) continue;
    if (text) note(`taking ${name} from the environment: ${text}`);
    else if (remembered[name]) note(`forgetting ${name}, which this environment lacks`);
  }
  return flags;
}

/** For `rave gen` and `raved start`, which alone take -D, -U and the flags of the environment. */
export function chosenSettings(place: Place, typed: GenerateFlags, manner: Manner): ProjectSettings {
  const { define = [], undefine = [] } = typed;
  const settings = settingsFor(place, typed, manner);
  const { values: remembered = {}, flags = {} } = settings.options;
  const kept = Object.entries(remembered).filter(([name]) => !undefine.includes(name));
  const options = { ...settings.options, values: Object.fromEntries([...kept, ...define]) };
  const names = [...define.map(([name]) => name), ...undefine.filter((name) => !Object.hasOwn(remembered, name))];
  checkChosen(place.root, { options, env: settings.env }, names);
  return { ...settings, options: { ...options, flags: flagsOfEnvironment(flags, manner) } };
}
