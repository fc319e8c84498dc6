/** Evaluates the new description as any other, and compares what Rave would do with what CMake would. */

import fs from 'node:fs';
import path from 'node:path';
import { addTo, unique } from '../../base/lists.js';
import { baseName, isWithin } from '../../base/paths.js';
import { unmark } from '../../base/shell.js';
import { compileArguments } from '../../emit/compile-commands.js';
import { sourceOf } from '../../emit/edges.js';
import { isHeader } from '../../graph/model.js';
import { placesOf } from '../../graph/places.js';
import type { Problem } from '../../ipc/protocol.js';
import { resolveOptions } from '../../project/options.js';
import type { Snapshot } from '../../project/outputs.js';
import { Project } from '../../project/project.js';
import { directoryOf, flagsIn, inEffect } from './flag-words.js';
import { SOURCE_DIR } from './paths.js';
import type { Report } from './run.js';
import type { Unit } from './targets.js';
import type { Translation } from './translate.js';
import { expanded } from './words.js';

export async function evaluate(
  root: string,
  builddir: string,
): Promise<{ snapshot: Snapshot | undefined; problems: readonly Problem[] }> {
  const { options } = resolveOptions(root, root, { builddir }, undefined);
  const project = new Project(root, { options, env: process.env, mode: 'read only' });
  await project.sync();
  return { snapshot: project.ok ? project.snapshot : undefined, problems: project.problems };
}

/** The probes that answer otherwise than CMake's checks did. */
export function dissenters({ graph }: Snapshot, { answers }: Translation): string[] {
  const values = graph.variants.flatMap(({ slices }) => [...slices[0].variables]);
  const differing = values.filter(
    ([name, { marked, assignment }]) => assignment?.command === 'probe' && answers.get(name) !== unmark(marked),
  );
  return unique(differing.map(([name]) => name).filter((name) => answers.has(name)));
}

function namesIn(directory: string): string[] {
  return fs.existsSync(directory) ? fs.readdirSync(directory).filter(isHeader) : [];
}

/** Two directories that are searched in another order, and have a header of the same name. */
function swapped(theirs: readonly string[], ours: readonly string[]): string[] {
  for (const [at, first] of theirs.entries()) {
    for (const second of theirs
      .slice(at + 1)
      .filter((each) => ours.includes(each) && ours.indexOf(each) < ours.indexOf(first)))
      if (namesIn(first).some((name) => fs.existsSync(`${second}/${name}`))) return [first, second];
  }
  return [];
}

export interface Agreement {
  /** A source counts once for each target that has it. */
  readonly sources: number;
  readonly agreeing: number;
  /** The sources, by how they differ. */
  readonly differences: ReadonlyMap<string, readonly string[]>;
}

export function compare(
  { folders }: Report,
  { targets, paths }: Translation,
  { manifest, options }: Snapshot,
): Agreement {
  const { root, build } = folders;
  const ourFlags = new Map<string, string[]>();
  for (const compile of manifest.plan.compiles) {
    for (const name of compile.names) {
      const file = path.resolve(root, sourceOf(compile, name));
      const key = [...compile.id.slice(0, 2), isWithin(options.builddir, file) ? baseName(file) : file].join('\n');
      ourFlags.set(key, inEffect(flagsIn(compileArguments(compile, name))));
    }
  }

  // The folders of generated files are laid out otherwise, and one that is not there has no effect.
  const directories = (flags: readonly string[]): string[] =>
    unique(
      flags.flatMap((flag) => directoryOf(flag) ?? []).map((each) => path.resolve(root, paths.inSource(each) ?? each)),
    ).filter(
      (each) =>
        !isWithin(build, each) && !isWithin(options.builddir, each) && each !== '/usr/include' && fs.existsSync(each),
    );
  const facts = (flags: readonly string[]): string[] => [
    ...flags.filter((flag) => /^-(?:[DU]|std=)/.test(flag)),
    ...directories(flags).map((each) => `-I${paths.inSource(each) ?? each}`),
  ];
  const differenceOf = ({ target, config, file, flags }: Unit): string | undefined => {
    const start = `${target.name}\n${config}\n`;
    const ours = ourFlags.get(start + path.resolve(root, paths.short(file))) ?? ourFlags.get(start + baseName(file));
    if (!ours) return 'Not compiled';
    const values: Record<string, string> = {
      [SOURCE_DIR]: root,
      builddir: options.builddir,
      config,
      RAVE_PREFIX: placesOf(options).prefix,
    };
    const theirs = flags.map((flag) =>
      directoryOf(flag) ? flag : expanded(paths.portable(flag), (name) => values[name] ?? ''),
    );
    const [wanted, got] = [facts(theirs), facts(ours)];
    const lacking = wanted.filter((each) => !got.includes(each));
    const extra = got.filter((each) => !wanted.includes(each));
    const [first, second] = swapped(directories(theirs), directories(ours)).map((each) => paths.inSource(each) ?? each);
    if (lacking.length > 0) return `Without ${lacking.join(' ')}`;
    return extra.length > 0 ? `Also with ${extra.join(' ')}` : first && `With ${second} searched before ${first}`;
  };

  const sources = new Map<string, string | undefined>();
  for (const unit of targets.flatMap(({ units }) => units)) {
    const label = `${paths.short(unit.file)} (${unit.target.name})`;
    sources.set(label, sources.get(label) ?? differenceOf(unit));
  }
  const differences = new Map<string, string[]>();
  for (const [label, difference] of sources) if (difference) addTo(differences, difference, label);
  return { sources: sources.size, agreeing: sources.size - [...differences.values()].flat().length, differences };
}
