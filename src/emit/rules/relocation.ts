/** With the build directory inside the checkout, nothing about a compile need depend on where the checkout is. */

import { isWithin } from '../../base/paths.js';
import { quote } from '../../base/shell.js';
import { languageOf } from '../../graph/languages.js';
import type { Alias, Producer } from '../edges.js';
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
