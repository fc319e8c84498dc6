/** Where this copy of rave is, for the commands that a manifest holds. */

import fs from 'node:fs';
import path from 'node:path';
import { identityOf, statOf } from '../system/disk-input.js';

function findPackage(): string {
  let directory = import.meta.dirname;
  while (!fs.existsSync(`${directory}/bin/raved`) && directory !== '/') directory = path.dirname(directory);
  return directory;
}

/** A folder of one version, or of one shell session, as version managers make them. */
const PASSING_FOLDER = /\d\.\d|\d{4,}_\d{4,}|\/node_modules\//;

/**
 * Node gives its own path with links resolved. A package manager deletes that folder in an upgrade and moves its links,
 * so a link is the name that lasts. Homebrew's in opt/ is there whatever PATH says.
 */
function lastingNode(): string {
  const { execPath, argv0, env } = process;
  if (!/\d/.test(execPath)) return execPath;
  const candidates = [
    execPath.replace(/\/Cellar\/([^/]+)\/[^/]+\//, '/opt/$1/'),
    argv0,
    ...(env.PATH ?? '').split(':').map((directory) => path.join(directory, 'node')),
  ];
  const own = identityOf(statOf(execPath));
  const lasts = (file: string): boolean => file !== execPath && path.isAbsolute(file) && !PASSING_FOLDER.test(file);
  return candidates.find((file) => lasts(file) && identityOf(statOf(file)) === own) ?? execPath;
}

const NODE = lastingNode();

export const PACKAGE_DIRECTORY = findPackage();
/** It changes with any upgrade, and any build of a checkout. */
export const PROGRAM_FILE = `${PACKAGE_DIRECTORY}/dist/start.cjs`;
export const LINK_SCRIPT = `${PACKAGE_DIRECTORY}/bin/link`;
export const ARCHIVE_SCRIPT = `${PACKAGE_DIRECTORY}/bin/archive`;
export const INTERFACE_SCRIPT = `${PACKAGE_DIRECTORY}/bin/interface.awk`;
export const RAVE = [NODE, `${PACKAGE_DIRECTORY}/bin/rave`] as const;
export const RAVED = [NODE, `${PACKAGE_DIRECTORY}/bin/raved`] as const;
export const STEP_HELPER = [NODE, `${PACKAGE_DIRECTORY}/bin/step`] as const;
