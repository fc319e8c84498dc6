/** The daemon where one runs, and otherwise the same service in this process. */

import { EventEmitter } from 'node:events';
import { HOW_TO_BUILD } from '../../graph/dependency.js';
import { connect, type Session } from '../../ipc/client.js';
import { type BuildParams, type Method, NO_WORK, type Params, type Result } from '../../ipc/protocol.js';
import { finishStoring } from '../../store/pending.js';
import type { Place } from '../place.js';
import { printProblems } from '../terminal/output.js';
import type { Mode } from './settings.js';

export function connectDaemon({ root }: Place): Promise<Session | undefined> {
  return connect(root, { exact: true, accept: 'version' });
}

/** The service is loaded only when it is needed. A build with a receipt that still holds does not need it. */
function withoutDaemon(place: Place, mode: Mode): Session {
  const notifications = new EventEmitter();
  let local: Promise<Session> | undefined;
  return {
    async call<M extends Method>(method: M, params?: Params<M>): Promise<Result<M>> {
      const result =
        method === 'build' &&
        !local &&
        (await import('../../ledger/records/receipt.js')).redeemReceipt(place.root, params as BuildParams);
      if (result) {
        notifications.emit('build/output', { build: result.build, text: NO_WORK });
        return result;
      }
      local ??= import('./in-process.js').then(({ localSession }) => localSession(place, mode, notifications));
      return (await local).call(method, ...([params] as never));
    },
    on: (name, listener) => notifications.on(name, listener),
    close: () =>
      void local?.then(
        (session) => session.close(),
        () => undefined,
      ),
  };
}

/** A query from another environment is answered here, so that asking never changes what the daemon builds. */
async function openSession(place: Place, mode: Mode): Promise<Session> {
  const daemon = await connectDaemon(place);
  if (daemon && (mode === 'write' || (await daemon.call('sameEnvironment', { env: process.env })))) return daemon;
  daemon?.close();
  return withoutDaemon(place, mode);
}

export async function withSession<T>(place: Place, mode: Mode, work: (session: Session) => Promise<T>): Promise<T> {
  const session = await openSession(place, mode);
  try {
    return await work(session);
  } finally {
    session.close();
    await finishStoring();
  }
}

/** For commands that only ask: an answer must be about the files as they are now, or not come at all. */
export function withCurrentGraph(place: Place, ask: (session: Session) => Promise<void>): Promise<number> {
  return withSession(place, 'read only', async (session) => {
    const { ok, diagnostics } = await session.call('sync');
    printProblems(ok ? diagnostics.filter(({ hint }) => hint === HOW_TO_BUILD) : diagnostics, place);
    if (ok) await ask(session);
    return ok ? 0 : 1;
  });
}
