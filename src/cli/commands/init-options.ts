/** The arguments of `rave init`. */

import type { Command } from 'commander';
import { realDirectory } from '../place.js';

export function describeInit(command: Command, directory: () => string | undefined): void {
  command
    .usage('[--cmake [-- cmake-arg...]]')
    .option('--cmake', 'have CMake configure a copy of the project, and describe what it reports')
    .argument('[cmake-arg...]', 'for CMake, after --')
    .action(async (args: string[], { cmake }: { cmake?: boolean }) => {
      if (args.length > 0 && !cmake) command.error("error: arguments are for CMake, so they need '--cmake'");
      const root = realDirectory(directory());
      process.exitCode = cmake
        ? await (await import('./init-cmake.js')).initFromCMake(root, args)
        : await (await import('./init.js')).init(root);
    });
}
