/** What a compile's flags mean for modules, and the flags that lead a compiler to interfaces. */

import { shellWords } from '../base/shell-words.js';
import { quote } from '../base/shell.js';
import type { Support } from './support.js';

/** Whether the last `-std` is C++20 or later. */
export function hasModules(command: string): boolean {
  const standard = [...command.matchAll(/(?:^|\s)['"]?--?std[= ](?:c|gnu)\+\+(\w+)/g)].at(-1)?.[1];
  return standard !== undefined && /^[2-8]/.test(standard);
}

/** Whether the user tells the compiler where interfaces are. */
export function findsOwnInterfaces(command: string): boolean {
  return /-f(?:module-file=|prebuilt-module-path|module-mapper|module-map-file|implicit-module-maps)/.test(command);
}

export function hasModuleEnding(file: string): boolean {
  return /\.(?:cppm|cxxm|ccm|ixx)$/.test(file);
}

const WARNINGS = /^-(?:W(?![pa],)|w$|-?pedantic|fdiagnostics-|f(?:no-)?color-)/;
/** These never make a compiler refuse an interface. Any other flag may, so it has to be the importer's. */
const OWNERS =
  /^-(?:[DUIFg]|O(?!fast)|W[pa],|Xpreprocessor|i(?!sysroot)|pipe$|fPI[CE]$|fpi[ce]$|f(?:no-)?(?:lto|visibility|omit-frame-pointer|(?:function|data)-sections)|f\w+-prefix-map=)/;
/** The standard library's settings have to agree, and `std` has no owner to take them from. */
const LIBRARY_MACRO = /^-[DU] ?_(?:LIBCPP|GLIBCXX)/;
const BEFORE_OPTION = /^-(?:X\w+|mllvm)$/;

/** Shell text. Warnings are in neither. */
export interface SortedFlags {
  /** What an interface and its importers must agree on. */
  readonly shared: string;
  /** What stays as the interface's own target has it: macros, directories, optimisation. */
  readonly own: string;
}

export function sortFlags(flags: string): SortedFlags {
  const options: { text: string; written: string }[] = [];
  for (const { text, written } of shellWords(flags)) {
    const last = options.at(-1);
    const isValue = last && (!/^[-$`@]/.test(text) || BEFORE_OPTION.test(last.text));
    if (isValue) Object.assign(last, { text: `${last.text} ${text}`, written: `${last.written} ${written}` });
    else options.push({ text, written });
  }
  const bringsLibrary = options.some(({ text }) => text === '-nostdinc++');
  const isOwn = (text: string): boolean =>
    OWNERS.test(text) && !LIBRARY_MACRO.test(text) && !(bringsLibrary && text.startsWith('-isystem'));
  const join = (own: boolean): string =>
    options.flatMap(({ text, written }) => (!WARNINGS.test(text) && isOwn(text) === own ? written : [])).join(' ');
  return { shared: join(false), own: join(true) };
}

export interface InterfaceFile {
  readonly name: string;
  readonly file: string;
}

/** How one compile is told of interfaces. */
export interface Wiring {
  /** Shell text, which also suits a response file. */
  readonly flags: string;
  /** GCC reads them from a file, with these lines. */
  readonly mapper?: { readonly file: string; readonly lines: readonly string[] };
}

export function wiringFor(
  dialect: Support['dialect'],
  object: string,
  provided: InterfaceFile | undefined,
  reached: readonly InterfaceFile[],
): Wiring {
  if (dialect === 'clang') {
    // An interface's depfile would list what it imports, and ninja would see a circle once such an import is reversed.
    const kind = provided
      ? `-x c++-module -fno-module-file-deps ${quote(`-fmodule-output=${provided.file}`)}`
      : '-x c++';
    return { flags: [kind, ...reached.map(({ name, file }) => quote(`-fmodule-file=${name}=${file}`))].join(' ') };
  }
  const mapper = {
    file: mapperFor(object),
    lines: (provided ? [provided, ...reached] : reached).map(({ name, file }) => `${name} ${file}`),
  };
  // Ninja cannot read the rules for modules that GCC would add to the depfile.
  return { flags: `-x c++ -fmodules-ts -Mno-modules ${quote(`-fmodule-mapper=${mapper.file}`)}`, mapper };
}

export function mapperFor(object: string): string {
  return `${object}.map`;
}
