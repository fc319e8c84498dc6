/** Every command of the language: how it is written, and what it is for. */

export interface CommandSyntax {
  /** One word per argument. A final `…` allows more of that argument, and `[…]` marks one as optional. */
  readonly usage: string;
  readonly summary: string;
  readonly opensBlock?: true;
}

export const COMMANDS = {
  target: { usage: 'NAME…', summary: 'Defines targets.', opensBlock: true },
  extend: { usage: 'NAME…', summary: 'Adds to targets defined in any file.', opensBlock: true },
  config: { usage: 'NAME…', summary: 'Lines for these configs only.', opensBlock: true },
  arch: { usage: 'NAME…', summary: 'Compiles and links once per architecture.', opensBlock: true },
  platform: { usage: 'NAME…', summary: 'Lines for linux or for macos only.', opensBlock: true },
  if: {
    usage: 'CONDITION',
    summary: 'Lines for when a VALUE is not empty, 0, OFF, NO or FALSE, or A OP B holds. OP is ==, !=, <, <=, > or >=.',
    opensBlock: true,
  },
  unless: {
    usage: 'CONDITION',
    summary: 'Lines for when a VALUE is empty, 0, OFF, NO or FALSE, or A OP B does not hold.',
    opensBlock: true,
  },
  else: {
    usage: '',
    summary: "Lines for when no branch above was taken. Another 'if' may follow it.",
    opensBlock: true,
  },
  error: { usage: 'TEXT', summary: 'Reports an error at this line.' },
  warning: { usage: 'TEXT', summary: 'Reports a warning at this line.' },
  for_tests: { usage: '', summary: "Lines for the target's test programs alone.", opensBlock: true },
  load: { usage: 'GLOB…', summary: 'Reads more .rave files. No match is fine.' },
  option: {
    usage: 'NAME DEFAULT DESCRIPTION [CHOICE…]',
    summary: "Assigns what 'rave gen -D NAME=VALUE' chose, or DEFAULT.",
  },
  set: { usage: 'NAME VALUE…', summary: 'Assigns a variable.' },
  add: { usage: 'NAME VALUE…', summary: 'Appends to a variable, after a space.' },
  export: { usage: 'NAME VALUE…', summary: "An 'add' to FLAGS or a language's flags that also reaches dependents." },
  capture: { usage: 'NAME COMMAND', summary: "Assigns a command's output as shell text, at generation time." },
  capture_text: {
    usage: 'NAME COMMAND',
    summary: "A 'capture' whose output stays text, in whatever quotes it stands.",
  },
  expand: { usage: 'NAME FILE', summary: 'Assigns the path of a built copy of FILE with its ${…} filled in.' },
  probe: {
    usage: 'NAME KIND ARGUMENT…',
    summary:
      'Assigns what the compiler finds. KIND is header, symbol, library, flag, sizeof, holds, compiles, links, package or program.',
  },
  sources: { usage: 'GLOB…', summary: 'Files to compile. A word that starts with - is a flag for them.' },
  headers: { usage: 'GLOB…', summary: 'Headers that dependents include as <TARGET/name.h>.' },
  include: { usage: 'DIR…', summary: 'Header directories, for the target and its dependents.' },
  require: { usage: 'NAME…', summary: 'Links these targets, sees their headers and bundles their resources.' },
  require_headers: { usage: 'NAME…', summary: "Sees these targets' headers, without linking." },
  prelude: { usage: 'GLOB…', summary: 'A header that is precompiled and included first.' },
  libraries: { usage: 'NAME…', summary: 'Links with -lNAME, or with a .a file.' },
  package: {
    usage: 'SPEC…',
    summary: "Compiles and links with these packages: pkg-config's, or CMake's for a name with ::.",
  },
  dependency: {
    usage: 'NAME SOURCE [ARGUMENT…]',
    summary: "Has a folder, archive or git commit built by its own build system, for the 'package' lines after it.",
  },
  frameworks: { usage: 'NAME…', summary: 'Links with -framework NAME.' },
  executable: { usage: 'PATH', summary: 'Links and signs a program.' },
  static_library: { usage: 'NAME', summary: 'Makes libNAME.a.' },
  shared_library: { usage: 'NAME [VERSION] [SOVERSION]', summary: 'Makes libNAME.so, or libNAME.dylib.' },
  symbols: { usage: 'FILE', summary: "The version script, or on macOS the exported symbols, of the target's link." },
  module: { usage: 'PATH', summary: 'Makes a plug-in for dlopen.' },
  prefix: { usage: 'PATH', summary: 'Makes a bundle: executable, files and copy are relative to PATH.' },
  files: { usage: 'SOURCE… DEST', summary: 'Resources, transformed on the way.' },
  copy: { usage: 'SOURCE… DEST', summary: 'Resources, copied as they are.' },
  tests: { usage: 'GLOB…', summary: 'Test programs, linked with the target.' },
  test: { usage: 'NAME COMMAND', summary: 'A test that passes if COMMAND exits with 0.' },
  cxx_tests: { usage: 'GLOB…', summary: 'Accepted and ignored.' },
  define: { usage: 'NAME COMMAND', summary: 'An action, built as TARGET/NAME.' },
  notarize: { usage: 'APPLE_ID PASSWORD BUNDLE_ID', summary: "Notarizes the product with Apple's service." },
  transform: { usage: 'FROM TO COMMAND', summary: 'Turns files that end in FROM into TO, with ${in} and ${out}.' },
  generate: { usage: 'OUTPUT [INPUT…] COMMAND', summary: 'A step that makes sources, headers or other files.' },
  configure: { usage: 'TEMPLATE OUTPUT', summary: 'Fills in @NAME@ and #cmakedefine, at generation time.' },
  install: { usage: 'SOURCE… DEST', summary: "What 'rave install' copies to DEST under the prefix." },
  install_as: { usage: 'SOURCE PATH', summary: 'Installs one file under another name.' },
  install_link: { usage: 'TEXT PATH', summary: 'Installs a symbolic link at PATH that holds TEXT.' },
  cmake_package: { usage: 'NAME VERSION', summary: "Installs the target as NAME::TARGET, for CMake's find_package." },
  pkgconfig: { usage: 'NAME VERSION DESCRIPTION', summary: "Installs pkgconfig/NAME.pc beside the target's library." },
} as const satisfies Record<string, CommandSyntax>;

export type CommandName = keyof typeof COMMANDS;

export function isCommand(name: string): name is CommandName {
  return Object.hasOwn(COMMANDS, name);
}

export function syntaxOf(name: CommandName): CommandSyntax {
  return COMMANDS[name];
}

export function usageOf(name: CommandName): string {
  const { usage, opensBlock } = syntaxOf(name);
  return [name === 'else' && '}', name, usage, opensBlock && '{'].filter(Boolean).join(' ');
}

const arities = new Map<string, { readonly least: number; readonly most: number }>();

/** How many arguments a usage allows. */
export function arityOf(usage: string): { readonly least: number; readonly most: number } {
  let arity = arities.get(usage);
  if (arity) return arity;
  const parts = usage.split(' ').filter(Boolean);
  const least = parts.filter((part) => !part.startsWith('[')).length;
  arities.set(usage, (arity = { least, most: usage.includes('…') ? Infinity : parts.length }));
  return arity;
}
