/** The `TMPDIR` of one run of a test. */

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execaSync } from 'execa';
import { remove } from '../../system/files.js';

/** A socket's path has 103 bytes on macOS, whose own TMPDIR takes 48. This leaves 40 for the test's own names. */
const LONGEST_PARENT = 50;

export class TemporaryFolder {
  readonly path: string;

  constructor() {
    const usual = path.resolve(os.tmpdir());
    const fits = Buffer.byteLength(usual) <= LONGEST_PARENT && fs.existsSync(usual);
    this.path = fs.mkdtempSync(`${fits ? usual : '/tmp'}/rave-`);
  }

  /** Returns whether it is gone. */
  removeIfEmpty(): boolean {
    try {
      fs.rmdirSync(this.path);
      return true;
    } catch {
      return !fs.existsSync(this.path);
    }
  }

  /** Returns whether it is gone. */
  remove(): boolean {
    if (this.removeIfEmpty() || this.tryRemoving()) return true;
    // Tests of permissions leave folders that their owner may not write to.
    execaSync('chmod', ['-R', 'u+rwx', this.path], { reject: false });
    return this.tryRemoving();
  }

  private tryRemoving(): boolean {
    try {
      remove(this.path);
      return true;
    } catch {
      return false;
    }
  }
}
