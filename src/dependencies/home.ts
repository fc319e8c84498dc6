/** The folder of the build directory that one dependency has, and its record of the last build. */

import fs from 'node:fs';
import * as v from 'valibot';
import { digest } from '../base/digest.js';
import type { DependencyQuestion } from '../graph/world/inquiries.js';
import { dependenciesDirectory } from '../graph/world/recipe.js';
import { replaceFile } from '../system/files.js';

const FORMAT = 1;

const RECORD = v.object({
  version: v.literal(FORMAT),
  /** Which build this folder is for. */
  key: v.string(),
  /** The state of the compilers and of the earlier dependencies. */
  surroundings: v.optional(v.string()),
  /** The source as it was built. It is missing while a build runs, and after one that was killed. */
  source: v.optional(
    v.array(
      v.tuple([
        v.string(),
        v.object({ kind: v.picklist(['file', 'link', 'folder']), content: v.string(), stamp: v.string() }),
      ]),
    ),
  ),
  /** It is missing after a failure too. */
  installed: v.optional(
    v.object({
      prefixes: v.array(v.object({ directory: v.string(), version: v.string() })),
      files: v.array(v.string()),
      /** What else the build read, with the stamps. */
      outside: v.array(v.tuple([v.string(), v.string()])),
    }),
  ),
});

export type BuildRecord = Omit<v.InferOutput<typeof RECORD>, 'version'>;

export function keyOf({ recipe, environment, earlier }: DependencyQuestion): string {
  return JSON.stringify([recipe, environment, earlier.map(({ directory }) => directory)]);
}

export class Home {
  readonly prefix;
  /** The copy that is built. */
  readonly source;
  readonly build;
  /** For what is of no use once the command is over. */
  readonly scratch;
  readonly log;
  readonly recordFile;

  constructor(readonly directory: string) {
    this.prefix = `${directory}/prefix`;
    this.source = `${directory}/source`;
    this.build = `${directory}/build`;
    this.scratch = `${directory}/scratch`;
    this.log = `${directory}/build.log`;
    this.recordFile = `${directory}/record.json`;
  }

  /** A record that is damaged or of another format only costs building again. */
  read(): BuildRecord | undefined {
    try {
      return v.parse(RECORD, JSON.parse(fs.readFileSync(this.recordFile, 'utf8')));
    } catch {
      return undefined;
    }
  }

  write(record: BuildRecord): void {
    replaceFile(this.recordFile, JSON.stringify({ ...record, version: FORMAT }));
  }
}

/**
 * A prefix's path is in the commands of all that use it. So it is named only after what changes those commands anyway,
 * and stays the same for a new pin or argument.
 */
export function stemOf(builddir: string, { recipe: { name, tools, machine } }: DependencyQuestion): string {
  return `${dependenciesDirectory(builddir)}/${name}-${digest(`${tools.CC} ${machine}`).slice(-6)}`;
}

/** The home that was last built for this question, or else the first that no question in use has a claim to. */
export function homeFor(builddir: string, question: DependencyQuestion, inUse: readonly DependencyQuestion[]): Home {
  const stem = stemOf(builddir, question);
  const taken = new Set(inUse.map(keyOf));
  let free: Home | undefined;
  for (let number = 1; ; number++) {
    const home = new Home(number === 1 ? stem : `${stem}.${number}`);
    if (!fs.existsSync(home.directory)) return free ?? home;
    const key = home.read()?.key ?? '';
    if (key === keyOf(question)) return home;
    if (!taken.has(key)) free ??= home;
  }
}
