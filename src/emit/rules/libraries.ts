/** The steps that only libraries and modules have. */

import { baseName } from '../../base/paths.js';
import { commandLine, quote, quotePath } from '../../base/shell.js';
import { error, type Span } from '../../graph/diagnostic.js';
import type { Library, Slice } from '../../graph/model.js';
import type { Compile } from '../edges.js';
import { INTERFACE_SCRIPT } from '../installation.js';
import type { ProductPaths } from '../layout.js';
import { helperCommand, type Scope } from '../scope.js';
import { forEachArch, type PeerObjects } from './link.js';

export function addArchive(scope: Scope, peers: PeerObjects, output: string, origin: Span): void {
  const { variant, settings } = scope;
  const description = `Archive ${variant.label}`;
  const objectsOf = ({ arch }: Slice): Compile[] =>
    scope.held(arch).flatMap((each) => peers.objectsOf(each, arch).compiles);
  const make = (slice: Slice, file: string): void => {
    const objects = objectsOf(slice);
    const ar = scope.tool(slice, 'AR');
    // `q` keeps two members of one name. Apple's ar has no `D`, and takes the dates out for this variable instead.
    const command = settings.platform.isApple ? `ZERO_AR_DATE=1 ${ar} qcs` : `${ar} qcsD`;
    scope.add({
      description: commandLine(description, variant.slices.length > 1 && `(${slice.arch})`),
      // Apple's ar refuses to make an empty archive.
      ...(objects.length > 0
        ? { command: `${command} ${quote(file)}`, objects, usesGnuAr: ar === 'ar' && !settings.platform.isApple }
        : { command: `rm -f ${quote(file)} && echo '!<arch>' > ${quote(file)}` }),
      outputs: [file],
      inputs: scope.filesOf(slice, 'AR'),
      origin,
    });
  };
  // An archive with no members says nothing of its arch, so lipo cannot take it.
  const slices = variant.slices.filter((slice) => variant.slices.length === 1 || objectsOf(slice).length > 0);
  forEachArch(scope, { output, description, origin }, make, slices);
}

/** What makes a link give a shared library or a module. */
export function loadableFlags(
  scope: Scope,
  { kind, version, soversion }: Library,
  { soname = '' }: ProductPaths,
): string {
  const { isApple } = scope.settings.platform;
  if (kind === 'module') return isApple ? '-bundle -undefined dynamic_lookup' : '-shared';
  if (!isApple) return `-shared -Xlinker -soname -Xlinker ${quote(soname)}`;
  const fitted = (number = ''): string => number.split('.').slice(0, 3).join('.');
  return commandLine(
    `-dynamiclib -install_name ${quote(`@rpath/${soname}`)}`,
    version && `-compatibility_version ${fitted(soversion)} -current_version ${fitted(version)}`,
  );
}

/** Makes each of `links` lead to `file`, which lies beside them. A link that is right costs no process. */
export function linkCommands(file: string, links: readonly string[]): string[] {
  return links.map(
    (link) => `{ [ ${quote(link)} -ef ${quote(file)} ] || ln -sfn ${quotePath(baseName(file))} ${quote(link)}; }`,
  );
}

function checkSharedCycle({ graph, variant, linkage, main, diagnostics }: Scope, origin: Span): void {
  const other = linkage.sharedLibrariesOf(variant).find((each) => graph.linked(each, main.arch).includes(variant));
  if (!other) return;
  const message = `the shared libraries '${variant.name}' and '${other.name}' require each other`;
  diagnostics.push(error(origin, message, "make them one library, or have one use 'require_headers'"));
}

/** Writes the file that changes only with a shared library's interface. `links` are made by the same step. */
export function addInterface(scope: Scope, paths: ProductPaths, links: readonly string[], origin: Span): void {
  const { binary, interface: output } = paths;
  if (!binary || !output) return;
  checkSharedCycle(scope, origin);
  const describe = scope.settings.platform.isApple
    ? helperCommand('dylib-interface', binary, output)
    : `LC_ALL=C readelf -W -S -d --dyn-syms ${quote(binary)} 2>&1 | awk -f ${quote(INTERFACE_SCRIPT)} ${quote(output)}`;
  scope.add({
    description: `Note the interface of ${scope.variant.label}`,
    command: [...linkCommands(binary, links), describe].join(' && '),
    outputs: [output, ...links],
    inputs: paths.signed,
    restat: true,
    origin,
  });
}
