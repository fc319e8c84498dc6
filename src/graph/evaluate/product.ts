/** The lines that name a target's product. */

import { directoryName, joinPath } from '../../base/paths.js';
import { error, place } from '../diagnostic.js';
import { type Library, LIBRARY_COMMANDS, type Placed, type Slice } from '../model.js';
import type { CommandName } from '../syntax/commands.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import type { Expander } from './expansion.js';
import { expandText } from './names.js';

type Product = Pick<Slice, 'executable' | 'library' | 'prefix'>;

const PRODUCT_COMMANDS = ['executable', 'prefix', ...LIBRARY_COMMANDS] as const;
const NO_PRODUCT: Product = { executable: undefined, library: undefined, prefix: undefined };

function placed({ command, args: [span] }: Line, expander: Expander): Placed | undefined {
  const text = expandText(span, expander);
  if (text === undefined || !span) return undefined;
  const path = joinPath('.', text);
  if (!/^\/|^\.$/.test(path)) return { path, directory: directoryName(span.file), span };
  if (command !== 'prefix' || path !== '.')
    expander.diagnostics.push(error(span, `'${command}' takes a path inside the build directory, not '${text}'`));
  return undefined;
}

/** Mach-O keeps a version in 16, 8 and 8 bits. */
const MACH_O_LIMITS = [65535, 255, 255];

function versionOf(word: Word | undefined, expander: Expander, platform: string): string | undefined {
  const version = expandText(word, expander);
  if (version === undefined) return undefined;
  if (!/^\d+(?:\.\d+)*$/.test(version)) {
    expander.diagnostics.push(error(word, `'${version}' is not a version`, 'write numbers and dots, as in 1.4.2'));
  } else if (platform === 'macos' && version.split('.').some((n, at) => Number(n) > (MACH_O_LIMITS[at] ?? Infinity))) {
    const hint = `the most is ${MACH_O_LIMITS.join('.')}`;
    expander.diagnostics.push(error(word, `the version ${version} does not fit a macOS library`, hint));
  }
  return version;
}

/** Of several lines with the same command, the last counts. */
export function readProduct(
  lines: ReadonlyMap<CommandName, readonly Line[]>,
  expander: Expander,
  platform: string,
): Product {
  if (!PRODUCT_COMMANDS.some((command) => lines.has(command))) return NO_PRODUCT;
  const last = (command: CommandName): Placed | undefined =>
    lines
      .get(command)
      ?.flatMap((line) => placed(line, expander) ?? [])
      .at(-1);
  const executable = last('executable');
  let library: Library | undefined;
  for (const kind of LIBRARY_COMMANDS) {
    const line = lines.get(kind)?.at(-1);
    const where = line && last(kind);
    if (!where) continue;
    const other = library ?? executable;
    if (other) {
      const message = `a target has one product at most, and this one has '${library?.kind ?? 'executable'}' at ${place(other.span)}`;
      const hint = "put the sources in a target of their own, and 'require' it from one target for each product";
      expander.diagnostics.push(error(line.head, message, hint));
    } else {
      const [version, soversion] = line.args.slice(1).map((word) => versionOf(word, expander, platform));
      library = { ...where, kind, version, soversion: soversion ?? version?.split('.')[0] };
    }
  }
  return { executable, library, prefix: last('prefix') };
}
