/** How long it takes to get a program. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Client } from '../src/ipc/index.js';
import { has, type Run, type Workbench } from './measure.js';
import { STATIC_LIBRARY } from './project.js';
import { ratioRow } from './table.js';

const RAVE = 'rave build app0/debug';
const NINJA = 'ninja app0/debug';
const CMAKE = 'cmake --build ../cmake --config Debug --target app0';

export interface EditTimes {
  readonly built: number;
  readonly watched: number;
}

let edits = 0;

function edit(bench: Workbench): void {
  const source = `libs/${bench.shape.needs.get('app0')?.[0]}/src/s1.c`;
  bench.write(source, `${bench.read(source)}int edit${++edits};\n`);
}

function afterEdit(bench: Workbench, command: string): Run {
  return async () => {
    await bench.rest();
    edit(bench);
    return bench.peer(command)();
  };
}

/** Plain ninja comes before Rave, so that the last build is in the ledger. */
export async function cleanBuilds(bench: Workbench): Promise<void> {
  const clean =
    (command: string, directory: string, generate: string): Run =>
    () => {
      bench.peer(generate, directory)();
      return bench.peer(command)();
    };
  const runs = {
    cmake: clean(CMAKE, '../cmake', 'cmake -S . -B ../cmake'),
    ninja: clean(NINJA, '../rave', 'rave gen'),
    rave: clean(RAVE, '../rave', 'rave gen'),
  };
  const { rave, ninja, cmake } = await bench.race(3, runs, { warmUps: 0 });
  ratioRow('Clean build, with no daemon', rave, '`cmake --build`', cmake, 1.05);
  ratioRow('The same', rave, 'plain ninja, which records nothing', ninja, 1.03);
}

export async function idleWithoutDaemon(bench: Workbench): Promise<void> {
  const { rave, ninja } = await bench.race(21, { rave: RAVE, ninja: NINJA });
  ratioRow('Nothing to do, with no daemon', rave, 'plain ninja', ninja, 1);
}

export async function idleWithDaemon(bench: Workbench, client: Client): Promise<void> {
  const request = async (): Promise<number> => {
    const started = performance.now();
    await client.call('build', { targets: ['app0/debug'], env: process.env });
    return performance.now() - started;
  };
  const { rave, socket, ninja } = await bench.race(31, { rave: RAVE, socket: request, ninja: NINJA });
  ratioRow('Nothing to do, through the daemon', rave, 'plain ninja', ninja, 0.67);
  ratioRow('The same, as a socket request', socket, 'plain ninja', ninja, 0.25);
}

/** The watch is started anew each time, so that it does not also build the other runs' edits. */
async function underWatch(bench: Workbench): Promise<number> {
  const watch = spawn('rave', ['build', '--watch', 'app0/debug'], {
    cwd: bench.root,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const built = async (): Promise<void> => {
    for (let said = ''; !said.includes('build succeeded');) {
      said += String(await once(watch.stderr, 'data'));
      if (said.includes('build failed')) throw new Error(said);
    }
  };
  try {
    await built();
    await bench.rest();
    const started = performance.now();
    edit(bench);
    await built();
    return performance.now() - started;
  } finally {
    watch.kill();
    await once(watch, 'exit');
  }
}

export async function editToProgram(bench: Workbench): Promise<EditTimes> {
  const times = await bench.race(21, {
    built: afterEdit(bench, RAVE),
    watched: () => underWatch(bench),
    cmake: afterEdit(bench, CMAKE),
  });
  ratioRow('One source edited → program linked, through the daemon', times.built, '`cmake --build`', times.cmake, 0.5);
  ratioRow('Save → program linked, under `--watch`', times.watched, '`cmake --build`', times.cmake, 0.45);
  return times;
}

export async function largeEditToProgram(bench: Workbench, small: EditTimes): Promise<void> {
  const { built, watched } = await bench.race(21, { built: afterEdit(bench, RAVE), watched: () => underWatch(bench) });
  ratioRow('10 × the size: one source edited → program linked', built, 'the default size', small.built, 1.5);
  ratioRow('10 × the size: save → program linked', watched, 'the default size', small.watched, 1.5);
}

export async function linkingObjects(bench: Workbench): Promise<void> {
  const files = new Map(
    bench.shape.libraries.map((name) => `libs/${name}/default.rave`).map((file) => [file, bench.read(file)]),
  );
  for (const [file, text] of files) bench.write(file, text.replace(STATIC_LIBRARY, ''));
  const withGn = (start: string): Run => (has('gn') ? afterEdit(bench, `${start} -C ../gn app0`) : () => NaN);
  const { rave, gn, limited } = await bench.race(11, {
    rave: afterEdit(bench, RAVE),
    gn: withGn('ninja'),
    limited: withGn('prlimit --nofile=1024: ninja'),
  });
  ratioRow('One source edited → program linked from all objects', rave, "GN's ninja", gn, 1);
  ratioRow('The same', rave, "GN's ninja, with Rave's limit on open files", limited, 1);
  for (const [file, text] of files) bench.write(file, text);
  await bench.rest();
}
