/** A project's settings, from what was typed and what is remembered. */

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
  const env = { ...rememberedEnvironment(state, options.output), ...process.env };
  return { options, env, justTyped: Boolean(flags.config) || Boolean(flags.target) };
}
