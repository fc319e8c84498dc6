/** How `rave install` is written. */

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
    .option('--prefix <dir>', 'where to', '/usr/local')
    .option('-n, --dry-run', 'list the files, and build and copy nothing')
    .option('-j, --jobs <n>', 'run this many steps at once', wholeNumber)
    .option('-v, --verbose', 'show whole commands')
    .action(async (names: string[], flags: InstallFlags) => {
      process.exitCode = await (await import('./install.js')).install(place(), names, flags);
    });
}
