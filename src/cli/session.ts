/** The daemon where one runs, and otherwise the same service in this process. */

import { connect, type Session } from '../ipc/client.js';
import type { Place } from './place.js';
import { printProblems } from './terminal.js';

export function connectDaemon({ root }: Place): Promise<Session | undefined> {
  return connect(root, { exact: true, accept: 'version' });
}

export async function withSession(
  place: Place,
  mode: 'write' | 'read only',
  work: (session: Session) => Promise<number>,
): Promise<number> {
  const session = (await connectDaemon(place)) ?? (await import('./local.js')).localSession(place, mode);
  try {
    return await work(session);
  } finally {
    session.close();
  }
}

/** For commands that only ask: an answer must be about the files as they are now, or not come at all. */
export function withCurrentGraph(place: Place, ask: (session: Session) => Promise<void>): Promise<number> {
  return withSession(place, 'read only', async (session) => {
    const { ok, diagnostics } = await session.call('sync', { env: process.env });
    if (ok) await ask(session);
    else printProblems(diagnostics, place);
    return ok ? 0 : 1;
  });
}
