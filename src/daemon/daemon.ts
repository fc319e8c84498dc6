/** The daemon's life: become the only one, listen, watch, and leave nothing behind. */

import { describeError, UserError } from '../base/user-error.js';
import { select } from '../builder/selection.js';
import { socketPath } from '../ipc/address.js';
import { daemonLock, tryLock } from '../ipc/lock.js';
import { serve } from '../ipc/server.js';
import { Project } from '../project/project.js';
import type { ProjectSettings } from '../project/refresher.js';
import { makeStateDirectory, remember } from '../project/state.js';
import { DiskInput } from '../system/disk-input.js';
import { identityReader } from '../system/disk-readers.js';
import type { LogRecord } from './log-files.js';
import { openLog } from './log.js';
import { loggingCaller, narrate } from './narration.js';
import { Service } from './service.js';
import type { WatchSettings } from './watch/watcher.js';

export interface DaemonSettings extends ProjectSettings {
  readonly watching: WatchSettings;
  /** Targets to build on save. Empty is the default ones. */
  readonly build: readonly string[] | undefined;
  /** Stops it. The reason goes to the log. */
  readonly signal: AbortSignal;
  readonly echo?: ((record: LogRecord) => void) | undefined;
}

export interface Daemon {
  /** Resolves when all is tidied. The process should then exit, which is how clients learn that it has. */
  readonly stopped: Promise<void>;
}

/** Undefined where the project has a daemon already. */
export async function startDaemon(root: string, settings: DaemonSettings): Promise<Daemon | undefined> {
  const socket = socketPath(root);
  const release = await tryLock(daemonLock(root));
  if (!release) return undefined;
  makeStateDirectory(root);
  const log = openLog(root, settings.echo);
  const onFault = (error: unknown): void => log.error({ event: 'fault', err: error }, '%s', describeError(error));

  const ending = new AbortController();
  const stop = (reason: string): void => ending.abort(reason);
  process.on('uncaughtException', (error) => {
    onFault(error);
    stop('it met a fault');
  });
  const project = new Project(root, settings);
  const service = new Service(project, () => stop('asked to'));
  narrate(service, log);
  const stopListening = await serve(socket, { handlers: service.handlers, onFault });
  const stopped = new Promise<void>((resolve) => {
    ending.signal.addEventListener('abort', () => {
      log.info({ event: 'stop' }, '%s', `stopping: ${String(ending.signal.reason)}`);
      stopListening();
      void service.close().finally(release).finally(resolve);
    });
  });

  try {
    log.info({ event: 'start', socket }, '%s', `serving ${root}, building in ${settings.options.builddir}`);
    settings.signal.addEventListener('abort', () => stop(`got ${String(settings.signal.reason)}`));
    await Promise.race([project.sync(), stopped]);
    if (ending.signal.aborted) return { stopped };
    // A broken file can be mended while we run. A bad option cannot.
    const fatal = project.problems.filter(({ severity, file }) => severity === 'error' && file === undefined);
    if (fatal.length > 0)
      throw new UserError(
        fatal.map((problem) => problem.message + (problem.hint ? `; ${problem.hint}` : '')).join('\n'),
      );
    if (!project.ok || project.isWaiting) remember(root, { options: settings.options });
    else if (settings.build && project.snapshot) select(root, project.snapshot, { targets: settings.build });
    await project.settle();
    await project.pruneIfIdle();
  } catch (error) {
    stop('could not start');
    await stopped;
    throw error;
  }

  const live = await service.watch(settings.watching);
  live.on('fault', onFault).on('deleted', () => stop('the project was deleted'));
  live.watcher.on('trouble', (message) => log.warn({ event: 'watch' }, '%s', message));
  // Without its socket, nobody could ever reach or stop it.
  const address = new DiskInput(socket, identityReader);
  live.watcher.track(address, [address]);
  live.watcher.on('suspects', (suspects) => {
    if (address.changedAmong(suspects)) stop('its socket was removed');
  });
  if (settings.build) {
    Promise.resolve(service.handlers.watch({ targets: settings.build }, loggingCaller(log, ending.signal))).catch(
      onFault,
    );
  }
  return { stopped };
}
