/** What builds say of their causes, warnings and time, and what wakes a watch. */

import which from 'which';
import { evaluate, target } from '../rig/evaluation.js';
import { app, MAIN, printing, Project } from '../rig/project.js';
import { needs, onLinux, test } from '../rig/test.js';
import { until } from '../rig/until.js';

test('a dry run lists the steps and their causes, and builds nothing', async (t) => {
  const project = new Project(t, app('', { 'src/other.c': '' }));
  t.regex(
    await project.output('rave build --dry-run'),
    /^Compile src\/main.c \(app\)\nCompile src\/other.c \(app\)\nLink app\nFinish app$/,
  );
  t.false(project.has(project.built('app')));
  await project.run('rave build');
  t.regex(await project.output('rave build -n'), /no work to do/);
  project.write({ 'src/other.c': 'int x;' });
  t.regex(
    await project.output('rave build -n --why'),
    /^Compile src\/other.c \(app\)\n {2}because src\/other.c changed\nLink app\n {2}because it uses .*other.c.o, which is built again\n/,
  );
  project.write({ 'src/other.c': '' });
  await project.run('rave build');
  project.edit('default.rave', 'executable', 'add LN_FLAGS -g\nexecutable');
  t.regex(await project.output('rave build -n --why'), /^Link app\n {2}because its command changed\nFinish/);
});

test('explain knows the targets that read a header, a library or a script', async (t) => {
  const lines = `add LN_FLAGS -Llibs\nlibraries v\ntransform .n .c "sh wrap.sh > '\${out}'"\nsources a.n\nadd FLAGS -I../outside`;
  const project = new Project(
    t,
    app(lines, { 'a.n': '', 'wrap.sh': '', 'libs/v.c': 'int v;', '../outside/o.h': '', 'src/o.c': '#include <o.h>' }),
  );
  await project.run(['sh', '-c', 'cc -c v.c && ar rcs libv.a v.o'], { cwd: 'libs' });
  const affects = async (file) => (await project.json(['rave', 'explain', file, '--json'])).affects;
  t.deepEqual(await affects('wrap.sh'), ['app']);
  await project.run('rave build');
  for (const file of ['libs/libv.a', '../outside/o.h']) t.deepEqual(await affects(file), ['app'], file);
  t.deepEqual(await affects('libs/v.c'), []);
});

test('a warning stands until its file is compiled again', async (t) => {
  const project = new Project(t, app('', { 'src/a.c': '#warning mind this\n' }));
  await project.run('rave build');
  t.regex(await project.output('rave build'), /no work to do.\n1 warning from earlier builds stands.$/);
  const client = await project.daemon();
  const standing = async () => (await client.call('diagnostics')).map(({ file }) => file);
  t.deepEqual(await standing(), ['src/a.c']);
  project.write({ 'src/main.c': `#warning and this\n${MAIN}` });
  await project.run('rave build -v');
  t.deepEqual((await standing()).sort(), ['src/a.c', 'src/main.c']);
  t.regex(await project.output('rave build'), /2 warnings from earlier builds stand/);
  project.write({ 'src/a.c': '' });
  await project.run('rave build');
  t.deepEqual(await standing(), ['src/main.c']);
});

test('--timings names the critical path, and --trace keeps overlapping steps apart', async (t) => {
  const project = new Project(t, app(`transform .n .c "sleep 0.3; touch '\${out}'"\nsources a.n`, { 'a.n': '' }));
  const said = await project.output('rave build -j2 --timings --trace trace.json');
  t.regex(
    said,
    /Critical path, .*:\n.* Transform to .*\n.* Compile .*a.c .*\n.* Link app\n.* Finish app\nTotal .* Rave's own share/,
  );
  const spans = JSON.parse(project.read('trace.json')).traceEvents.filter(({ ph }) => ph === 'X');
  t.is(spans.length, 6);
  const overlap = (a, b) => a !== b && a.tid === b.tid && a.ts < b.ts + b.dur && b.ts < a.ts + a.dur;
  t.false(spans.some((a) => spans.some((b) => overlap(a, b))));
});

needs('ld.bfd', 'ld.lld')('--timings names the line to add where GNU ld takes most of the time', async (t) => {
  const slow = `#!/bin/sh\ncase "$*" in *_Linked*) sleep 1 ;; esac\nexec ${which.sync('cc')} "$@"\n`;
  const project = new Project(t, app('load local.rave', { '../bin/cc': slow }));
  t.regex(await project.output('rave build --timings'), /add LN_FLAGS -fuse-ld=lld$/);
  project.write({ 'local.rave': 'add LN_FLAGS -fuse-ld=lld' });
  t.notRegex(await project.output('rave build --timings'), /GNU ld/);
});

test('RAVE_LINK_JOBS keeps links apart', async (t) => {
  const alone =
    '#!/bin/sh\ncase "$*" in *_Linked*) mkdir ../linking || exit; sleep 0.1; rmdir ../linking ;; esac\nexec cc "$@"\n';
  const rules = 'set CC alone\ntarget a b c {\nsources main.c\nexecutable $target\n}';
  const project = new Project(t, { 'default.rave': rules, 'main.c': MAIN, '../bin/alone': alone });
  await t.notThrowsAsync(project.run('rave build -j4', { env: { RAVE_LINK_JOBS: '1' } }));
  project.write({ 'default.rave': `set RAVE_LINK_JOBS many\n${rules}` });
  t.regex(await project.fails('rave check'), /default.rave:1:5: error: RAVE_LINK_JOBS takes a whole number/);
});

onLinux(
  'a link gets the usual limit on open files, more for archives, and the higher one if it runs out',
  async (t) => {
    const greedy = `#!/bin/sh
case "$*" in *_Linked*)
  ulimit -S -n >> ../limits
  [ ! -e ../greedy ] || [ $(ulimit -S -n) != 1024 ] || { echo 'ld: a.o: Too many open files' >&2; exit 1; }
esac
exec cc "$@"
`;
    const project = new Project(t, app('set CC greedy', { '../bin/greedy': greedy }));
    const build = ['sh', '-c', 'ulimit -n 2000 && rave build'];
    await project.run(build);
    project.write({ '../greedy': '', 'src/new.c': '' });
    t.notRegex(await project.run(build), /open files/);
    t.deepEqual(project.lines('../limits'), ['1024', '1024', '2000']);

    const library = 'target lib {\n\tsources lib/*.c\n\tstatic_library lib\n}\n';
    project.write({ 'lib/a.c': '', 'default.rave': app('set CC greedy\nrequire lib')['default.rave'] + library });
    await project.run(build);
    t.is(project.lines('../limits').at(-1), '1032');
  },
);

needs('ninja')('a program links more lists of objects than GCC takes response files', async (t) => {
  const sources = Object.fromEntries(Array.from({ length: 13 }, (_, index) => [`lib/s${index}.c`, '']));
  const names = Array.from({ length: 2001 }, (_, index) => `l${index}`).join(' ');
  const rules = target('sources lib/*.c', names) + target(`require ${names}\nsources main.c\nexecutable app`, 'app');
  const { manifest } = await evaluate(t, { 'default.rave': rules, 'main.c': MAIN, ...sources });
  const words = /^ {2}rave_objects = (.*)$/m.exec(manifest)[1].split(' ');
  t.deepEqual([words.length, words.filter((word) => word.includes('@')).length], [2001 * 13 + 1, 0]);
});

test("what rave sets for ninja does not reach the steps, and the user's own value does", async (t) => {
  const project = new Project(t, app(`set CC spy\ntransform .n .env "env > '\${out}'"\nfiles a.n .`, { 'a.n': '' }));
  project.write({ '../bin/spy': '#!/bin/sh\ncase "$*" in *main.c*) env >> ../seen ;; esac\nexec cc "$@"\n' });
  await project.run('rave build');
  t.notRegex(project.read('../seen') + project.read(project.built('a.env')), /^(?:CLICOLOR_FORCE|NINJA_STATUS)=/m);
  project.touch('a.n');
  await project.run('rave build', { env: { CLICOLOR_FORCE: '1' } });
  t.regex(project.read(project.built('a.env')), /^CLICOLOR_FORCE=1$/m);
});

onLinux('a watch wakes for tools, scripts, libraries and new headers, and for no output', async (t) => {
  const compiler = (value) => `#!/bin/sh\nexec ${which.sync('cc')} -DBY=${value} "$@"\n`;
  const lines = `add FLAGS -Ilocal/new -Iusual\nadd LN_FLAGS "-L../libs -Wl,-Map=link.map"\nlibraries v\ntransform .n .c "sh wrap.sh log > '\${out}'"\nsources a.n`;
  const project = new Project(
    t,
    app(lines, {
      'src/main.c': printing('BY + N + n + v', '#include <n.h>\nextern int n, v;'),
      'usual/n.h': '#define N 10',
      'a.n': '',
      'wrap.sh': 'echo >> "$1"; echo "int n = 100;"',
      '../bin/cc': compiler(1),
    }),
  );
  const vendor = (value) =>
    project.run([
      'sh',
      '-c',
      `mkdir -p ../libs; echo 'int v = ${value};' | cc -xc -c - -o ../v.o && ar rcs ../v.a ../v.o && mv ../v.a ../libs/libv.a`,
    ]);
  await vendor(1000);
  const client = await project.daemon();
  const env = { ...project.env, PATH: `${project.path('../first')}:${project.env.PATH}` };
  client.call('watch', { targets: ['app'], env }).catch(() => {});
  const changes = [
    [() => undefined, '1111'],
    [() => project.write({ '../first/cc': compiler(2) }), '1112'],
    [() => project.write({ 'local/new/n.h': '#define N 20' }), '1122'],
    [() => project.edit('wrap.sh', '100', '200'), '1222'],
    [() => vendor(2000), '2222'],
  ];
  for (const [index, [change, printed]] of changes.entries()) {
    project.write({ 'link.map': '', 'usual/unused.h': '', [`src/.swap${index}`]: '' });
    await change();
    await until(
      async () =>
        client.heard('build/result').length > index && (await project.try([project.built('app')])).stdout === printed,
      printed,
    );
  }
  t.is(client.heard('build/result').length, changes.length, JSON.stringify(client.heard('build/round')));
});

test('test --watch wakes for the script of a test command, and not for the file that it writes', async (t) => {
  const project = new Project(t, {
    'default.rave': target('test check "sh check.sh result"'),
    'check.sh': 'date > "$1"',
  });
  const running = project.start('rave test --watch');
  await running.says('1 passed, 0 failed');
  project.write({ 'check.sh': 'date > "$1"; false' });
  await running.says('0 passed, 1 failed');
  project.write({ 'check.sh': 'date > "$1"' });
  await running.says('1 passed, 0 failed', 2);
  t.is(running.count('passed, '), 3);
});

test('test --watch goes on waking for a script that is saved while it runs', async (t) => {
  const script = (word) => ({ 'check.sh': `touch ../${word}; until [ -e ../go-${word} ]; do sleep 0.02; done` });
  const project = new Project(t, { 'default.rave': target('test check "sh check.sh"'), ...script('one') });
  const running = project.start('rave test --watch');
  for (const [word, next] of [
    ['one', 'two'],
    ['two', 'three'],
    ['three', 'four'],
  ]) {
    await until(() => project.has(`../${word}`));
    project.write(script(next));
  }
  project.write({ '../go-four': '' });
  await running.says('1 passed, 0 failed');
  t.true(project.has('../four'));
});
