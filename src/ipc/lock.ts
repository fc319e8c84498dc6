/**
 * A lock between processes that a crash cannot leave held. Node has no flock.
 *
 * The lock is a directory that holds its owner's listening socket. Renaming a directory onto it succeeds only while it
 * is missing or empty, so there is one winner. A dead owner's socket refuses connections, and can be deleted without a
 * race because no name is used twice.
 */

import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { digest } from '../base/digest.js';
import { errorCode } from '../base/user-error.js';
import { remove } from '../system/files.js';
import { runtimeDirectory } from './address.js';
import { dial, listen } from './sockets.js';

export type Release = () => void;

function directoryFor(subject: string): string {
  return `${runtimeDirectory()}/locks/${digest(subject)}`;
}

function ownerIn(directory: string): string | undefined {
  try {
    return fs.readdirSync(directory)[0];
  } catch {
    return undefined;
  }
}

/** The process that holds the lock, or that last held it and died. */
export function holderOf(subject: string): number | undefined {
  return parseInt(ownerIn(directoryFor(subject)) ?? '') || undefined;
}

async function claim(directory: string): Promise<Release | undefined> {
  const name = `${process.pid}.${Math.random().toString(36).slice(2, 10)}`;
  const mine = `${runtimeDirectory()}/locks/${name}`;
  const waiters = new Set<net.Socket>();
  const server = net.createServer((waiter) => {
    waiters.add(waiter);
    waiter.on('error', () => undefined).on('close', () => waiters.delete(waiter));
  });
  fs.mkdirSync(mine, { recursive: true });
  try {
    await listen(server, `${mine}/${name}`);
    fs.renameSync(mine, directory);
  } catch (error) {
    server.close();
    remove(mine);
    if (errorCode(error) === 'ENOTEMPTY' || errorCode(error) === 'EEXIST') return undefined;
    throw error;
  }
  return () => {
    try {
      fs.unlinkSync(`${directory}/${name}`);
      fs.rmdirSync(directory);
    } catch {
      // The next owner has moved in already.
    }
    server.close();
    for (const waiter of waiters) waiter.destroy();
  };
}

/** The lock, or else a connection that closes when its owner lets go. */
async function attempt(subject: string): Promise<Release | net.Socket> {
  const directory = directoryFor(subject);
  for (;;) {
    const release = await claim(directory);
    if (release) return release;
    const owner = ownerIn(directory);
    if (owner === undefined) continue;
    const connection = await dial(`${directory}/${owner}`);
    if (connection) return connection;
    remove(`${directory}/${owner}`);
  }
}

export async function tryLock(subject: string): Promise<Release | undefined> {
  const outcome = await attempt(subject);
  if (typeof outcome === 'function') return outcome;
  outcome.destroy();
  return undefined;
}

/** Undefined if `signal` aborts first. `onWait` is called once, if there is a wait. */
export async function lock(subject: string, signal: AbortSignal, onWait: () => void): Promise<Release | undefined> {
  for (let waited = false; !signal.aborted; waited = true) {
    const outcome = await attempt(subject);
    if (typeof outcome === 'function') return outcome;
    if (!waited) onWait();
    await once(outcome.resume(), 'close', { signal }).catch(() => outcome.destroy());
  }
  return undefined;
}

export function daemonLock(root: string): string {
  return `daemon ${root}`;
}
