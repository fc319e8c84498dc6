/** What the daemon needs: a socket, and watches. */

import fs from 'node:fs';
import { describeError } from '../../base/user-error.js';
import { runtimeDirectory, socketPath } from '../../ipc/address.js';
import { readIfThere } from '../../system/files.js';
import { connectDaemon } from '../connection/session.js';
import type { Place } from '../place.js';
import { ask, type Finding, finding } from './finding.js';

/** Linux's old default, which an editor and a large project use up between them. */
const FEW_WATCHES = 8192;

export async function checkSocket(place: Place | undefined): Promise<Finding> {
  let socket: string;
  try {
    if (!place) return finding('socket', `${runtimeDirectory()} is ready; there is no project here`);
    socket = socketPath(place.root);
  } catch (error) {
    return finding('socket', describeError(error), 'mend that, or set RAVE_RUNTIME_DIR to a short path of your own');
  }
  try {
    const session = await connectDaemon(place);
    if (!session) {
      const leftover = fs.existsSync(socket) ? "; the last one left it, and 'raved start' takes it over" : '';
      return finding('socket', `no daemon listens on ${socket}${leftover}`);
    }
    const { pid, watching } = await session.call('status').finally(() => session.close());
    return finding('socket', `a daemon (pid ${pid}, watching: ${watching}) answers on ${socket}`);
  } catch (error) {
    return finding('socket', describeError(error), "run 'raved stop' or end that process, then 'raved start'");
  }
}

export async function checkWatchLimits(scratch: string): Promise<Finding> {
  const files = `${(await ask(['/bin/sh', '-c', 'ulimit -n'], scratch)).text} open files`;
  const [watches, instances] = ['watches', 'instances'].map((name) =>
    readIfThere(`/proc/sys/fs/inotify/max_user_${name}`)?.toString().trim(),
  );
  if (watches === undefined) return finding('watch limits', files);
  const advice = Number(watches) <= FEW_WATCHES && 'raise it with: sudo sysctl fs.inotify.max_user_watches=524288';
  return finding('watch limits', `${watches} watches, ${instances} inotify instances, ${files}`, advice, 'warning');
}
