/** Sources to objects. */

import { withoutDependencyFlags } from '../../base/dependency-flags.js';
import { digest } from '../../base/digest.js';
import { unique } from '../../base/lists.js';
import { baseName, contained, directoryName, isWithin } from '../../base/paths.js';
import { commandLine } from '../../base/shell.js';
import { warning } from '../../graph/diagnostic.js';
import { environmentCompileFlags } from '../../graph/environment-flags.js';
import { type Language, languageOf } from '../../graph/languages.js';
import { pathsOf, type Slice } from '../../graph/model.js';
import { fitsDepfile } from '../../system/depfile.js';
import type { Compile, Prelude } from '../edges.js';
import { forwarderList, includeRoot } from '../layout.js';
import type { Scope } from '../scope.js';
import { exportsOf, type View } from './headers.js';
import { offerOf, withOffers } from './offers.js';
import { keepsPaths, prefixMap, sharingLauncher, trimmingFlags } from './relocation.js';
import { type GroupedSources, inLayers } from './sources.js';

export function checkPreludes(scope: Scope): void {
  for (const { span, entries } of scope.main.preludes) {
    for (const { path } of entries.filter((entry) => !languageOf(entry.path)?.flags)) {
      const hint = 'a prelude ends in .c, .m, .cc or .mm, after the language it serves';
      scope.diagnostics.push(warning(span, `skipping the prelude '${path}': its ending names no language`, hint));
    }
  }
}

export interface CompileRequest extends GroupedSources {
  /** Which of the target's test programs these are for, if any, or that all of them share these. */
  readonly test?: number | 'shared';
  readonly slice: Slice;
  readonly view: View;
}

/** What a compile needs precompiled. Targets with the same flags ask for the same stub. */
export interface PreludeUse {
  readonly config: string | undefined;
  readonly language: Language;
  readonly user: Compile;
  readonly prelude: Prelude;
  /** The generated headers that its flags lead to. */
  readonly ready: readonly string[];
}

export interface Objects {
  readonly compiles: readonly Compile[];
  readonly hasCxx: boolean;
  readonly preludes: readonly PreludeUse[];
}

/** With more objects than this, links name one file that lists them, which keeps a large manifest quick to load. */
const MOST_UNLISTED = 12;

/** clang warns of each flag that plain assembly has no use for, ours and the offered ones too. GCC ignores this. */
const QUIET_ASSEMBLY = '-Wno-unused-command-line-argument';

function preludeFor(
  scope: Scope,
  { preludes }: Slice,
  language: Language,
  compiler: string,
  flags: string,
  isTrimmed: boolean,
): Prelude | undefined {
  if (preludes.length === 0 || !language.flags) return undefined;
  const headers = pathsOf(preludes).filter((file) => languageOf(file) === language);
  if (headers[0] === undefined) return undefined;
  const { root, builddir } = scope.settings;
  const placeless = (isTrimmed ? `trimmed ${flags.replaceAll(`${builddir}/`, '')}` : flags).replaceAll(`${root}/`, '');
  const name = digest([compiler, placeless, ...headers].join('\0'));
  return { headers, stub: `${scope.base}/_Prelude/${name}/${baseName(headers[0])}` };
}

export function compileSources(scope: Scope, { test, slice, view, groups, generatedHeaders }: CompileRequest): Objects {
  const { root, builddir } = scope.settings;
  const { variant, base } = scope;
  const { name, config } = variant;
  const objects = scope.own(test === undefined ? 'Objects' : 'TestObjects', slice.arch);
  const include = includeRoot(builddir, config);
  const shared = generatedHeaders.map(directoryName).concat(view.scattered.map((other) => `${include}/${other}`));
  const offer = offerOf(slice);
  // An archive names its objects once, so a list would only be one more step. Each test program names them again.
  const mayList = slice.library?.kind !== 'static_library' || slice.tests.length > 0;
  const isPositionIndependent = scope.linkage.isPositionIndependent(variant);
  const headersFit =
    view.fitsDepfile &&
    offer?.fitsDepfile !== false &&
    view.offers.every((each) => each.fitsDepfile) &&
    exportsOf(variant).fitsDepfile &&
    fitsDepfile(`${root}/${objects}/${slice.oddNeighbours.concat(generatedHeaders).join('/')}`);

  const ready =
    offer || view.offers.length > 0 ? unique([offer, ...view.offers].flatMap((each) => each?.ready ?? [])) : [];
  const forwarded = view.names.length > 0 ? [forwarderList(builddir, config), ...view.built] : [];
  const after = forwarded.concat(generatedHeaders, ready);

  const trimming = trimmingFlags(scope, slice);

  const preludes: PreludeUse[] = [];
  const compiles = inLayers(scope, groups).map((group, index): Compile => {
    const { language, beside, directory, names, layer = '', own: lineFlags } = group;
    const tool = language.isCxx ? 'CXX' : 'CC';
    const compiler = withoutDependencyFlags(scope.tool(slice, tool));
    const own = commandLine(
      scope.flags(slice, 'FLAGS'),
      scope.flags(slice, language.flags),
      isPositionIndependent && '-fPIC',
      lineFlags?.text,
    );
    const { flags: joined, files } = withOffers(own, language.flags, offer, view.offers);
    const offered = commandLine(joined, environmentCompileFlags(slice.variables, language));
    const launcher = scope.tool(slice, 'LAUNCHER');
    const arch = scope.archFlag(slice, launcher, compiler, offered);
    const flags = commandLine(arch, withoutDependencyFlags(offered), !language.hasHeaders && QUIET_ASSEMBLY);
    const wanted = preludeFor(scope, slice, language, compiler, flags, trimming !== undefined);
    // A precompiled header serves only the flags that it was made with.
    const prelude = lineFlags ? undefined : wanted;
    const inputs = scope.filesOf(slice, 'FLAGS', language.flags, tool, 'LAUNCHER');
    for (const file of files.concat(lineFlags?.files ?? [])) if (!inputs.includes(file)) inputs.push(file);
    const seesBuilt = prelude ?? (after.length > 0 || isWithin(base, directory) || flags.includes(builddir));
    const mirrored = isWithin(base, directory) ? directory.slice(base.length + 1) : contained(directory || '/');
    const fits = headersFit && group.fitsDepfile && (!wanted || wanted.headers.every(fitsDepfile));
    // Compilers read a backslash in such a list as an escape, even in quotes.
    const isListed =
      mayList && names.length > MOST_UNLISTED && (fits || !`${objects}${directory}${names.join()}`.includes('\\'));
    const compile: Compile = {
      kind: 'compile',
      id: [
        name,
        config ?? '',
        slice.arch ?? '',
        test === undefined ? `${index}` : `t${test}${index > 0 ? `-${index}` : ''}`,
      ],
      description: slice.arch === undefined ? `(${variant.label})` : `(${variant.label} ${slice.arch})`,
      language,
      isForTests: test !== undefined,
      launcher: launcher && sharingLauncher(scope.settings, launcher),
      compiler,
      flags: commandLine(trimming ?? (seesBuilt && prefixMap(scope.settings)), flags),
      // The assembler of clang 14 maps every path but its working directory.
      trimsPaths: trimming !== undefined && language.flags !== undefined && !keepsPaths(scope.settings, flags),
      prelude,
      preludeText: lineFlags && wanted?.headers,
      quoteDirectories: beside.length + shared.length > 0 ? unique(beside.concat(shared)) : shared,
      includeRoot: include,
      includes: language.hasHeaders ? view.names : [],
      sourceDirectory: directory,
      objectDirectory: mirrored === '.' ? objects + layer : `${objects}${layer}/${mirrored.replace(/\/$/, '')}`,
      names,
      suffix: '.o',
      // Tools that read link commands know objects by their ending, and this stands for objects.
      list: isListed ? `${objects}/list-${index}.o` : undefined,
      headerTracking: !language.hasHeaders ? 'none' : fits ? 'depfile' : 'printed',
      inputs: prelude ? [...inputs, `${prelude.stub}.gch`] : inputs,
      after,
    };
    if (prelude) preludes.push({ config, language, user: compile, prelude, ready });
    return compile;
  });
  return { compiles, preludes, hasCxx: groups.some(({ language }) => language.isCxx) };
}
