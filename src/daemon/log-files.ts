/** Where the daemon's log is, and what a record holds. */

import { STATE_DIRECTORY } from '../ipc/address.js';

export interface LogRecord {
  /** pino's: 30 is information, 40 a warning, 50 an error. */
  readonly level: number;
  readonly time: number;
  readonly msg: string;
}

/** The older one first. */
export function logFiles(root: string): [string, string] {
  return [`${root}/${STATE_DIRECTORY}/daemon.log.1`, `${root}/${STATE_DIRECTORY}/daemon.log`];
}
