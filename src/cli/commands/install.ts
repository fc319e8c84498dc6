/** `rave install` and `rave uninstall`. */

import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { directoryName, isWithin } from '../../base/paths.js';
import { describeError, errorCode, UserError } from '../../base/user-error.js';
import { type ChosenPlaces, placesOf } from '../../graph/places.js';
import { makeDirectory, putInPlace } from '../../installing/put-in-place.js';
import { contentDigest, InstallRecord } from '../../installing/record.js';
import type { Session } from '../../ipc/client.js';
import type { GenerateOptions, InstallParams, InstallPlan } from '../../ipc/protocol.js';
import { readState, type State } from '../../project/state.js';
import { statOf } from '../../system/disk-input.js';
import { remove } from '../../system/files.js';
import { withCurrentGraph } from '../connection/session.js';
import { settingsFor } from '../connection/settings.js';
import type { Place } from '../place.js';
import { note, print, printProblems } from '../terminal/output.js';
import { build, type BuildFlags } from './build.js';

export type InstallFlags = Pick<BuildFlags, 'config' | 'jobs' | 'verbose' | 'dryRun'> & ChosenPlaces;

/** The project's state, where its build directory is another user's. */
function stateIfForeign(root: string): State | undefined {
  const isOthers = (file: string): boolean => (statOf(file)?.uid ?? process.getuid?.()) !== process.getuid?.();
  const state = readState(root);
  if (!state && isOthers(root))
    throw new UserError("nothing has been built; run 'rave build' first, as the user who owns the project");
  return state && isOthers(statOf(state.options.builddir) ? state.options.builddir : root) ? state : undefined;
}

/** The remembered options, and the same with what was typed. */
function optionsFor(place: Place, typed: ChosenPlaces): Record<'remembered' | 'wanted', GenerateOptions> {
  const remembered = settingsFor(place, {}, { quiet: true }).options;
  const old = placesOf(remembered);
  // A libdir inside the prefix moves with it, however it was spelled.
  const moves = typed.prefix !== undefined && isWithin(old.prefix, old.libdir);
  const libdir = typed.libdir ?? (moves ? path.relative(old.prefix, old.libdir) || '.' : undefined);
  return { remembered, wanted: settingsFor(place, { prefix: typed.prefix, libdir }, { quiet: true }).options };
}

const REASONS = new Map([
  ['EACCES', 'permission denied; use sudo, or another --prefix'],
  ['EISDIR', 'a directory is in its place; remove that first'],
]);

function attempt<T>(verb: string, file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new UserError(`cannot ${verb} ${file}: ${REASONS.get(errorCode(error) ?? '') ?? describeError(error)}`);
  }
}

function putAll({ root, here }: Place, plan: InstallPlan, prefix: string, dryRun = false): number {
  const { DESTDIR = '' } = process.env;
  // What is staged is for a package manager, which keeps its own list.
  const record = dryRun || DESTDIR ? undefined : InstallRecord.of(prefix, root);
  const installed: string[] = [];
  try {
    for (const item of plan.items) {
      const file = path.resolve(here, path.join(DESTDIR, path.join(prefix, item.to)));
      attempt('install', file, () => {
        if (dryRun) return;
        makeDirectory(directoryName(file), (made) => record?.directories.add(made));
        putInPlace(root, item, file);
        installed.push(file);
      });
      print(`${dryRun ? 'Would install' : 'Installed'} ${file}${'link' in item ? ` -> ${item.link}` : ''}`);
    }
  } finally {
    try {
      if (installed.length > 0) record?.save(installed, root, plan.files);
    } catch (error) {
      note(`warning: 'rave uninstall' will not know of these files: ${describeError(error)}`);
    }
  }
  for (const warning of plan.warnings) note(`warning: ${warning}`);
  return 0;
}

/** Does `work` with the project generated for the places that are wanted, which are not remembered. */
async function forPlaces(
  session: Session,
  place: Place,
  { remembered, wanted }: ReturnType<typeof optionsFor>,
  params: InstallParams,
  work: () => Promise<number>,
): Promise<number> {
  const isOther =
    !isDeepStrictEqual(placesOf(remembered), placesOf(wanted)) &&
    (await session.call('sync', { env: process.env })).ok &&
    (await session.call('installPlan', params)).holdsOtherPlaces;
  if (!isOther) return work();
  const { ok, diagnostics } = await session.call('generate', { options: wanted });
  if (!ok) printProblems(diagnostics, place);
  try {
    return ok ? await work() : 1;
  } finally {
    await session.call('generate', { options: remembered });
  }
}

export async function install(place: Place, targets: readonly string[], flags: InstallFlags): Promise<number> {
  const { config, jobs, verbose, dryRun } = flags;
  const foreign = stateIfForeign(place.root);
  const options = optionsFor(place, flags);
  const { prefix } = placesOf(options.wanted);
  const params = { targets, config, prefix, libdir: options.wanted.libdir };
  if (foreign) {
    const { installationAsBuilt } = await import('../../builder/as-built.js');
    return putAll(place, await installationAsBuilt(place.root, foreign, params), prefix, dryRun);
  }
  const put = async (session: Session): Promise<number> =>
    putAll(place, await session.call('installPlan', params), prefix, dryRun);
  if (dryRun) return withCurrentGraph(place, async (session) => void (await put(session)));
  return build({
    place,
    goal: 'install',
    targets,
    flags: { config, jobs, verbose },
    around: (session, built) => forPlaces(session, place, options, params, async () => (await built()) || put(session)),
  });
}

/** `name` chooses a record other than this project's. */
export function uninstall(place: Place, name: string | undefined, flags: InstallFlags): number {
  if (process.env.DESTDIR) throw new UserError('an installation under DESTDIR keeps no record, so none can be undone');
  const places = placesOf(optionsFor(place, flags).wanted);
  const all = InstallRecord.allIn(places.prefix);
  const wanted = name ?? InstallRecord.of(places.prefix, place.root).name;
  const record = all.find((each) => each.name === wanted);
  if (!record) {
    const others =
      all.length > 0 ? `; 'rave uninstall NAME' takes one of: ${all.map((each) => each.name).join(', ')}` : '';
    throw new UserError(`${places.prefix} has no record of ${name ? `'${name}'` : 'this project'}${others}`);
  }
  record.check();
  // Whoever may write to the prefix could have changed the record.
  const stray = [...record.files.keys()].find(
    (file) => ![places.prefix, places.libdir, places.sysconfdir].some((top) => isWithin(top, file) || top === '/'),
  );
  if (stray)
    throw new UserError(`${record.file} lists ${stray}, outside the prefix; give the --libdir that it went to`);

  for (const [file, content] of record.files) {
    attempt('remove', file, () => {
      if (!statOf(directoryName(file))?.isDirectory() || !fs.lstatSync(file, { throwIfNoEntry: false })) return;
      const sharer = all.find((other) => other !== record && other.files.get(file) === content);
      if (contentDigest(file) !== content) return note(`left ${file}, which has changed since it was installed`);
      if (sharer) return note(`left ${file}, which ${sharer.name} has installed too`);
      if (!flags.dryRun) remove(file);
      print(`${flags.dryRun ? 'Would remove' : 'Removed'} ${file}`);
    });
  }
  if (flags.dryRun) return 0;
  attempt('remove', record.file, () => remove(record.file));
  for (const directory of [...record.directories].sort().reverse()) {
    const isEmpty = fs.lstatSync(directory, { throwIfNoEntry: false })?.isDirectory() && !fs.readdirSync(directory)[0];
    if (isEmpty) attempt('remove', directory, () => fs.rmdirSync(directory));
  }
  return 0;
}
