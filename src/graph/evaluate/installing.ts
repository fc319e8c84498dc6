/** The lines that `rave install` goes by. */

import { baseName, directoryName, isWithin, joinPath } from '../../base/paths.js';
import { error } from '../diagnostic.js';
import type { InstallLink, PackageFile } from '../installing.js';
import type { Delivery } from '../model.js';
import type { CommandName } from '../syntax/commands.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import type { Expander } from './expansion.js';
import type { Matcher } from './matcher.js';
import { expandName, expandText } from './names.js';

interface Installing {
  readonly installs: readonly Delivery[];
  readonly installLinks: readonly InstallLink[];
  readonly packageFiles: readonly PackageFile[];
}

const COMMANDS = ['install', 'install_as', 'install_link', 'pkgconfig', 'cmake_package'] as const;
const NOTHING: Installing = { installs: [], installLinks: [], packageFiles: [] };

function insidePrefix(word: Word | undefined, expander: Expander): string | undefined {
  const text = expandText(word, expander);
  if (text === undefined) return undefined;
  const path = joinPath('.', `./${text}`);
  if (text.startsWith('/') || isWithin('..', path)) {
    const hint = "write a path such as bin, and choose the prefix with 'rave install --prefix'";
    expander.diagnostics.push(error(word, `'${text}' is not inside the prefix`, hint));
  }
  return path;
}

/** The PATH of `install_as` and `install_link`, which ends in the file's own name. */
function fileInsidePrefix({ command, args: [, word] }: Line, expander: Expander): string | undefined {
  const path = insidePrefix(word, expander);
  if (path !== '.' && !word?.text.endsWith('/')) return path;
  expander.diagnostics.push(error(word, `'${command}' takes a path with the file's name, not a directory`));
  return undefined;
}

function readInstall({ args }: Line, expander: Expander, matcher: Matcher): Delivery[] {
  const destination = insidePrefix(args.at(-1), expander);
  return destination === undefined ? [] : matcher.sources(args.slice(0, -1)).map((each) => ({ ...each, destination }));
}

function readInstallAs(line: Line, expander: Expander, matcher: Matcher): Delivery[] {
  const path = fileInsidePrefix(line, expander);
  const [match] = matcher.sources(line.args.slice(0, 1));
  if (path === undefined || !match) return [];
  if (match.entries.length > 1) {
    const message = `'install_as' takes one file, and this names ${match.entries.length}`;
    expander.diagnostics.push(error(match.span, message, "'install' takes several"));
  }
  return [{ ...match, destination: directoryName(path), name: baseName(path) }];
}

function readInstallLink(line: Line, expander: Expander): InstallLink[] {
  const text = expandText(line.args[0], expander);
  const path = fileInsidePrefix(line, expander);
  if (text === '') expander.diagnostics.push(error(line.args[0], 'a link cannot be empty'));
  return text && path !== undefined ? [{ text, path, span: line.head }] : [];
}

function readPackageFile(kind: PackageFile['kind'], { args }: Line, expander: Expander): PackageFile[] {
  const [span, versionWord, descriptionWord] = args;
  const name = span && expandName(span, expander);
  const version = expandText(versionWord, expander);
  const description = descriptionWord ? expandText(descriptionWord, expander) : '';
  if (!span || name === undefined || version === undefined || description === undefined) return [];
  const { diagnostics } = expander;
  const isCMake = kind === 'cmake_package';
  if (isCMake && !/^[\w.+-]+$/.test(name))
    diagnostics.push(error(span, `'${name}' cannot be a CMake package's name`, 'use letters, digits and _.+-'));
  if (!(isCMake ? /^\d[\w.+~-]*$/ : /^\S+$/).test(version))
    diagnostics.push(error(versionWord, `'${version}' is not a version`));
  return [{ kind, name, version, description, span }];
}

export function readInstalling(
  lines: ReadonlyMap<CommandName, readonly Line[]>,
  expander: Expander,
  matcher: Matcher,
): Installing {
  if (!COMMANDS.some((command) => lines.has(command))) return NOTHING;
  const all = (command: CommandName): readonly Line[] => lines.get(command) ?? [];
  return {
    installs: [
      ...all('install').flatMap((line) => readInstall(line, expander, matcher)),
      ...all('install_as').flatMap((line) => readInstallAs(line, expander, matcher)),
    ],
    installLinks: all('install_link').flatMap((line) => readInstallLink(line, expander)),
    packageFiles: (['pkgconfig', 'cmake_package'] as const).flatMap((kind) =>
      all(kind).flatMap((line) => readPackageFile(kind, line, expander)),
    ),
  };
}
