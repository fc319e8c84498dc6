/** Reading files that may be missing, and writing them whole. */

import fs from 'node:fs';
import path from 'node:path';
import { directoryName } from '../base/paths.js';
import { errorCode } from '../base/user-error.js';

export function readIfThere(file: string): Buffer | undefined {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Deletes whatever is there, with all below it. On Node 24.11, `rmSync` alone leaves a dangling link in place. */
export function remove(file: string): void {
  try {
    fs.unlinkSync(file);
  } catch (error) {
    // eslint-disable-next-line no-restricted-properties
    if (errorCode(error) !== 'ENOENT') fs.rmSync(file, { recursive: true, force: true });
  }
}

/** Replaces the file in one move, so that nobody reads half of it. */
export function replaceFile(file: string, content: string | Buffer, mode?: number): void {
  const partial = `${file}.${process.pid}.partial`;
  try {
    fs.mkdirSync(directoryName(file), { recursive: true });
    fs.writeFileSync(partial, content, { mode });
    if (mode !== undefined) fs.chmodSync(partial, mode);
    fs.renameSync(partial, file);
  } catch (error) {
    remove(partial);
    throw error;
  }
}

const WINDOW_BYTES = 1 << 16;
let window: Buffer | undefined;

/** It compares through a small window, because touching megabytes of new memory costs more than reading them. */
export function hasContent(file: string, pieces: Iterable<Buffer>): boolean {
  const descriptor = openIfThere(file);
  if (descriptor === undefined) return false;
  const read = (window ??= Buffer.allocUnsafe(WINDOW_BYTES));
  let at = 0;
  let end = 0;
  const hasMore = (): boolean => {
    if (at < end) return true;
    at = 0;
    end = fs.readSync(descriptor, read, 0, WINDOW_BYTES, null);
    return end > 0;
  };
  try {
    for (const piece of pieces) {
      for (let done = 0; done < piece.length;) {
        if (!hasMore()) return false;
        const length = Math.min(piece.length - done, end - at);
        if (read.compare(piece, done, done + length, at, at + length) !== 0) return false;
        at += length;
        done += length;
      }
    }
    return !hasMore();
  } finally {
    fs.closeSync(descriptor);
  }
}

/** An unchanged file keeps its timestamp, so that nothing after it is rebuilt. */
export function writeIfChanged(file: string, content: string | Buffer, mode?: number): void {
  const isSame = hasContent(file, [Buffer.from(content)]) && (mode === undefined || permissionsOf(file) === mode);
  if (!isSame) replaceFile(file, content, mode);
}

/** With the links resolved, as far as the path exists. */
export function realPath(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return file === '/' ? file : path.join(realPath(path.dirname(file)), path.basename(file));
  }
}

export function permissionsOf(file: string): number {
  return fs.statSync(file).mode & 0o777;
}

export function openIfThere(file: string): number | undefined {
  try {
    return fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  } catch {
    return undefined;
  }
}

/** The first bytes of a file, or nothing where there is none. */
export function headOf(file: string, length: number): string {
  const descriptor = openIfThere(file);
  if (descriptor === undefined) return '';
  try {
    const head = Buffer.alloc(length);
    return head.toString('latin1', 0, fs.readSync(descriptor, head));
  } finally {
    fs.closeSync(descriptor);
  }
}

export interface WriteJob {
  readonly file: string;
  /** One character for each byte. */
  readonly bytes: string;
  readonly mode: number;
}

export function writeBytes({ file, bytes, mode }: WriteJob): void {
  writeIfChanged(file, Buffer.from(bytes, 'latin1'), mode);
}
