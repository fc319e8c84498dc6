import { target } from '../rig/evaluation.js';
import { MAIN, printing, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';

const CONFIGS = 'config debug {\nadd FLAGS -DN=1\n}\nconfig release {\nadd FLAGS -DN=2\n}\n';
const program = (name, lines = '') => target(`sources src/main.c\nexecutable ${name}\n${lines}`, name);
const open = (t, more = '', lines = '') =>
  new Project(t, { 'default.rave': CONFIGS + program('app', lines) + more, 'src/main.c': printing('N') });

test('a name with no config means that of -c, else the default, else the first', async (t) => {
  const project = open(t, `config own {\nadd FLAGS -DN=3\n${program('tool')}}\n`, 'tests src/main.c\ndefine x true');
  t.is(await project.output('rave run app'), '1');
  t.is(await project.output('rave run tool'), '3');
  t.is(await project.output('rave run app -c release'), '2');
  t.is(await project.output('rave run app/debug -c release'), '1');
  t.deepEqual(await project.steps('rave build app/x'), ['Action app/debug/x']);
  await project.run('rave gen -c release');
  t.is(await project.output('rave run app -c debug'), '1');
  t.is(await project.output('rave run app'), '2');
  t.is(await project.output('rave test --list -c debug'), 'src/main.c (app/debug)');
  t.regex(await project.fails('rave build tool -c debug'), /'tool' has no config 'debug', only own/);
  t.regex(await project.fails('rave build -c relase'), /unknown config 'relase'; did you mean 'release'/);
});

test('-c alone builds that config, over the socket too, and is not remembered', async (t) => {
  const project = open(t);
  const client = await project.daemon();
  t.true((await client.call('build', { config: 'release' })).ok);
  const built = () => ['debug/app', 'release/app'].map((file) => project.has(project.built(file)));
  t.deepEqual(built(), [false, true]);
  await project.run('rave build');
  t.deepEqual(built(), [true, true]);
});

test('rave run alone runs the only program, else the default target, else lists them', async (t) => {
  const project = open(t);
  t.is(await project.output('rave run'), '1');
  project.write({ 'default.rave': CONFIGS + program('app') + program('tool', 'add FLAGS -UN -DN=7') });
  t.regex(await project.fails('rave run'), /several programs.*\n {2}app\n {2}tool$/);
  await project.run('rave gen -t app/debug');
  t.is(await project.output('rave run'), '1');
  t.is(await project.output('rave run -c release'), '2');
  project.write({ 'default.rave': target('', 'app') });
  t.regex(await project.fails('rave run'), /no program to run/);
});

test('a config typed as a target says what to type', async (t) => {
  const project = open(t);
  for (const command of ['build', 'run', 'test'])
    t.regex(await project.fails(`rave ${command} debug`), new RegExp(`type 'rave ${command} -c debug'`));
});

test('rave build FILE compiles that source alone, named from the working directory', async (t) => {
  const project = open(t, '', 'transform .txt .c "cp ${in} ${out}"\nsources src/other.c src/made.txt');
  project.write({ 'src/other.c': '', 'src/made.txt': '', 'src/unused.c': MAIN });
  t.deepEqual(await project.steps('rave build other.c', { cwd: 'src' }), ['Compile src/other.c (app/debug)']);
  t.deepEqual(await project.steps(`rave build -c release ${project.path('src/main.c')}`), [
    'Compile src/main.c (app/release)',
  ]);
  t.regex((await project.steps('rave build src/made.txt')).join(), /^Compile \S*made.c \(app\/debug\),[^,]*$/);
  t.regex(await project.fails('rave build src/unused.c'), /no target compiles 'src\/unused.c'/);
});

test('rave clean takes targets or a config, and leaves what they require', async (t) => {
  const project = open(t, target('sources lib.c', 'lib'), 'require lib\ndefine x true');
  project.write({ 'lib.c': '' });
  const rebuilt = () => project.steps('rave build app/debug app/release');
  await rebuilt();
  await project.run('rave clean app');
  t.deepEqual(await rebuilt(), ['Compile src/main.c (app/debug)', 'Finish debug/app', 'Link app/debug']);
  await project.run('rave clean -c release');
  t.deepEqual(
    (await rebuilt()).map((step) => step.includes('release')),
    [true, true, true, true],
  );
  t.regex(await project.fails('rave clean app ap'), /unknown target 'ap'/);
  t.regex(await project.fails('rave clean app/x'), /only a part of the target 'app'/);
  t.regex(await project.fails('rave clean debug'), /type 'rave clean -c debug'/);
  t.deepEqual(await rebuilt(), []);
});

test('an action says where its output is, and --force runs it again, and nothing else', async (t) => {
  const project = open(
    t,
    '',
    `define first "echo first >> ran"\ndefine x "echo x >> ran; ls '\${first}' '\${executable}'"`,
  );
  const output = project.built('debug/_Actions/app.x');
  t.true((await project.run('rave build app/x')).endsWith(`the output of app/debug/x is in ${output}`));
  t.regex(await project.run('rave build app/x'), /is up to date, and --force runs it again/);
  t.deepEqual(await project.steps('rave build --force app/x'), ['Action app/debug/x']);
  const client = await project.daemon();
  t.deepEqual((await client.call('build', { targets: ['app/x'], force: true })).actions, [
    { name: 'app/debug/x', output },
  ]);
  t.deepEqual(await project.steps('rave build app/x'), []);
  t.deepEqual(project.lines('ran'), ['first', 'x', 'x', 'x']);
});

needs('ninja')('a name from local.ninja wins over a short name', async (t) => {
  const project = open(t);
  project.write({ 'local.ninja': 'build app: phony app/release\n' });
  t.true((await project.steps('rave build app')).includes('Link app/release'));
});
