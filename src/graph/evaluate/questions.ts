/** What a compiler, pkg-config and CMake are asked. Each is undefined while something that it needs is not known. */

import { COMPILER_VARIABLES, SDK_VARIABLES } from '../../base/compiler-environment.js';
import { unique } from '../../base/lists.js';
import { directoryName } from '../../base/paths.js';
import { commandLine, quote, splitWords, toShell, unmark } from '../../base/shell.js';
import { appleArchFlag } from '../archs.js';
import { environmentCompileFlags, environmentLinkFlags } from '../environment-flags.js';
import { languageOf } from '../languages.js';
import type { Value } from '../model.js';
import { type Package, packagesInLink, withLanguageNeeds } from '../package.js';
import type { CMakeQuestion, CompilerQuestion, PackageQuestion, Prefix } from '../world/inquiries.js';
import type { CMakeSpec } from './cmake-spec.js';
import { type Expander, plainValue } from './expansion.js';
import { machineFlags } from './machine-flags.js';
import { withoutProductFlags, withPlainWarnings } from './probe-flags.js';

/** What evaluation needs to know of a platform. */
export interface Toolchain {
  readonly name: string;
  /** What compiles and links where `CC` or `CXX` is not set. */
  readonly CC: string;
  readonly CXX: string;
}

export interface Tool {
  /** Shell text. */
  readonly text: string;
  readonly programs: string[];
}

/** A slice, as far as its lines have run. */
export interface Asker {
  readonly expander: Expander;
  readonly toolchain: Toolchain;
  readonly arch: string | undefined;
  readonly packages: readonly Package[];
  readonly prefixes: readonly Prefix[];
  tool(name: string, usual: string): Tool | undefined;
  environment(names: readonly string[]): Record<string, string>;
  packageEnvironment(): Record<string, string> | undefined;
}

const CMAKE_VARIABLES = ['INCLUDE_PATH', 'LIBRARY_PATH', 'FRAMEWORK_PATH'].map((name) => `CMAKE_${name}`);

function valueOf({ expander }: Asker, name: string | false | undefined): Value {
  return (name && expander.variables.get(name)) || plainValue('');
}

function withArch({ toolchain, arch }: Asker, tool: Tool, flags: string): string {
  return commandLine(toolchain.name === 'macos' && appleArchFlag(arch, tool.text, flags), flags);
}

/** With the variables that the shell fills into `command`. */
function compilerEnvironment(asker: Asker, command: string): Record<string, string> {
  const mentioned = [...command.matchAll(/\$\{?([A-Za-z_]\w*)/g)].map(([, name = '']) => name);
  return asker.environment([...COMPILER_VARIABLES, ...SDK_VARIABLES, ...mentioned]);
}

/** A real compile has the packages' header directories after its own, and their other flags before. */
function withPackages(flags: string, packages: readonly Package[]): string {
  const words = packages.flatMap(({ compileFlags }) => splitWords(compileFlags));
  const isDirectory = (word: string, at: number): boolean =>
    /^-(?:[IF]|isystem)/.test(word) || /^-(?:[IF]|isystem)$/.test(words[at - 1] ?? '');
  const others = words.filter((word, at) => !isDirectory(word, at));
  return commandLine(...others.map(quote), flags, ...words.filter(isDirectory).map(quote));
}

/** The run paths lead the linker to what the packages' shared libraries need. */
function packageLinkFlags(packages: readonly Package[], otherFlags: string): string {
  const linked = packagesInLink(packages, otherFlags);
  const shared = linked.flatMap(({ libraryFiles }) => libraryFiles).filter((file) => !file.endsWith('.a'));
  return commandLine(
    ...linked.map(({ linkFlags }) => linkFlags),
    ...unique(shared.map(directoryName)).map((directory) => `-Xlinker -rpath -Xlinker ${quote(directory)}`),
  );
}

export function compilerQuestion(
  asker: Asker,
  probe: Pick<CompilerQuestion, 'goal' | 'ownFlags' | 'kindFlags' | 'source' | 'ending' | 'files'>,
): CompilerQuestion | undefined {
  const { packages, toolchain } = asker;
  const { variables, world } = asker.expander;
  const language = languageOf(probe.ending);
  const links = probe.goal === 'link' || probe.goal === 'flags';
  const linksCxx = Boolean(language?.isCxx) || (links && packages.some(({ needsCxx }) => needsCxx));
  const [compiler, linker] = [language?.isCxx, linksCxx].map((isCxx) =>
    isCxx ? asker.tool('CXX', toolchain.CXX) : asker.tool('CC', toolchain.CC),
  );
  const values = ['FLAGS', language?.flags, links && 'LN_FLAGS'].map((name) => valueOf(asker, name));
  if (!compiler || !linker || !values.every(({ known }) => known)) return undefined;

  const builddir = unmark(valueOf(asker, 'builddir').marked);
  const [common, own, linking] = values.map(({ marked }) => toShell(marked));
  const forProbes = (...flags: (string | undefined)[]): string =>
    withPlainWarnings(withoutProductFlags(commandLine(...flags), builddir));
  const compiling = withPackages(forProbes(common, own, environmentCompileFlags(variables, language)), packages);
  const flags = withArch(asker, compiler, withLanguageNeeds(compiling, language?.flags, packages));
  const ownLinking = links ? forProbes(linking, environmentLinkFlags(variables, linksCxx)) : '';
  const linkFlags = links ? commandLine(ownLinking, packageLinkFlags(packages, ownLinking)) : '';

  const command = commandLine(compiler.text, flags, probe.ownFlags, linkFlags);
  const named = [...probe.files, ...values.flatMap(({ files }) => files).filter((file) => command.includes(file))];
  const linkers = [...command.matchAll(/-fuse-ld=(\w+)/g)].flatMap(([, name]) => world.program(`ld.${name}`) ?? []);
  return {
    ...probe,
    tool: compiler.text,
    linker: linker.text,
    flags,
    linkFlags,
    // Otherwise a function that is newer than the deployment target links, and is missing when the program runs.
    strictLinkFlags: probe.goal === 'link' && toolchain.name === 'macos' ? '-Wl,-no_weak_imports' : '',
    prefixes: [...asker.prefixes],
    environment: compilerEnvironment(asker, command),
    files: unique([
      ...compiler.programs,
      ...linker.programs,
      ...linkers,
      ...named.filter((file) => !world.isOwnOutput(file)),
    ]),
  };
}

export function pkgConfigQuestion(asker: Asker, spec: string): PackageQuestion | undefined {
  const tool = asker.tool('PKG_CONFIG', 'pkg-config');
  const environment = asker.packageEnvironment();
  if (!tool || !environment) return undefined;
  return { goal: 'package', tool: tool.text, spec, prefixes: [...asker.prefixes], environment, files: tool.programs };
}

export function cmakeQuestion(asker: Asker, { name, target }: CMakeSpec): CMakeQuestion | undefined {
  const { variables } = asker.expander;
  const compilers = (['.c', '.cc'] as const).flatMap((ending) => {
    const language = languageOf(ending);
    const variable = language?.isCxx ? ('CXX' as const) : ('CC' as const);
    const tool = asker.tool(variable, asker.toolchain[variable]);
    const values = ['FLAGS', language?.flags].map((each) => valueOf(asker, each));
    if (!tool || !values.every(({ known }) => known)) return [];
    const all = commandLine(
      ...values.map(({ marked }) => toShell(marked)),
      environmentCompileFlags(variables, language),
    );
    const flags = withArch(asker, tool, machineFlags(splitWords(all)).map(quote).join(' '));
    return { variable, tool, flags, isChosen: tool.text !== asker.toolchain[variable] };
  });
  const [cmake, pkgConfig] = [asker.tool('RAVE_CMAKE', 'cmake'), asker.tool('PKG_CONFIG', 'pkg-config')];
  const environment = asker.packageEnvironment();
  if (!cmake || !pkgConfig || !environment || compilers.length < 2) return undefined;

  const hintNames = unique([
    `${name}_DIR`,
    `${name}_ROOT`,
    `${name.toUpperCase()}_ROOT`,
    `${name.toUpperCase()}_ROOT_DIR`,
  ]);
  const hints = asker.environment(hintNames);
  for (const each of hintNames) {
    const value = variables.get(each);
    if (value && !value.known) return undefined;
    if (value) hints[each] = unmark(value.marked);
  }
  return {
    goal: 'cmake',
    tool: cmake.text,
    compilers: compilers
      .sort((a, b) => Number(b.isChosen) - Number(a.isChosen))
      .map(({ variable, tool, flags }) => ({ variable, tool: tool.text, flags })),
    prefixes: [...asker.prefixes],
    environment: {
      ...environment,
      ...asker.environment(CMAKE_VARIABLES),
      ...compilerEnvironment(asker, ''),
      PKG_CONFIG: pkgConfig.text,
    },
    files: unique([...cmake.programs, ...compilers.flatMap(({ tool }) => tool.programs)]),
    wanted: { name, target, hints },
  };
}
