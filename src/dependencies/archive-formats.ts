/** The entries of a tar or zip file, one at a time. */

import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import { Parser, type ReadEntry } from 'tar';
import yauzl from 'yauzl';
import { headOf } from '../system/files.js';
import { Failure } from './failure.js';
import type { Command, Log } from './log.js';

export interface ArchiveEntry {
  readonly name: string;
  readonly kind: 'file' | 'folder' | 'link' | 'hard link' | 'sparse file' | 'special file';
  readonly size: number;
  readonly mode: number;
  /** Of either kind of link. */
  readonly target: string;
  readonly content: () => AsyncIterable<Buffer>;
}

export type Visit = (entry: ArchiveEntry) => void | Promise<void>;

/** By the bytes that their files start with, since names and URLs often do not say. */
const DECOMPRESSORS = [
  ['\x1f\x8b', 'gzip'],
  ['\x1f\x9d', 'gzip'],
  ['BZh', 'bzip2'],
  ['\xfd7zXZ', 'xz'],
  [']\0\0', 'xz'],
  ['(\xb5/\xfd', 'zstd'],
  ['LZIP', 'lzip'],
  ['\x04"M\x18', 'lz4'],
] as const;

const TAR_KINDS: Partial<Record<ReadEntry['type'], ArchiveEntry['kind']>> = {
  File: 'file',
  OldFile: 'file',
  ContiguousFile: 'file',
  Directory: 'folder',
  SymbolicLink: 'link',
  Link: 'hard link',
  SparseFile: 'sparse file',
};

function readTar(input: NodeJS.ReadableStream, visit: Visit): Promise<void> {
  return new Promise((resolve, reject) => {
    let visited = Promise.resolve();
    let hasEndMark = false;
    const take = (entry: ReadEntry): void => {
      const { path: name, type, size, mode = 0, linkpath: target = '' } = entry;
      const kind = name.includes('/GNUSparseFile.') ? 'sparse file' : (TAR_KINDS[type] ?? 'special file');
      visited = visited.then(async () => {
        await visit({ name, kind, size, mode, target, content: () => entry });
        entry.resume();
      });
      visited.catch(reject);
    };
    const parser = new Parser({ strict: true });
    parser.on('entry', take).on('ignoredEntry', take).on('error', reject);
    parser.on('nullBlock', () => (hasEndMark = true));
    parser.on('end', () => (hasEndMark ? void visited.then(resolve, reject) : reject(new Error('it is cut short'))));
    input.on('error', reject).pipe(parser);
  });
}

const TYPE_BITS = 0o170000;
const LINK_TYPE = 0o120000;
const LONGEST_LINK = 4096;

async function readZip(file: string, visit: Visit): Promise<void> {
  const zip = await yauzl.openPromise(file, { autoClose: false });
  try {
    for await (const entry of zip.eachEntry()) {
      const { fileName, fileNameRaw, uncompressedSize: size } = entry;
      // Info-ZIP writes UTF-8 without saying so.
      const name = isUtf8(fileNameRaw) ? fileNameRaw.toString().replaceAll('\\', '/') : fileName;
      const content = async function* (): AsyncGenerator<Buffer> {
        let sum = 0;
        for await (const piece of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
          sum = crc32(piece, sum);
          yield piece;
        }
        if (sum !== entry.crc32) throw new Error(`'${name}' has a wrong checksum`);
      };
      const mode = entry.externalFileAttributes >>> 16;
      const isLink = (mode & TYPE_BITS) === LINK_TYPE && size <= LONGEST_LINK;
      const kind = name.endsWith('/') ? 'folder' : isLink ? 'link' : 'file';
      await visit({ name, kind, size, mode, target: isLink ? await text(content()) : '', content });
    }
  } finally {
    zip.close();
  }
}

export async function readArchive(file: string, log: Log, visit: Visit): Promise<void> {
  const head = headOf(file, 512);
  if (head.startsWith('PK')) return readZip(file, visit);
  if (head.startsWith('ustar', 257)) {
    const input = fs.createReadStream(file);
    return readTar(input, visit).finally(() => input.destroy());
  }
  const [, program] = DECOMPRESSORS.find(([magic]) => head.startsWith(magic)) ?? [];
  if (!program) throw new Failure('its source is neither a tar nor a zip archive');
  const command: Command = [program, '-dc', file];
  const group = log.start(command, { cwd: '/' });
  try {
    await readTar(group.subprocess.stdout, visit);
  } catch (error) {
    group.end();
    await log.finish(command, group).catch(() => undefined);
    throw error;
  }
  await log.finish(command, group);
}
