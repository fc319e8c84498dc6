/** Evaluates a few lines of rave in this process. */

import { unmark } from '../../src/base/shell.ts';
import { pathsOf } from '../../src/graph/model.ts';
import { answerAll } from '../../src/probing/answer.ts';
import { runCapture } from '../../src/project/capture.ts';
import { Generator } from '../../src/project/generator.ts';
import { Project } from './project.js';

/** `files` is a project's files, or the text of its default.rave. */
export async function evaluate(t, files, { env = {}, prepare, ...chosen } = {}) {
  const project = new Project(t, typeof files === 'string' ? { 'default.rave': files } : files);
  prepare?.(project);
  const { root, builddir } = project;
  const options = {
    file: 'default.rave',
    builddir,
    output: 'build.ninja',
    platform: 'linux',
    captureTimeout: 30,
    ...chosen,
  };
  const ran = [];
  const asked = [];
  const shell = { root, env: project.env, timeoutSeconds: options.captureTimeout };
  const generator = new Generator(
    root,
    options,
    env,
    (command) => {
      ran.push(command);
      return runCapture(command, shell);
    },
    { answer: (questions) => (asked.push(questions), answerAll(questions, shell)) },
  );

  const refresh = async () => {
    generator.world.recheck();
    generator.evaluator.evaluated.clear();
    const { graph, diagnostics, manifest } = await generator.generate();
    const slice = (label, arch = 0) => graph.variants.find((variant) => variant.label === label).slices[arch];
    return {
      project,
      graph,
      ran,
      asked,
      refresh,
      slice,
      evaluated: [...generator.evaluator.evaluated],
      labels: graph.variants.map(({ label }) => label),
      names: [...(manifest?.plan.buildables.keys() ?? [])],
      manifest: manifest && Buffer.concat(manifest.pieces).toString(),
      plan: manifest?.plan,
      edges: manifest?.plan.edges,
      problems: diagnostics.map(
        ({ span, severity, message, hint }) =>
          `${span ? `${span.file}:${span.line}:${span.column}: ` : ''}${severity}: ${message}${hint ? ` (${hint})` : ''}`,
      ),
      value: (label, name, arch) => unmark(slice(label, arch).variables.get(name).marked),
      files: (label, name) => slice(label).variables.get(name).files,
      sources: (label) => pathsOf(slice(label).sources),
    };
  };
  return refresh();
}

export function target(lines, name = 't') {
  return `target ${name} {\n${lines}\n}\n`;
}
