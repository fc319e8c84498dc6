/** `rave gen`. */

import { describeError } from '../../base/user-error.js';
import { hasErrors } from '../../graph/diagnostic.js';
import type { Problem } from '../../ipc/protocol.js';
import { sameOptions } from '../../project/options.js';
import { Project } from '../../project/project.js';
import type { ProjectSettings } from '../../project/refresher.js';
import { readStateIfSound, rememberedEnvironment } from '../../project/state.js';
import { tuneForShortRun } from '../../system/v8-tuning.js';
import type { GenerateFlags } from '../command-line.js';
import { connectDaemon } from '../connection/session.js';
import { chosenSettings, settingsFor } from '../connection/settings.js';
import type { Place } from '../place.js';
import { note, printProblems } from '../terminal/output.js';

export interface GenFlags extends GenerateFlags {
  /** Ninja is calling, with the options that its manifest was made with. */
  readonly regenerate?: boolean;
}

async function generateHere(root: string, settings: ProjectSettings): Promise<Project> {
  tuneForShortRun();
  const project = new Project(root, settings);
  await project.sync();
  await project.settle();
  await project.pruneIfIdle();
  return project;
}

/** A daemon writes the manifest itself, so that there is one writer. It needs no lock for that, so ninja cannot deadlock it. */
async function regenerate(place: Place, flags: GenFlags): Promise<readonly Problem[]> {
  const { options } = settingsFor(place, { ...flags, reset: true });
  const state = readStateIfSound(place.root);
  if (sameOptions(options, state?.options)) {
    try {
      const daemon = await connectDaemon(place);
      if (daemon) return (await daemon.call('generate')).diagnostics;
    } catch (error) {
      note(`going on without the daemon: ${describeError(error)}`);
    }
  }
  const env = { ...process.env, ...rememberedEnvironment(state, options.output) };
  return (await generateHere(place.root, { options, env, mode: 'regenerate' })).problems;
}

async function generate(place: Place, flags: GenFlags): Promise<readonly Problem[]> {
  const prints = flags.output === '-';
  // This is the command that starts from the environment as it is, so it can also unset a variable.
  const settings = {
    ...chosenSettings(place, prints ? { ...flags, output: undefined } : flags, { quiet: prints }),
    env: process.env,
    probesAgain: true,
  };
  if (prints) {
    const { snapshot, problems } = await generateHere(place.root, { ...settings, mode: 'read only' });
    if (snapshot) process.stdout.write(Buffer.concat(snapshot.manifest.pieces));
    return problems;
  }
  const daemon = await connectDaemon(place);
  const { options, env, justTyped } = settings;
  if (daemon) return (await daemon.call('generate', { options, env, strict: justTyped })).diagnostics;
  return (await generateHere(place.root, settings)).problems;
}

export async function gen(place: Place, flags: GenFlags): Promise<number> {
  const problems = await (flags.regenerate ? regenerate : generate)(place, flags);
  printProblems(problems, place);
  return hasErrors(problems) ? 1 : 0;
}
