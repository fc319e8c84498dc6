/**
 * Exported headers. Each is a one-line header that includes the real one, so that errors and editors lead to the
 * file that people edit. One step per config writes them all.
 */

import { isDeepStrictEqual } from 'node:util';
import { sameItems } from '../../base/lists.js';
import { baseName, directoryName, joinPath } from '../../base/paths.js';
import { type Diagnostic, error, place, type Span } from '../../graph/diagnostic.js';
import { sliceFor, type Variant } from '../../graph/model.js';
import { fitsDepfile } from '../../system/depfile.js';
import type { ForwardJob } from '../../system/forward.js';
import type { Prelude, Step } from '../edges.js';
import { forwarderList, includeRoot } from '../layout.js';
import { helperCall, type Settings } from '../scope.js';
import { type Offer, offerOf } from './offers.js';

export interface Exports {
  readonly name: string;
  /** What dependents search. It holds a folder called `name`. */
  readonly folder: string;
  /** Each exported name, and the real header. */
  readonly headers: ReadonlyMap<string, string>;
  /** They come from several directories, so they cannot find each other beside themselves. */
  readonly scattered: boolean;
  /** Those that `expand` makes. */
  readonly built: readonly string[];
  readonly fitsDepfile: boolean;
  /** In any arch. Knowing it saves a look-up for each pair of targets. */
  readonly hasOffer: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

const known = new WeakMap<Variant, Exports>();

export function exportsOf(variant: Variant): Exports {
  let exported = known.get(variant);
  if (!exported) known.set(variant, (exported = findExports(variant)));
  return exported;
}

function findExports({ name, folder, slices }: Variant): Exports {
  const headers = new Map<string, string>();
  const spans = new Map<string, Span>();
  const diagnostics: Diagnostic[] = [];
  for (const { span, entries } of slices.flatMap((slice) => slice.headers)) {
    for (const { path } of entries) {
      const exported = baseName(path);
      const other = headers.get(exported);
      if (other === undefined) {
        headers.set(exported, path);
        spans.set(exported, span);
      } else if (other !== path) {
        const first = `'${other}' (${place(spans.get(exported) ?? span)})`;
        diagnostics.push(
          error(span, `${first} and '${path}' (${place(span)}) are both exported as <${name}/${exported}>`),
        );
      }
    }
  }
  const paths = [...headers.values()];
  const scattered = new Set(paths.map(directoryName)).size > 1;
  const built = slices[0].expansions.map(({ output }) => output).filter((output) => paths.includes(output));
  return {
    name,
    folder,
    headers,
    scattered,
    built,
    fitsDepfile: fitsDepfile(name) && paths.every(fitsDepfile),
    hasOffer: slices.some(offerOf),
    diagnostics,
  };
}

/** What a compile sees of other targets. */
export interface View {
  /** The folders of the targets that export any. */
  readonly names: readonly string[];
  readonly scattered: readonly string[];
  /** The headers that have to be built first. */
  readonly built: readonly string[];
  readonly offers: readonly Offer[];
  readonly fitsDepfile: boolean;
}

export function viewOf(visible: Iterable<Variant>, arch: string | undefined): View {
  const view = {
    names: [] as string[],
    scattered: [] as string[],
    built: [] as string[],
    offers: [] as Offer[],
    fitsDepfile: true,
  };
  for (const variant of visible) {
    const exported = exportsOf(variant);
    const offer = exported.hasOffer && offerOf(sliceFor(variant, arch));
    if (offer) view.offers.push(offer);
    if (exported.headers.size === 0) continue;
    view.names.push(exported.folder);
    if (exported.scattered) view.scattered.push(`${exported.folder}/${exported.name}`);
    if (exported.built.length > 0) view.built.push(...exported.built);
    view.fitsDepfile &&= exported.fitsDepfile;
  }
  return view;
}

export function sameView(a: View, b: View | undefined): boolean {
  return (
    a.fitsDepfile === b?.fitsDepfile &&
    sameItems(a.names, b.names) &&
    sameItems(a.scattered, b.scattered) &&
    sameItems(a.built, b.built) &&
    (sameItems(a.offers, b.offers) || isDeepStrictEqual(a.offers, b.offers))
  );
}

export interface Forwarders {
  readonly job: ForwardJob;
  readonly step: Step;
}

export function forwarders(
  { root, builddir }: Settings,
  config: string | undefined,
  exported: readonly Exports[],
  preludes: readonly Prelude[],
): Forwarders {
  const include = includeRoot(builddir, config);
  const headers: [string, string[]][] = [];
  for (const { name, folder, headers: own } of exported) {
    for (const [header, real] of own) headers.push([`${include}/${folder}/${name}/${header}`, [joinPath(root, real)]]);
  }
  for (const { stub, headers: real } of preludes) headers.push([stub, real.map((file) => joinPath(root, file))]);
  const list = forwarderList(builddir, config);
  const job = { builddir, list, headers };
  const step: Step = {
    kind: 'step',
    description: config === undefined ? 'Export headers' : `Export headers (${config})`,
    ...helperCall(builddir, 'forward', list, job),
    outputs: [list, ...headers.map(([file]) => file)],
    inputs: [],
    restat: true,
  };
  return { job, step };
}
