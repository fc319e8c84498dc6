/**
 * What compile_commands.json was made from, so that the next process can leave it alone. It can be tens of megabytes, and
 * editors read it again whenever it is replaced. The note is only for speed, so any other text means "write it".
 */

import type { Compile } from '../emit/edges.js';
import { STATE_DIRECTORY } from '../ipc/address.js';
import { VERSION } from '../ipc/version.js';
import { stampOf, statOf } from '../system/disk-input.js';
import { readIfThere, replaceFile } from '../system/files.js';

const FORMAT = 1;

export class DatabaseNote {
  private readonly file: string;
  private readonly madeFrom: string;

  constructor(
    root: string,
    private readonly database: string,
    compiles: readonly Compile[],
  ) {
    this.file = `${root}/${STATE_DIRECTORY}/database.json`;
    const hash = process.getBuiltinModule('node:crypto').createHash('sha1');
    this.madeFrom = hash.update(JSON.stringify([VERSION, root, compiles])).digest('base64url');
  }

  get holds(): boolean {
    return readIfThere(this.file)?.toString() === this.text();
  }

  write(): void {
    replaceFile(this.file, this.text());
  }

  private text(): string {
    return JSON.stringify({ version: FORMAT, madeFrom: this.madeFrom, stamp: stampOf(statOf(this.database)) });
  }
}
