/** What the store saves, beside CMake's ninja with a warm ccache, and what it costs where it has nothing. */

import type { Bench, Copy } from './measure.js';
import { CMAKE, generatedProject, type Language, MULTI_CONFIG } from './project.js';
import { heading, memoryRow, ratioRow } from './table.js';

const RAVE = 'rave build';
const NINJA = 'ninja -C ../built';
const PEER = "CMake's ninja with ccache";
const OFF = { RAVE_STORE: 'off' };
/** Neither a compile nor a link may have run. */
const ALL_RESTORED = /^(?![^]*\] (?:Compile|Link) )[^]*restored/;

export async function storing(bench: Bench, language: Language, size: number): Promise<void> {
  const project = generatedProject(language, bench.settings.size ?? size);
  const files = new Map(project.files);
  files.set('default.rave', `set RAVE_TRIM_PATHS 1\n${files.get('default.rave')}`);
  const aim = project.sources.length >= 1000 ? 0.2 : undefined;
  heading(`${project.title}. Builds are of everything in one config.`);

  const first = bench.copy(files);
  const fromNothing = (env: NodeJS.ProcessEnv) => (): number => {
    first.remove('../built', ...(env === OFF ? [] : ['../store'])).run('rave gen -b ../built');
    return first.time(RAVE, /Link/, env);
  };
  const clean = await bench.race(2, { off: fromNothing(OFF), on: fromNothing({}) }, { warmUps: 0 });
  ratioRow('Clean build, with an empty store', clean.on, 'the store off', clean.off, 1.05);

  const worktree = (generate: string): Copy => {
    const copy = bench.copy(files);
    Object.assign(copy.env, MULTI_CONFIG, {
      RAVE_STORE: first.env.RAVE_STORE,
      RAVE_RUNTIME_DIR: first.env.RAVE_RUNTIME_DIR,
      CMAKE_C_COMPILER_LAUNCHER: 'ccache',
      CMAKE_CXX_COMPILER_LAUNCHER: 'ccache',
      CCACHE_DIR: `${first.env.HOME}/ccache`,
      // With these two, worktrees share ccache's results.
      CCACHE_BASEDIR: copy.env.HOME,
      CCACHE_NOHASHDIR: '1',
    });
    copy.run(generate);
    return copy;
  };
  const [alone, served, cmake] = [worktree('rave gen -b ../built'), worktree('rave gen -b ../built'), worktree(CMAKE)];
  cmake.run(NINJA);
  alone.run(RAVE);
  await served.startDaemon();
  served.run(RAVE);

  const second = await bench.race(
    2,
    { rave: () => worktree('rave gen -b ../built').time(RAVE, ALL_RESTORED), cmake: () => worktree(CMAKE).time(NINJA) },
    { warmUps: 0 },
  );
  ratioRow('Everything, in a second worktree, with no daemon', second.rave, PEER, second.cmake, aim);

  const compare = async (measure: string, rounds: number, prepare: (copy: Copy) => void): Promise<void> => {
    const after = (copy: Copy, build: string, expected?: RegExp) => (): number => {
      prepare(copy);
      return copy.time(build, expected);
    };
    const runs = { alone: after(alone, RAVE, ALL_RESTORED), served: after(served, RAVE, ALL_RESTORED) };
    const times = await bench.race(rounds, { ...runs, cmake: after(cmake, NINJA) }, { warmUps: 0 });
    ratioRow(`${measure}, with no daemon`, times.alone, PEER, times.cmake, aim);
    ratioRow('The same, through the daemon', times.served, PEER, times.cmake, aim);
  };
  await compare('Everything, after `rave clean`', 2, (copy) =>
    copy.run(copy === cmake ? `${NINJA} -t clean` : 'rave clean'),
  );

  const quarter = project.sources.filter((_, at) => at % 4 === 0);
  const switchBranch = (copy: Copy): void => {
    const isBack = copy.read(quarter[0] ?? '').includes('branch');
    copy.write(quarter.map((file, at) => [file, `${files.get(file)}${isBack ? '' : `int branch${at};\n`}`]));
  };
  for (const copy of [alone, served, cmake]) {
    switchBranch(copy);
    copy.run(copy === cmake ? NINJA : RAVE);
  }
  await compare('Back to a branch where a quarter of the sources differ', 5, switchBranch);

  for (const copy of [alone, served]) {
    const afterEdit = (env: NodeJS.ProcessEnv) => (): number => {
      project.edit(copy);
      return copy.time('rave build app0', /\] Link/, env);
    };
    const { on, off } = await bench.race(11, { on: afterEdit({}), off: afterEdit(OFF) });
    const measure = copy === alone ? 'One new edit → program, with no daemon' : 'The same, through the daemon';
    ratioRow(measure, on, 'the store off', off, 1.05);
  }
  memoryRow("The daemon's resident memory, after all that", served.status().memory.resident);
}
