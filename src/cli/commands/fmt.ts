/** `rave fmt`. It loads no project, so it runs no capture. */

import fs from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import fastGlob from 'fast-glob';
import { LIMITS, mebibytes } from '../../base/limits.js';
import { unique } from '../../base/lists.js';
import { isWithin } from '../../base/paths.js';
import { decodeText, encodeText } from '../../base/text.js';
import { describeError, UserError } from '../../base/user-error.js';
import { type Diagnostic, distinct } from '../../graph/diagnostic.js';
import { format } from '../../graph/syntax/format.js';
import { parse } from '../../graph/syntax/parser.js';
import { toProblems } from '../../project/problems.js';
import { readStateIfSound } from '../../project/state.js';
import { statOf } from '../../system/disk-input.js';
import { permissionsOf, replaceFile } from '../../system/files.js';
import { findPlace, type Place, realDirectory } from '../place.js';
import { note, print, printProblems } from '../terminal/output.js';

const STANDARD_INPUT = '-';

/** The formatted file in its own encoding, or else its syntax errors. */
function formatBytes(name: string, bytes: Buffer): Buffer | readonly Diagnostic[] {
  if (bytes.length > LIMITS.fileBytes) throw new UserError(`it is over the limit of ${mebibytes(LIMITS.fileBytes)}`);
  const decoded = decodeText(bytes);
  const { diagnostics } = parse(name, decoded.text);
  if (diagnostics.length > 0) return diagnostics;
  if (decoded.encoding.startsWith('utf-16')) {
    if (bytes.length % 2 === 1) throw new UserError('it ends in the middle of a UTF-16 character');
    return encodeText({ ...decoded, text: format(decoded.text) });
  }
  // Byte by byte, because a comment may be in any encoding.
  const mark = bytes.subarray(0, decoded.hasMark ? 3 : 0);
  return Buffer.concat([mark, Buffer.from(format(bytes.toString('latin1', mark.length)), 'latin1')]);
}

/** Less those of dot folders, packages and other repositories. */
function filesBelow(directory: string): string[] {
  const isForeign = (folder: string): boolean =>
    folder !== '.' && (fs.existsSync(`${directory}/${folder}/.git`) || isForeign(path.dirname(folder)));
  return fastGlob
    .sync('**/*.rave', {
      cwd: directory,
      ignore: ['**/node_modules', '**/.*/**'],
      followSymbolicLinks: false,
      suppressErrors: true,
    })
    .filter((file) => !isForeign(path.dirname(file)))
    .sort()
    .map((file) => path.join(directory, file));
}

function projectFiles({ root }: Place): string[] {
  const options = readStateIfSound(root)?.options;
  if (!options) return filesBelow(root);
  return [path.resolve(root, options.file), ...filesBelow(root).filter((file) => !isWithin(options.builddir, file))];
}

/** Returns whether all is well with the file. */
async function formatFile(file: string, here: string, check: boolean): Promise<boolean> {
  const isPiped = file === STANDARD_INPUT;
  const name = isPiped ? '<stdin>' : path.relative(here, file);
  try {
    if (!isPiped && !statOf(file)?.isFile()) throw new UserError('no such file');
    const bytes = isPiped ? await buffer(process.stdin) : fs.readFileSync(file);
    const result = formatBytes(name, bytes);
    if (!Buffer.isBuffer(result)) {
      printProblems(toProblems(distinct(result), []), { root: here, here });
      return false;
    }
    if (isPiped && !check) {
      process.stdout.write(result);
    } else if (!result.equals(bytes)) {
      if (!check) {
        fs.accessSync(file, fs.constants.W_OK);
        replaceFile(fs.realpathSync(file), result, permissionsOf(file));
      }
      print(check ? `${name} is not formatted` : `Formatted ${name}`);
      return !check;
    }
    return true;
  } catch (error) {
    note(`cannot format ${name}: ${describeError(error)}`);
    return false;
  }
}

/** `directory` is that of -C. */
export async function fmt(
  directory: string | undefined,
  names: readonly string[],
  { check = false }: { check?: boolean },
): Promise<number> {
  const here = realDirectory(directory);
  const named = names.flatMap((name) => {
    const file = path.resolve(here, name);
    return name === STANDARD_INPUT ? name : statOf(file)?.isDirectory() ? filesBelow(file) : file;
  });
  let exitCode = 0;
  for (const file of unique(names.length > 0 ? named : projectFiles(findPlace(directory))))
    if (!(await formatFile(file, here, check))) exitCode = 1;
  return exitCode;
}
