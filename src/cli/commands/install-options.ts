/** How `rave install` and `rave uninstall` are written. */

import type { Command } from 'commander';
import { wholeNumber } from '../command-line.js';
import type { Place } from '../place.js';
import { withConfigOption } from './build-options.js';
import type { InstallFlags } from './install.js';

export function describeInstalling(
  command: (name: string, summary: string, more?: string) => Command,
  place: () => Place,
): void {
  withConfigOption(command('install', 'build, and copy what the install lines name', 'DESTDIR goes before the prefix.'))
    .argument('[target...]', 'whose lines to install (default: all, in the default config)')
    .option('--prefix <dir>', "where to (default: that of 'rave gen', or /usr/local)")
    .option('--libdir <dir>', "where lib goes, from the prefix (default: that of 'rave gen', or lib)")
    .option('-n, --dry-run', 'list the files, and build and copy nothing')
    .option('-j, --jobs <n>', 'run this many steps at once', wholeNumber)
    .option('-v, --verbose', 'show whole commands')
    .action(async (names: string[], flags: InstallFlags) => {
      process.exitCode = await (await import('./install.js')).install(place(), names, flags);
    });

  command('uninstall', "remove what 'rave install' put in a prefix", 'A file that has changed since is left.')
    .argument('[name]', "whose files, by its record in the prefix's share/rave (default: this project's)")
    .option('--prefix <dir>', "where from (default: that of 'rave gen', or /usr/local)")
    .option('--libdir <dir>', 'where lib went, if that is outside the prefix')
    .option('-n, --dry-run', 'list the files, and remove nothing')
    .action(async (name: string | undefined, flags: InstallFlags) => {
      process.exitCode = (await import('./install.js')).uninstall(place(), name, flags);
    });
}
