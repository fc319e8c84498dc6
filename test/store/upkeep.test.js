/** The store's place and size, and the trouble that it can be in. */

import fs from 'node:fs';
import { printing } from '../rig/project.js';
import { ran, storedFiles, storing } from '../rig/store.js';
import { onLinux, test } from '../rig/test.js';
import { until } from '../rig/until.js';

const FILES = { 'src/main.c': printing('1') };
const BOTH = ['Compile src/main.c (app)', 'Link app'];

onLinux("it is in the user's cache and private, counts its hits, and can be emptied or turned off", async (t) => {
  const project = storing(t, '', FILES);
  delete project.env.RAVE_STORE;
  for (const command of ['build', 'clean', 'build']) await project.run(`rave ${command}`);
  const { path, size, ...rest } = await project.json('rave store --json');
  t.is(path, `${project.env.HOME}/.cache/rave`);
  t.deepEqual(rest, { format: 1, limit: 5e9, hits: 2, misses: 2 });
  t.true(size > 0);
  t.is(project.stat(`${path}/results-1`).mode & 0o077, 0);
  await project.run('rave clean');
  t.deepEqual(await ran(project, 'rave build', { env: { RAVE_STORE: 'off' } }), BOTH);
  t.like(await project.json('rave store --clear --json'), { size: 0, hits: 0 });
  await project.run('rave clean');
  t.deepEqual(await ran(project), BOTH);
});

test('a size that is no size is refused by name', async (t) => {
  t.regex(await storing(t).fails('rave store', { env: { RAVE_STORE_SIZE: 'lots' } }), /RAVE_STORE_SIZE .* not 'lots'/);
});

onLinux('it keeps to its size, and drops what was used longest ago', async (t) => {
  const project = storing(t);
  const version = (n) => project.write({ 'src/main.c': printing('big[0]', `char big[1000000] = {${n}};`) });
  for (const n of [1, 2, 1]) {
    version(n);
    await project.run('rave build');
  }
  // Each version has an object and a program of a megabyte.
  version(3);
  await project.run('rave build', { env: { RAVE_STORE_SIZE: '5M' } });
  await until(() => JSON.parse(project.read('../store/results-1/counts.json')).measured > 0);
  version(1);
  t.deepEqual(await ran(project), []);
  version(2);
  t.deepEqual(await ran(project), BOTH);
});

const flipped = (file) => fs.readFileSync(file).map((byte, at, all) => (at === all.length >> 1 ? byte ^ 1 : byte));

for (const [trouble, spoil] of Object.entries({
  'has a wrong bit in each output': (file) => file.includes('/files/') && fs.writeFileSync(file, flipped(file)),
  'has a wrong bit in each record': (file) => file.includes('/steps/') && fs.writeFileSync(file, flipped(file)),
  'has every file cut short': (file) => fs.truncateSync(file, 9),
  'has folders for files': (file) => (fs.rmSync(file), fs.mkdirSync(file)),
})) {
  onLinux(`a store that ${trouble} costs only time`, async (t) => {
    const project = storing(t, '', FILES);
    await project.run('rave build');
    storedFiles(project).forEach(spoil);
    await project.run('rave clean');
    t.deepEqual(await ran(project), BOTH);
    t.is(await project.output('rave run'), '1');
  });
}

test('a store that takes no files, or is deleted during the build, costs only time', async (t) => {
  const project = storing(t, `generate n.h "rm -rf ../store; : > '\${out}'"`, { ...FILES, '../file': '' });
  t.is(await project.output('rave run', { env: { RAVE_STORE: project.path('../file') } }), '1');
  for (let again = 0; again < 2; again++) {
    await project.run('rave clean');
    t.is(await project.output('rave run'), '1');
  }
});

onLinux('a later format is left alone', async (t) => {
  const project = storing(t, '', { ...FILES, '../store/results-2/kept': 'later' });
  t.is(await project.output('rave run'), '1');
  await project.run('rave store --clear');
  t.is(project.read('../store/results-2/kept'), 'later');
});

onLinux('several checkouts build with one store at once', async (t) => {
  const projects = [1, 2, 1, 2].map((n) => storing(t, 'set RAVE_TRIM_PATHS 1', { 'src/main.c': printing(n) }));
  const env = { RAVE_STORE: projects[0].env.RAVE_STORE };
  for (let again = 0; again < 2; again++) {
    t.deepEqual(await Promise.all(projects.map((project) => project.output('rave run', { env }))), [
      '1',
      '2',
      '1',
      '2',
    ]);
    await Promise.all(projects.map((project) => project.run('rave clean', { env })));
  }
});
