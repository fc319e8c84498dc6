/** The daemon's service, run in this process for one command. */

import { EventEmitter } from 'node:events';
import { Project } from '../daemon/project/project.js';
import { Service } from '../daemon/service.js';
import type { Session } from '../ipc/client.js';
import type { Caller, Method, Params, Result } from '../ipc/protocol.js';
import type { Place } from './place.js';
import { settingsFor } from './settings.js';
import { tuneForShortRun } from './short-run.js';

export function localSession(place: Place, mode: 'write' | 'read only'): Session {
  tuneForShortRun();
  const project = new Project(place.root, { ...settingsFor(place, {}, { quiet: mode === 'read only' }), mode });
  const service = new Service(project);
  const notifications = new EventEmitter();
  const gone = new AbortController();
  const caller: Caller = { signal: gone.signal, notify: (name, params) => notifications.emit(name, params) };
  return {
    async call<M extends Method>(method: M, params?: Params<M>): Promise<Result<M>> {
      const result = await service.handlers[method](params ?? {}, caller);
      // A daemon would do this when it is idle.
      if ((method === 'build' || method === 'clean') && service.builder.states.length === 0 && !project.isNew)
        await project.settle();
      return result;
    },
    on: (name, listener) => notifications.on(name, listener),
    close() {
      gone.abort();
      void service.close();
    },
  };
}
