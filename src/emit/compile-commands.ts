/** compile_commands.json, and the command that an editor needs for one file. */

import { joinPath } from '../graph/paths.js';
import { operand, splitWords } from '../graph/shell.js';
import { type Compile, objectOf, sourceOf } from './edges.js';
import { XCRUN } from './platform.js';

/**
 * JSON has no comments and clangd refuses unknown keys, so this odd white space is how we know a file as ours.
 */
export const DATABASE_SIGNATURE = '[ \t \n';

/** With no launcher and no xcrun, which tools would take for the compiler, and with the real prelude. */
function sharedArguments({ compiler, flags, prelude, quoteDirectories, includeRoot, includes }: Compile): string[] {
  return [
    ...splitWords(compiler.startsWith(XCRUN) ? compiler.slice(XCRUN.length) : compiler),
    ...(prelude?.headers ?? []).flatMap((header) => ['-include', operand(header)]),
    ...splitWords(flags),
    ...quoteDirectories.flatMap((directory) => ['-iquote', operand(directory)]),
    ...includes.map((name) => `-I${includeRoot}/${name}`),
  ];
}

export function compileArguments(compile: Compile, name: string): string[] {
  return [...sharedArguments(compile), '-c', operand(sourceOf(compile, name)), '-o', objectOf(compile, name)];
}

/** The database in pieces, one entry for each file. The part that a target's files share is encoded once. */
export function* databasePieces(root: string, compiles: Iterable<Compile>): Generator<string | Buffer> {
  const listed = new Set<string>();
  yield DATABASE_SIGNATURE;
  for (const compile of compiles) {
    const start = Buffer.from(
      `{"directory":${JSON.stringify(root)},"arguments":${JSON.stringify(sharedArguments(compile)).slice(0, -1)},"-c",`,
    );
    for (const name of compile.names) {
      const source = sourceOf(compile, name);
      if (listed.has(source)) continue;
      if (listed.size > 0) yield ',\n';
      listed.add(source);
      yield start;
      yield `${JSON.stringify(operand(source))},"-o",${JSON.stringify(objectOf(compile, name))}],"file":${JSON.stringify(joinPath(root, source))}}`;
    }
  }
  yield '\n]\n';
}
