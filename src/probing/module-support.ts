/** Asks a compiler what it can do about C++20 modules, and where its library keeps `std`. */

import path from 'node:path';
import * as v from 'valibot';
import { commandLine } from '../base/shell.js';
import type { LibraryModule, Support } from '../modules/support.js';
import { readIfThere } from '../system/files.js';
import type { ShellRun } from '../system/shell-run.js';

/** The first with `-fmodule-output` and `-fmodule-file=NAME=FILE` that work together, and with `-fmodule-mapper`. */
const OLDEST = { clang: 16, gcc: 11 };

const MANIFEST = v.object({
  modules: v.array(
    v.object({
      'logical-name': v.string(),
      'source-path': v.string(),
      'local-arguments': v.optional(v.object({ 'system-include-directories': v.optional(v.array(v.string())) })),
    }),
  ),
});

function modulesIn(manifest: string): LibraryModule[] {
  const beside = (file: string): string => path.resolve(path.dirname(manifest), file);
  try {
    return v.parse(MANIFEST, JSON.parse(readIfThere(manifest)?.toString() ?? '')).modules.map((each) => ({
      name: each['logical-name'],
      source: beside(each['source-path']),
      directories: each['local-arguments']?.['system-include-directories']?.map(beside) ?? [],
    }));
  } catch {
    return [];
  }
}

function problemWith(tool: string, dialect: Support['dialect'], macros: ShellRun): string | undefined {
  const version = Number(
    new RegExp(`^#define ${dialect === 'gcc' ? '__GNUC__' : '__clang_major__'} (\\d+)`, 'm').exec(macros.stdout)?.[1],
  );
  if (macros.exitCode !== 0) return `'${tool}' does not work with these flags: ${macros.stderr.trim().split('\n')[0]}`;
  if (version >= OLDEST[dialect]) return undefined;
  const known = version ? `is ${dialect === 'gcc' ? 'GCC' : 'clang'} ${version}` : 'is not known';
  return `'${tool}' ${known}; set CXX to clang ${OLDEST.clang}, GCC ${OLDEST.gcc} or a later one`;
}

export async function askAboutModules(
  { tool, flags }: { readonly tool: string; readonly flags: string },
  run: (command: string) => Promise<ShellRun>,
): Promise<{
  value: string;
  command: string;
  source: string;
  output: string;
  failure: string | undefined;
  files: string[];
}> {
  const call = commandLine(tool, flags);
  const command = `printf '#if __has_include(<version>)\\n#include <version>\\n#endif\\n' | ${call} -w -x c++ -E -dM -`;
  const [macros, search] = await Promise.all([run(command), run(`${call} -print-search-dirs`)]);
  const dialect = macros.stdout.includes('#define __clang__ ') ? 'clang' : 'gcc';
  const name = `${macros.stdout.includes('#define _LIBCPP_VERSION ') ? 'libc++' : 'libstdc++'}.modules.json`;
  const printed = (await run(`${call} -print-file-name=${name}`)).stdout.trim();
  const manifest = path.isAbsolute(printed) ? printed : undefined;
  const searched = /^libraries: =?(.*)$/m.exec(search.stdout)?.[1]?.split(':') ?? [];
  const support: Support = {
    dialect,
    problem: problemWith(tool, dialect, macros),
    library: manifest ? modulesIn(manifest) : [],
  };
  return {
    value: JSON.stringify(support),
    command,
    source: '',
    output: '',
    failure: macros.stop?.message,
    files: manifest ? [manifest] : searched.map((directory) => path.join(directory, name)),
  };
}
