/** The steps of `generate`, `configure` and transforms with braces. */

import { digest } from '../../base/digest.js';
import { append, unique } from '../../base/lists.js';
import { directoryName, isWithin } from '../../base/paths.js';
import { error, place } from '../../graph/diagnostic.js';
import { languageOf } from '../../graph/languages.js';
import { type Configured, filesIn, type GeneratedFiles, type Generation, pathsOf } from '../../graph/model.js';
import type { WriteJob } from '../../system/files.js';
import { keepingUnchanged } from '../keeping-unchanged.js';
import { privateDirectory } from '../layout.js';
import { type Scope, stepData } from '../scope.js';
import type { Source } from './sources.js';

/** What `${in}` stands for, and the files behind it. */
function inputsOfGeneration(scope: Scope, { inputs }: Generation): { words: string[]; files: string[] } {
  const words: string[] = [];
  const files: string[] = [];
  for (const { target, entries, span } of inputs) {
    append(
      words,
      entries.map(({ path }) => path),
    );
    append(files, entries.flatMap(filesIn));
    if (target === undefined) continue;
    const { product, needed } = scope.productNamed(target);
    if (product) words.push(product);
    else scope.diagnostics.push(error(span, `'${target}' has no product for '${scope.variant.label}' to read`));
    append(files, needed);
  }
  return { words: unique(words), files: unique(files) };
}

function addGeneration(scope: Scope, generation: Generation): void {
  const { outputs, directory, script, span } = generation;
  const { builddir } = scope.settings;
  const [first = ''] = outputs;
  const { words, files } = inputsOfGeneration(scope, generation);
  let depfile: string | undefined;
  const { command, inputs } = scope.script(script, (slot) => {
    if (slot.kind === 'out') return outputs[slot.index] ?? '';
    if (slot.kind === 'depfile') return (depfile = `${privateDirectory(builddir)}/${digest(first)}.d`);
    return slot.kind === 'in' ? words : directory;
  });
  const read = unique([...files, ...inputs]);
  scope.add({
    description: `Generate ${first.slice(directory.length + 1)} (${scope.variant.label})`,
    command: keepingUnchanged(command, outputs),
    // Removing an input changes none that remain, and the command need not name them.
    data: files.length > 0 ? stepData(builddir, first, files) : undefined,
    depfile,
    outputs,
    folder: directory,
    inputs: read,
    restat: true,
    origin: span,
    mayLoop: read.some((file) => isWithin(builddir, file)),
  });
}

export function configureJob({ output, bytes, isExecutable }: Configured): WriteJob {
  return { file: output, bytes, mode: isExecutable ? 0o755 : 0o644 };
}

/** Those that compiles wait for. */
export function includableOutputs({ outputs }: GeneratedFiles): [name: string, file: string][] {
  return [...outputs].filter(([name]) => !languageOf(name));
}

export function addGenerated(scope: Scope): void {
  // What several archs have is made once, with the first one's values.
  const added = new Set<string>();
  for (const { generated } of scope.variant.slices) {
    if (!generated) continue;
    for (const generation of generated.generations) {
      const key = `${place(generation.script.span)}\0${generation.kind === 'transform' ? pathsOf(generation.inputs)[0] : ''}\0${generation.outputs[0]}`;
      if (!added.has(key)) addGeneration(scope, generation);
      added.add(key);
    }
    // Generation writes these too. The step is for one that has been deleted or changed since.
    for (const configured of generated.configured) {
      const { output, template, span } = configured;
      scope.add({
        description: `Configure ${template} (${scope.variant.label})`,
        ...scope.helper('write', output, configureJob(configured)),
        outputs: [output],
        inputs: [],
        restat: true,
        origin: span,
      });
    }
    const inputs = includableOutputs(generated).map(([, file]) => file);
    if (inputs.length > 0) scope.edges.push({ kind: 'alias', outputs: [generated.ready], inputs, objects: [] });
  }
}

/** What `generate` and `configure` make to be compiled. A transform's outputs are among the `sources`. */
export function generatedSources({ generations, configured }: GeneratedFiles): Source[] {
  const made = [
    ...configured.map(({ output, template }) => ({ outputs: [output], from: template })),
    ...generations.flatMap(({ kind, outputs, inputs }) =>
      kind === 'generate' ? { outputs, from: pathsOf(inputs)[0] } : [],
    ),
  ];
  return made.flatMap(({ outputs, from }) =>
    outputs.flatMap((path) => {
      const language = languageOf(path);
      return language ? { path, language, beside: from === undefined ? [] : [directoryName(from)] } : [];
    }),
  );
}
