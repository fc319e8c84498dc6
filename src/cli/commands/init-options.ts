/** The arguments of `rave init`. */

import type { Command } from 'commander';
import { realDirectory } from '../place.js';

export function describeInit(command: Command, directory: () => string | undefined): void {
  command.action(async () => {
    process.exitCode = await (await import('./init.js')).init(realDirectory(directory()));
  });
}
