/** The kinds of fact that are read from the disk. */

import fs from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { LIMITS, mebibytes } from '../base/limits.js';
import { decodeText } from '../base/text.js';
import { describeError, errorCode } from '../base/user-error.js';
import { identityOf, type DiskReader, stampOf } from './disk-input.js';

export type Kind = 'file' | 'directory';

export type FileText = { readonly text: string } | { readonly problem: string };

export interface Listing {
  readonly entries: readonly fs.Dirent[];
  /** The same for every path that leads to this directory. */
  readonly identity?: string | undefined;
  readonly problem?: string;
}

function reason(error: unknown): string {
  return errorCode(error) === 'EACCES' ? 'permission denied' : describeError(error);
}

export const kindReader: DiskReader<Kind | undefined> = {
  concerns: 'existence',
  read: (_file, stats) => (stats?.isFile() ? 'file' : stats?.isDirectory() ? 'directory' : undefined),
  same: Object.is,
};

/** Changes when the file is replaced. A new file may reuse an inode, but not the time that it was made. */
export const identityReader: DiskReader<string | undefined> = {
  concerns: 'existence',
  read: (_file, stats) => stats && `${identityOf(stats)} ${stats.birthtimeMs}`,
  same: Object.is,
};

function readWithin<T>(
  file: string,
  stats: fs.Stats | undefined,
  use: (content: Buffer) => T,
): T | { problem: string } {
  if (!stats?.isFile()) return { problem: 'no such file' };
  if (stats.size > LIMITS.fileBytes) return { problem: `it is over the limit of ${mebibytes(LIMITS.fileBytes)}` };
  try {
    return use(fs.readFileSync(file));
  } catch (error) {
    return { problem: reason(error) };
  }
}

export const textReader: DiskReader<FileText> = {
  concerns: 'content',
  read: (file, stats) => readWithin(file, stats, (content) => ({ text: decodeText(content).text })),
  same: isDeepStrictEqual,
};

export const A_DIRECTORY = 'directory';

const PIECE_BYTES = 1 << 20;
let piece: Buffer | undefined;

/** A digest of the file's bytes, which `look` sees too. */
export function contentOf(file: string, look?: (piece: Buffer) => void): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha1');
  const descriptor = fs.openSync(file, 'r');
  piece ??= Buffer.allocUnsafe(PIECE_BYTES);
  try {
    for (let length = PIECE_BYTES; length === PIECE_BYTES;) {
      const read = piece.subarray(0, (length = fs.readSync(descriptor, piece)));
      hash.update(read);
      look?.(read);
    }
  } finally {
    fs.closeSync(descriptor);
  }
  return hash.digest('base64url').slice(0, 16);
}

/** Changes with the file's content, mode or modification time, but not with its inode. It is empty for a missing one. */
export const fingerprintReader: DiskReader<string> = {
  concerns: 'content',
  read(file, stats) {
    if (!stats?.isFile()) return stats?.isDirectory() ? A_DIRECTORY : '';
    const start = `${stats.mtimeMs} ${(stats.mode & 0o7777).toString(8)}`;
    try {
      return `${start} ${contentOf(file)}`;
    } catch {
      return `${start} ${stats.ctimeMs}`;
    }
  },
  same: Object.is,
};

/** Finder keeps a folder's custom icon in this file, and hides it. */
const FOLDER_ICON = 'Icon\r';

export function partsOfFingerprint(fingerprint: string): { mode: string | undefined; content: string | undefined } {
  const [, mode, content] = fingerprint.split(' ');
  return { mode, content };
}

export function listingReader(hides: (directory: string, name: string) => boolean): DiskReader<Listing> {
  return {
    concerns: 'entries',
    read(directory, stats) {
      if (!stats?.isDirectory()) return { entries: [] };
      try {
        const entries = fs.readdirSync(directory, { withFileTypes: true });
        return {
          entries: entries.filter(({ name }) => name !== FOLDER_ICON && !hides(directory, name)),
          identity: identityOf(stats),
        };
      } catch (error) {
        return errorCode(error) === 'ENOENT' ? { entries: [] } : { entries: [], problem: reason(error) };
      }
    },
    same: (old, fresh) =>
      old.problem === fresh.problem &&
      old.identity === fresh.identity &&
      old.entries.length === fresh.entries.length &&
      old.entries.every((entry, index) => {
        const other = fresh.entries[index];
        return (
          entry.name === other?.name && entry.isFile() === other.isFile() && entry.isDirectory() === other.isDirectory()
        );
      }),
  };
}

/** Like `fingerprintReader`, for files that are too many or too large to read. */
export const stampReader: DiskReader<string> = {
  concerns: 'content',
  read: (_file, stats) => stampOf(stats).join(' '),
  same: Object.is,
};

/** `bytes` has one character for each byte. */
export type Template = { readonly bytes: string; readonly isExecutable: boolean } | { readonly problem: string };

/** UTF-16 becomes UTF-8 and loses its mark, since compilers read neither in the middle of a file. Other bytes stay. */
export const templateReader: DiskReader<Template> = {
  concerns: 'content',
  read: (file, stats) =>
    readWithin(file, stats, (content) => {
      const { text, encoding, hasMark } = decodeText(content);
      const bytes = encoding.startsWith('utf-16') ? Buffer.from(text) : content.subarray(hasMark ? 3 : 0);
      return { bytes: bytes.toString('latin1'), isExecutable: Boolean((stats?.mode ?? 0) & 0o100) };
    }),
  same: isDeepStrictEqual,
};
