/** How long it takes to get a manifest, and an answer from the daemon. */

import fs from 'node:fs';
import { connect } from '../src/ipc/index.js';
import { type Bench, besideRow, type Copy, percentile } from './measure.js';
import { CMAKE, generatedProject, MULTI_CONFIG } from './project.js';
import { heading, memoryRow, ratioRow, row, show } from './table.js';

const RAVE = 'rave gen -b ../built';
const GN = 'gn gen ../built';
const GENERATED = ['../built', '.rave', 'build.ninja', 'compile_commands.json'];
const SOURCES = 10_000;

/** From just before an edit until the daemon has replaced the manifest, which must then hold the edit's mark. */
async function refresh(copy: Copy, edit: (mark: string) => readonly [file: string, text: string]): Promise<number> {
  const mark = `m${Math.round(performance.now())}x`;
  const change = edit(mark);
  const started = performance.now();
  await new Promise((resolve, reject) => {
    const watcher = fs.watch(copy.root, { signal: AbortSignal.timeout(60_000) }, (_event, name) => {
      if (name === 'build.ninja') watcher.close();
    });
    watcher.on('close', resolve).on('error', reject);
    copy.write([change]);
  });
  const time = performance.now() - started;
  if (!copy.read('build.ninja').includes(mark)) throw new Error(`the manifest lacks ${mark}`);
  return time;
}

async function queries(copy: Copy, libraries: readonly string[]): Promise<number[]> {
  process.env.RAVE_RUNTIME_DIR = copy.env.RAVE_RUNTIME_DIR;
  const client = await connect(copy.root);
  if (!client) throw new Error('the daemon has gone');
  const times: number[] = [];
  for (const name of libraries) {
    const file = `libs/${name}/src/s0.c`;
    for (const ask of [
      () => client.call('owners', { file }),
      () => client.call('compileCommand', { file }),
      () => client.call('target', { name }),
    ]) {
      const started = performance.now();
      await ask();
      times.push(performance.now() - started);
    }
  }
  client.close();
  return times;
}

export async function generating(bench: Bench): Promise<void> {
  const { title, files, libraries } = generatedProject('C', bench.settings.size ?? SOURCES);
  const [rave, gn, cmake, other] = [bench.copy(files), bench.copy(files), bench.copy(files), bench.other(files)];
  heading(`${title}, in two configs.`);

  const again = await bench.race(15, {
    rave: () => rave.time(RAVE),
    gn: () => gn.time(GN),
    other: other && (() => other.time(RAVE)),
  });
  ratioRow('`rave gen`, over its earlier output', again.rave, '`gn gen`', again.gn);
  besideRow('The same', other, again);
  const fresh = await bench.race(
    3,
    {
      rave: () => rave.remove(...GENERATED).time(RAVE),
      cmake: () => cmake.remove(...GENERATED).time(CMAKE, /Generating done/, MULTI_CONFIG),
    },
    { warmUps: 0 },
  );
  ratioRow('`rave gen`, with no earlier output', fresh.rave, 'CMake', fresh.cmake);

  await rave.startDaemon();
  row('A query about one file or target, p95', show(percentile(await queries(rave, libraries), 0.95)));
  const home = `libs/${libraries[libraries.length >> 1]}`;
  const changing = (file: string, from: RegExp, to: (mark: string) => string) => (): Promise<number> =>
    refresh(rave, (mark) => [file, files.get(file)?.replace(from, to(mark)) ?? '']);
  const times = await bench.race(11, {
    'Source added': () => refresh(rave, (mark) => [`${home}/src/${mark}.c`, '']),
    "One target's .rave file edited": changing(`${home}/default.rave`, /\{\n/, (mark) => `{\n\tadd FLAGS -D${mark}\n`),
    'Root flag edited': changing('default.rave', /-Wall/, (mark) => `-D${mark}`),
  });
  for (const [measure, time] of Object.entries(times))
    ratioRow(`${measure} → new build.ninja, by the daemon`, time, '`gn gen`', again.gn);
  memoryRow("The daemon's resident memory, after all that", rave.status().memory.resident);
}

/** What looking for modules costs a project that has none. It is meant for `--beside` a Rave that does not look. */
export async function withoutModules(bench: Bench): Promise<void> {
  const { title, files, libraries } = generatedProject('C++20', bench.settings.size ?? SOURCES);
  const [rave, other] = [bench.copy(files), bench.other(files)];
  // A library of the fourth layer, because building everything twice would take ten minutes.
  const build = `rave build ${libraries[Math.floor(libraries.length * 0.7)]}`;
  heading(`${title}. Builds are of one library, with those that it requires.`);
  const compare = async (measure: string, command: string, expected?: RegExp): Promise<void> => {
    const run = (copy: Copy) => (): number => copy.time(command, expected);
    const times = await bench.race(11, { rave: run(rave), other: other && run(other) });
    if (other) besideRow(measure, other, times);
    else row(measure, show(times.rave));
  };

  row('The first `rave gen`, which reads each source', show(rave.time(RAVE)));
  await compare('`rave gen` after that', RAVE);
  const scans = rave.run(build).split('] Scan ').length - 1;
  row('Scanners in a clean build', `${scans}`, '', 'None', scans === 0);
  other?.run(build);
  await compare('Nothing to do, with no daemon', build, /no work/);
  for (const copy of [rave, other]) await copy?.startDaemon();
  await compare('Nothing to do, through the daemon', build, /no work/);
}
