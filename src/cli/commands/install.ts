/** `rave install`. */

import os from 'node:os';
import path from 'node:path';
import { joinPath } from '../../base/paths.js';
import { describeError, errorCode, UserError } from '../../base/user-error.js';
import type { InstallItem } from '../../emit/install.js';
import type { Session } from '../../ipc/client.js';
import { readState, type State } from '../../project/state.js';
import { statOf } from '../../system/disk-input.js';
import { putInPlace } from '../../system/put-in-place.js';
import { withCurrentGraph } from '../connection/session.js';
import type { Place } from '../place.js';
import { print } from '../terminal/output.js';
import { build, type BuildFlags } from './build.js';

export interface InstallFlags extends Pick<BuildFlags, 'config' | 'jobs' | 'verbose' | 'dryRun'> {
  readonly prefix: string;
}

/** The project's state, where its build directory is another user's. */
function stateIfForeign(root: string): State | undefined {
  const isOthers = (file: string): boolean => (statOf(file)?.uid ?? process.getuid?.()) !== process.getuid?.();
  const state = readState(root);
  if (!state && isOthers(root))
    throw new UserError("nothing has been built; run 'rave build' first, as the user who owns the project");
  return state && isOthers(statOf(state.options.builddir) ? state.options.builddir : root) ? state : undefined;
}

function putAll({ root, here }: Place, items: readonly InstallItem[], { prefix, dryRun }: InstallFlags): number {
  // The shell leaves the tilde of `--prefix=~/x` alone.
  const base = path.resolve(
    here,
    prefix.replace(/^~(?=\/|$)/, () => os.homedir()),
  );
  for (const item of items) {
    const file = path.resolve(here, path.join(process.env.DESTDIR ?? '', base, item.to));
    try {
      if (!dryRun) putInPlace('from' in item ? { from: joinPath(root, item.from) } : item, file);
    } catch (error) {
      const reason =
        errorCode(error) === 'EACCES' ? 'permission denied; use sudo, or another --prefix' : describeError(error);
      throw new UserError(`cannot install ${file}: ${reason}`);
    }
    print(`${dryRun ? 'Would install' : 'Installed'} ${file}${'link' in item ? ` -> ${item.link}` : ''}`);
  }
  return 0;
}

export async function install(place: Place, targets: readonly string[], flags: InstallFlags): Promise<number> {
  const { config, jobs, verbose, dryRun } = flags;
  const params = { targets, config };
  const foreign = stateIfForeign(place.root);
  if (foreign) {
    const { installationAsBuilt } = await import('../../builder/as-built.js');
    return putAll(place, await installationAsBuilt(place.root, foreign, params), flags);
  }
  const finish = async (session: Session): Promise<number> =>
    putAll(place, await session.call('installation', params), flags);
  if (dryRun) return withCurrentGraph(place, async (session) => void (await finish(session)));
  return build({ place, goal: 'install', targets, flags: { config, jobs, verbose }, afterwards: finish });
}
