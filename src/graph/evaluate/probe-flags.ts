/** A target's flags, as its probes get them. All are shell text. */

import { withoutDependencyFlags } from '../../base/dependency-flags.js';
import { shellWords } from '../../base/shell-words.js';
import { quote } from '../../base/shell.js';

function named(names: string, values: number): [string, number][] {
  return names.split(' ').map((name) => [name, values]);
}

/**
 * The linker's options that describe one product: its kind, name, symbols and side files. With them a probe's program
 * would fail for want of those symbols, pass with others undefined, or write into the checkout. Each has the number of
 * its values.
 */
const OF_ONE_PRODUCT = new Map([
  ...named('shared Bshareable r no-undefined-version warn-unresolved-symbols', 0),
  ...named('version-script dynamic-list export-dynamic-symbol export-dynamic-symbol-list retain-symbols-file', 1),
  ...named('soname h e entry init fini u undefined require-defined wrap defsym unresolved-symbols', 1),
  ...named('Map out-implib dependency-file symbol-ordering-file', 1),
  ...named('dynamiclib dylib bundle', 0),
  ...named('exported_symbols_list unexported_symbols_list exported_symbol unexported_symbol U order_file', 1),
  ...named('install_name compatibility_version current_version bundle_loader map object_path_lto', 1),
  ...named('alias', 2),
  ...named('sectcreate', 3),
]);

const BEFORE_FILE = /^-(?:include|imacros|T|-?script)$/;
const DIRECTORY = /^-(?:[IFLB]|i(?:system|quote|dirafter|framework)|rpath|rpath-link)/;
const ALONE_BEFORE_DIRECTORY = new RegExp(`${DIRECTORY.source}$`);

/** Also drops each flag that names a file in the build directory, since probes run before any is made. */
export function withoutProductFlags(shellText: string, builddir: string): string {
  const isBuilt = (word: string): boolean => word.includes(`${builddir}/`) && !/^-[DU]/.test(word);
  const words = shellWords(withoutDependencyFlags(shellText));
  const options = words.map(({ text }, at) => {
    if (text === '-Xlinker' && words[at - 1]?.text !== text) return [];
    return text.startsWith('-Wl,') ? text.split(',').slice(1) : [text];
  });

  const all = options.flat();
  const isKept = all.map(() => true);
  for (let at = 0; at < all.length; at++) {
    const [option = '', next = ''] = [all[at], all[at + 1]];
    const [, name = '', joined] = /^--?([\w-]+)(=)?/.exec(option) ?? [];
    let values = OF_ONE_PRODUCT.get(name);
    if (values !== undefined && joined) values = 0;
    else if (ALONE_BEFORE_DIRECTORY.test(option)) at++;
    else if (BEFORE_FILE.test(option) && isBuilt(next)) values = 1;
    else if ((isBuilt(option) && !DIRECTORY.test(option)) || /^--?save-temps/.test(option)) values = 0;
    if (values !== undefined) isKept.fill(false, at, (at += values) + 1);
  }

  let position = 0;
  const kept = words.flatMap(({ written }, at) => {
    const own = options[at] ?? [];
    // `-Xlinker` goes the way of its value.
    if (own.length === 0) return isKept[position] ? written : [];
    const left = own.filter(() => isKept[position++]);
    return left.length === own.length ? written : left.length > 0 ? quote(`-Wl,${left.join()}`) : [];
  });
  return kept.join(' ');
}

/** Warnings stay warnings, so that only a probe's own `-Werror` makes them count. */
export function withPlainWarnings(shellText: string): string {
  return shellWords(shellText)
    .filter(({ text }) => text !== '-w' && text !== '-Werror')
    .map(({ written }) => written.replace(/^(['"]?)-Werror[=-]/, '$1-W').replace(/^--?pedantic-errors$/, '-pedantic'))
    .join(' ');
}

/** Has `replace` say what stands for each file of `-include` and `-imacros`. */
export function withForcedIncludes(shellText: string, replace: (file: string) => string): string {
  const words = shellWords(shellText);
  const isForced = (at: number): boolean =>
    /^-(?:include|imacros)$/.test(words[at - 1]?.text ?? '') && !/^-|\$/.test(words[at]?.text ?? '');
  return words.map(({ text, written }, at) => (isForced(at) ? quote(replace(text)) : written)).join(' ');
}
