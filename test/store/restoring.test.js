/** What users see of the store. */

import which from 'which';
import { printing } from '../rig/project.js';
import { ran, storing } from '../rig/store.js';
import { onLinux } from '../rig/test.js';

const KIT = 'require kit\n}\ntarget kit {\nsources kit.c\nstatic_library kit';
const FILES = { 'src/main.c': printing('n', 'extern int n;'), 'kit.c': '#warning mind this\nint n = 1;' };

for (const ninja of ["the system's", 'the packaged']) {
  onLinux(`results come back with their messages, and ${ninja} ninja agrees`, async (t) => {
    const project = storing(t, KIT, { ...FILES, 'src/a.c': '#include "a.h"', 'src/a.h': '' });
    if (ninja === 'the packaged') project.usePackagedNinja();
    await project.run('rave build app');
    await project.run('rave clean');
    const said = await project.run('rave build app');
    t.regex(said, /kit.c:1:2: warning: .*mind this/);
    t.regex(said.split('\n').at(-1), /5 steps restored from the store/);
    const byNinja = async () => (await project.steps('ninja app')).filter((step) => !step.startsWith('Regenerate'));
    t.deepEqual(await byNinja(), []);
    project.touch('src/a.h');
    t.true((await byNinja()).includes('Compile src/a.c (app)'));
  });
}

onLinux('--dry-run, --why, --timings and the socket say what is restored', async (t) => {
  const project = storing(t, KIT, FILES);
  await project.run('rave build app');
  for (const flag of ['--dry-run', '--why', '--timings']) {
    await project.run('rave clean');
    t.regex(await project.run(`rave build ${flag} app`), /4 steps .*from the store/, flag);
    t.is(project.has(project.built('app')), flag !== '--dry-run');
  }
  const client = await project.daemon();
  await project.run('rave clean');
  t.like(await client.call('build', { targets: ['app'], env: project.env }), { ok: true, restored: 4 });
});

onLinux("a touch runs the user's own command, and what follows it is looked up afterwards", async (t) => {
  const lines = `generate n.c n.txt "cat '\${in}' > '\${out}'"`;
  const project = storing(t, lines, { 'src/main.c': FILES['src/main.c'], 'n.txt': 'int n = 1;' });
  await project.run('rave build');
  project.write({ 'n.txt': 'int n = 2;' });
  t.is(await project.output('rave run'), '2');
  project.write({ 'n.txt': 'int n = 1;' });
  t.deepEqual(await ran(project), []);
  t.is(await project.output('rave run'), '1');
  for (const file of ['n.txt', 'src/main.c']) project.touch(file);
  t.deepEqual(await project.steps('rave build'), ['Finish app', 'Generate n.c (app)']);
});

onLinux("--verify names a result that differs, and --force replaces the named target's own", async (t) => {
  const hidden = `#!/bin/sh\nexec ${which.sync('cc')} -DN=$(cat hidden) "$@"\n`;
  const project = storing(t, KIT, { ...FILES, 'src/main.c': printing('N'), '../bin/cc': hidden, hidden: '1' });
  await project.run('rave build app');
  await project.run('rave clean');
  const said = await project.run('rave build --verify app');
  t.notRegex(said, /another result/);
  t.regex(said, /^4 steps compared with the store\.$/m);
  t.regex(await project.run('rave build --verify app'), /^0 steps compared/m);
  project.write({ hidden: '2' });
  await project.run('rave clean');
  t.deepEqual((await project.run('rave build --verify app')).match(/'.*' gave another result/g), [
    "'Compile src/main.c (app)' gave another result",
  ]);
  project.write({ hidden: '3' });
  t.deepEqual(await ran(project, 'rave build --force app'), ['Compile src/main.c (app)', 'Link app']);
  await project.run('rave clean');
  t.is(await project.output('rave run app'), '3');
});

onLinux('coverage notes come back with their object', async (t) => {
  const project = storing(t, 'add FLAGS --coverage\nadd LN_FLAGS --coverage');
  await project.run('rave build');
  await project.run(['rm', '-r', project.builddir]);
  t.deepEqual(await ran(project), []);
  t.true(project.has(project.built('_Objects/app/src/main.c.gcno')));
});

onLinux(
  'what a daemon built is stored when it has stopped, and a change to a product does not reach the store',
  async (t) => {
    const project = storing(t, KIT, FILES);
    await project.daemon();
    await project.run('rave build app');
    await project.run('raved stop');
    await project.run(['truncate', '-s', '3', project.built('app')]);
    await project.run('rave clean');
    t.deepEqual(await ran(project, 'rave build app'), []);
    t.is(await project.output('rave run app'), '1');
  },
);
