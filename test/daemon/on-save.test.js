import { setTimeout as sleep } from 'node:timers/promises';
import { target } from '../rig/evaluation.js';
import { ended } from '../rig/processes.js';
import { app, MAIN, printing, Project } from '../rig/project.js';
import { test } from '../rig/test.js';
import { until } from '../rig/until.js';

const FILES = {
  'default.rave': target('add FLAGS -Iinclude\nsources src/*.c\nexecutable app', 'app') + 'load other/*.rave',
  'src/main.c': printing('N', '#include "deep/private.h"'),
  'src/deep/private.h': '#define N 1\n',
  'include/.keep': '',
  'other/x.rave': target('sources *.c', 'other'),
  'other/a.c': '',
};

async function watching(t, env) {
  const project = new Project(t, FILES);
  const compiler = project.gatedCompiler();
  const client = await project.daemon();
  compiler.open();
  client.call('watch', { targets: ['app'], env: { ...project.env, ...compiler.env, ...env } }).catch(() => {});
  const results = () => client.heard('build/result').map(({ ok }) => ok);
  const builds = (count) =>
    until(
      () => results().length >= count,
      () => `${count} builds, not ${results()}`,
    );
  /** A change that must build comes last, so that a build too many would have shown before it. */
  const endsWith = async (expected) => {
    project.write({ 'src/main.c': printing('99') });
    await until(
      async () => results().length > expected.length && (await project.try([project.built('app')])).stdout === '99',
    );
    t.deepEqual(results(), [...expected, true]);
  };
  /** A second loop takes as long as ours would to gather a change and build it. */
  const passTime = async () => {
    const other = await project.client();
    other.call('watch', { targets: ['other'] }).catch(() => {});
    await until(() => other.heard('build/result').length === 1);
    project.touch('other/a.c');
    await until(() => other.heard('build/result').length === 2);
    other.close();
  };
  return { project, compiler, builds, endsWith, passTime };
}

test("a private header rebuilds, a burst is one build, and another target's changes are none", async (t) => {
  const { project, builds, endsWith, passTime } = await watching(t);
  await builds(1);
  project.write({ 'src/deep/private.h': '#define N 2\n' });
  await builds(2);
  t.is(await project.output([project.built('app')]), '2');
  project.write({
    ...Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`src/${n}.c`, ''])),
    'src/deep/private.h': '#define N 3\n',
  });
  await builds(3);
  project.write({ 'other/b.c': '', 'src/notes.txt': '' });
  await passTime();
  await endsWith([true, true, true]);
});

test('a second save counts whenever it follows the one that the build started with', async (t) => {
  const project = new Project(t, app('', { 'src/main.c': printing('0') }));
  const client = await project.daemon();
  client.call('watch', { env: project.env }).catch(() => {});
  const results = () => client.heard('build/result');
  await until(() => results().length === 1);
  for (const gap of [3, 10, 20, 30, 40, 50, 80]) {
    const before = results().length;
    project.write({ 'src/main.c': 'half saved' });
    await sleep(gap);
    project.write({ 'src/main.c': printing(`${gap}`) });
    await until(async () => {
      const isBuilt = results().length > before && results().at(-1).ok;
      return isBuilt && (await project.try([project.built('app')])).stdout === `${gap}`;
    });
  }
  await until(() => client.heard('build/round').length === results().length);
  t.deepEqual(await project.steps('rave build'), []);
});

test('a save of a header that the save before it began to use counts too', async (t) => {
  const gaps = [10, 16, 22, 26, 30, 34, 38];
  const headers = Object.fromEntries(gaps.map((gap) => [`src/${gap}.h`, '#define N 0']));
  const project = new Project(t, app('', headers));
  const client = await project.daemon();
  client.call('watch', { env: project.env }).catch(() => {});
  await until(() => client.heard('build/result').length === 1);
  for (const gap of gaps) {
    project.write({ 'src/main.c': printing('N', `#include "${gap}.h"`) });
    await sleep(gap);
    project.write({ [`src/${gap}.h`]: `#define N ${gap}` });
    await until(async () => (await project.try([project.built('app')])).stdout === `${gap}`);
    await until(async () => (await client.call('build', { dryRun: true, env: project.env })).steps.length === 0);
  }
  t.is(await project.output([project.built('app')]), '38');
});

test('changes during a build make exactly one more', async (t) => {
  const { project, compiler, builds, endsWith, passTime } = await watching(t);
  await builds(1);
  compiler.close();
  const before = compiler.pids().length;
  project.touch('src/main.c');
  await until(() => compiler.pids().length > before);
  project.write({ 'src/deep/private.h': '#define N 2\n', 'src/new.c': '' });
  compiler.open();
  await builds(3);
  await passTime();
  await endsWith([true, true, true]);
});

for (const [what, file, text] of [
  ['a source', 'src/main.c', printing('2')],
  ['a header', 'src/deep/private.h', '#define N 2\n'],
]) {
  test(`${what} saved after the compiler has read it is compiled again`, async (t) => {
    const project = new Project(t, FILES);
    const object = project.built('_Objects/app/src/main.c.o');
    // It writes the object last, as a slow compile does.
    project.write({
      '../bin/slow-cc': `#!/bin/sh\ncc "$@" || exit\n[ -e ../read ] && exit\ntouch ../read\nuntil [ -e ../saved ]; do sleep 0.02; done\ntouch '${object}'\n`,
    });
    const env = { CC: 'slow-cc' };
    const build = project.start('rave build app', { env });
    await until(() => project.has('../read'));
    project.write({ [file]: text, '../saved': '' });
    t.is(await build.exited, 0);
    t.true(project.stat(object).mtimeMs >= project.stat(file).mtimeMs);
    t.is(await project.output('rave run app', { env }), '2');
    t.deepEqual(await project.steps('rave build app', { env }), []);
  });
}

test('a failed build waits for the next change, which may be a header that it never got to read', async (t) => {
  const { project, builds, endsWith, passTime } = await watching(t);
  await builds(1);
  project.write({ 'src/main.c': `#include "sub/later.h"\n${MAIN}` });
  await builds(2);
  await passTime();
  project.write({ 'include/sub/later.h': 'nonsense' });
  await builds(3);
  project.write({ 'include/sub/later.h': '' });
  await builds(4);
  project.edit('default.rave', 'sources', 'sorces');
  await builds(5);
  project.edit('default.rave', 'sorces', 'sources');
  await builds(6);
  await endsWith([true, false, false, true, false, true]);
});

test('raved start --build builds on save, and logs what the compiler said', async (t) => {
  const project = new Project(t, FILES);
  t.regex(await project.fails('raved start --detach --build ap'), /did you mean 'app'/);
  await project.daemon('--build app');
  await until(() => project.log.some(({ state }) => state === 'succeeded'));
  project.write({ 'src/main.c': 'int x = nonsense;' });
  await until(() => project.log.some(({ state }) => state === 'failed'));
  t.regex(await project.output('raved logs'), /src\/main.c:1:9: error/);
});

for (const withDaemon of [true, false]) {
  const how = withDaemon ? 'through the daemon' : 'with no daemon';

  test(`${how}, run --watch restarts the program after each good build only`, async (t) => {
    const waiting = (name) =>
      `#include <stdio.h>\n#include <unistd.h>\nint main(void) { printf("${name} %d.\\n", getpid()); fflush(stdout); return pause(); }`;
    const project = new Project(t, app('', { 'src/main.c': waiting('first') }));
    if (withDaemon) await project.daemon();
    const terminal = project.start('rave run --watch app', { terminal: true });
    const pidOf = async (name) =>
      (await terminal.says(`${name} \\d+\\.`)) && Number(terminal.text.match(`${name} (\\d+)`)[1]);
    const first = await pidOf('first');
    project.write({ 'src/main.c': 'nonsense' });
    await terminal.says('build failed');
    t.notThrows(() => process.kill(first, 0));
    project.write({ 'src/main.c': waiting('second') });
    const second = await pidOf('second');
    await ended(first);
    terminal.type('\x03');
    t.is(await terminal.exited, 130);
    await ended(second);
  });

  test(`${how}, test --watch runs the tests again`, async (t) => {
    const project = new Project(t, { 'default.rave': target('tests *.c'), 'a.c': MAIN });
    if (withDaemon) await project.daemon();
    const running = project.start('rave test --watch');
    await running.says('1 passed, 0 failed');
    project.write({ 'b.c': 'int main(void) { return 1; }' });
    await running.says('1 passed, 1 failed');
    t.regex(await project.fails('rave build --watch nothing'), /unknown target/);
  });
}

test('two watches with different environments do not set each other off', async (t) => {
  const { project, builds, endsWith, passTime } = await watching(t);
  await builds(1);
  const second = await project.client();
  second.call('watch', { targets: ['app'], env: { ...project.env, CC: 'cc' } }).catch(() => {});
  await until(() => second.heard('build/result').length === 1);
  second.close();
  await passTime();
  await endsWith([true]);
});

test('a watch follows new options, and a daemon that starts or stops', async (t) => {
  const project = new Project(t, app());
  const running = project.start('rave build --watch');
  await running.says('build succeeded');
  await project.run('rave gen -b out');
  await until(() => project.has('out/app'));
  await project.daemon();
  await until(() => project.log.some(({ state }) => state === 'succeeded'));
  await project.run('raved stop');
  await running.says('watching anew', 3);
  project.write({ 'src/new.c': '' });
  await running.says('Compile src/new.c');
  t.is(JSON.parse(project.read('.rave/state.json')).options.builddir, project.path('out'));
});
