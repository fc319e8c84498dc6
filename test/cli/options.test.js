import { target } from '../rig/evaluation.js';
import { app, printing, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';

const OPTIONS = 'option LEVEL 1 "How much" 1 2 3\noption LOUD OFF "Say more"\noption TEXT none "Any text"\n';
const SHOWING = target(
  'if $LEVEL == 3 {\nerror "Too much"\n}\ndefine show "echo $LEVEL $LOUD $TEXT $RAVE_LIBDIR > shown"',
);

const remembered = (project) => JSON.parse(project.read('.rave/state.json')).options;

test('-D is checked, listed, kept by plain ninja and across branches, and forgotten with -U', async (t) => {
  const project = new Project(t, { 'default.rave': OPTIONS + SHOWING });
  const text = `a='b' "$c"\n*`;
  await project.run([
    'rave',
    'gen',
    '-DLEVEL=2',
    '-D',
    'LOUD=yes',
    '-D',
    `TEXT=${text}`,
    '--prefix=/usr',
    '--libdir=lib64',
  ]);
  const before = project.read('.rave/state.json');
  t.regex(await project.fails('rave gen -D LEVLE=1'), /unknown option 'LEVLE'; did you mean 'LEVEL'/);
  t.regex(await project.fails('raved start --detach -D LOUD=maybe'), /LOUD takes ON or OFF, not 'maybe'/);
  t.regex(await project.fails('rave gen -D LEVEL=3 -U TEXT'), /default.rave:6:1: error: Too much/);
  t.is(project.read('.rave/state.json'), before);

  project.tick();
  project.edit('default.rave', 'echo', 'echo again');
  await project.run('ninja t/show');
  t.is(project.read('shown'), `again 2 1 ${text.replace('\n', ' ')} /usr/lib64\n`);
  t.regex(await project.run('rave explain t LEVEL'), /default.rave:1 {2}option LEVEL 2 {2}\(chosen with -D\)/);

  project.edit('default.rave', 'option LOUD OFF "Say more"', 'set LOUD 0');
  t.is(await project.run('rave gen -U TEXT'), '');
  t.deepEqual(remembered(project).values, { LEVEL: '2', LOUD: 'yes' });
  t.is(
    await project.run('rave options'),
    'LEVEL = 2  (chosen; default: 1; choices: 1 2 3)\n  How much\nTEXT = none  (default: none)\n  Any text',
  );
});

test('a daemon follows -D, and keeps the choices that an older client leaves out', async (t) => {
  const project = new Project(t, { 'default.rave': OPTIONS + SHOWING });
  const client = await project.daemon('-D LOUD=1 --prefix /opt', { env: { CFLAGS: '-O1' } });
  await project.run('rave gen -D LEVEL=2', { env: { CFLAGS: '-O1' } });
  const { prefix, libdir, values, flags, ...older } = remembered(project);
  t.deepEqual([prefix, values, flags], ['/opt', { LOUD: '1', LEVEL: '2' }, { CFLAGS: '-O1' }]);
  t.like(await client.call('generate', { options: { ...older, captureTimeout: 5 } }), { ok: true });
  t.like(remembered(project), { prefix, libdir, values, flags, captureTimeout: 5 });
  await t.throwsAsync(client.call('generate', { options: { ...older, values: { LOUND: '1' } } }), {
    message: /'LOUD'/,
  });
  const listed = await client.call('options');
  t.like(listed[0], { name: 'LEVEL', value: '2', default: '1', choices: ['1', '2', '3'], description: 'How much' });
  t.deepEqual(await project.json('rave options --json'), listed);
});

test("only gen takes the environment's flags, and they come last", async (t) => {
  const project = new Project(t, app('add C_FLAGS -DN=1', { 'src/main.c': printing('N') }));
  const env = { CPPFLAGS: '-UN -DN=2', LDFLAGS: '-Lgiven' };
  t.regex(await project.run('rave gen', { env }), /^rave: taking CPPFLAGS .*-DN=2\nrave: taking LDFLAGS .*$/);
  t.true(project.manifest.includes(' -Lgiven'));
  t.is(await project.output('rave run', { env: { CPPFLAGS: '-UN -DN=3' } }), '2');
  t.regex(await project.run('rave gen'), /forgetting CPPFLAGS/);
  t.false(project.manifest.includes('-DN=2'));
});

test("explain shows a file's own flags, and what tests alone get", async (t) => {
  const project = new Project(t, app('sources src/main.c -O3\nfor_tests {\nlibraries m\nadd FLAGS -DT\n}'));
  t.regex(
    await project.run('rave explain app'),
    /own flags: +src\/main.c {2}-O3\n +for tests: +libraries m\n\nFLAGS for tests = -DT\n +default.rave:7/,
  );
});

for (const [shell, setUp] of [
  ['bash --norc', 'eval "$(rave completion bash)"'],
  ['zsh -f', 'autoload -U compinit; compinit -uD; eval "$(rave completion zsh)"'],
]) {
  needs(shell.split(' ')[0])(`Tab completes options and their values in ${shell}`, async (t) => {
    const project = new Project(t, {
      'default.rave': `${OPTIONS}option KIND a "" a "b c"\noption ONE 1 "" 1\n${SHOWING}`,
    });
    const terminal = project.start(shell, { terminal: true });
    project.afterwards(() => terminal.kill('SIGHUP'));
    terminal.type(`${setUp}; echo set$((1+1))\r`);
    await terminal.says('set2');
    terminal.type('rave gen -D KI\tb\t-DLOU\tOF\t-D ON\t\t-U TE\t; echo ran$((1+1))\r');
    await terminal.says('ran2');
    t.deepEqual(remembered(project).values, { KIND: 'b c', LOUD: 'OFF', ONE: '1' });
  });
}
