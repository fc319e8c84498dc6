/** What custom targets and the commands around a link do without declaring it. */

import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { unique } from '../../base/lists.js';
import { baseName, isWithin } from '../../base/paths.js';
import { languageOf } from '../../graph/languages.js';
import { isHeader } from '../../graph/model.js';
import type { CustomCommand, Manifest } from './manifest.js';
import type { Folders } from './paths.js';
import { pathIn, scriptOf } from './shell-text.js';

const COPIES = /^(?:copy(?:_directory)?(?:_if_different)?|create_symlink)$/;
const PREPARES = /^(?:make_directory|echo)$/;

/** Runs a command that only copies the project's files into the build tree, so that they count as configuring's. */
async function copied({ copy, build }: Folders, { command, outputs }: CustomCommand): Promise<boolean> {
  const { cwd = build, commands } = scriptOf(command);
  const all = commands.map((words) => words.map(({ text }) => text));
  const isInBuild = (file: string): boolean => isWithin(build, path.resolve(cwd, file));
  const isPlain = ([program = '', flag, tool = '', ...args]: readonly string[]): boolean =>
    baseName(program) === 'cmake' &&
    flag === '-E' &&
    (COPIES.test(tool)
      ? isInBuild(args.at(-1) ?? '') && args.slice(0, -1).every((each) => isWithin(copy, path.resolve(cwd, each)))
      : PREPARES.test(tool) && args.every(isInBuild) && !args.some((each) => each.startsWith('>')));
  // A copy under another name is better said by `generate`.
  const keepsName = (file: string): boolean =>
    all.flat().some((each) => isWithin(copy, each) && baseName(each) === baseName(file));
  if (!all.every(isPlain) || !all.some(([, , tool = '']) => COPIES.test(tool)) || !outputs.every(keepsName))
    return false;
  for (const [program = '', ...args] of all)
    if ((await execa(program, args, { cwd, reject: false })).failed) return false;
  return true;
}

/** A source or header that a custom target names, and that is not there, is one that it writes. */
function withOutputs({ copy, build }: Folders, each: CustomCommand, declared: ReadonlySet<string>): CustomCommand {
  const { cwd = build, commands } = scriptOf(each.command);
  const named = commands.flat().map(({ text }) => path.resolve(cwd, pathIn(text).rest));
  const isOutput = (file: string): boolean =>
    (isWithin(build, file) || isWithin(copy, file)) &&
    (isHeader(file) || languageOf(file) !== undefined) &&
    !/[\s*]/.test(baseName(file)) &&
    !declared.has(file) &&
    !fs.existsSync(file);
  return { ...each, outputs: [...each.outputs, ...unique(named.filter(isOutput))] };
}

/** The commands that are left once the plain copies are done, with all the outputs that can be told. */
export async function settle(folders: Folders, { commands, byDefault }: Manifest): Promise<CustomCommand[]> {
  const declared = new Set(commands.flatMap(({ outputs }) => outputs));
  const names = new Set([...byDefault].filter((file) => /\/CMakeFiles\/[^/]+$/.test(file)).map(baseName));
  const left: CustomCommand[] = [];
  for (const each of commands) {
    const { of, outputs } = each;
    const isTarget = of !== undefined && 'target' in of;
    const runs = isTarget ? names.has(of.target) : of !== undefined || outputs.some((file) => byDefault.has(file));
    if (!runs || !(await copied(folders, each)))
      left.push(runs && isTarget ? withOutputs(folders, each, declared) : each);
  }
  return left;
}
