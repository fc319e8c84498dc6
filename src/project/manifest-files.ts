/** The manifest on disk, with the depfile and the stamp that let plain ninja regenerate it. */

import fs from 'node:fs';
import { baseName, directoryName, isWithin, joinPath } from '../base/paths.js';
import { MANIFEST_SIGNATURE } from '../emit/ninja.js';
import { STATE_DIRECTORY } from '../ipc/address.js';
import type { GenerateOptions } from '../ipc/protocol.js';
import { logAsCurrent } from '../ninja/build-log.js';
import { formatDepfile } from '../system/depfile.js';
import { sameStats, statOf } from '../system/disk-input.js';
import { hasContent, headOf, openIfThere, remove, writeIfChanged } from '../system/files.js';
import { type Manifest, sameBytes } from './manifest.js';
import { makeStateDirectory } from './state.js';

/** Beside the project's state where it can be, because a new file in a watched directory is a change to it. */
export function partialFileFor(root: string, file: string): string {
  const nearby = isWithin(root, file) && statOf(directoryName(file))?.dev === statOf(root)?.dev;
  return `${nearby ? `${root}/${STATE_DIRECTORY}` : directoryName(file)}/.${process.pid}-${file.length}.partial`;
}

/** Removes what a killed process was writing. */
export function removeOrphanedPartials(root: string): void {
  for (const name of fs.readdirSync(`${root}/${STATE_DIRECTORY}`)) {
    const file = `${root}/${STATE_DIRECTORY}/${name}`;
    if (name.endsWith('.partial') && Date.now() - (statOf(file)?.mtimeMs ?? 0) > 60_000) remove(file);
  }
}

/** Written by hand, or by another generator. */
export function isForeignManifest(file: string): boolean {
  return ![MANIFEST_SIGNATURE, ''].includes(headOf(file, MANIFEST_SIGNATURE.length));
}

export function backupFor(manifest: string): string {
  return `${STATE_DIRECTORY}/${baseName(manifest)}.old`;
}

export class ManifestFiles {
  readonly file: string;
  private stampedAt = 0;
  private written: { pieces: readonly Buffer[]; stats: fs.Stats | undefined } | undefined;

  constructor(
    private readonly root: string,
    private readonly options: GenerateOptions,
  ) {
    this.file = joinPath(root, options.output);
  }

  /** Whether the manifest on disk is still the one that was last written or found right. */
  isIntact(): boolean {
    return this.written !== undefined && sameStats(this.written.stats, statOf(this.file));
  }

  /** Returns whether it had to be rewritten. */
  write({ pieces }: Manifest, isSecret: boolean): boolean {
    const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
    const found = statOf(this.file);
    const isSame = this.isIntact()
      ? sameBytes(pieces, this.written?.pieces)
      : found?.size === size && hasContent(this.file, pieces);
    makeStateDirectory(this.root);
    if (!isSame) this.replace(pieces, size, isSecret ? 0o600 : 0o666);
    else if (isSecret && found && found.mode & 0o077) fs.chmodSync(this.file, 0o600);
    this.written = { pieces, stats: statOf(this.file) };
    return !isSame;
  }

  writeDepfile({ regeneration, dependencies }: Manifest): void {
    writeIfChanged(joinPath(this.root, regeneration.depfile), formatDepfile(regeneration.stamp, dependencies()));
  }

  /** Tells ninja that the manifest is as new as everything on disk now. */
  stamp({ regeneration: { stamp } }: Manifest): void {
    const file = joinPath(this.root, stamp);
    fs.writeFileSync(file, '\n');
    this.stampedAt = fs.statSync(file).mtimeMs;
    // Ninja also goes by the time in its log.
    logAsCurrent(this.options.builddir, stamp, file);
  }

  /** Whether ninja would regenerate for an input of this time. */
  isOlderThan(modified: number): boolean {
    return this.stampedAt < modified;
  }

  /** Makes ninja regenerate, and so report the errors. */
  unstamp({ regeneration: { stamp } }: Manifest): void {
    remove(joinPath(this.root, stamp));
  }

  private replace(pieces: readonly Buffer[], size: number, mode: number): void {
    if (directoryName(this.file) !== this.root) fs.mkdirSync(directoryName(this.file), { recursive: true });
    if (isForeignManifest(this.file)) fs.copyFileSync(this.file, `${this.root}/${backupFor(this.file)}`);
    const partial = partialFileFor(this.root, this.file);
    remove(partial);
    const descriptor = fs.openSync(partial, 'wx', mode);
    // While it is open, the old manifest's blocks are not freed, which would otherwise hold up the rename.
    const old = openIfThere(this.file);
    try {
      const written = fs.writevSync(descriptor, pieces);
      // A short write means a full disk, and trying the rest gets the system's own word for it.
      if (written < size) fs.writeFileSync(descriptor, Buffer.concat(pieces).subarray(written));
      fs.renameSync(partial, this.file);
    } catch (error) {
      remove(partial);
      throw error;
    } finally {
      fs.closeSync(descriptor);
      if (old !== undefined) fs.close(old);
    }
  }
}
