/** `raved status`, `raved stop` and `raved logs`. */

import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../base/user-error.js';
import { logFiles, type LogRecord } from '../../daemon/log-files.js';
import { connect } from '../../ipc/client.js';
import { daemonLock, holderOf } from '../../ipc/lock.js';
import { readIfThere } from '../../system/files.js';
import { connectDaemon } from '../connection/session.js';
import type { Place } from '../place.js';
import { printRecord } from '../terminal/log-view.js';
import { note, print, printJson } from '../terminal/output.js';

const STOP_PATIENCE_MS = 8000;
const FOLLOW_MS = 200;

export async function status(place: Place, { json }: { json?: boolean }): Promise<number> {
  const session = await connectDaemon(place);
  if (!session) throw new UserError(`no daemon is running for ${place.root}; 'raved start' starts one`);
  const answer = await session.call('status');
  const { pid, version, root, builddir, socket, generation, ok, watching, building } = answer;
  const builds = building.map(({ targets, state }) => `${targets.join(' ') || 'the default targets'} (${state})`);
  const graph = ok ? 'no errors' : "has errors; see 'rave check'";
  const rows = Object.entries({
    pid,
    version,
    root,
    builddir,
    socket,
    generation,
    graph,
    watching,
    building: builds.join(', ') || 'nothing',
  });
  if (json) printJson(answer);
  else print(rows.map(([name, value]) => `${`${name}:`.padEnd(12)}${value}`).join('\n'));
  return 0;
}

export async function stop({ root }: Place): Promise<number> {
  // Of any version: this is the remedy for a mismatch.
  const client = await connect(root, { exact: true, accept: 'any' });
  if (!client) {
    print(`no daemon is running for ${root}`);
    return 0;
  }
  await client.call('shutdown');
  const hasExited = await Promise.race([client.closed.then(() => true), sleep(STOP_PATIENCE_MS, false)]);
  if (!hasExited)
    throw new UserError(
      `the daemon agreed to stop, but is still running; end it with 'kill -9 ${holderOf(daemonLock(root))}'`,
    );
  print('raved has stopped');
  return 0;
}

export async function logs(
  { root }: Place,
  { json, lines, follow }: { json?: boolean; lines?: number; follow?: boolean },
): Promise<number> {
  const read = (): string[] =>
    logFiles(root).flatMap((file) => readIfThere(file)?.toString().split('\n').slice(0, -1) ?? []);
  const show = (line: string): void => {
    try {
      if (json) print(line);
      else printRecord(JSON.parse(line) as LogRecord);
    } catch {
      // Cut short by a full disk.
      print(line);
    }
  };
  let records = read();
  if (records.length === 0 && !follow) note(`no daemon has run for ${root} yet`);
  records.slice(lines === undefined ? 0 : Math.max(0, records.length - lines)).forEach(show);
  while (follow) {
    await sleep(FOLLOW_MS);
    const last = records.at(-1) ?? '';
    records = read();
    records.slice(records.lastIndexOf(last) + 1).forEach(show);
  }
  return 0;
}
