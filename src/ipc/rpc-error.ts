import { UserError } from '../base/user-error.js';

/** A JSON-RPC error, with one of `ERROR_CODES`. */
export class RpcError extends UserError {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}
