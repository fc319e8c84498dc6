/** The text of a .pc file. It holds no path of the checkout or the build directory, and survives a move of the prefix. */

import path from 'node:path';
import { unique } from '../base/lists.js';
import { baseName } from '../base/paths.js';
import { splitWords, toShell } from '../base/shell.js';
import { ownAssignments } from '../graph/history.js';
import { languageOf } from '../graph/languages.js';
import { libraryKind, type PackageFile, pathsOf, type Slice, sliceFor, type Variant } from '../graph/model.js';
import type { Where } from './layout.js';
import type { Linkage } from './linkage.js';
import { linkFlags, outsideLibraries } from './rules/link-flags.js';

/** pkg-config takes `#` for a comment and `${` for a variable, even in quotes. */
function plain(text: string): string {
  return text.replaceAll('#', '\\#').replaceAll('${', '$\\{');
}

function word(text: string): string {
  return text.replace(/[^\w@%+=:,./\u0080-\uffff-]/g, '\\$&');
}

const TAKES_A_PATH = /^(?:-[ILFT]|-isystem|-iquote|-idirafter|-iframework|-include|-imacros)/;
const TAKES_A_WORD = /^(?:-[ILFTDUu]|-isystem|-iquote|-idirafter|-iframework|-include|-imacros|-framework|-Xlinker)$/;

/** The flags that mean the same on another machine. One that names a file of the project does not. */
function portable(shellText: string, files: readonly string[], { root, builddir }: Where): string[] {
  const words = splitWords(shellText);
  const flags: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const flag = words.slice(at, TAKES_A_WORD.test(words[at] ?? '') ? ++at + 1 : at + 1);
    const text = flag.join('');
    const isRelative = TAKES_A_PATH.test(text) ? !text.replace(TAKES_A_PATH, '').startsWith('/') : !/^[-/]/.test(text);
    const isLocal = [root, builddir, ...files.filter((file) => !file.startsWith('/'))].some((each) =>
      text.includes(each),
    );
    if (!isRelative && !isLocal && !/-script[=,]/.test(text)) flags.push(flag.map(word).join(' '));
  }
  return flags;
}

/** `directoryOf` says where under the prefix a library is installed, if it is. */
export function packageFileText(
  linkage: Linkage,
  variant: Variant,
  { name, version, description }: PackageFile,
  directoryOf: (library: Variant) => string | undefined,
): string {
  const { graph, where } = linkage;
  const [{ arch }] = variant.slices;
  const home = directoryOf(variant) ?? 'lib';
  const slicesOf = (variants: readonly Variant[]): Slice[] => variants.map((each) => sliceFor(each, arch));
  const linking = (library: Variant): string[] => {
    const directory = directoryOf(library);
    const written = library.slices[0].library?.path;
    if (directory === undefined || written === undefined) return [];
    return [directory === home ? '-L${libdir}' : `-L\${prefix}/${word(directory)}`, word(`-l${baseName(written)}`)];
  };

  const seen = slicesOf(unique([variant, ...graph.visible(variant, arch)]));
  const exported = seen
    .toReversed()
    .flatMap(({ variables }) => ownAssignments(variables.get('FLAGS')))
    .flatMap(({ command, piece, files }) => (command === 'export' ? portable(toShell(piece), files, where) : []));
  const specs = unique(seen.flatMap(({ packages }) => packages.map(({ spec }) => spec)));

  const { archives, shared, inside } = linkage.participants(variant, arch);
  const slices = slicesOf(inside);
  const outside = outsideLibraries(
    where,
    slices.map((slice) => ({ ...slice, packages: [] })),
  );
  const needsRuntime = outside.namesRuntime ? !where.platform.isApple : slices.some(hasCxxSources);
  const forStatic = [
    ...archives.flatMap(linking),
    ...portable(
      linkFlags(slices),
      slices.flatMap(({ variables }) => variables.get('LN_FLAGS')?.files ?? []),
      where,
    ),
    ...portable(outside.flags, [], where),
    ...(needsRuntime ? [where.platform.isApple ? '-lc++' : '-lstdc++'] : []),
  ];
  // Without a shared library, every link is a static one, and needs all of it.
  const isShared = libraryKind(variant) === 'shared_library';
  const fields = {
    Name: plain(name),
    Description: plain(description),
    Version: plain(version),
    [isShared ? 'Requires.private' : 'Requires']: plain(specs.join(', ')),
    Cflags: ['-I${includedir}', ...unique(exported)].join(' '),
    Libs: [...linking(variant), ...(isShared ? [] : forStatic), ...shared.flatMap(linking)].join(' '),
    'Libs.private': isShared ? forStatic.join(' ') : '',
  };
  const up = path.relative(path.join('/', home, 'pkgconfig'), '/');
  return [
    `prefix=\${pcfiledir}/${up}\nlibdir=\${pcfiledir}/..\nincludedir=\${prefix}/include\n\n`,
    ...Object.entries(fields).map(([key, value]) => (value || key === 'Description' ? `${key}: ${value}\n` : '')),
  ].join('');
}

function hasCxxSources({ sources, generated }: Slice): boolean {
  const made = generated?.generations.flatMap(({ outputs }) => outputs) ?? [];
  return [...pathsOf(sources), ...made].some((file) => languageOf(file)?.isCxx ?? /\.(?:rl|capnp)$/.test(file));
}
