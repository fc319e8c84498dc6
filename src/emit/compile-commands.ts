/** compile_commands.json, and the command that an editor needs for one file. */

import { append } from '../base/lists.js';
import { joinPath } from '../base/paths.js';
import { commandLine, operand, splitWords } from '../base/shell.js';
import { type Compile, objectOf, sourceOf } from './edges.js';
import { XCRUN } from './platform.js';

/**
 * JSON has no comments and clangd refuses unknown keys, so this odd white space is how we know a file as ours.
 */
export const DATABASE_SIGNATURE = '[ \t \n';

/** With no launcher and no xcrun, which tools would take for the compiler, and with the real prelude. */
function ownArguments({ compiler, flags, prelude, preludeText, modules, quoteDirectories }: Compile): string[] {
  const words = splitWords(compiler.startsWith(XCRUN) ? compiler.slice(XCRUN.length) : compiler);
  for (const header of prelude?.headers ?? preludeText ?? []) words.push('-include', operand(header));
  append(words, splitWords(commandLine(flags, modules?.flags)));
  for (const directory of quoteDirectories) words.push('-iquote', operand(directory));
  return words;
}

export function compileArguments(compile: Compile, name: string): string[] {
  const includes = compile.includes.map((target) => `-I${compile.includeRoot}/${target}`);
  return [...ownArguments(compile), ...includes, '-c', operand(sourceOf(compile, name)), '-o', objectOf(compile, name)];
}

/** A string's JSON, without its quotes. */
function escaped(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

/** Escaping them as one string is much faster than one by one. */
function allEscaped(names: readonly string[]): readonly string[] {
  const joined = names.join('');
  return escaped(joined) === joined ? names : names.map(escaped);
}

/** The database in pieces, with one entry for each file, as `compileArguments` gives it. */
export function* databasePieces(root: string, compiles: Iterable<Compile>): Generator<string> {
  const listed = new Set<string>();
  let separator = '';
  yield DATABASE_SIGNATURE;
  for (const compile of compiles) {
    const { sourceDirectory, includes } = compile;
    const directory = sourceDirectory === '.' ? '' : `${sourceDirectory}/`;
    const names = compile.names.filter((name) => listed.size < listed.add(directory + name).size);
    if (names[0] === undefined) continue;
    const include = `,"-I${escaped(compile.includeRoot)}/`;
    const shared =
      JSON.stringify(ownArguments(compile)).slice(0, -1) +
      (includes.length > 0 ? `${include}${allEscaped(includes).join(`"${include}`)}"` : '');
    const source = escaped(operand(directory + names[0]).slice(0, -names[0].length));
    const start = `{"directory":"${escaped(root)}","arguments":${shared},"-c","${source}`;
    const object = `","-o","${escaped(compile.objectDirectory)}/`;
    const file = `${compile.suffix}"],"file":"${escaped(joinPath(root, `${directory}x`).slice(0, -1))}`;
    // Apart, because adding to the long text would copy it.
    yield separator + start;
    yield allEscaped(names)
      .map((name) => name + object + name + file + name)
      .join(`"},\n${start}`);
    yield '"}';
    separator = ',\n';
  }
  yield '\n]\n';
}
