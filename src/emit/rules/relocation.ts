/** Keeps products from depending on where the checkout is: with `RAVE_TRIM_PATHS`, and in part where it builds inside itself. */

import { isWithin } from '../../base/paths.js';
import { commandLine, quote, splitWords } from '../../base/shell.js';
import { warning } from '../../graph/diagnostic.js';
import { isOff } from '../../graph/evaluate/expansion.js';
import { languageOf } from '../../graph/languages.js';
import type { Slice } from '../../graph/model.js';
import type { Alias, Link, Producer } from '../edges.js';
import type { Scope, Settings } from '../scope.js';

const MAY_BE_INCLUDED = /^\/_(?:Outputs|Configured|Generated|Transformed|Expanded)\//;

function buildsInside({ root, builddir }: Settings): boolean {
  return isWithin(root, builddir);
}

/** Makes `__FILE__` a path from the root. clang would end the old prefix at its first `=`. */
export function prefixMap(settings: Settings): string | undefined {
  const { root } = settings;
  return buildsInside(settings) && !root.includes('=') ? quote(`-fmacro-prefix-map=${root}/=`) : undefined;
}

/** The flags that spell the checkout and the build directory as `.`, where `RAVE_TRIM_PATHS` is on. */
export function trimmingFlags({ settings, diagnostics }: Scope, { variables }: Slice): string | undefined {
  const setting = variables.get('RAVE_TRIM_PATHS');
  if (!setting || isOff(setting)) return undefined;
  // One may lie in the other, and the last map that fits wins.
  const { root, builddir } = settings;
  const places = root.startsWith(builddir) ? [builddir, root] : [root, builddir];
  const unfit = places.find((place) => place.includes('='));
  if (unfit === undefined) {
    // Only the second kind reaches the assembler from GCC 12 and older.
    return places
      .flatMap((place) => ['macro', 'debug'].map((kind) => quote(`-f${kind}-prefix-map=${place}=.`)))
      .join(' ');
  }
  const message = `RAVE_TRIM_PATHS is skipped, because compilers cannot map '${unfit}', which has a '='`;
  diagnostics.push({ ...warning(setting.assignment?.span, message), once: true });
  return undefined;
}

/** Instrumented code names its files by their real paths. */
const RECORDS_PATHS =
  /(?:^| )(?:--?coverage|-f(?:profile|test-coverage|sanitize|record-)|-g(?:split-dwarf|record-command))/;
const LEADS_TO_FILES = /^(?:-[ILF]|-i[a-z]+|-W[a-z],(?:-T|--version-script)|\/)/;

/** Whether these flags may put one of the two paths into the output, whatever is mapped. */
export function keepsPaths({ root, builddir }: Settings, flags: string): boolean {
  const words = splitWords(flags);
  const isText = (word: string, at: number): boolean =>
    (word.includes(root) || word.includes(builddir)) && (!LEADS_TO_FILES.test(word) || words[at - 2] === '-rpath');
  return RECORDS_PATHS.test(flags) || words.some(isText);
}

/** A link's flags, and whether its output is the same in any checkout. Apple's linker notes where each object is. */
export function trimmedLink(scope: Scope, slice: Slice, flags: string): Pick<Link, 'flags' | 'trimsPaths'> {
  const trimming = trimmingFlags(scope, slice);
  if (!trimming) return { flags };
  return {
    // With link-time optimisation, the link writes debug information too.
    flags: commandLine(flags, /(?:^| )-flto/.test(flags) && trimming),
    trimsPaths: !scope.settings.platform.isApple && !keepsPaths(scope.settings, flags),
  };
}

/** ccache leaves its base directory out of what it compares. */
export function sharingLauncher(settings: Settings, launcher: string): string {
  if (!buildsInside(settings) || !/^(?:\S*\/)?ccache(?: |$)/.test(launcher)) return launcher;
  return `CCACHE_BASEDIR=\${CCACHE_BASEDIR:-${quote(settings.root)}} ${launcher}`;
}

/** ccache then lists generated headers from the root too, and ninja would take each spelling for another file. */
export function relativeSpellings({ settings, base }: Scope, edges: readonly Producer[]): Alias[] {
  if (!buildsInside(settings)) return [];
  return edges
    .flatMap(({ outputs }) => outputs)
    .filter((file) => isWithin(base, file) && MAY_BE_INCLUDED.test(file.slice(base.length)) && !languageOf(file))
    .map((file) => ({ kind: 'alias', outputs: [file.slice(settings.root.length + 1)], inputs: [file], objects: [] }));
}
