/** Sources to objects. */

import { warning } from '../../graph/diagnostic.js';
import { addTo, unique } from '../../graph/lists.js';
import { isHeader, type Match, pathsOf, type Slice } from '../../graph/model.js';
import { baseName, contained, directoryName, isWithin, joinPath } from '../../graph/paths.js';
import { commandLine } from '../../graph/shell.js';
import { fitsDepfile } from '../depfile.js';
import type { Compile, Prelude } from '../edges.js';
import { type Language, languageOf } from '../languages.js';
import { forwarderList, includeRoot, shortHash } from '../layout.js';
import type { Scope } from '../scope.js';
import type { Exports } from './headers.js';
import { addChain, chainFor } from './transforms.js';

export interface Source {
  readonly path: string;
  readonly language: Language;
  /** For a generated source: where the `"headers"` of what it was made from are. */
  readonly beside?: readonly string[];
}

export interface Sources {
  readonly sources: readonly Source[];
  readonly generatedHeaders: readonly string[];
}

/** Sorts the matches into what can be compiled, adding the steps that generate sources. `done` spans the archs. */
export function collectSources(scope: Scope, matches: readonly Match[], done = new Map<string, string[]>()): Sources {
  const sources: Source[] = [];
  const generatedHeaders: string[] = [];
  const seen = new Set<string>();
  const hasOwnTransforms = scope.main.transforms.size > 0;
  for (const { span, entries } of matches) {
    for (const entry of entries) {
      const { path } = entry;
      if (seen.has(path)) continue;
      seen.add(path);
      const language = languageOf(path);
      // No built-in transform takes a file that can be compiled.
      const chain = language && !hasOwnTransforms ? undefined : chainFor(scope, scope.main, entry, span);
      const made = chain?.at(-1)?.names;
      if (chain && made?.some((name) => languageOf(name) ?? isHeader(name))) {
        const beside = [directoryName(path)];
        const directory = joinPath(scope.own('Generated'), `./${contained(directoryName(path))}`);
        const outputs = done.get(path) ?? addChain(scope, scope.main, entry, chain, directory, span);
        done.set(path, outputs);
        for (const output of outputs) {
          const generated = languageOf(output);
          if (generated) sources.push({ path: output, language: generated, beside });
          else generatedHeaders.push(output);
        }
      } else if (language) {
        sources.push({ path, language });
      } else if (!isHeader(path)) {
        scope.diagnostics.push(
          warning(
            span,
            `skipping '${path}': not a kind of file that can be compiled`,
            "a 'transform' can turn it into one",
          ),
        );
      }
    }
  }
  return { sources, generatedHeaders };
}

export function checkPreludes(scope: Scope): void {
  for (const { span, entries } of scope.main.preludes) {
    for (const { path } of entries.filter((entry) => !languageOf(entry.path)?.flags)) {
      const hint = 'a prelude ends in .c, .m, .cc or .mm, after the language it serves';
      scope.diagnostics.push(warning(span, `skipping the prelude '${path}': its ending names no language`, hint));
    }
  }
}

export interface CompileRequest extends Sources {
  /** Which of the target's test programs these are for, if any. */
  readonly test?: number;
  readonly slice: Slice;
  readonly visible: readonly Exports[];
}

/** What a compile needs precompiled. Targets with the same flags ask for the same stub. */
export interface PreludeUse {
  readonly config: string | undefined;
  readonly language: Language;
  readonly user: Compile;
  readonly prelude: Prelude;
}

export interface Objects {
  readonly compiles: readonly Compile[];
  readonly hasCxx: boolean;
  readonly preludes: readonly PreludeUse[];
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

export function compileSources(
  scope: Scope,
  { test, slice, visible, sources, generatedHeaders }: CompileRequest,
): Objects {
  const { root, builddir } = scope.settings;
  const { name, config } = scope.variant;
  const objects = scope.own(test === undefined ? 'Objects' : 'TestObjects', slice.arch);
  const groups = new Map<string, Source[]>();
  for (const source of sources) {
    const origin = source.beside ? `+${source.beside.join('\0')}` : anchorOf(source.path);
    addTo(groups, origin ? `${source.language.name} ${origin}` : source.language.name, source);
  }

  const include = includeRoot(builddir, config);
  const includes = visible.map((exported) => exported.name);
  const shared = [
    ...generatedHeaders.map(directoryName),
    ...visible.filter(({ scattered }) => scattered).map((exported) => `${include}/${exported.name}/${exported.name}`),
  ];
  const allPreludes = pathsOf(slice.preludes);
  const namesFit =
    [root, objects, ...slice.oddNeighbours, ...generatedHeaders, ...allPreludes, ...pathsOf(slice.headers)].every(
      fitsDepfile,
    ) && visible.every((exported) => exported.fitsDepfile);

  const preludes: PreludeUse[] = [];
  const compiles = [...groups.values()].map((group, index): Compile => {
    const [{ language, beside = [] }] = group as [Source];
    const files = group.map(({ path }) => path);
    const directory = commonDirectory(files);
    const tool = language.isCxx ? 'CXX' : 'CC';
    const compiler = scope.tool(slice, tool);
    const flags = commandLine(scope.flags(slice, 'FLAGS'), scope.flags(slice, language.flags));
    const headers = language.flags ? allPreludes.filter((file) => languageOf(file) === language) : [];
    const prelude =
      headers[0] === undefined
        ? undefined
        : { headers, stub: `${scope.base}/_Prelude/${shortHash(compiler, flags, ...headers)}/${baseName(headers[0])}` };
    const mirrored = isWithin(scope.base, directory)
      ? directory.slice(scope.base.length + 1)
      : contained(directory || '/');
    const compile: Compile = {
      kind: 'compile',
      id: [name, config ?? '', slice.arch ?? '', test === undefined ? `${index}` : `t${test}`],
      description: `(${commandLine(scope.variant.label, slice.arch)})`,
      launcher: scope.tool(slice, 'LAUNCHER'),
      compiler,
      flags,
      prelude,
      quoteDirectories: unique([...beside, ...shared]),
      includeRoot: include,
      includes: language.hasHeaders ? includes : [],
      sourceDirectory: directory,
      objectDirectory: joinPath(objects, `./${mirrored}`),
      names: directory === '.' ? files : files.map((file) => file.slice(directory.length + 1)),
      suffix: '.o',
      headerTracking: !language.hasHeaders ? 'none' : namesFit && files.every(fitsDepfile) ? 'depfile' : 'printed',
      inputs: unique([
        ...scope.filesOf(slice, 'FLAGS', language.flags, tool, 'LAUNCHER'),
        ...(prelude ? [`${prelude.stub}.gch`] : []),
      ]),
      after: includes.length > 0 ? [forwarderList(builddir, config), ...generatedHeaders] : generatedHeaders,
    };
    if (prelude) preludes.push({ config, language, user: compile, prelude });
    return compile;
  });
  return { compiles, preludes, hasCxx: sources.some(({ language }) => language.isCxx) };
}
