/** The daemon's log: pino's JSON, in a file of bounded size. */

import fs from 'node:fs';
import { type Logger, pino } from 'pino';
import { statOf } from '../system/disk-input.js';
import { logFiles, type LogRecord } from './log-files.js';

const LARGEST_FILE = 1024 * 1024;

/** `echo` gets each record too, for the terminal. */
export function openLog(root: string, echo?: (record: LogRecord) => void): Logger {
  const [older, current] = logFiles(root);
  // Written by name each time, so that it survives `git clean`. A log that cannot be written must not stop the work.
  const write = (line: string): void => {
    echo?.(JSON.parse(line) as LogRecord);
    try {
      if ((statOf(current)?.size ?? 0) + line.length > LARGEST_FILE) fs.renameSync(current, older);
      fs.appendFileSync(current, line, { mode: 0o600 });
    } catch {
      // The disk is full, or the project is gone.
    }
  };
  return pino({ base: { pid: process.pid } }, { write });
}
