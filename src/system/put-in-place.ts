/** Installs one file, link or bundle. Each arrives in one move, so a program that is running keeps its old file. */

import fs from 'node:fs';
import { execaSync } from 'execa';
import { directoryName } from '../base/paths.js';
import { statOf } from './disk-input.js';
import { permissionsOf, remove } from './files.js';

export type Content = { readonly from: string } | { readonly link: string } | { readonly text: string };

/** Others must be able to enter, whatever the umask of whoever installs. */
function makeDirectory(directory: string): void {
  if (statOf(directory)?.isDirectory()) return;
  makeDirectory(directoryName(directory));
  fs.mkdirSync(directory);
  fs.chmodSync(directory, 0o755 | (fs.statSync(directory).mode & 0o2000));
}

/** A Mac's cp also carries the extended attributes, where some signatures are. */
function copyBundle(from: string, to: string): void {
  execaSync('/bin/sh', ['-c', 'umask 0 && /bin/cp -RP "$0" "$1"', from, to]);
}

function write(content: Content, file: string): void {
  if ('link' in content) return fs.symlinkSync(content.link, file);
  if ('from' in content && fs.statSync(content.from).isDirectory()) return copyBundle(content.from, file);
  // Not copyFile, which gives the copy to the source's owner when root runs it.
  fs.writeFileSync(file, 'text' in content ? content.text : fs.readFileSync(content.from), { flag: 'wx', mode: 0o600 });
  fs.chmodSync(file, 'text' in content ? 0o644 : permissionsOf(content.from));
}

export function putInPlace(content: Content, file: string): void {
  const directory = directoryName(file);
  const partial = `${directory}/.rave-${process.pid}.partial`;
  const old = `${directory}/.rave-${process.pid}.old`;
  makeDirectory(directory);
  try {
    write(content, partial);
    // A directory cannot be renamed over one that holds anything.
    if (fs.lstatSync(partial).isDirectory() && statOf(file)?.isDirectory()) fs.renameSync(file, old);
    fs.renameSync(partial, file);
  } finally {
    for (const leftover of [partial, old]) remove(leftover);
  }
}
