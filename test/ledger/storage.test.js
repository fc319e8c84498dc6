/** The ledger's file, the receipt, and ninja's logs beside them. */

import fs from 'node:fs';
import { DepsLog } from '../../src/ninja/deps-log.ts';
import { target } from '../rig/evaluation.js';
import { app, MAIN, printing, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';
import { until } from '../rig/until.js';

const WITH_HEADER = { 'src/main.c': printing('N', '#include <n.h>'), '1/n.h': '#define N 1', '2/n.h': '#define N 2' };

for (const [how, damage] of [
  ['cut in a line', (text) => text.slice(0, -20)],
  ['cut between lines', (text) => text.slice(0, text.lastIndexOf('\n', text.length - 2) + 1)],
  ['empty', () => ''],
  ['from a later version', (text) => text.replace('rave ledger 1', 'rave ledger 2')],
]) {
  test(`a ledger that is ${how} costs a rebuild`, async (t) => {
    const project = new Project(t, app('', WITH_HEADER));
    await project.run('rave build', { env: { CPATH: '1' } });
    const file = project.built('_Rave/ledger');
    project.write({ [file]: damage(project.read(file)) });
    const env = { CPATH: '2' };
    t.regex(await project.run('rave build --why', { env }), /ledger was damaged, or is from a later version/);
    t.is(await project.output([project.built('app')]), '2');
    t.deepEqual(await project.steps('rave build', { env }), []);
  });
}

test('what a killed build made is not taken for the work of plain ninja', async (t) => {
  const project = new Project(t, app('', WITH_HEADER));
  const linker =
    '#!/bin/sh\ncase "$*" in *_Linked*) [ -e ../go ] || { echo > ../linking; exec sleep 600; } ;; esac\nexec cc "$@"\n';
  project.write({ '../bin/slow-cc': linker });
  const build = project.start('rave build', { env: { CC: 'slow-cc', CPATH: '1' } });
  await until(() => project.has('../linking'));
  build.kill('SIGKILL');
  await build.exited;
  project.write({ '../go': '' });
  t.is(await project.output('rave run app', { env: { CPATH: '2' } }), '2');
});

needs('ninja')('after a kill, plain ninja knows which command last ran, and the next build tidies up', async (t) => {
  // The second step kills the build as soon as the first has been logged.
  const rules = (value, after) =>
    app(`generate n.h "echo '#define N ${value}' > '\${out}'"\ngenerate later.h n.h "${after}; touch '\${out}'"`, {
      'src/main.c': printing('N', '#include "n.h"'),
    });
  const project = new Project(t, rules(1, 'true'));
  await project.run('rave build');
  project.write(rules(2, 'kill -9 `cat ../pid`; sleep 600'));
  await project.try(['sh', '-c', 'echo $$ > ../pid; exec rave build']);
  project.write(rules(1, 'true'));
  await project.run('ninja app');
  t.is(await project.output([project.built('app')]), '1');

  const leftovers = () => fs.readdirSync(project.built('_Rave')).filter((name) => name.startsWith('stale-'));
  t.is(leftovers().length, 1);
  project.touch('src/main.c');
  await project.run('rave build');
  t.deepEqual(leftovers(), []);
});

test('the ledger is written anew before it grows far past what counts', async (t) => {
  const project = new Project(t, { 'default.rave': target('prefix A\ncopy res .'), 'res/a': '' });
  const client = await project.daemon('--no-watch');
  const sizes = [];
  for (let round = 0; round < 60; round++) {
    project.write({ 'res/a': `${round}` });
    await client.call('build');
    sizes.push(project.stat(project.built('_Rave/ledger')).size);
  }
  t.true(sizes.some((size, index) => size < sizes[index - 1]));
  await project.run('raved stop');
  t.deepEqual(await project.steps('rave build'), []);
});

test('with nothing to do, a build runs no ninja, and with no daemon it does not even generate', async (t) => {
  const project = new Project(t, app());
  project.usePackagedNinja();
  project.rename('../bin/ninja', '../real-ninja');
  project.write({ '../bin/ninja': '#!/bin/sh\necho >> ../runs\nexec ../real-ninja "$@"\n' });
  await project.run('rave build');
  const stamped = project.stat('.rave/build.ninja.stamp').mtimeMs;
  t.regex(await project.run('rave build'), /no work to do/);
  t.is(project.stat('.rave/build.ninja.stamp').mtimeMs, stamped);
  await project.daemon();
  t.regex(await project.run('rave build'), /no work to do/);
  t.is(project.lines('../runs').length, 1);
});

test('a receipt does not outlive a new source, an option, a variable or the manifest', async (t) => {
  const project = new Project(t, app());
  await project.run('rave build');
  project.write({ 'src/new.c': '' });
  t.true((await project.steps('rave build')).includes('Compile src/new.c (app)'));
  t.is((await project.steps('rave build', { env: { CC: 'cc -g' } })).length, 4);
  project.remove('build.ninja');
  await project.run('rave build');
  t.true(project.has('build.ninja'));
  await project.run('rave gen -b out');
  await project.run('rave build');
  t.true(project.has('out/app'));
});

for (const packaged of [false, true]) {
  needs('ninja')(
    `past the point where ${packaged ? 'the packaged ' : ''}ninja compacts .ninja_deps, nothing is lost`,
    async (t) => {
      const project = new Project(t, app('', { 'src/other.c': '' }));
      if (packaged) project.usePackagedNinja();
      await project.run('rave build');
      // The link's record comes last. Having it 1,100 times is what as many builds would leave.
      const file = project.built('.ninja_deps');
      const deps = new DepsLog(project.builddir);
      deps.refresh();
      const record = fs.readFileSync(file).subarray(-(16 + 4 * deps.inputsOf(project.built('_Linked/app/app')).length));
      fs.appendFileSync(file, Buffer.concat(Array(1100).fill(record)));
      const swollen = fs.statSync(file).size;

      project.write({ 'src/main.c': `${MAIN}\n` });
      t.deepEqual(await project.steps('rave build'), ['Compile src/main.c (app)', 'Finish app', 'Link app']);
      t.true(fs.statSync(file).size < swollen);
      t.deepEqual(await project.steps('ninja app'), []);
    },
  );
}

for (const [what, disturb] of [
  [
    'a cut .ninja_deps',
    (project) => fs.truncateSync(project.built('.ninja_deps'), project.stat(project.built('.ninja_deps')).size - 6),
  ],
  ['a cut .ninja_log', (project) => fs.appendFileSync(project.built('.ninja_log'), '1\t2')],
  ['another version of ninja', (project) => project.usePackagedNinja()],
]) {
  needs('ninja')(`after ${what}, one build leaves nothing for plain ninja`, async (t) => {
    const project = new Project(t, app('', { 'src/other.c': '' }));
    await project.run('rave build');
    disturb(project);
    project.write({ 'src/main.c': printing('7') });
    t.is(await project.output('rave run app'), '7');
    t.deepEqual(await project.steps('rave build'), []);
    const left = await project.steps('ninja app');
    t.deepEqual(
      left.filter((step) => !step.startsWith('Regenerate')),
      [],
    );
  });
}
