/**
 * For a user who may only read the build directory, as under sudo: what is built, and whether it is current. That user
 * runs nothing and has another environment, so each build of a project that installs something notes its own.
 */

import fs from 'node:fs';
import * as v from 'valibot';
import { quote } from '../base/shell.js';
import { errorCode, UserError } from '../base/user-error.js';
import type { Edge } from '../emit/edges.js';
import { RAVE } from '../emit/installation.js';
import { privateDirectory } from '../emit/layout.js';
import { placesOf } from '../graph/places.js';
import { installsAnything } from '../installing/layout.js';
import type { InstallParams, InstallPlan } from '../ipc/protocol.js';
import { Recorder } from '../ledger/recorder.js';
import { closureOf, descriptionOf } from '../ledger/records/jobs.js';
import { Ledger } from '../ledger/records/ledger.js';
import { verdictOn } from '../ledger/verdicts.js';
import { Generator } from '../project/generator.js';
import type { Snapshot } from '../project/outputs.js';
import { rememberedEnvironment, type State } from '../project/state.js';
import { writeIfChanged } from '../system/files.js';
import { selectInstall } from './install-selection.js';

const FORMAT = 1;

const NOTE = v.object({
  version: v.literal(FORMAT),
  node: v.string(),
  variables: v.array(v.tuple([v.string(), v.string()])),
  captures: v.array(v.tuple([v.string(), v.string()])),
});

function noteFile(builddir: string): string {
  return `${privateDirectory(builddir)}/built-with.json`;
}

export function noteCircumstances({ graph }: Snapshot, { facts, builddir }: Ledger): void {
  if (!graph.variants.some(installsAnything)) return;
  const variables = ['PATH', ...facts.table('variable').keys()].flatMap((name) => {
    const value = facts.env[name];
    return value === undefined ? [] : [[name, value]];
  });
  writeIfChanged(
    noteFile(builddir),
    JSON.stringify({ version: FORMAT, node: RAVE[0], variables, captures: [...facts.captures] }),
  );
}

function buildFirst(reason: string): UserError {
  return new UserError(`${reason}; run 'rave build' first, as the user who owns the build directory`);
}

function readNote(builddir: string): v.InferOutput<typeof NOTE> {
  try {
    return v.parse(NOTE, JSON.parse(fs.readFileSync(noteFile(builddir), 'utf8')));
  } catch (error) {
    throw errorCode(error) === 'EACCES' ? error : buildFirst('nothing to install has been built');
  }
}

async function planIfCurrent(root: string, state: State, params: InstallParams): Promise<InstallPlan> {
  const { options } = state;
  const note = readNote(options.builddir);
  const captures = new Map(note.captures);
  const env = Object.fromEntries(note.variables);
  const remembered = rememberedEnvironment(state, options.output);
  const generator = new Generator(root, options, { ...env, ...remembered }, (command) => {
    const output = captures.get(command);
    return Promise.resolve(output === undefined ? undefined : { output });
  });
  const { graph, manifest } = await generator.generate();
  const { world } = generator;
  if (!manifest || world.captures.commands('wanted').length + world.inquiries.wanted().length > 0)
    throw buildFirst('the project has changed');

  const { labels, ...plan } = selectInstall(root, { graph, manifest, options }, params);
  const ledger = Ledger.open(root, options.builddir);
  Object.assign(ledger.facts, { env, captures }).forgetLooks();
  ledger.log.refresh();
  ledger.deps.refresh();
  const recorder = new Recorder(ledger, manifest, new AbortController().signal);
  // Commands name Node, and sudo's PATH may lead to another.
  const writer = { recipe: (edge: Edge): string => manifest.writer.recipe(edge).replaceAll(RAVE[0], () => note.node) };
  for (const job of closureOf(manifest.plan, labels).jobs) {
    const verdict = verdictOn(job, ledger, recorder, writer);
    if (verdict)
      throw buildFirst(
        `'${descriptionOf(job)}' is due: ${verdict === 'unrecorded' ? 'only ninja has run it' : verdict.cause}`,
      );
  }
  return plan;
}

/** It throws where that is not all built and current, for the prefix and the libdir that are wanted. */
export async function installationAsBuilt(root: string, state: State, params: InstallParams): Promise<InstallPlan> {
  const plan = await planIfCurrent(root, state, params);
  if (!plan.holdsOtherPlaces) return plan;
  const options = { ...state.options, prefix: params.prefix, libdir: params.libdir };
  // What holds a place need not be among what is installed.
  return planIfCurrent(root, { ...state, options }, params).catch(() => {
    const { prefix, libdir } = placesOf(state.options);
    const flags = (['prefix', 'libdir'] as const).flatMap((name) =>
      options[name] === state.options[name] ? [] : `--${name} ${quote(options[name] ?? '')}`,
    );
    throw new UserError(
      `this was built for the prefix ${prefix} and the libdir ${libdir}; run 'rave gen ${flags.join(' ')}' and ` +
        "'rave build' first, as the user who owns the build directory",
    );
  });
}
