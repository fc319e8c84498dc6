/** Opening either end of a Unix socket. */

import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { errorCode } from '../base/user-error.js';

/** Undefined where nobody listens, as with the socket of a process that was killed. */
export async function dial(file: string): Promise<net.Socket | undefined> {
  // Failing to connect takes a command with no daemon several milliseconds.
  if (!fs.existsSync(file)) return undefined;
  const socket = net.connect(file);
  try {
    await once(socket, 'connect');
    // A reset is followed by `close`, which is what callers wait for.
    return socket.on('error', () => undefined);
  } catch (error) {
    if (['ENOENT', 'ECONNREFUSED', 'ECONNRESET', 'ENOTSOCK'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

export async function listen(server: net.Server, file: string): Promise<void> {
  await once(server.listen(file), 'listening');
}
