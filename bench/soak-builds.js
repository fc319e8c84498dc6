/** Random changes to a small real project. After each, a build must equal a clean build. */

import { CleanBuildTrial, SHORTCUTS } from '../test/rig/clean-build.js';
import { Project } from '../test/rig/project.js';

const ROUNDS_PER_PROJECT = 50;
const FIRST_SEED = Number(process.env.SEED ?? 100);

/** Returns the trial's counts, or undefined where a round went wrong. Odd seeds use the packaged ninja, and every fifth has modules. */
async function tryProject(seed, rounds) {
  let tidy;
  const project = new Project({ teardown: (work) => (tidy = work) });
  if (seed % 2 === 1) project.usePackagedNinja();
  const trial = new CleanBuildTrial(project, seed, { hasModules: seed % 5 === 4 });
  try {
    for (let round = 0; round < rounds; round++) await trial.round();
    console.error(`seed ${seed}: ${rounds} rounds held`);
    return trial.counts;
  } catch (error) {
    console.error(`seed ${seed}: ${error.message}\n`);
    return undefined;
  } finally {
    await tidy();
  }
}

/** Returns whether every round held. */
export async function soakBuilds(rounds) {
  const projects = Array.from({ length: Math.ceil(rounds / ROUNDS_PER_PROJECT) }).keys();
  const totals = new Map();
  let failed = 0;
  const work = async () => {
    for (const index of projects) {
      const counts = await tryProject(
        FIRST_SEED + index,
        Math.min(ROUNDS_PER_PROJECT, rounds - index * ROUNDS_PER_PROJECT),
      );
      if (!counts) failed++;
      for (const [kind, count] of Object.entries(counts ?? {})) totals.set(kind, (totals.get(kind) ?? 0) + count);
    }
  };
  await Promise.all([work(), work()]);
  console.log('| Change or round | Times |\n|---|---|');
  for (const [kind, count] of [...totals].sort()) console.log(`| ${kind} | ${count} |`);
  console.log(`\n${rounds} rounds; ${failed} projects had a wrong one.`);
  const untaken = SHORTCUTS.filter((name) => !totals.has(name));
  if (untaken.length > 0) console.log(`It never ${untaken.join(', and never ')}.`);
  return failed + untaken.length === 0;
}
