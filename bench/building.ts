/** How long it takes to get a program, beside plain ninja on CMake's files. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type Bench, besideRow, type Copy } from './measure.js';
import { CMAKE, generatedProject, type Language, MULTI_CONFIG, type Project } from './project.js';
import { heading, memoryRow, ratioRow, row, show } from './table.js';

const RAVE = 'rave build app0';
const NINJA = 'ninja -C ../built app0';
const PEER = "CMake's ninja";

/** The watch is started anew each time, so that it does not also build the other runs' edits. */
async function underWatch(copy: Copy, project: Project): Promise<number> {
  const { root: cwd, env } = copy;
  const watch = spawn('rave', ['build', '--watch', 'app0'], { cwd, env, stdio: ['ignore', 'ignore', 'pipe'] });
  const built = async (): Promise<void> => {
    for (let said = ''; !said.includes('build succeeded');) {
      said += String(await once(watch.stderr, 'data'));
      if (said.includes('build failed')) throw new Error(said);
    }
  };
  try {
    await built();
    await copy.rest();
    const started = performance.now();
    project.edit(copy);
    await built();
    return performance.now() - started;
  } finally {
    watch.kill();
    await once(watch, 'exit');
  }
}

export async function building(bench: Bench, language: Language, size: number): Promise<void> {
  const project = generatedProject(language, bench.settings.size ?? size);
  const isSmall = project.sources.length <= 100;
  const [rave, cmake, other] = [bench.copy(project.files), bench.copy(project.files), bench.other(project.files)];
  heading(`${project.title}. Builds are of one program.`);

  const cleanBuild = (copy: Copy, generate: string, build: string) => (): number => {
    copy.remove('../built', '../store').run(generate, MULTI_CONFIG);
    return copy.time(build);
  };
  const clean = await bench.race(
    isSmall ? 2 : 1,
    {
      rave: cleanBuild(rave, 'rave gen -b ../built', RAVE),
      cmake: cleanBuild(cmake, CMAKE, NINJA),
      other: other && cleanBuild(other, 'rave gen -b ../built', RAVE),
    },
    { warmUps: 0 },
  );
  ratioRow('Clean build, with an empty store', clean.rave, PEER, clean.cmake);
  besideRow('The same', other, clean);

  rave.write([['../empty.cjs', '']]);
  const afterEdit = (copy: Copy, build: string) => (): number => {
    project.edit(copy);
    return copy.time(build, /Link/);
  };
  for (const hasDaemon of [false, true]) {
    for (const copy of hasDaemon ? [rave, other] : []) await copy?.startDaemon();
    const how = hasDaemon ? 'through the daemon' : 'with no daemon';
    const idle = await bench.race(21, {
      rave: () => rave.time(RAVE, /no work/),
      cmake: () => cmake.time(NINJA, /no work/),
      node: () => rave.time('node ../empty.cjs'),
      other: other && (() => other.time(RAVE, /no work/)),
    });
    const idleAim = ["Node's start + 25 ms", idle.node + 25] as const;
    ratioRow(`Nothing to do, ${how}`, idle.rave, PEER, idle.cmake, isSmall ? idleAim : undefined);
    besideRow('The same', other, idle);

    const edit = await bench.race(11, {
      rave: afterEdit(rave, RAVE),
      cmake: afterEdit(cmake, NINJA),
      watch: hasDaemon ? () => underWatch(rave, project) : undefined,
      other: other && afterEdit(other, RAVE),
    });
    const editAim = hasDaemon
      ? (["the peer + Node's start", edit.cmake + idle.node] as const)
      : (["the peer + twice Node's start", edit.cmake + 2 * idle.node] as const);
    ratioRow(`One source edited → program, ${how}`, edit.rave, PEER, edit.cmake, isSmall ? editAim : undefined);
    besideRow('The same', other, edit);
    if (hasDaemon) ratioRow('Save → program, under `--watch`', edit.watch, PEER, edit.cmake);
    if (hasDaemon) row("Node's start, for comparison", show(idle.node));
  }

  rave.run('rave clean');
  ratioRow('After `rave clean`, from the store', rave.time(RAVE, /restored/), 'a clean build by CMake', clean.cmake);
  await rave.rest();
  memoryRow("The daemon's resident memory, after all that", rave.status().memory.resident);
}
