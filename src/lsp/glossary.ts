/** What the words mean that are neither commands nor variables. */

import type { CommandName } from '../graph/syntax/commands.js';

export const PROBE_RESULTS: ReadonlyMap<string, string> = new Map([
  ['header', '1 if the headers can be included, else 0.'],
  ['symbol', '1 if a use of the function, variable or macro compiles and links, else 0.'],
  ['library', '1 if a program links with the library, else 0.'],
  ['flag', '1 if a program builds with the flags and no new warning, else 0.'],
  ['sizeof', "The type's size, or 0."],
  ['compiles', '1 if the file compiles, else 0.'],
  ['links', '1 if the file compiles and links, else 0.'],
  ['holds', '1 if the constant expression compiles and is true, else 0.'],
  ['package', '1 if pkg-config, or CMake for a name with ::, has the package, else 0.'],
  ['program', 'The path of the first that is on PATH, or 0.'],
]);

const OF_STEPS = new Map([
  ['in', 'The inputs, as separate words.'],
  ['out', 'The first output. The next are out2, out3 and so on.'],
  ['outdir', 'The folder that the outputs are relative to.'],
  ['depfile', 'Where the command may list what it read, as for make.'],
]);

const OF_ACTIONS = new Map([
  ['executable', "The target's program, which is built first."],
  ['application', "The target's bundle, which is built first."],
]);

/** The names that only this command's COMMAND has. */
export function slotsIn(command: CommandName | undefined): ReadonlyMap<string, string> {
  if (command === 'generate' || command === 'transform') return OF_STEPS;
  return command === 'define' || command === 'test' ? OF_ACTIONS : new Map();
}
