/** Which ninja to run, and with which arguments. */

import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import which from 'which';
import type { Environment } from '../base/environment.js';
import { UserError } from '../base/user-error.js';
import { PACKAGE_DIRECTORY } from '../emit/installation.js';
import { privateDirectory } from '../emit/layout.js';
import type { BuildParams } from '../ipc/protocol.js';
import { writeIfChanged } from '../system/files.js';
import type { Pause } from '../system/suspension.js';

/** PATH wins, because ninja versions discard each other's logs and people also run the one on their PATH. */
export function findNinja(env: Environment, builddir: string): string {
  const onPath = which.sync('ninja', { path: env.PATH ?? '', all: true, nothrow: true }) ?? [];
  // Under npx, our own package's launcher comes first.
  const own = onPath.find((file) => !fs.realpathSync(file).includes('/ninja-runtime/'));
  if (own) return path.resolve(own);
  let packaged: string;
  try {
    packaged = (createRequire(`${PACKAGE_DIRECTORY}/`)('ninja-runtime') as () => string)();
  } catch {
    throw new UserError('ninja is not on PATH, and none ships with rave for this system; install ninja');
  }
  // npm unpacks it without the right to execute, in a place that may be read-only.
  const copy = `${privateDirectory(builddir)}/ninja`;
  writeIfChanged(copy, fs.readFileSync(packaged), 0o755);
  return copy;
}

export interface NinjaCall extends Pick<BuildParams, 'jobs' | 'keepGoing' | 'verbose' | 'umask'> {
  readonly root: string;
  readonly builddir: string;
  readonly manifest: string;
  readonly env: Environment;
  readonly nodes: readonly string[];
  readonly pause?: Pause;
  readonly dryRun?: boolean;
  readonly hasTerminalSteps?: boolean;
  readonly keepsDepfiles?: boolean;
  /** Run this in place of a build. */
  readonly tool?: 'recompact';
}

export function ninjaCommand({
  root,
  builddir,
  manifest,
  env,
  nodes,
  jobs,
  keepGoing,
  verbose,
  dryRun,
  keepsDepfiles,
  tool,
}: NinjaCall): [string, ...string[]] {
  // Under another spelling, ninja does not know the file as an output, and skips the check that we have just made.
  const file = path.isAbsolute(manifest) ? path.relative(root, manifest) : path.join(root, manifest);
  return [
    findNinja(env, builddir),
    ...['-f', file],
    ...(jobs === undefined ? [] : [`-j${jobs}`]),
    ...(keepGoing === undefined ? [] : [`-k${keepGoing}`]),
    ...(verbose ? ['-v'] : []),
    ...(dryRun ? ['-n'] : []),
    ...(keepsDepfiles ? ['-d', 'keepdepfile'] : []),
    ...(tool ? ['-t', tool] : ['--', ...nodes]),
  ];
}
