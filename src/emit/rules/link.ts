/** Objects to a program, a shared library or a module, for every arch. */

import { digest } from '../../base/digest.js';
import { unique } from '../../base/lists.js';
import { directoryName } from '../../base/paths.js';
import { commandLine, operand, quote } from '../../base/shell.js';
import { error, type Span, warning } from '../../graph/diagnostic.js';
import { environmentLinkFlags } from '../../graph/environment-flags.js';
import { filesMatched, type Slice, sliceFor, type Variant } from '../../graph/model.js';
import { privateDirectory, type ProductPaths, productPaths } from '../layout.js';
import { addedRunPaths, withRunPaths } from '../run-paths.js';
import type { Scope } from '../scope.js';
import type { Objects } from './compile.js';
import { linkerFlags, linkFlags, outsideLibraries } from './link-flags.js';
import { trimmedLink } from './relocation.js';
import { rejectSetting } from './run.js';

export interface LinkRequest {
  readonly output: string;
  readonly description: string;
  readonly origin: Span;
  /** Where the product's binary will lie. A test program stays at `output`. */
  readonly product?: string;
  /** It gets what `for_tests` says. */
  readonly isTest?: boolean;
  /** What makes it a library or a module. */
  readonly flags?: string;
  /** The objects to link for an arch, given the targets that take part. */
  objects(linked: readonly Variant[], slice: Slice): readonly Objects[];
}

export interface PeerObjects {
  objectsOf(variant: Variant, arch: string | undefined): Objects;
}

/** A version script, or Apple's list of symbols. */
function symbolsFile({ diagnostics }: Scope, { symbols }: Slice): string | undefined {
  const last = symbols.at(-1);
  const [file, ...more] = last ? filesMatched([last]) : [];
  if (last && (file === undefined || more.length > 0))
    diagnostics.push(error(last.span, `'symbols' takes one file, and this names ${file ? more.length + 1 : 'none'}`));
  return file;
}

function linkJobs(scope: Scope): number | undefined {
  const text = scope.tool(scope.main, 'RAVE_LINK_JOBS');
  if (/^\d{0,9}$/.test(text)) return Number(text) || undefined;
  rejectSetting(scope, 'RAVE_LINK_JOBS', `takes a whole number, or 0 for no limit, not '${text}'`);
  return undefined;
}

function linkSlice(scope: Scope, peers: PeerObjects, plain: Slice, request: LinkRequest, output: string): void {
  const { settings, linkage, variant } = scope;
  const { platform } = settings;
  const slice = (request.isTest && plain.forTests) || plain;
  const { direct, archives, shared, inside } = linkage.participants(variant, slice.arch, request.isTest);
  const slices = inside.map((each) => (each === variant ? slice : sliceFor(each, slice.arch)));
  const objects = request.objects(direct, plain);
  const pathsOfAll = (variants: readonly Variant[]): ProductPaths[] =>
    variants.flatMap((each) => productPaths(settings, each) ?? []);
  const archiveFiles = pathsOfAll(archives).flatMap(({ binary }) => binary ?? []);
  // Apple's linker refuses an archive with no members.
  const hasMembers = (archive: Variant): boolean =>
    linkage.heldBy(archive, slice.arch).some((each) => peers.objectsOf(each, slice.arch).compiles.length > 0);
  const linkedArchives = pathsOfAll(platform.isApple ? archives.filter(hasMembers) : archives);
  const sharedPaths = pathsOfAll(shared);
  const sharedFiles = sharedPaths.flatMap(({ binary }) => binary ?? []);
  const ownFlags = linkFlags(slices);
  const outside = outsideLibraries(
    settings,
    slices,
    commandLine(ownFlags, environmentLinkFlags(slice.variables, false)),
  );
  const symbols = request.product && symbolsFile(scope, slice);

  const [listed] = plain.sources;
  if (listed && archives.length === 0 && objects.every(({ compiles }) => compiles.length === 0)) {
    scope.diagnostics.push(
      warning(listed.span, `'${scope.variant.name}' has nothing to link: its sources match no file`),
    );
  }

  const hasCxx =
    outside.needsCxx ||
    objects.some((each) => each.hasCxx) ||
    (archives.length > 0 && inside.some((each) => each !== variant && peers.objectsOf(each, slice.arch).hasCxx));
  const usesCxxDriver = platform.isApple ? !outside.namesRuntime && hasCxx : outside.namesRuntime || hasCxx;
  // GNU ld looks at an archive only once, unless it is in a group.
  const isGroup = !platform.isApple && archives.length > 1;
  const driver = usesCxxDriver ? scope.chosenTool(slice, 'CXX') || platform.cxxDriver : scope.tool(slice, 'CC');
  const given = commandLine(
    request.flags,
    symbols &&
      linkerFlags(
        ...(platform.isApple ? ['-exported_symbols_list', operand(symbols)] : [`--version-script=${symbols}`]),
      ),
    ownFlags,
    environmentLinkFlags(slice.variables, usesCxxDriver),
    ...sharedFiles.map(quote),
    outside.flags,
  );
  const home = directoryName(request.product ?? request.output);
  const loads = { shared, prebuilt: outside.loaded, flags: given };
  const runPaths = addedRunPaths(linkage, request.product ? variant : undefined, home, loads);
  const unfit = platform.isApple ? undefined : [...runPaths.first, ...runPaths.last].find((each) => each.includes(':'));
  if (unfit !== undefined)
    scope.diagnostics.push(error(request.origin, `a shared library cannot be loaded from '${unfit}', which has a ':'`));
  const flags = withRunPaths(platform, given, runPaths);

  scope.edges.push({
    kind: 'link',
    description: commandLine(request.description, scope.variant.slices.length > 1 && `(${slice.arch})`),
    driver,
    objects: objects.flatMap(({ compiles }) => compiles),
    archives: commandLine(
      isGroup && '-Wl,--start-group',
      linkedArchives.map(({ binary = '' }) => quote(binary)).join(' '),
      isGroup && '-Wl,--end-group',
    ),
    ...trimmedLink(scope, slice, commandLine(scope.archFlag(slice, driver, flags), flags)),
    outputs: [output],
    inputs: unique([
      ...scope.filesOf(slice, usesCxxDriver ? 'CXX' : 'CC'),
      ...slices.flatMap((each) => scope.filesOf(each, 'LN_FLAGS')),
      ...(symbols ? [symbols] : []),
      ...outside.files,
      ...archiveFiles,
      ...sharedPaths.flatMap((paths) => paths.interface ?? []),
    ]),
    after: sharedFiles,
    origin: request.origin,
    report: {
      file: `${privateDirectory(scope.settings.builddir)}/${digest(output)}.read`,
      style: platform.isApple ? 'apple' : 'gnu',
    },
    jobs: linkJobs(scope),
  });
}

export function addLink(scope: Scope, peers: PeerObjects, request: LinkRequest): void {
  forEachArch(scope, request, (slice, output) => linkSlice(scope, peers, slice, request, output));
}

/** Has `make` write the output, or with several archs one file for each, which are then joined. */
export function forEachArch(
  scope: Scope,
  request: Pick<LinkRequest, 'output' | 'description' | 'origin'>,
  make: (slice: Slice, output: string) => void,
  slices: readonly Slice[] = scope.variant.slices,
): void {
  const { archSpan } = scope.variant;
  const { output, origin } = request;
  if (slices.length <= 1) return make(slices[0] ?? scope.main, output);

  const lipo = scope.tool(scope.main, 'LIPO');
  if (!lipo)
    scope.diagnostics.push(error(archSpan, 'joining several archs needs lipo', 'set LIPO, to llvm-lipo for example'));
  const thin = slices.map((slice) => {
    const file = `${output}.${slice.arch}`;
    make(slice, file);
    return file;
  });
  scope.add({
    description: `${request.description} (universal)`,
    command: `${lipo} -create -output ${[output, ...thin].map(quote).join(' ')}`,
    outputs: [output],
    inputs: [...thin, ...scope.filesOf(scope.main, 'LIPO')],
    origin,
  });
}

export function checkFrameworks({ main, settings, diagnostics }: Scope): void {
  const [first] = main.frameworks;
  if (first && !settings.platform.isApple) {
    diagnostics.push({ ...warning(first.span, "'frameworks' needs macOS, and is skipped"), once: true });
  }
}
