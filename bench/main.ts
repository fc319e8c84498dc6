/** `npm run bench [-- LIBRARIES]`: rave beside GN, CMake and Meson, as a Markdown table. */

import os from 'node:os';
import which from 'which';
import type { Client } from '../src/ipc/index.js';
import { median, percentile, type Samples, Workbench } from './measure.js';

const GN = 'gn gen ../gn';
const RAVE = 'rave gen -b ../rave';
const CMAKE = 'cmake -S . -B ../cmake';
const has = (program: string): boolean => which.sync(program, { nothrow: true }) !== null;

function show(milliseconds: number): string {
  return milliseconds >= 1000
    ? `${(milliseconds / 1000).toFixed(2)} s`
    : `${milliseconds.toFixed(milliseconds < 10 ? 2 : 0)} ms`;
}

function row(measure: string, result: string, beside: string, goal = '', met?: boolean): void {
  console.log(
    `| ${measure} | ${result} | ${beside} | ${goal}${met === undefined ? '' : met ? ': met' : ': **missed**'} |`,
  );
}

function ratioRow(measure: string, ours: number, peer: string, theirs: number, most?: number): void {
  const beside = `${(ours / theirs).toFixed(ours < theirs / 10 ? 3 : 2)} × ${peer} (${show(theirs)})`;
  if (Number.isNaN(theirs)) row(measure, show(ours), `${peer} is not installed`);
  else row(measure, show(ours), beside, most ? `≤ ${most} ×` : '', most ? ours <= theirs * most : undefined);
}

/** A peer that is not installed takes NaN. */
function peer(bench: Workbench, command: string, ...fresh: string[]): () => number {
  return () => {
    bench.remove(...fresh);
    return has(command.split(' ')[0] ?? '') ? bench.time(command) : NaN;
  };
}

/** Each edit adds its own mark, which is then looked for in the manifest. */
async function refreshes(
  bench: Workbench,
  count: number,
  edit: (mark: string, library: string) => void,
): Promise<Samples> {
  const { libraries } = bench.shape;
  const samples: number[] = [];
  for (let index = 0; index < count; index++) {
    const mark = `m${Math.round(performance.now())}x`;
    samples.push(
      await bench.timeUntilWritten('build.ninja', () =>
        edit(mark, `libs/${libraries[Math.floor(((index + 0.5) * libraries.length) / count)]}`),
      ),
    );
    await bench.rest();
    if (!bench.read('build.ninja').includes(mark)) throw new Error(`the manifest lacks ${mark}`);
  }
  return samples;
}

const addSource = (bench: Workbench) => (mark: string, library: string) => bench.write(`${library}/src/${mark}.c`, '');
const editTarget = (bench: Workbench) => (mark: string, library: string) =>
  bench.write(
    `${library}/default.rave`,
    bench.read(`${library}/default.rave`).replace('{\n', `{\n\tadd FLAGS -D${mark}\n`),
  );

async function queries(client: Client, libraries: readonly string[]): Promise<Samples> {
  const samples: number[] = [];
  for (const name of libraries) {
    const file = `libs/${name}/src/s1.c`;
    for (const ask of [
      () => client.call('owners', { file }),
      () => client.call('compileCommand', { file }),
      () => client.call('target', { name }),
    ]) {
      const started = performance.now();
      await ask();
      samples.push(performance.now() - started);
    }
  }
  return samples;
}

async function megabytes(client: Client): Promise<number> {
  return Math.round((await client.call('status')).memory.resident / 1e6);
}

async function relinking(bench: Workbench): Promise<void> {
  const { needs } = bench.shape;
  const source = `libs/${needs.get('app0')?.[0]}/src/s1.c`;
  const save = (): void => bench.write(source, `${bench.read(source)}int edit${Math.round(performance.now())};\n`);
  const afterSave = (command: string) => (): number => {
    save();
    return peer(bench, command)();
  };
  const peers = bench.race(5, {
    gn: has('gn') ? afterSave('ninja -C ../gn app0') : () => NaN,
    cmake: afterSave('cmake --build ../cmake --config Debug --target app0'),
  });
  bench.time('rave build app0/debug');
  await bench.startDaemon(' --build app0/debug');
  const samples: number[] = [];
  for (let round = 0; round < 9; round++) {
    samples.push(await bench.timeUntilWritten('../rave/debug/apps/app0/app0', save));
    await bench.rest();
  }
  ratioRow('Save → program relinked, under `--build`', median(samples), "GN's ninja", peers.gn);
  ratioRow('The same', median(samples), '`cmake --build`', peers.cmake);
}

async function atDefaultSize(bench: Workbench): Promise<{ cold: number; memory: number }> {
  const again = bench.race(15, { rave: RAVE, gn: peer(bench, GN), node: 'node -e 0' });
  const fresh = bench.race(7, {
    rave: peer(bench, RAVE, '../rave', '.rave', 'build.ninja', 'compile_commands.json'),
    gn: peer(bench, GN, '../gn'),
  });
  if (has('meson')) bench.time('meson setup ../meson');
  const slow = bench.race(3, {
    rave: RAVE,
    cmake: peer(bench, CMAKE),
    meson: peer(bench, 'meson setup --reconfigure ../meson'),
  });
  ratioRow('Cold `rave gen`, over its earlier output', again.rave, '`gn gen`', again.gn, 3);
  ratioRow('The same', slow.rave, 'CMake', slow.cmake, 0.2);
  ratioRow('The same', slow.rave, 'Meson, one config', slow.meson);
  ratioRow('Cold `rave gen`, with no earlier output', fresh.rave, '`gn gen` likewise', fresh.gn, 3);
  const load = bench.race(15, {
    rave: 'ninja -t targets rule none',
    gn: has('gn') ? 'ninja -C ../gn -t targets rule none' : () => NaN,
  });
  ratioRow('Ninja loading the manifest', load.rave, "GN's", load.gn, 1);

  const client = await bench.startDaemon();
  for (const [measure, edit] of [
    ['Source added', addSource],
    ["One target's .rave file edited", editTarget],
  ] as const) {
    const samples = await refreshes(bench, 40, edit(bench));
    ratioRow(`${measure} → new build.ninja, median`, median(samples), '`gn gen`', again.gn, 0.2);
    ratioRow('The same, p95', percentile(samples, 0.95), '`gn gen`', again.gn, 0.5);
  }
  const root = await refreshes(bench, 11, (mark) =>
    bench.write('default.rave', bench.read('default.rave').replace(/-Wall[^"]*/, `-Wall -D${mark}`)),
  );
  ratioRow('Root flag edited → new build.ninja', median(root), '`gn gen`', again.gn, 1.5);

  bench.time('rave build app0/debug');
  const idle = bench.race(31, { rave: 'rave build app0/debug', ninja: 'ninja app0/debug', node: 'node -e 0' });
  ratioRow(
    '`rave build` with nothing to do',
    idle.rave,
    'plain ninja + 2 × `node -e 0`',
    idle.ninja + 2 * idle.node,
    1,
  );
  const query = percentile(await queries(client, bench.shape.libraries), 0.95);
  row('A query about one file or target, p95', show(query), '', '≤ 2 ms', query <= 2);
  const memory = await megabytes(client);
  row("The daemon's resident memory, after all that", `${memory} MB`, '', '≤ 250 MB', memory <= 250);
  bench.stopDaemon();
  await relinking(bench);
  return { cold: again.rave, memory };
}

async function atTenTimes(bench: Workbench, small: { cold: number; memory: number }): Promise<void> {
  const again = bench.race(3, { rave: RAVE, gn: peer(bench, GN) });
  ratioRow('10 × the size: cold `rave gen`', again.rave, 'the default size', small.cold, 12);
  const client = await bench.startDaemon();
  ratioRow(
    '10 × the size: source added',
    median(await refreshes(bench, 11, addSource(bench))),
    '`gn gen`',
    again.gn,
    0.05,
  );
  ratioRow(
    "10 × the size: one target's .rave file edited",
    median(await refreshes(bench, 11, editTarget(bench))),
    '`gn gen`',
    again.gn,
    0.05,
  );
  const memory = await megabytes(client);
  row(
    '10 × the size: resident memory',
    `${memory} MB`,
    `${(memory / small.memory).toFixed(1)} × the default size`,
    '≤ 12 ×',
    memory <= 12 * small.memory,
  );
}

async function on<T>(libraries: number, work: (bench: Workbench) => Promise<T>): Promise<T> {
  const bench = new Workbench(libraries);
  try {
    return await work(bench);
  } finally {
    bench.close();
  }
}

const libraries = Number(process.argv[2] ?? 500);
console.log(
  `${libraries} libraries of 20 sources, 2 configs. ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, Node ${process.versions.node}.\n`,
);
console.log('| Measure | Rave | Beside | Goal |\n|---|---|---|---|');
const small = await on(libraries, atDefaultSize);
await on(libraries * 10, (bench) => atTenTimes(bench, small));
