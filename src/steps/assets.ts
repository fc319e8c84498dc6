/** Moves what actool made into the bundle. */

import fs from 'node:fs';
import { baseName, directoryName } from '../base/paths.js';
import { UserError } from '../base/user-error.js';
import { remove } from '../system/files.js';
import { listOf, removeLost } from '../system/lost-outputs.js';

export interface AssetsJob {
  readonly builddir: string;
  /** The folder that actool wrote into. */
  readonly made: string;
  /** What it must have made, each in its final place. */
  readonly outputs: readonly string[];
  /** Where its other files are listed, so that they can be deleted. */
  readonly extras: string;
  /** The catalog's files. Removing one changes no remaining input, so the list is part of the step. */
  readonly read: readonly string[];
}

export function collectAssets({ builddir, made, outputs, extras }: AssetsJob): void {
  const names = fs.readdirSync(made);
  const missing = outputs.map(baseName).filter((name) => !names.includes(name));
  if (missing.length > 0) throw new UserError(`actool wrote no ${missing.join(' and no ')}; what it said is above`);
  const directory = directoryName(outputs[0] ?? made);
  const others = names.map((name) => `${directory}/${name}`).filter((file) => !outputs.includes(file));
  removeLost(builddir, extras, listOf(builddir, others));
  fs.mkdirSync(directory, { recursive: true });
  for (const name of names) {
    remove(`${directory}/${name}`);
    fs.renameSync(`${made}/${name}`, `${directory}/${name}`);
  }
}
