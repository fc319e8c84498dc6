/** A program, a library or a bundle: link, gather the resources, sign. */

import { append, unique } from '../../base/lists.js';
import { baseName } from '../../base/paths.js';
import { commandLine, quote, splitWords } from '../../base/shell.js';
import { type Span, warning } from '../../graph/diagnostic.js';
import { gathersResources, type Variant } from '../../graph/model.js';
import type { SweepJob } from '../../system/lost-outputs.js';
import type { Producer } from '../edges.js';
import { productPaths, type ProductPaths } from '../layout.js';
import { removingOnFailure, type Scope } from '../scope.js';
import { addArchive, addInterface, linkCommands, loadableFlags } from './libraries.js';
import { addLink, type PeerObjects } from './link.js';
import { addResources, copyCommand, type Product } from './resources.js';

/** How a plan reaches the results of other targets. */
export interface Peers extends PeerObjects {
  productOf(variant: Variant): Product | undefined;
}

function addBinary(scope: Scope, peers: Peers, paths: ProductPaths, output: string, origin: Span): void {
  const { library } = scope.main;
  if (library?.kind === 'static_library') return addArchive(scope, peers, output, origin);
  addLink(scope, peers, {
    output,
    description: `Link ${scope.variant.label}`,
    origin,
    product: paths.binary,
    flags: library && loadableFlags(scope, library, paths),
    objects: (targets, { arch }) => targets.map((target) => peers.objectsOf(target, arch)),
  });
}

export function addProduct(scope: Scope, peers: Peers): Product | undefined {
  const { variant, main } = scope;
  const paths = productPaths(scope.settings, variant);
  const origin = (main.executable ?? main.library ?? main.prefix)?.span;
  const [symbols] = main.symbols;
  if (symbols && (!paths?.binary || main.library?.kind === 'static_library')) {
    const hint = "it is for the target's own shared library, module or program";
    scope.diagnostics.push(warning(symbols.span, `'symbols' does nothing, as '${variant.name}' is not linked`, hint));
  }
  if (!paths || !origin) return undefined;
  const { binary, links, bundle, signed } = paths;
  if (![bundle, binary].every((file) => file === undefined || scope.checkInside(file, origin))) return undefined;

  // A library with nothing to sign or to gather is written where it belongs.
  const isSigned = main.library?.kind !== 'static_library' && scope.tool(main, 'CODESIGN') !== '';
  if (binary && !isSigned && !gathersResources(variant)) {
    addBinary(scope, peers, paths, binary, origin);
    addInterface(scope, paths, links, origin);
    return { ...paths, contents: [binary, ...links] };
  }

  const linked = binary && `${scope.own('Linked')}/${baseName(binary)}`;
  if (linked) addBinary(scope, peers, paths, linked, origin);
  // In a bundle, the links have to be there before it is signed.
  const sealed = bundle ? links : [];
  addInterface(scope, paths, bundle ? [] : links, origin);

  const firstResource = scope.edges.length;
  const resources = gathersResources(variant)
    ? unique(addResources(scope, paths.directory, (inner) => peers.productOf(inner)))
    : [];
  const contents = binary ? [binary, ...links, ...resources] : resources;
  const swept = bundle ? [addSweep(scope, contents, scope.edges.splice(firstResource))] : [];

  scope.add({
    description: `${scope.tool(main, 'CODESIGN') ? 'Sign' : 'Finish'} ${scope.short(paths.product)}`,
    // Signing rewrites the executable, so this step owns it and starts from a fresh copy.
    command: removingOnFailure(
      [
        linked && binary ? copyCommand(linked, binary) : `mkdir -p ${quote(paths.directory)}`,
        ...linkCommands(binary ?? '', sealed),
        ...signCommands(scope, paths),
        // A copy is new as it is.
        ...(linked && !bundle && !isSigned ? [] : [`touch ${signed.map(quote).join(' ')}`]),
      ].join(' && '),
      signed,
    ),
    // With --deep it rewrites its own inputs, and only so does ninja 1.12 go by the time that it finished.
    restat: true,
    amends: true,
    outputs: [...signed, ...sealed],
    inputs: unique([
      ...(linked ? [linked] : []),
      ...resources,
      ...swept,
      ...scope.filesOf(main, 'CS_FLAGS', 'CS_IDENTITY', 'CODESIGN'),
    ]),
    byproducts: bundle ? [`${paths.directory}/_CodeSignature`, ticket(paths)] : [],
    origin,
  });
  return { ...paths, contents };
}

/** Where `stapler` puts the notarization ticket. */
function ticket({ directory }: ProductPaths): string {
  return `${directory}/CodeResources`;
}

/** It takes the product's path after it. */
export function signCommand(scope: Scope): string | undefined {
  const codesign = scope.tool(scope.main, 'CODESIGN');
  if (!codesign) return undefined;
  const flags = scope.flags(scope.main, 'CS_FLAGS');
  const forces = splitWords(flags).some((word) => word === '--force' || word === '-f');
  return commandLine(codesign, '--sign', quote(scope.text('CS_IDENTITY') || '-'), !forces && '--force', flags);
}

function signCommands(scope: Scope, paths: ProductPaths): string[] {
  const command = signCommand(scope);
  if (!command) return [];
  const sign = `${command} ${quote(paths.product)}`;
  return paths.bundle && scope.main.notarization ? [`rm -f ${quote(ticket(paths))}`, sign] : [sign];
}

/**
 * Removing a resource changes no remaining input, so a step of its own takes it out of the bundle and has the bundle
 * signed again, under plain ninja too. It runs before the resources, in case a file has become a directory.
 */
function addSweep(scope: Scope, contents: readonly string[], resourceEdges: readonly Producer[]): string {
  const list = scope.own('Contents');
  const byproducts = resourceEdges.flatMap((edge) => (edge.kind === 'step' && edge.byproducts) || []);
  const job: SweepJob = { builddir: scope.settings.builddir, list, files: [...contents, ...byproducts] };
  scope.add({
    description: `Tidy ${scope.variant.label}`,
    ...scope.helper('sweep', list, job),
    outputs: [list],
    inputs: [],
    restat: true,
  });
  append(
    scope.edges,
    resourceEdges.map((edge) => ({ ...edge, after: [list] })),
  );
  return list;
}
