/** What the package exports. */

export { type Client, connect, type ConnectOptions } from './client.js';
export type * from './protocol.js';
export { ERROR_CODES, PROTOCOL_VERSION } from './protocol.js';
export { RpcError } from './rpc-error.js';
