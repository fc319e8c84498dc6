/** A typed client for the daemon's socket. This is the package's export, and the commands use it too. */

import fs from 'node:fs';
import type net from 'node:net';
import { errorCode, UserError } from '../base/user-error.js';
import { findRoot, socketPath } from './address.js';
import { frame, LineSplitter } from './framing.js';
import { daemonLock, holderOf } from './lock.js';
import {
  type Method,
  type Notification,
  type Notifications,
  type Params,
  PROTOCOL_VERSION,
  type Result,
} from './protocol.js';
import { RpcError } from './rpc-error.js';
import { dial } from './sockets.js';
import { VERSION } from './version.js';

/** Whatever answers the protocol's methods. */
export interface Session {
  call<M extends Method>(
    method: M,
    ...params: Record<string, never> extends Params<M> ? [Params<M>?] : [Params<M>]
  ): Promise<Result<M>>;
  on<N extends Notification>(name: N, listener: (params: Notifications[N]) => void): void;
  close(): void;
}

export interface Client extends Session {
  /** Resolves when the connection has ended, from either side. */
  readonly closed: Promise<void>;
}

export interface ConnectOptions {
  /** Take the directory as the root, without looking upwards. */
  readonly exact?: boolean;
  /** Which daemons to accept: those of this `version`, of this `protocol` (the default), or `any`. */
  readonly accept?: 'version' | 'protocol' | 'any';
  /** How long a daemon may be silent while a request is open. It is asked for its status meanwhile. */
  readonly patienceMs?: number;
}

interface Incoming {
  readonly id?: number | null;
  readonly method?: string;
  readonly params?: unknown;
  readonly result?: unknown;
  readonly error?: { readonly code: number; readonly message: string };
}

const BEAT_MS = 500;

class HungUp extends UserError {}

export function silence(root: string): UserError {
  const pid = holderOf(daemonLock(root));
  return new UserError(
    `the daemon does not answer; end it${pid ? ` with 'kill -9 ${pid}'` : ''} and run 'raved start' again`,
  );
}

class SocketClient implements Client {
  readonly closed: Promise<void>;
  private readonly open = new Map<number, { resolve: (result: never) => void; reject: (error: Error) => void }>();
  private readonly listeners: [string, (params: never) => void][] = [];
  private lastId = 0;
  private silentBeats = 0;
  private failure: Error | undefined;

  constructor(
    private readonly socket: net.Socket,
    root: string,
    patienceMs: number,
  ) {
    const lines = new LineSplitter();
    socket.on('data', (chunk) => {
      this.silentBeats = 0;
      for (const line of lines.push(chunk)) this.receive(line ?? '');
    });
    // Beats are counted, not timed, so that a client that was itself suspended does not blame the daemon.
    const heart = setInterval(() => {
      if (this.open.size === 0) return;
      if (++this.silentBeats * BEAT_MS > patienceMs) this.fail(silence(root));
      else if (this.silentBeats === 2) this.call('status').catch(() => undefined);
    }, BEAT_MS).unref();
    this.closed = new Promise((resolve) => {
      socket.on('close', () => {
        clearInterval(heart);
        this.fail(new HungUp("the daemon closed the connection; 'raved logs' may say why"));
        resolve();
      });
    });
  }

  call<M extends Method>(method: M, params?: Params<M>): Promise<Result<M>> {
    if (this.failure) return Promise.reject(this.failure);
    const id = ++this.lastId;
    this.socket.write(frame({ jsonrpc: '2.0', id, method, params }));
    return new Promise((resolve, reject) => this.open.set(id, { resolve, reject }));
  }

  on<N extends Notification>(name: N, listener: (params: Notifications[N]) => void): void {
    this.listeners.push([name, listener]);
  }

  close(): void {
    this.fail(new UserError('the connection is closed'));
  }

  private receive(line: string): void {
    let message: Incoming;
    try {
      message = (JSON.parse(line) as Incoming | null) ?? {};
    } catch {
      return this.fail(new UserError("what listens on the daemon's socket does not speak JSON-RPC"));
    }
    const { id, method, params, result, error } = message;
    for (const [name, listener] of this.listeners) if (name === method) listener(params as never);
    if (typeof id !== 'number') return error && this.fail(new RpcError(error.code, error.message));
    const request = this.open.get(id);
    this.open.delete(id);
    if (error) request?.reject(new RpcError(error.code, error.message));
    else request?.resolve(result as never);
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const { reject } of this.open.values()) reject(this.failure);
    this.open.clear();
    this.socket.destroy();
  }
}

/** Connects to the daemon of the project that `directory` is in. Undefined where none runs. */
export function connect(directory: string, options: ConnectOptions = {}): Promise<Client | undefined> {
  return greet(directory, options).catch((error: unknown) => {
    // A daemon that is being killed can still take a connection. Once it hangs up, nobody listens.
    if (error instanceof HungUp) return greet(directory, options);
    throw error;
  });
}

async function greet(directory: string, options: ConnectOptions): Promise<Client | undefined> {
  const { exact = false, accept = 'protocol', patienceMs = 6000 } = options;
  const root = exact ? fs.realpathSync.native(directory) : findRoot(directory);
  if (root === undefined) return undefined;
  const socket = await dial(socketPath(root)).catch((error: unknown) => {
    // Its queue of connections is full.
    throw errorCode(error) === 'EAGAIN' ? silence(root) : error;
  });
  if (!socket) return undefined;
  const client = new SocketClient(socket, root, patienceMs);
  if (accept === 'any') return client;
  const { version, protocol } = await client.call('status').catch((error: unknown) => {
    if (error instanceof RpcError) return { version: 'unknown', protocol: 0 };
    throw error;
  });
  if (protocol === PROTOCOL_VERSION && (accept === 'protocol' || version === VERSION)) return client;
  client.close();
  throw new UserError(
    `the daemon is version ${version} (protocol ${protocol}), and this is ${VERSION} (protocol ${PROTOCOL_VERSION}); run 'raved stop', then 'raved start'`,
  );
}
