/** `rave as-dependency`: how one Rave project builds and installs another. Its state directory is outside its folder. */

import { unique } from '../../base/lists.js';
import { joinPath } from '../../base/paths.js';
import { writeReport } from '../../dependencies/report.js';
import { defaultVariants } from '../../emit/defaults.js';
import { placesOf } from '../../graph/places.js';
import { Ledger } from '../../ledger/records/ledger.js';
import { Project } from '../../project/project.js';
import type { GenerateFlags } from '../command-line.js';
import { chosenSettings } from '../connection/settings.js';
import type { Place } from '../place.js';
import { progressCaller } from '../terminal/dependency-view.js';
import { printProblems } from '../terminal/output.js';
import { install } from './install.js';

/** All that evaluation and the steps read or looked for. */
function filesRead({ root, world, options }: Project): string[] {
  const { facts } = Ledger.open(root, options.builddir);
  const evaluated = world
    .diskInputs()
    .flatMap(({ path, reader }) => ({ content: [path], entries: [`${path}/`], existence: [] })[reader.concerns]);
  return [...evaluated, ...[...facts.table('file').keys()].map((file) => joinPath(root, file))];
}

export async function asDependency(place: Place, flags: GenerateFlags): Promise<number> {
  // It has been read, and is not for a `rave` that some step runs.
  delete process.env.RAVE_STATE_DIRECTORY;
  const project = new Project(place.root, chosenSettings(place, { ...flags, reset: true }, { quiet: true }));
  await project.sync(undefined, 'failed', progressCaller());
  const { ok, snapshot, options, problems } = project;
  if (!ok || !snapshot) {
    printProblems(problems, place);
    return 1;
  }
  const { graph } = snapshot;
  const config = options.config ?? (graph.usedConfigs().has('release') ? 'release' : undefined);
  const code = await install(place, [], { config, prefix: placesOf(options).prefix });
  const dependencies = defaultVariants(graph, config).flatMap(({ slices }) => slices[0].dependencies);
  const prefixes = unique(dependencies.flatMap((each) => each.prefixes ?? []));
  writeReport(options.builddir, { prefixes, read: filesRead(project) });
  return code;
}
