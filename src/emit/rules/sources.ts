/** What a target's `sources` or `tests` come to: groups of files to compile, and the steps that generate some. */

import { addTo, sameItems, unique } from '../../base/lists.js';
import { contained, directoryName, isWithin, joinPath } from '../../base/paths.js';
import { toShell } from '../../base/shell.js';
import { type Span, warning } from '../../graph/diagnostic.js';
import { CXX, INTERFACE_OR_INLINE, type Language, languageOf } from '../../graph/languages.js';
import { isHeader, type Match, type Tree, type Value } from '../../graph/model.js';
import { fitsDepfile } from '../../system/depfile.js';
import type { Scope } from '../scope.js';
import { addChain, chainFor } from './transforms.js';

/** The flags on a `sources` line, as shell text, and the files that they depend on. */
export interface LineFlags {
  readonly text: string;
  readonly files: readonly string[];
}

export interface Source {
  readonly path: string;
  readonly language: Language;
  /** For a generated source: where the `"headers"` of what it was made from are. */
  readonly beside?: readonly string[];
  readonly own?: LineFlags | undefined;
}

export interface Sources {
  readonly sources: readonly Source[];
  readonly generatedHeaders: readonly string[];
}

/** By file. One that is on several lines gets the flags of all. */
function lineFlagsIn(matches: readonly Match[]): Map<string, LineFlags> {
  const values = new Map<string, Value[]>();
  for (const { flags, entries } of matches) if (flags) for (const { path } of entries) addTo(values, path, flags);
  const join = (all: readonly Value[]): LineFlags => ({
    text: unique(all.map(({ marked }) => toShell(marked))).join(' '),
    files: all.flatMap(({ files }) => files),
  });
  return new Map([...values].map(([path, all]) => [path, join(all)]));
}

/** Sorts the matches into what can be compiled, adding the steps that generate sources. `done` spans the archs. */
export function collectSources(
  scope: Scope,
  matches: readonly Match[],
  done = new Map<string, string[]>(),
  mayBeInterfaces = false,
): Sources {
  const sources: Source[] = [];
  const generatedHeaders: string[] = [];
  const seen = new Set<string>();
  const hasOwnTransforms = scope.main.transforms.size > 0;
  /** `origin` is the file that a transform with braces made it from. */
  const take = (entry: Tree, span: Span, own: LineFlags | undefined, origin?: string): void => {
    const { path } = entry;
    if (entry.made) return entry.made.forEach((each) => take(each, span, own, path));
    if (seen.has(path)) return;
    seen.add(path);
    const language = languageOf(path);
    // No built-in transform takes a file that can be compiled.
    const chain = language && !hasOwnTransforms ? undefined : chainFor(scope, scope.main, entry, span);
    const made = chain?.at(-1)?.names;
    if (chain && made?.some((name) => languageOf(name) ?? isHeader(name))) {
      const home = directoryName(origin ?? path);
      const directory = joinPath(scope.own('Generated') + scope.layerOf(path), `./${contained(home)}`);
      const outputs = done.get(path) ?? addChain(scope, scope.main, entry, chain, directory, span);
      done.set(path, outputs);
      for (const output of outputs) {
        const generated = languageOf(output);
        if (generated) sources.push({ path: output, language: generated, beside: [home], own });
        else generatedHeaders.push(output);
      }
    } else if (language) {
      sources.push(
        origin === undefined ? { path, language, own } : { path, language, own, beside: [directoryName(origin)] },
      );
    } else if (origin !== undefined) {
      generatedHeaders.push(path);
    } else if (mayBeInterfaces && path.endsWith(INTERFACE_OR_INLINE) && !isWithin(scope.settings.builddir, path)) {
      // It is dropped again once it has been read, unless it declares a module.
      sources.push({ path, language: CXX, own });
    } else if (!isHeader(path)) {
      const hint = "a 'transform' can turn it into one";
      scope.diagnostics.push(warning(span, `skipping '${path}': not a kind of file that can be compiled`, hint));
    }
  };
  const lineFlags = lineFlagsIn(matches);
  for (const { span, entries } of matches) for (const entry of entries) take(entry, span, lineFlags.get(entry.path));
  return { sources, generatedHeaders };
}

/** The part of a path that sources must share to be written relative to one directory. */
function anchorOf(file: string): string {
  const first = file[0];
  return first === '/'
    ? '/'
    : first === '.'
      ? (/^(?:\.\.\/)*/.exec(file)?.[0] ?? '')
      : first === '-' || first === '@'
        ? '-'
        : '';
}

function commonDirectory(files: readonly string[]): string {
  let directory = directoryName(files[0] ?? '');
  for (const file of files) {
    while (directory !== '.' && directory !== '/' && !isWithin(directory, file)) directory = directoryName(directory);
  }
  return directory === '/' ? '' : directory;
}

/** Sources that can share a command. */
export interface SourceGroup {
  readonly language: Language;
  readonly beside: readonly string[];
  readonly directory: string;
  readonly names: readonly string[];
  readonly fitsDepfile: boolean;
  readonly own?: LineFlags | undefined;
  /** See `Scope.layerOf`. */
  readonly layer?: string;
}

export function groupSources(sources: readonly Source[]): SourceGroup[] {
  const groups = new Map<string, Source[]>();
  for (const source of sources) {
    const origin = source.beside ? `+${source.beside.join('\0')}` : anchorOf(source.path);
    const key = origin ? `${source.language.name} ${origin}` : source.language.name;
    addTo(groups, source.own ? `${key}\n${source.own.text}` : key, source);
  }
  return [...groups.values()].map((group) => {
    const [{ language, own, beside = [] }] = group as [Source];
    const files = group.map(({ path }) => path);
    const directory = commonDirectory(files);
    const names = directory === '.' ? files : files.map((file) => file.slice(directory.length + 1));
    return { language, beside, own, directory, names, fitsDepfile: fitsDepfile(`${directory}/${names.join('/')}`) };
  });
}

export function inLayers(scope: Scope, groups: readonly SourceGroup[]): readonly SourceGroup[] {
  if (scope.layers.size === 0) return groups;
  return groups.flatMap((group) => {
    const layers = new Map<string, string[]>();
    const start = group.directory === '.' ? '' : `${group.directory}/`;
    for (const name of group.names) addTo(layers, scope.layerOf(start + name), name);
    return [...layers].map(([layer, names]) => ({ ...group, names, layer }));
  });
}

export interface GroupedSources {
  readonly groups: readonly SourceGroup[];
  readonly generatedHeaders: readonly string[];
}

/** Globs keep their results' identity, so sources that need no transform are grouped once for every config and edit. */
const plainGroups = new WeakMap<readonly Tree[], { lists: readonly (readonly Tree[])[]; grouped: GroupedSources }>();

export function groupedSources(scope: Scope, matches: readonly Match[], done: Map<string, string[]>): GroupedSources {
  const lists = matches.map(({ entries }) => entries);
  const key = scope.main.transforms.size === 0 && !matches.some(({ flags }) => flags) ? lists[0] : undefined;
  const known = key && plainGroups.get(key);
  if (known && sameItems(known.lists, lists)) return known.grouped;
  const warnings = scope.diagnostics.length;
  const { sources, generatedHeaders } = collectSources(scope, matches, done, true);
  const grouped = { groups: groupSources(sources), generatedHeaders };
  if (key && done.size === 0 && scope.diagnostics.length === warnings) plainGroups.set(key, { lists, grouped });
  return grouped;
}
