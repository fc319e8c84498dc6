/** A custom command as a `generate` line. */

import path from 'node:path';
import { unique } from '../../base/lists.js';
import { directoryName, isWithin } from '../../base/paths.js';
import { operand } from '../../base/shell.js';
import type { CustomCommand } from './manifest.js';
import type { Draft } from './draft.js';
import type { Links } from './links.js';
import { pathWord, SOURCE_DIR } from './paths.js';
import { pathIn, runsCMake, scriptOf, shellText, withoutCMake, type Word } from './shell-text.js';
import type { Target } from './targets.js';
import { mention, shellWord, word } from './words.js';

export interface Output {
  readonly owner: Target;
  readonly name: string;
}

export interface Setting {
  readonly draft: Draft;
  readonly links: Links;
  readonly owner: Target;
  /** The directory of CMake's that the owner's folder for outputs stands for. */
  readonly base: string;
  /** Has a file made, if it is one that CMake makes. */
  readonly outputFor: (file: string) => Output | undefined;
  /** What the owner calls such a file. */
  readonly nameOf: (file: string) => string | undefined;
}

/** `a.c` and `a.h` are `a.{c,h}`. */
function braced(names: readonly string[]): string {
  const [first = ''] = names;
  const starts = [...first.matchAll(/[./]/g)].map(({ index }) => first.slice(0, index + 1));
  const start = starts.findLast((each) => names.every((name) => name.startsWith(each))) ?? '';
  return names.length > 1 ? word(`${start}{${names.map((name) => name.slice(start.length)).join()}}`) : pathWord(first);
}

export function generateLine({ outputs, inputs, command }: CustomCommand, setting: Setting): string {
  const { draft, links, owner, base, outputFor, nameOf } = setting;
  const { paths, remarks, report } = draft;
  const names = outputs.map((file) => path.relative(base, file));
  const { cwd = report.folders.build, commands: all } = scriptOf(command);
  const isForNinja = (words: readonly Word[]): boolean => words[2]?.text === 'cmake_transform_depfile';
  const depfile = all.find(isForNinja)?.at(-2)?.text;
  // Rave makes the folders of its outputs.
  const isNeedless = ([, flag, tool, ...args]: readonly Word[]): boolean =>
    `${flag?.text} ${tool?.text}` === '-E make_directory' &&
    args.every(({ text }) => outputs.some((file) => isWithin(path.resolve(cwd, text), file)));
  const commands = all.filter((words) => !isForNinja(words) && !isNeedless(words)).map(withoutCMake);
  const needsCMake = commands.some(runsCMake);
  if (/ cmake_auto(?:gen|rcc) /.test(command))
    remarks.willNotBuild(owner.name, "Needs 'generate' lines for Qt's moc, uic and rcc");
  else if (needsCMake) remarks.about(names.join(', '), 'Made by a command that still needs cmake');

  const isNamed = (file: string): boolean => outputs.includes(file) || inputs.includes(file) || file === depfile;
  const absolute = (text: string): string => {
    const { start, rest } = pathIn(text);
    return isNamed(path.resolve(cwd, rest)) ? start + path.resolve(cwd, rest) : text;
  };
  const texts = commands.flat().map(({ text }) => absolute(text));
  // Rave runs it in the root, which does as well where it names what it writes, and nothing else by its place.
  const home = paths.inSource(cwd);
  const namesOutput = texts.some((text) =>
    outputs.some((file) => text.includes(file) || text.endsWith(directoryName(file))),
  );
  const needsPlace = texts.some((text) => {
    const { rest } = pathIn(text);
    const file = path.resolve(cwd, rest);
    const isRelative = !/^(?:$|[/-])/.test(rest);
    return isRelative && (/^\.\.?(?:\/|$)/.test(rest) || report.written.has(file) || isWithin(file, outputs[0] ?? ''));
  });
  const staysInRoot = !needsCMake && (home === undefined ? namesOutput && !needsPlace : home === '.');

  const files = inputs.filter((file) => !links.productAt(file) && !paths.isOutside(file));
  const inputWords = files.flatMap((file) => nameOf(file) ?? paths.inSource(file) ?? []);
  const inOutputs = (file: string): string => [mention('outdir'), path.relative(base, file)].filter(Boolean).join('/');
  const lookUp = (file: string): string | undefined => {
    const index = outputs.indexOf(file);
    const tool = links.productAt(file);
    if (index >= 0) return mention(index > 0 ? `out${index + 1}` : 'out');
    if (tool) return mention(`@${tool.name}`);
    if (file === depfile) return mention('depfile');
    if (staysInRoot && inputWords.length === 1 && file === files[0] && texts.includes(file)) return mention('in');
    const input = outputFor(file);
    if (input) return `${mention('outdir')}/${input.owner === owner ? '' : `../${input.owner.name}/`}${input.name}`;
    if (paths.inBuild(file) !== undefined) return isWithin(base, file) ? inOutputs(file) : mention('outdir');
    const source = staysInRoot ? paths.inSource(file) : undefined;
    return source && (texts[0] === file && !source.includes('/') ? `./${source}` : source);
  };
  const tools = new Map(
    ['C', 'CXX'].map((name) => [report.debug.cache.get(`CMAKE_${name}_COMPILER`), name === 'C' ? 'CC' : name]),
  );
  const change = (text: string): string => {
    const tool = tools.get(text);
    return tool ? mention(tool) : paths.portable(absolute(text), lookUp);
  };
  const directory = home ?? (isWithin(base, cwd) ? inOutputs(cwd) : mention('outdir'));
  // What it writes among the sources, without being told where, is taken from there.
  const fetching = (file: string): string[] => {
    const own = paths.inSource(file);
    if (own === undefined || namesOutput) return [];
    const from = shellWord(staysInRoot ? operand(own) : `${mention(SOURCE_DIR)}/${own}`);
    return [`${draft.survey.has(own) ? 'cp' : 'mv'} ${from} ${lookUp(file)}`];
  };
  const script = [
    ...(staysInRoot ? [] : [`cd ${shellWord(directory)}`]),
    ...commands.map((words) => shellText(words, change)),
    ...outputs.flatMap(fetching),
  ].join(' && ');
  // A product that it does not run or name still has to be there.
  const unnamed = inputs
    .flatMap((file) => links.productAt(file)?.name ?? [])
    .filter((name) => !script.includes(mention(`@${name}`)));
  const needed = script.includes(mention('in')) ? [] : unnamed.map((name) => `@${name}`);
  return ['generate', braced(names), ...unique(inputWords).map(pathWord), ...unique(needed), word(script)].join(' ');
}
