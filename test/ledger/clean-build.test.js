import os from 'node:os';
import { CleanBuildTrial, SHORTCUTS } from '../rig/clean-build.js';
import { Project } from '../rig/project.js';
import { isInstalled, needsThat } from '../rig/test.js';

const SEED = Number(process.env.SEED ?? 1);
const ROUNDS = Number(process.env.ROUNDS ?? 15);

const withTools = needsThat(
  process.platform === 'linux' && ['ninja', 'as', 'ld', 'ar', 'pkg-config', 'clang++-19'].every(isInstalled),
  "ninja, pkg-config, clang 19, and Linux with GNU's binutils",
);

for (const [offset, ninja] of ["the system's", 'the packaged'].entries()) {
  withTools(
    `with ${ninja} ninja, a build after any change equals a clean build, and the next does nothing`,
    async (t) => {
      const project = new Project(t);
      if (offset > 0) project.usePackagedNinja();
      const trial = new CleanBuildTrial(project, SEED + offset, { hasModules: offset > 0 });
      const wanted = SHORTCUTS.filter((name) => os.availableParallelism() > 1 || !name.includes('thread'));
      const untaken = () => wanted.filter((name) => !trial.counts[name]);
      for (let round = 0; round < ROUNDS || (untaken().length > 0 && round < ROUNDS + 100); round++) {
        await trial.round();
        // Each round may take its time.
        t.timeout(180_000);
      }
      t.deepEqual(untaken(), []);
      t.log(wanted.map((name) => `${name}: ${trial.counts[name]}`).join(', '));
    },
  );
}
