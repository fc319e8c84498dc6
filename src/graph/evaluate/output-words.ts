/**
 * Gives plain words that equal an OUTPUT their meaning. That takes the other targets, so it follows their evaluation.
 */

import { isDeepStrictEqual } from 'node:util';
import { ListFilter } from '../../base/list-memos.js';
import { append } from '../../base/lists.js';
import { directoryName, joinPath } from '../../base/paths.js';
import { reach } from '../../base/walk.js';
import type { Span } from '../diagnostic.js';
import { isLibraryFile } from '../languages.js';
import type { Match, Slice, Tree, Variant } from '../model.js';
import { expandBraces } from '../world/braces.js';

export type Targets = Map<string, readonly Variant[]>;

export function variantsOf(targets: Targets): Variant[] {
  const all: Variant[] = [];
  for (const variants of targets.values()) append(all, variants);
  return all;
}

/** The variant and all whose outputs it sees, nearest first. */
export function reachedBy(variant: Variant, targets: Targets): Variant[] {
  const next = ({ references }: Variant): Variant[] =>
    references.flatMap(({ name, use, config, forTests }) =>
      (use === 'require' || use === 'headers') && !forTests
        ? (targets.get(name)?.find((each) => each.config === config) ?? [])
        : [],
    );
  return [...reach([variant], next)];
}

function withMatches(slice: Slice, change: <M extends Match>(match: M) => M): Slice {
  const { headers, resources, installs, symbols, generated } = slice;
  return {
    ...slice,
    headers: headers.map(change),
    resources: resources.map(change),
    installs: installs.map(change),
    symbols: symbols.map(change),
    generated: generated && {
      ...generated,
      generations: generated.generations.map((each) => ({ ...each, inputs: each.inputs.map(change) })),
    },
  };
}

/** A configured file that is the same in every arch counts as one. */
function outputOf(variant: Variant, arch: string | undefined, word: string): Tree | undefined {
  const copies = variant.slices.flatMap(({ arch: own, generated }) => {
    const path = generated?.outputs.get(word);
    return path ? { own, path, bytes: generated?.configured.find(({ output }) => output === path)?.bytes } : [];
  });
  const [first] = copies;
  if (!first || copies.every(({ bytes }) => bytes === first.bytes)) return first && { path: first.path };
  return { path: (copies.find(({ own }) => own === arch) ?? first).path, differsByArch: true };
}

export class OutputWords {
  private readonly resolved = new WeakMap<Variant, { found: readonly (Tree | undefined)[]; variant: Variant }>();
  private readonly generating = new ListFilter(({ slices }: Variant) => slices.some(({ generated }) => generated));

  /**
   * Replaces the variants that have such words. One whose words mean the same as before keeps its identity. Returns every
   * OUTPUT of the project.
   */
  resolve(targets: Targets): Set<string> {
    const names = new Set<string>();
    for (const { slices } of this.generating.filter(variantsOf(targets)))
      for (const { generated } of slices) for (const name of generated?.outputs.keys() ?? []) names.add(name);
    for (const [name, variants] of names.size > 0 ? targets : [])
      targets.set(
        name,
        variants.map((variant) => this.variant(variant, names, targets)),
      );
    return names;
  }

  private variant(variant: Variant, names: ReadonlySet<string>, targets: Targets): Variant {
    let reached: Variant[] | undefined;
    const lookUp = (word: string, arch: string | undefined): Tree | undefined => {
      if (!names.has(word)) return undefined;
      for (const each of (reached ??= reachedBy(variant, targets))) {
        const output = outputOf(each, arch, word);
        if (output) return output;
      }
      return undefined;
    };

    const found: (Tree | undefined)[] = [];
    const meant = new Set<Span | undefined>();
    const outputFor = (word: string, span: Span, { arch }: Slice): Tree | undefined => {
      const output = lookUp(word, arch);
      found.push(output);
      if (output) meant.add(span);
      return output;
    };
    const resolve = (slice: Slice): Slice => ({
      ...withMatches(slice, (match) => {
        let { entries } = match;
        for (const word of (match.plain !== undefined && expandBraces(match.plain)) || []) {
          const output = outputFor(word, match.span, slice);
          const source = output && joinPath(directoryName(match.span.file), word);
          if (output) entries = [...entries.filter(({ path }) => path !== source), output];
        }
        return entries === match.entries ? match : { ...match, entries };
      }),
      libraries: slice.libraries.map(({ name, span }) => {
        // An OUTPUT named `m` must not take the place of -lm.
        const output = isLibraryFile(`./${name}`) ? outputFor(name, span, slice) : undefined;
        return { name: output?.path ?? name, span };
      }),
      ...(slice.forTests && { forTests: resolve(slice.forTests) }),
    });
    const slices = variant.slices.map(resolve) as [Slice, ...Slice[]];
    if (meant.size === 0) return variant;

    const old = this.resolved.get(variant);
    if (old && isDeepStrictEqual(old.found, found)) return old.variant;
    // The warning was that there is no such file.
    const diagnostics = variant.diagnostics.filter(({ severity, span }) => severity === 'error' || !meant.has(span));
    const resolved = { ...variant, slices, diagnostics };
    this.resolved.set(variant, { found, variant: resolved });
    return resolved;
  }
}
