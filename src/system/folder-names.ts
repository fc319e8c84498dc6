/** The names in a folder of another project's source, less what version control and editors leave there. */

import fs from 'node:fs';
import { digest } from '../base/digest.js';
import type { DiskReader } from './disk-input.js';
import { stampReader } from './disk-readers.js';

const NO_SOURCE = /^(?:\.(?:git|hg|svn|rave|cache|DS_Store)|__pycache__|\..+\.sw[a-p]|.+~|\.#.+|#.+#)$/;

export function sourceNames(folder: string): string[] {
  return fs
    .readdirSync(folder)
    .filter((name) => !NO_SOURCE.test(name))
    .sort();
}

export function stampOfNames(names: readonly string[]): string {
  return digest(names.join('/'));
}

/** A folder's own times also move for a file that has come and gone. It is empty for a missing one. */
const folderStampReader: DiskReader<string> = {
  concerns: 'entries',
  read(folder) {
    try {
      return stampOfNames(sourceNames(folder));
    } catch {
      return '';
    }
  },
  same: Object.is,
};

/** For the files that an answer rests on. A name that ends in a slash stands for the names in that folder. */
export function readerOfStamp(name: string): DiskReader<string> {
  return name.endsWith('/') ? folderStampReader : stampReader;
}
