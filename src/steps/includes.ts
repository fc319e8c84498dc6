/** Tells ninja which other files a step read, as lines of its output. */

import fs from 'node:fs';
import { directoryName, joinPath } from '../base/paths.js';
import { reach } from '../base/walk.js';
import { HEADER_PREFIX, parseDepfile } from '../system/depfile.js';
import { statOf } from '../system/disk-input.js';

function tell(files: Iterable<string>): void {
  process.stdout.write([...files].map((file) => `${HEADER_PREFIX} ${file}\n`).join(''));
}

/** The depfile stays, for the ledger. */
export function printHeaders(depfile: string): void {
  tell(parseDepfile(fs.readFileSync(depfile, 'utf8')));
}

/** Neither ragel nor capnp writes a depfile. Both name a file in quotes, from the directory of the one they are in. */
export function printImports(source: string): void {
  const importsOf = (file: string): string[] =>
    [...fs.readFileSync(file, 'utf8').matchAll(/(?<![#\w])(?:include|import|embed)\s+(?:\w+\s+)?["']([^"'\n]+)["']/g)]
      .map(([, name = '']) => joinPath(directoryName(file), name))
      .filter((other) => statOf(other)?.isFile());
  tell(reach([source], importsOf));
}
