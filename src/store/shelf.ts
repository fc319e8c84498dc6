/**
 * The store's files. `steps/` has a file for each key, with a line for each result, and `files/` has the outputs by their
 * digests. Every file is renamed into place and checked when it is read, so there are no locks, and damage is a miss.
 */

import fs from 'node:fs';
import { digest } from '../base/digest.js';
import { directoryName } from '../base/paths.js';
import { sameStats, statOf } from '../system/disk-input.js';
import { contentOf } from '../system/disk-readers.js';
import { remove } from '../system/files.js';
import type { Place } from './place.js';

/** What one run of a step read beyond its key, and what it gave. */
export interface Result {
  readonly found: readonly (readonly [file: string, content: string])[];
  readonly asked: readonly string[];
  /** A digest of the other files that those names could mean. */
  readonly namesakes: string;
  readonly outputs: readonly (readonly [file: string, content: string, isExecutable: boolean])[];
  readonly messages: string;
  /** Where an output holds the paths of its checkout, a digest of them. */
  readonly checkout?: string | undefined;
}

/** As many versions of a source's headers as this are remembered. */
const MOST_RESULTS = 32;
const PRIVATE = { recursive: true, mode: 0o700 };

export function sizeOnDisk(bytes: number): number {
  return Math.ceil(bytes / 4096) * 4096;
}

function markUsed(file: string): void {
  try {
    fs.utimesSync(file, new Date(), new Date());
  } catch {
    // A store that is read-only still serves.
  }
}

export class Shelf {
  /** The bytes that this has added. */
  added = 0;

  constructor(readonly place: Place) {}

  /** The newest first. */
  *resultsOf(key: string): Generator<Result> {
    for (const line of this.linesOf(key)) {
      const text = line.slice(line.indexOf(' ') + 1);
      if (line.startsWith(`${digest(key + text)} `)) yield JSON.parse(text) as Result;
    }
  }

  /** It takes the place of one that read the same. */
  addResult(key: string, result: Result): void {
    const text = JSON.stringify(result);
    const reads = text.slice(0, text.indexOf('"outputs":'));
    const isSame = (line: string): boolean => line.includes(reads) && line.includes(result.checkout ?? '');
    const lines = [`${digest(key + text)} ${text}`, ...this.linesOf(key).filter((line) => !isSame(line))];
    this.put(this.pathOf('steps', key), (partial) =>
      fs.writeFileSync(partial, lines.slice(0, MOST_RESULTS).join('\n')),
    );
  }

  has({ outputs }: Result): boolean {
    return outputs.every(([, content]) => statOf(this.pathOf('files', content)));
  }

  markUsed(key: string): void {
    markUsed(this.pathOf('steps', key));
  }

  /** `stats` are from when the file was seen to have this content. It throws where that has changed since. */
  addFile(file: string, content: string, stats: fs.Stats | undefined): void {
    const stored = this.pathOf('files', content);
    if (statOf(stored)) return markUsed(stored);
    this.put(stored, (partial) => {
      // Never a hard link, through which `strip` or an editor would change the store.
      fs.copyFileSync(file, partial, fs.constants.COPYFILE_FICLONE);
      if (!sameStats(stats, statOf(file))) throw new Error(`${file} has changed`);
    });
  }

  /** It throws where the store lacks it, or has it damaged. */
  copyOut(content: string, file: string, mode: number): void {
    const stored = this.pathOf('files', content);
    const partial = `${file}.rave-partial`;
    try {
      fs.mkdirSync(directoryName(file), { recursive: true });
      fs.copyFileSync(stored, partial, fs.constants.COPYFILE_FICLONE);
      fs.chmodSync(partial, mode);
      if (contentOf(partial) !== content) {
        remove(stored);
        throw new Error(`${stored} is damaged`);
      }
      // A clone may keep its original's date, and ninja needs the file to be new.
      if (process.platform === 'darwin') markUsed(partial);
      fs.renameSync(partial, file);
      markUsed(stored);
    } catch (error) {
      remove(partial);
      throw error;
    }
  }

  private linesOf(key: string): string[] {
    try {
      return fs.readFileSync(this.pathOf('steps', key), 'utf8').split('\n');
    } catch {
      return [];
    }
  }

  /** In hexadecimal, as a Mac's disk takes no notice of case. */
  private pathOf(folder: 'steps' | 'files', hash: string): string {
    const name = Buffer.from(hash, 'base64url').toString('hex');
    return `${this.place.directory}/${folder}/${name.slice(0, 1)}/${name}`;
  }

  private put(file: string, write: (partial: string) => void): void {
    const partial = `${file}.${process.pid}.partial`;
    try {
      fs.mkdirSync(directoryName(file), PRIVATE);
      write(partial);
      fs.chmodSync(partial, 0o600);
      this.added += sizeOnDisk(fs.statSync(partial).size) - sizeOnDisk(statOf(file)?.size ?? 0);
      fs.renameSync(partial, file);
    } catch (error) {
      remove(partial);
      throw error;
    }
  }
}
