import fs from 'node:fs';
import { target } from '../rig/evaluation.js';
import { app, MAIN, printing, Project } from '../rig/project.js';
import { needs, needsThat, test } from '../rig/test.js';
import { until } from '../rig/until.js';

const shows = (project, text) => until(() => project.manifest.includes(text), `${text} in the manifest`);
const refreshes = (project) => project.log.filter(({ event }) => event === 'refresh');

test('in the foreground, each event is one line: what changed, which targets, how long', async (t) => {
  const project = new Project(t, {}, { from: 'examples/wordfreq' });
  const daemon = project.start('raved start', { terminal: true });
  await daemon.says('build.ninja written');
  project.write({ 'libs/text/src/new.c': '' });
  await daemon.says('libs/text/src changed: evaluated text/debug, text/release; build.ninja written \\(\\d+ ms\\)');
  t.regex(await project.output('rave run wordfreq/debug -- ../sample.txt', { cwd: 'libs' }), /^ {3}4 build$/m);
  daemon.type('\x03');
  t.is(await daemon.exited, 0);
  t.regex(await project.output('raved logs -n 1'), /^[\d:]+ stopping: got SIGINT$/);
  t.regex(await project.fails('raved status'), /no daemon is running/);
});

for (const flags of [[], ['--poll-interval', '20']]) {
  test(`${flags.length > 0 ? 'polling' : 'the watcher'} sees new paths, outside files and what lies behind links`, async (t) => {
    const project = new Project(t, {
      'default.rave': `load local.rave apps/*/*.rave ../common/later/x.rave\n${target('set f version\ncapture v "cat $f"\nadd FLAGS -DV=$v\nsources linked/*.c deep/er/*.c')}`,
      '../one/a.c': '',
      '../two/b.c': '',
      '../real/version': '1',
      'deep/er/c.c': '',
    });
    project.link('../one', 'linked');
    project.link('../real/version', 'version');
    await project.daemon(flags);
    const retarget = () => {
      project.remove('linked');
      project.link('../two', 'linked');
    };
    const replaceAncestor = () => {
      project.rename('deep', 'old');
      project.write({ 'deep/er/d.c': '' });
    };
    for (const [change, text] of [
      [() => project.write({ 'local.rave': 'add FLAGS -DLOCAL' }), '-DLOCAL'],
      [() => project.write({ 'apps/X/default.rave': target('sources src/*.c', 'fresh') }), 'build fresh:'],
      [() => project.write({ 'apps/X/src/x.c': '' }), 'x.c.o'],
      [() => project.write({ '../common/later/x.rave': 'add FLAGS -DOUTSIDE' }), '-DOUTSIDE'],
      [() => project.write({ '../real/version': '2' }), '-DV=2'],
      [() => project.write({ '../one/behind.c': '' }), 'behind.c'],
      [retarget, 'b.c.o'],
      [() => project.write({ '../two/after.c': '' }), 'after.c'],
      [replaceAncestor, 'd.c.o'],
      [() => project.write({ 'deep/er/e.c': '' }), 'e.c.o'],
    ]) {
      t.false(project.manifest.includes(text));
      change();
      await shows(project, text);
    }
  });
}

test('source edits and its own outputs wake nothing, even with the build directory inside', async (t) => {
  const project = new Project(t, app('sources **/*.c', { 'n.rl.txt': '' }));
  const client = await project.daemon('-b out');
  const { ino } = project.stat('build.ninja');
  project.write({ 'src/main.c': `${MAIN}\n`, 'out/generated.c': 'nonsense' });
  await project.run('rave build');
  t.is((await client.call('sync')).generation, 1);
  t.is(project.stat('build.ninja').ino, ino);
  t.is(refreshes(project).length, 1);
});

needsThat(fs.existsSync('/proc/self/status'), '/proc')('idle, the daemon is never scheduled', async (t) => {
  const project = new Project(t, app());
  const { status } = await project.daemon();
  await project.run('rave build');
  const wakeUps = () => project.read(`/proc/${status.pid}/status`).match(/^voluntary_ctxt_switches:.*/m)[0];
  // Any timer of its own would fire while another project is built, several times over.
  const other = new Project(t, app());
  const wasLeftAlone = async () => {
    const before = wakeUps();
    for (let count = 0; count < 3; count++) await other.run('rave build');
    return wakeUps() === before;
  };
  t.true(await until(wasLeftAlone));
});

test('with the watcher silenced, a build still has every change', async (t) => {
  const project = new Project(t, app('', { 'src/main.c': printing('n()', 'int n(void);') }));
  await project.daemon('--no-watch');
  for (let n = 0; n < 3; n++) {
    if (n > 0) project.remove(`src/n${n - 1}.c`);
    project.write({ [`src/n${n}.c`]: `int n(void) { return ${n}; }` });
    t.is(await project.output('rave run app'), String(n));
  }
});

test("a build uses the client's environment, and the last value holds where it has none", async (t) => {
  const project = new Project(t, app('add FLAGS -DN=$N', { 'src/main.c': printing('N') }));
  await project.daemon([], { env: { N: '1' } });
  t.is(await project.output('rave run app', { env: { N: '2' } }), '2');
  t.is(await project.output('rave run app'), '2');
  const text = project.read('default.rave');
  project.write({ 'default.rave': 'broken' });
  await project.fails('rave build');
  project.write({ 'default.rave': text });
  t.is(await project.output('rave run app'), '2');
  await project.run('raved stop');
  t.is(await project.output('rave run app'), '2');
});

test('gen with new options takes effect in the daemon, unless they are wrong', async (t) => {
  const project = new Project(t, app('config a b {\n}'));
  const client = await project.daemon();
  await project.run('rave gen -cb -bout');
  await project.fails('rave gen -c nothing');
  t.like(await client.call('status'), { pid: client.status.pid, builddir: project.path('out'), ok: true });
  project.write({ 'src/new.c': '' });
  await shows(project, 'new.c');
  await project.run('rave build app');
  t.true(project.has('out/b/app'));
});

test('a broken edit keeps the manifest and fails builds, until it is mended', async (t) => {
  const project = new Project(t, app());
  const client = await project.daemon();
  const { manifest } = project;
  project.edit('default.rave', 'sources', 'sorces');
  t.regex(await project.fails('rave build'), /default.rave:2:2: error: unknown command/);
  t.is(project.manifest, manifest);
  t.is((await client.call('targets')).length, 2);
  project.write({ 'src/meanwhile.c': '' });
  project.edit('default.rave', 'sorces', 'sources');
  await shows(project, 'meanwhile.c');
  await project.run('rave build');
});

test('a query waits for the capture that an earlier change started', async (t) => {
  const project = new Project(t, app('set f V\ncapture v "touch ../started; sleep 0.2; cat $f"', { V: '1' }));
  const client = await project.daemon();
  project.remove('../started');
  project.write({ V: '2' });
  await until(() => project.has('../started'));
  t.is((await client.call('target', { name: 'app' })).variables.v, '2');
});

test('a daemon starts on a broken project, and heals', async (t) => {
  const project = new Project(t, { 'default.rave': 'oops' });
  const client = await project.daemon();
  await t.throwsAsync(client.call('targets'), { message: /unknown command 'oops'/ });
  project.write(app());
  await until(() => project.has('build.ninja'));
});

needs('ninja')('ninja may regenerate in the middle of a build by the daemon', async (t) => {
  const project = new Project(t, app('define x "touch src/new.c; ninja build.ninja >&2; grep -c new.c build.ninja"'));
  const client = await project.daemon('--no-watch');
  t.true((await client.call('build', { targets: ['app/x'] })).ok);
  t.regex(
    client
      .heard('build/output')
      .map(({ text }) => text)
      .join('') + client.heard('build/progress').map(({ description }) => description),
    /Regenerate/,
  );
  t.is((await client.call('status')).generation, 2);
});

needs('ninja')("after the daemon's refresh, plain ninja has nothing to regenerate", async (t) => {
  const project = new Project(t, app());
  const client = await project.daemon();
  project.write({ 'src/new.c': '', 'src/.editor.swp': '' });
  await client.call('sync');
  t.false((await project.steps('ninja')).includes('Regenerate build.ninja'));
});

test("a query in another environment gets its own answer and changes nothing; a build brings its captures' variables and umask", async (t) => {
  const project = new Project(t, app('capture n "echo \\\\$N"\nadd FLAGS -DN=$n', { 'src/main.c': printing('N') }));
  await project.daemon([], { env: { N: '1' } });
  t.regex(await project.output('rave explain app n', { env: { N: '2' } }), /^n = 2$/m);
  t.is(await project.output('rave run app'), '1');
  t.is(await project.output(['sh', '-c', 'umask 077; N=3 rave run app']), '3');
  t.is(project.stat(project.built('app')).mode & 0o777, 0o700);
});
