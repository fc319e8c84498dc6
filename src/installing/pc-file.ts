/** The text of a .pc file. */

import path from 'node:path';
import { unique } from '../base/lists.js';
import { baseName, directoryName, joinPath } from '../base/paths.js';
import type { PackageFile } from '../graph/installing.js';
import type { Package } from '../graph/package.js';
import { type Flag, flagsIn } from './flags.js';
import type { Layout } from './layout.js';
import type { InstalledLibrary, Linking, Usage } from './usage.js';

/** pkg-config takes `#` for a comment and `${` for a variable. A backslash would escape those, or the line's end. */
function plain(text: string): string {
  return text
    .replace(/\\(?=#|$)/g, '\\ ')
    .replaceAll('#', '\\#')
    .replaceAll('${', '${dollar}{');
}

function word(text: string): string {
  return text.replace(/[^\w@%+=:,./\u0080-\uffff-]/g, '\\$&');
}

const flagText = (flag: Flag): string => flag.map(word).join(' ');
const specsOf = (packages: readonly Package[]): string[] => packages.flatMap(({ spec, cmake }) => (cmake ? [] : spec));

/** A .pc file cannot name a CMake target, so it holds what that came to. */
function resolved(packages: readonly Package[], flagsOf: (each: Package) => string): string[] {
  return packages.flatMap((each) => (each.cmake ? flagsIn(flagsOf(each)).map(flagText) : []));
}

export interface PcContents {
  readonly usage: Usage;
  /** What a static link adds. */
  readonly behind: Linking;
  /** Whether some of these need each other. */
  readonly haveCycle: (libraries: readonly InstalledLibrary[]) => boolean;
}

/** It lies beside the library. */
export function pcFilePath(layout: Layout, name: string, library: string | undefined): string {
  return library ? joinPath(library, `../pkgconfig/${name}.pc`) : layout.place(`lib/pkgconfig/${name}.pc`);
}

export function pcFileText(layout: Layout, line: PackageFile, file: string, contents: PcContents): string {
  const { usage, behind, haveCycle } = contents;
  const { prefix } = layout.places;
  const { isApple } = layout.linkage.where.platform;
  const libdir = joinPath(file, '../..');
  const includedir = joinPath(prefix, 'include');
  const spell = (directory: string): string =>
    directory === libdir
      ? '${libdir}'
      : directory === includedir
        ? '${includedir}'
        : `\${prefix}/${word(path.relative(prefix, directory))}`;

  const byName = (library: string, name: string): string[] => [`-L${spell(directoryName(library))}`, word(`-l${name}`)];
  const prebuilt = (library: string): string[] => {
    const name = /^lib(.+)\.(?:a|so|dylib)$/.exec(baseName(library))?.[1];
    return name ? byName(library, name) : [`${spell(directoryName(library))}/${word(baseName(library))}`];
  };
  const libs = ({ libraries, flags, packages }: Linking): string[] => [
    ...libraries.flatMap((each) => byName(each.file, each.name)),
    // GNU ld looks at an archive only once, unless it is in a group. In one word, no reader of this file reorders it.
    ...(!isApple && haveCycle(libraries)
      ? [word(`-Wl,--start-group,${libraries.map(({ name }) => `-l${name}`).join()},--end-group`)]
      : []),
    ...flags.flatMap((flag) => (typeof flag === 'string' ? prebuilt(flag) : flagText(flag))),
    ...resolved(packages, (each) => each.linkFlags + (each.needsCxx ? ` -l${isApple ? 'c++' : 'stdc++'}` : '')),
  ];

  const required = specsOf(usage.linking.packages);
  const others = unique(specsOf([...usage.packages, ...behind.packages])).filter((spec) => !required.includes(spec));
  const fields = {
    Name: plain(line.name),
    Description: plain(line.description),
    Version: plain(line.version),
    Requires: plain(required.join(', ')),
    'Requires.private': plain(others.join(', ')),
    Cflags: unique([
      ...[includedir, ...usage.includeDirectories].map((directory) => `-I${spell(directory)}`),
      ...usage.compileFlags.map(flagText),
      ...resolved(usage.packages, (each) => each.compileFlags),
    ]).join(' '),
    Libs: libs(usage.linking).join(' '),
    'Libs.private': libs(behind).join(' '),
  };
  const body = Object.entries(fields)
    .map(([key, value]) => (value || key === 'Description' ? `${key}: ${value}\n` : ''))
    .join('');
  // pkg-config leaves out the system's own directories only where they are spelled plainly.
  const places =
    prefix === '/usr'
      ? `prefix=/usr\nlibdir=${word(libdir).replace(/^\/usr\//, () => '${prefix}/')}\n`
      : `prefix=\${pcfiledir}/${word(path.relative(directoryName(file), prefix))}\nlibdir=\${pcfiledir}/..\n`;
  return `${places}includedir=\${prefix}/include\n${body.includes('${dollar}') ? 'dollar=$\n' : ''}\n${body}`;
}
