/** JSON-RPC 2.0 over a Unix socket. What one client sends or fails to read cannot grow the server. */

import { setMaxListeners } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import * as v from 'valibot';
import { mebibytes } from '../base/limits.js';
import { describeError, UserError } from '../base/user-error.js';
import { didYouMean } from '../graph/diagnostic.js';
import { remove } from '../system/files.js';
import { frame, LineSplitter } from './framing.js';
import { type Caller, ERROR_CODES, type Handlers, type Method } from './protocol.js';
import { RpcError } from './rpc-error.js';
import { SCHEMAS } from './schemas.js';
import { listen } from './sockets.js';

const SOCKET_LIMITS = {
  messageBytes: 4 * 1024 * 1024,
  unreadBytes: 16 * 1024 * 1024,
  openRequests: 256,
  batch: 64,
} as const;

export interface ServerOptions {
  readonly handlers: Handlers;
  /** Called with what a handler threw, unless it was a refusal. */
  readonly onFault: (error: unknown) => void;
}

type Id = string | number | null;

function failure(id: Id, code: number, message: string): object {
  return { jsonrpc: '2.0', id, error: { code, message } };
}

function call<M extends Method>(handlers: Handlers, method: M, params: unknown, caller: Caller): unknown {
  const isEmptyList = Array.isArray(params) && params.length === 0;
  if (Array.isArray(params) && !isEmptyList)
    throw new RpcError(ERROR_CODES.invalidParams, 'parameters are named: send an object');
  const parsed = v.safeParse(SCHEMAS[method], isEmptyList ? {} : (params ?? {}), { abortEarly: true });
  if (parsed.success) return handlers[method](parsed.output, caller);
  const [issue] = parsed.issues;
  const name = v.getDotPath(issue) ?? 'params';
  const fault =
    issue.expected === 'never'
      ? 'is no parameter'
      : issue.input === undefined
        ? 'is missing'
        : `is invalid: ${issue.message.slice(0, 200)}`;
  throw new RpcError(ERROR_CODES.invalidParams, `${method}: '${name}' ${fault}`);
}

class Connection {
  private readonly lines = new LineSplitter(SOCKET_LIMITS.messageBytes);
  private readonly caller: Caller;
  private open = 0;
  private hasEnded = false;

  constructor(
    private readonly socket: net.Socket,
    private readonly options: ServerOptions,
  ) {
    const gone = new AbortController();
    setMaxListeners(0, gone.signal);
    this.caller = { signal: gone.signal, notify: (method, params) => this.send({ jsonrpc: '2.0', method, params }) };
    socket.on('error', () => undefined).on('close', () => gone.abort());
    this.read().catch(() => socket.destroy());
  }

  private async read(): Promise<void> {
    for await (const chunk of this.socket.iterator({ destroyOnReturn: false })) {
      for (const line of this.lines.push(chunk as Buffer)) {
        // Requests wait while their answers do.
        if (this.socket.writableNeedDrain) await this.drained();
        if (this.socket.destroyed) return;
        void this.receive(line);
        await new Promise(setImmediate);
      }
    }
    for (const line of this.lines.finish()) void this.receive(line);
    this.hasEnded = true;
    if (this.open === 0) return void this.socket.end();
    // A client that has only finished writing looks like one that is gone. An empty write tells them apart.
    const probe = (): void => void (this.socket.writableLength === 0 && this.socket.writable && this.socket.write(''));
    const timer = setInterval(probe, 200);
    this.socket.once('close', () => clearInterval(timer));
    if (this.socket.destroyed) clearInterval(timer);
    probe();
  }

  private drained(): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        this.socket.off('drain', done).off('close', done);
        resolve();
      };
      this.socket.on('drain', done).on('close', done);
    });
  }

  private send(message: unknown): void {
    if (this.socket.writableLength > SOCKET_LIMITS.unreadBytes) this.socket.destroy();
    else if (this.socket.writable) this.socket.write(frame(message));
  }

  private async receive(line: string | undefined): Promise<void> {
    this.open++;
    const reply = await this.replyTo(line);
    if (reply) this.send(reply);
    if (--this.open === 0 && this.hasEnded) this.socket.end();
  }

  private async replyTo(line: string | undefined): Promise<unknown> {
    if (line === undefined)
      return failure(
        null,
        ERROR_CODES.invalidRequest,
        `the message is over the limit of ${mebibytes(SOCKET_LIMITS.messageBytes)}`,
      );
    let message: unknown;
    try {
      message = JSON.parse(line);
    } catch {
      return failure(null, ERROR_CODES.parse, 'not JSON: send one JSON text per line');
    }
    if (!Array.isArray(message)) return this.answer(message);
    if (message.length === 0 || message.length > SOCKET_LIMITS.batch) {
      return failure(null, ERROR_CODES.invalidRequest, `a batch holds from 1 to ${SOCKET_LIMITS.batch} requests`);
    }
    const replies = (await Promise.all(message.map((request) => this.answer(request)))).filter(Boolean);
    return replies.length > 0 ? replies : undefined;
  }

  private async answer(request: unknown): Promise<object | undefined> {
    const { jsonrpc, id, method, params } = (request ?? {}) as Record<string, unknown>;
    const replyId = typeof id === 'string' || typeof id === 'number' ? id : null;
    if (jsonrpc !== '2.0' || typeof method !== 'string' || (id ?? null) !== replyId) {
      return failure(
        replyId,
        ERROR_CODES.invalidRequest,
        'a request is {"jsonrpc":"2.0","id":…,"method":"…","params":{…}}',
      );
    }
    try {
      if (this.open > SOCKET_LIMITS.openRequests)
        throw new UserError(`over the limit of ${SOCKET_LIMITS.openRequests} unanswered requests`);
      if (!Object.hasOwn(SCHEMAS, method)) {
        const hint = didYouMean(method, Object.keys(SCHEMAS));
        throw new RpcError(
          ERROR_CODES.methodNotFound,
          `unknown method '${method.slice(0, 100)}'${hint ? `; ${hint}` : ''}`,
        );
      }
      const result = await call(this.options.handlers, method as Method, params, this.caller);
      return id === undefined ? undefined : { jsonrpc: '2.0', id, result };
    } catch (error) {
      if (!(error instanceof UserError)) this.options.onFault(error);
      const code =
        error instanceof RpcError
          ? error.code
          : error instanceof UserError
            ? ERROR_CODES.refused
            : ERROR_CODES.internal;
      return id === undefined ? undefined : failure(replyId, code, describeError(error));
    }
  }
}

/** The caller holds the project's lock, so a socket that is there is a dead daemon's. Returns what stops listening. */
export async function serve(file: string, options: ServerOptions): Promise<() => void> {
  const server = net.createServer({ allowHalfOpen: true }, (socket) => new Connection(socket, options));
  remove(file);
  await listen(server, file);
  fs.chmodSync(file, 0o600);
  server.on('error', options.onFault);
  return () => server.close();
}
