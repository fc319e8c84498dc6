/** `rave gen`. */

import { describeError } from '../../base/user-error.js';
import { hasErrors } from '../../graph/diagnostic.js';
import type { Session } from '../../ipc/client.js';
import type { GenerateParams, GenerateResult } from '../../ipc/protocol.js';
import { sameOptions } from '../../project/options.js';
import { Project } from '../../project/project.js';
import type { ProjectSettings } from '../../project/refresher.js';
import { readStateIfSound, rememberedEnvironment } from '../../project/state.js';
import { adviceOnHeaders } from '../../project/unbuilt-headers.js';
import { tuneForShortRun } from '../../system/v8-tuning.js';
import type { GenerateFlags } from '../command-line.js';
import { connectDaemon } from '../connection/session.js';
import { chosenSettings, settingsFor } from '../connection/settings.js';
import type { Place } from '../place.js';
import { progressCaller, showDependencies } from '../terminal/dependency-view.js';
import { note, printProblems } from '../terminal/output.js';

export interface GenFlags extends GenerateFlags {
  /** Ninja is calling, with the options that its manifest was made with. */
  readonly regenerate?: boolean;
}

type Outcome = Pick<GenerateResult, 'diagnostics' | 'advice'>;

function generateThere(daemon: Session, params: GenerateParams): Promise<GenerateResult> {
  showDependencies(daemon);
  return daemon.call('generate', params);
}

async function generateHere(root: string, settings: ProjectSettings): Promise<Project> {
  tuneForShortRun();
  const project = new Project(root, settings);
  await project.sync(undefined, 'failed', progressCaller());
  await project.settle();
  await project.pruneIfIdle();
  return project;
}

/** A daemon writes the manifest itself, so that there is one writer. It needs no lock for that, so ninja cannot deadlock it. */
async function regenerate(place: Place, flags: GenFlags): Promise<Outcome> {
  const { options } = settingsFor(place, { ...flags, reset: true });
  const state = readStateIfSound(place.root);
  if (sameOptions(options, state?.options)) {
    try {
      const daemon = await connectDaemon(place);
      if (daemon) return await generateThere(daemon, {});
    } catch (error) {
      note(`going on without the daemon: ${describeError(error)}`);
    }
  }
  const env = { ...process.env, ...rememberedEnvironment(state, options.output) };
  return { diagnostics: (await generateHere(place.root, { options, env, mode: 'regenerate' })).problems };
}

async function generate(place: Place, flags: GenFlags): Promise<Outcome> {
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
    return { diagnostics: problems };
  }
  const daemon = await connectDaemon(place);
  const { options, env, justTyped } = settings;
  if (daemon) return generateThere(daemon, { options, env, strict: justTyped });
  const { ok, snapshot, problems } = await generateHere(place.root, settings);
  return { diagnostics: problems, advice: ok ? snapshot && adviceOnHeaders(snapshot) : undefined };
}

export async function gen(place: Place, flags: GenFlags): Promise<number> {
  const { diagnostics, advice } = await (flags.regenerate ? regenerate : generate)(place, flags);
  printProblems(diagnostics, place);
  if (advice) note(advice);
  return hasErrors(diagnostics) ? 1 : 0;
}
