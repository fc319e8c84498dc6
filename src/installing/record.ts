/**
 * What a project has put in a prefix, for `rave uninstall`. It lies in the prefix, and so outlives the checkout and
 * the build directory, of which it holds no path.
 */

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { digest } from '../base/digest.js';
import { baseName, isWithin, joinPath } from '../base/paths.js';
import { UserError } from '../base/user-error.js';
import { statOf } from '../system/disk-input.js';
import { readIfThere, replaceFile } from '../system/files.js';
import { everythingAt, makeDirectory } from './put-in-place.js';

const FORMAT = 1;

/** Paths are from the prefix. */
const STORED = v.object({
  version: v.literal(FORMAT),
  /** The .rave files, and a digest of them all. */
  project: v.object({ files: v.array(v.string()), digest: v.string() }),
  files: v.array(v.tuple([v.string(), v.string()])),
  directories: v.array(v.string()),
});

type Stored = v.InferOutput<typeof STORED>;

/** Of a file, a link's text, or all that is in a bundle. */
export function contentDigest(top: string): string {
  const hash = createHash('sha256');
  for (const file of everythingAt(top)) {
    const stats = fs.lstatSync(file);
    const content = stats.isFile()
      ? fs.readFileSync(file)
      : stats.isSymbolicLink()
        ? `-> ${fs.readlinkSync(file)}`
        : '';
    hash.update(`${file.slice(top.length)}\0${content.length}\0`).update(content);
  }
  return hash.digest('hex');
}

function describeProject(root: string, files: readonly string[]): Stored['project'] {
  const own = files.filter((file) => !file.startsWith('/'));
  return { files: own, digest: digest(own.map((file) => readIfThere(joinPath(root, file))?.toString()).join('\0')) };
}

function recordDirectory(prefix: string): string {
  return path.join(prefix, 'share/rave');
}

export class InstallRecord {
  /** By their absolute paths, with their digests. */
  readonly files: Map<string, string>;
  /** Those that an installation made. */
  readonly directories: Set<string>;
  readonly file: string;

  private constructor(
    private readonly prefix: string,
    readonly name: string,
    private readonly stored?: Stored,
  ) {
    this.file = `${recordDirectory(prefix)}/${name}.json`;
    this.files = new Map(stored?.files.map(([file, content]) => [path.resolve(prefix, file), content]));
    this.directories = new Set(stored?.directories.map((directory) => path.resolve(prefix, directory)));
  }

  /** Every project's. One that cannot be read is there too, and says so when it is used. */
  static allIn(prefix: string): InstallRecord[] {
    const directory = recordDirectory(prefix);
    const names = statOf(directory)?.isDirectory() ? fs.readdirSync(directory).sort() : [];
    return names
      .filter((name) => name.endsWith('.json'))
      .map((name) => {
        let stored: Stored | undefined;
        try {
          stored = v.parse(STORED, JSON.parse(fs.readFileSync(`${directory}/${name}`, 'utf8')));
        } catch {
          // See `check`.
        }
        return new InstallRecord(prefix, name.slice(0, -'.json'.length), stored);
      });
  }

  /** This checkout's, else that of a checkout with the same .rave files, else a new one. */
  static of(prefix: string, root: string): InstallRecord {
    const name = `${baseName(root)}-${digest(root)}`;
    const all = InstallRecord.allIn(prefix);
    const isAlike = ({ stored }: InstallRecord): boolean =>
      stored !== undefined && describeProject(root, stored.project.files).digest === stored.project.digest;
    return all.find((each) => each.name === name) ?? all.find(isAlike) ?? new InstallRecord(prefix, name);
  }

  check(): void {
    if (!this.stored && statOf(this.file))
      throw new UserError(`${this.file} is damaged, or from a newer rave; upgrade, or delete it and install again`);
  }

  /** Adds the files that were just installed. `raveFiles` are from `root`. */
  save(installed: readonly string[], root: string, raveFiles: readonly string[]): void {
    const { prefix, files, directories } = this;
    this.check();
    for (const file of installed) files.set(file, contentDigest(file));
    makeDirectory(recordDirectory(prefix), (made) => directories.add(made));
    // Whichever project goes last removes a directory that they share.
    const used = [this.file, ...files.keys()];
    for (const other of InstallRecord.allIn(prefix)) {
      for (const directory of other.directories)
        if (used.some((file) => isWithin(directory, file))) directories.add(directory);
    }
    const stored: Stored = {
      version: FORMAT,
      project: describeProject(root, raveFiles),
      files: [...files].map(([file, content]) => [path.relative(prefix, file), content]),
      directories: [...directories].map((directory) => path.relative(prefix, directory)),
    };
    replaceFile(this.file, `${JSON.stringify(stored)}\n`, 0o644);
  }
}
