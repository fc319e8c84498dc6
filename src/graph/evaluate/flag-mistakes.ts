/** Flags that stand in a variable whose steps have no use for them, or that a link needs too. */

import { addTo } from '../../base/lists.js';
import { quote, splitWords, toShell } from '../../base/shell.js';
import { reach } from '../../base/walk.js';
import { type Span, warning } from '../diagnostic.js';
import { environmentLinkFlags } from '../environment-flags.js';
import { ownAssignments } from '../history.js';
import { labelOf, type Slice, type Variant } from '../model.js';
import { EXPORTABLE } from './assignments.js';
import type { Check, Suspicion, WholeProject } from './suspicion.js';

interface Flag {
  readonly word: string;
  readonly next: string;
  readonly span: Span;
}

/** The word after one of these is meant for another tool. */
const PASSES_ON = /^-(?:mllvm|X(?!linker$)\w+)$/;

function flagsAmong(marked: string, span: Span, form: RegExp): Flag[] {
  // Only a shell can split text that runs a command, as in `$(ls -l)`.
  const words = /\$\(|`/.test(marked) ? [] : splitWords(toShell(marked));
  return words.flatMap((word, at) =>
    word.search(form) === 0 && !PASSES_ON.test(words[at - 1] ?? '') ? { word, next: words[at + 1] ?? '', span } : [],
  );
}

/** The words of these variables that `form` finds, each with its line. */
function flagsIn({ variables }: Slice, names: readonly string[], form: RegExp): Flag[] {
  return names.flatMap((name) => {
    const value = variables.get(name);
    if (!value || !form.test(value.marked)) return [];
    return ownAssignments(value).flatMap(({ piece, span }) => flagsAmong(piece, span, form));
  });
}

/** Those of its variables and of its `sources` lines. */
function compileFlagsIn(slice: Slice, form: RegExp): Flag[] {
  const ofLines = slice.sources.flatMap(({ flags, span }, at) =>
    flags && flags !== slice.sources[at - 1]?.flags ? flagsAmong(flags.marked, span, form) : [],
  );
  return [...flagsIn(slice, EXPORTABLE, form), ...ofLines];
}

/** All that a slice puts on a link's command line. */
function linkWords({ variables, libraries, frameworks, packages }: Slice): string[] {
  const text = ['LN_FLAGS', 'CC', 'CXX'].map((name) => toShell(variables.get(name)?.marked ?? ''));
  return [
    ...splitWords(
      [...text, environmentLinkFlags(variables, true), ...packages.map(({ linkFlags }) => linkFlags)].join(' '),
    ),
    ...libraries.map(({ name }) => `-l${name}`),
    ...frameworks.flatMap(({ name }) => ['-framework', name]),
  ];
}

const FOR_THE_LINKER =
  /(?<=^|[\s'"])-(?:[lL]|Wl,|fuse-ld=|static-lib|(?:framework|Xlinker|shared|static|rdynamic|pie|no-pie|dead_strip)(?![^\s'"]))/;

function lineFor({ word, next }: Flag): string {
  if (word === '-framework') return `frameworks ${next}`;
  if (word.startsWith('-l')) return `libraries ${word.slice(2) || next}`;
  if (word === '-shared') return 'shared_library NAME';
  return `add LN_FLAGS ${quote(word)}${word === '-L' || word === '-Xlinker' ? ` ${quote(next)}` : ''}`;
}

/** One set of flags may well be given to both, so those that the link has too are left alone. */
export const linkFlagsInCompiles: Check = (own) => {
  const slice = own.forTests ?? own;
  const flags = compileFlagsIn(slice, FOR_THE_LINKER);
  const linked = flags.length > 0 ? linkWords(slice) : [];
  return flags.flatMap((flag): Suspicion | [] => {
    const message = `${flag.word} is for the linker, and no link sees these flags`;
    return linked.includes(flag.word) ? [] : () => warning(flag.span, message, `write '${lineFor(flag)}'`);
  });
};

const INSTRUMENTS = /(?<=^|[\s'"])(?:-fsanitize=|--coverage|-fprofile-(?:arcs|(?:instr-)?generate))/;

/** The libraries that instrumented code calls, and the flags that make the compiler link each. */
const RUNTIMES: Readonly<Record<string, RegExp>> = {
  asan: /^-fsanitize=(?:.*,)?address(?:,|$)/,
  tsan: /^-fsanitize=(?:.*,)?thread(?:,|$)/,
  msan: /^-fsanitize=(?:.*,)?memory(?:,|$)/,
  lsan: /^-fsanitize=(?:.*,)?leak(?:,|$)/,
  ubsan:
    /^-fsanitize=(?:.*,)?(?:undefined|integer|bounds|null|alignment|shift|vptr|[\w-]+-(?:overflow|by-zero))(?:,|$)/,
  gcov: /^(?:--coverage|-fprofile-(?:arcs|(?:instr-)?generate))/,
};

function bringsRuntime(slice: Slice, runtime: string, { world, platform }: WholeProject): boolean {
  const compiler = slice.variables.get('CC')?.marked ?? world.variable('CC') ?? (platform === 'macos' ? 'clang' : '');
  // AddressSanitizer's library has LeakSanitizer, and each of clang's has the one for undefined behaviour.
  const hosts =
    runtime === 'lsan' ? ['asan'] : runtime === 'ubsan' && compiler.includes('clang') ? ['asan', 'tsan', 'msan'] : [];
  const words = linkWords(slice).concat(splitWords(slice.variables.has('CC') ? '' : compiler));
  // A command's output may be anything.
  const brings = (word: string): boolean =>
    /\$\(|`/.test(word) || [runtime, ...hosts].some((each) => word === `-l${each}` || RUNTIMES[each]?.test(word));
  return slice.variables.get('LN_FLAGS')?.known === false || words.some(brings);
}

function requirersOf({ label }: Variant, { variants, once }: WholeProject): Variant[] {
  const byLabel = once('requirers', () => {
    const found = new Map<string, Variant[]>();
    for (const variant of variants) {
      for (const { use, name, config } of variant.references)
        if (use === 'require') addTo(found, labelOf(name, config), variant);
    }
    return found;
  });
  return byLabel.get(label) ?? [];
}

/** Whether a program or a test holds this variant's objects, and gets the runtime from none of its parts. */
function lacksRuntime(variant: Variant, runtime: string, project: WholeProject): boolean {
  const withUsers = (variants: readonly Variant[]): Set<Variant> =>
    reach(variants, (each) => requirersOf(each, project));
  const brings = ({ slices }: Variant): boolean =>
    slices.some((slice) => bringsRuntime(slice.forTests ?? slice, runtime, project));
  const covered = project.once(`linking ${runtime}`, () => withUsers(project.variants.filter(brings)));
  const lacks = (each: Variant): boolean =>
    !covered.has(each) && (each.slices[0].executable !== undefined || each.slices[0].tests.length > 0);
  return (
    project.once(`lacking ${runtime}`, () => project.variants.some(lacks)) && [...withUsers([variant])].some(lacks)
  );
}

export const runtimesNotLinked: Check = (own, variant) => {
  const slice = own.forTests ?? own;
  const flags = compileFlagsIn(slice, INSTRUMENTS);
  // These take a sanitizer back, or have it do without its library.
  if (flags.length === 0 || compileFlagsIn(slice, /-fno-sanitize=all|-fsanitize-(?:undefined-)?trap/).length > 0)
    return [];
  const linked = linkWords(slice);
  return flags.flatMap(({ word, span }): Suspicion | [] => {
    if (linked.includes(word)) return [];
    const runtimes = Object.keys(RUNTIMES).filter((runtime) => RUNTIMES[runtime]?.test(word));
    return (project) =>
      runtimes.some((runtime) => lacksRuntime(variant, runtime, project)) &&
      warning(span, `${word} is missing from LN_FLAGS, and the link needs it too`, `write 'add LN_FLAGS ${word}'`);
  });
};

export const libraryFlagsThatSpread: Check = (slice, variant) =>
  flagsIn(slice, ['LN_FLAGS'], /(?<=^|\s)(?:-shared|-dynamiclib)(?=\s|$)/).map(
    ({ word, span }) =>
      (project) =>
        requirersOf(variant, project).some((user) => user !== variant) &&
        warning(
          span,
          `${word} also reaches the links of all that require '${variant.name}'`,
          `write 'shared_library ${variant.name}' in place of this flag and of 'executable'`,
        ),
  );
