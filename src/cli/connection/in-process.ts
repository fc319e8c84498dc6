/** The daemon's service, run in this process for one command. */

import type { EventEmitter } from 'node:events';
import { gatherReceipt } from '../../builder/receipts.js';
import { Service } from '../../daemon/service.js';
import { socketPath, STATE_FILE } from '../../ipc/address.js';
import type { Session } from '../../ipc/client.js';
import type { BuildParams, BuildResult, Caller, Method, Params, Result } from '../../ipc/protocol.js';
import { writeReceipt } from '../../ledger/records/receipt.js';
import { sameOptions } from '../../project/options.js';
import { Project } from '../../project/project.js';
import { readStateIfSound } from '../../project/state.js';
import { DiskInput } from '../../system/disk-input.js';
import { identityReader } from '../../system/disk-readers.js';
import { tuneForShortRun } from '../../system/v8-tuning.js';
import type { Place } from '../place.js';
import { type Mode, settingsFor } from './settings.js';

/** Two writers would fight over the manifest, so a watch here ends when a daemon starts or the options change. */
async function endWhenSuperseded(service: Service): Promise<void> {
  const { root, options } = service.project;
  const live = await service.watch();
  const socket = new DiskInput(socketPath(root), identityReader);
  const state = new DiskInput(`${root}/${STATE_FILE}`, identityReader);
  live.on('deleted', () => void service.close());
  live.watcher.track(socket, [socket, state]);
  live.watcher.on('suspects', (suspects) => {
    if (
      socket.changedAmong(suspects) ||
      (state.changedAmong(suspects) && !sameOptions(options, readStateIfSound(root)?.options ?? options))
    )
      void service.close();
  });
}

async function leaveReceipt({ project, builder }: Service, params: BuildParams, result: BuildResult): Promise<void> {
  const receipt = await gatherReceipt(project, builder.books.ledger(), params, result);
  if (receipt) writeReceipt(project.root, params, receipt);
}

export function localSession(place: Place, mode: Mode, notifications: EventEmitter): Session {
  tuneForShortRun();
  const project = new Project(place.root, { ...settingsFor(place, {}, { quiet: mode === 'read only' }), mode });
  const service = new Service(project);
  const gone = new AbortController();
  const caller: Caller = { signal: gone.signal, notify: (name, params) => notifications.emit(name, params) };
  return {
    async call<M extends Method>(method: M, params?: Params<M>): Promise<Result<M>> {
      if (method === 'watch') await endWhenSuperseded(service);
      const result = await service.handlers[method](params ?? {}, caller);
      const built = project.snapshot;
      // A daemon would do this when it is idle.
      if ((method === 'build' || method === 'clean') && service.builder.states.length === 0 && !project.isNew)
        await project.settle();
      if (method === 'build' && service.builder.isSettled && project.snapshot === built)
        await leaveReceipt(service, params as BuildParams, result as BuildResult);
      return result;
    },
    on: (name, listener) => notifications.on(name, listener),
    close() {
      gone.abort();
      void service.close();
    },
  };
}
