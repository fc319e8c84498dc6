/** Precompiled headers: one for each distinct set of flags. */

import { unique } from '../../base/lists.js';
import { baseName, directoryName } from '../../base/paths.js';
import { commandLine } from '../../base/shell.js';
import type { Compile } from '../edges.js';
import type { PreludeUse } from './compile.js';

/**
 * clang would otherwise refuse a prelude whose headers were only touched. GCC refuses the flag, and a script as CC may be
 * either, so it goes where only clang looks. The `#` keeps clang from reporting it.
 */
const WITHOUT_TIMESTAMPS = `CCC_OVERRIDE_OPTIONS="#\${CCC_OVERRIDE_OPTIONS#[#]} +-Xclang +-fno-pch-timestamp"`;

/** `uses` share a stub. The prelude sees the exported headers that all of them see. */
export function precompile(uses: readonly [PreludeUse, ...PreludeUse[]]): Compile {
  const [{ user, prelude, language, config, ready }] = uses;
  const directory = directoryName(prelude.stub);
  let { includes } = user;
  for (const use of uses) {
    const seen = new Set(includes.length > 0 ? use.user.includes : []);
    includes = includes.filter((name) => seen.has(name));
  }
  const flagFiles = uses.flatMap((use) => use.user.inputs).filter((file) => file !== `${prelude.stub}.gch`);
  return {
    ...user,
    id: ['', config ?? '', baseName(directory)],
    description: '(prelude)',
    flags: commandLine(user.flags, `-x ${language.name}-header`),
    // The precompiled form knows its headers by their real paths.
    trimsPaths: false,
    environment: WITHOUT_TIMESTAMPS,
    prelude: undefined,
    quoteDirectories: [],
    includes,
    sourceDirectory: directory,
    objectDirectory: directory,
    names: [baseName(prelude.stub)],
    // Both gcc and clang look for this ending beside a file given to -include.
    suffix: '.gch',
    list: undefined,
    inputs: unique([...prelude.headers, ...flagFiles]),
    after: ready,
  };
}
