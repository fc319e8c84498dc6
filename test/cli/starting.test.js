import { commandFor } from '../../src/system/start.ts';
import { target } from '../rig/evaluation.js';
import { app, MAIN, Project } from '../rig/project.js';
import { needs, onLinux, test } from '../rig/test.js';

const SHOWS = `#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int main(int argc, char** argv) {
	printf("%s|%s|%s|%s|%d\\n", argv[argc - 1], getenv("A"), getenv("LD_B"), getcwd(0, 0), isatty(0));
}`;

test('rave path gives the paths of products and test programs, and builds nothing', async (t) => {
  const project = new Project(t, {
    'default.rave':
      'config debug release {\n}\n' +
      target('sources a.c\nexecutable app', 'app') +
      target('sources a.c\nstatic_library kit', 'kit') +
      target('tests a.c\ntest script true\nset RAVE_RUN_ENV A=1', 'bare'),
    'a.c': MAIN,
  });
  t.is(await project.output('rave path'), project.built('debug/app'));
  t.is(await project.output('rave path -c release kit'), project.built('release/libkit.a'));
  t.is(await project.output('rave path --filter a.c'), project.built('debug/_Tests/bare/a.c.test'));
  t.regex(await project.fails('rave path bare'), /'bare' has no product; '--filter NAME'/);
  t.regex(await project.fails('rave path --filter script'), /are commands/);
  t.regex(await project.fails('rave path ap'), /did you mean 'app/);
  t.false(project.has(project.builddir));
});

test('--under goes before programs, simple commands and the shell of any other', async (t) => {
  const lines = `tests src/main.c\ntest simple "'\${executable}' x"\ntest compound "cd src && true"\nset RAVE_RUN_ENV A=1`;
  const project = new Project(t, app(lines, { 'src/spy': '#!/bin/sh\necho "spy $1|$2"\nshift\nexec "$@"\n' }));
  const under = ['--under', "./spy 'a b'"];
  t.is(await project.output(['rave', 'run', ...under], { cwd: 'src' }), `spy a b|${project.built('app')}`);
  const output = await project.output(['rave', 'test', '-v', '-j1', ...under], { cwd: 'src' });
  t.deepEqual(output.match(/(?<=^spy a b\|).*/gm), [
    project.built('_Tests/app/src/main.c.test'),
    project.built('app'),
    'bash',
  ]);
  t.regex(await project.fails('rave run --under no-such-tool'), /cannot run 'no-such-tool' of --under/);
  t.is((await project.try(['rave', 'run', '--under', ''])).exitCode, 2);
});

const withGdb = process.platform === 'linux' ? needs('gdb') : onLinux;

withGdb('--debug opens gdb with the terminal, the arguments, the variables and the directory', async (t) => {
  const lines =
    'add FLAGS -g\nset RAVE_TRIM_PATHS 1\ntests src/main.c\ntest script "true; true"\nset RAVE_RUN_ENV "LD_B=\'x y\'"';
  const project = new Project(t, app(lines, { 'src/main.c': SHOWS, 'sub/x': '' }), { name: 'my project' });
  for (const [command, directory] of [
    ['run --debug app', `${project.root}/sub`],
    ['test --debug --filter main', project.root],
  ]) {
    const gdb = project.start(['rave', ...command.split(' '), '--env', 'A=1', '--', 'a b'], {
      terminal: true,
      cwd: 'sub',
    });
    await gdb.says('\\(gdb\\)');
    gdb.type('set style enabled off\rlist main\rrun\r');
    await gdb.says(`isatty\\(0\\)[^]*a b\\|1\\|x y\\|${directory}\\|1[^]*exited normally`);
    gdb.type('quit\r');
    t.is(await gdb.exited, 0);
  }
  t.regex(await project.fails('rave test --debug'), /takes one test; .*\n {2}src\/main.c \(app\)\n {2}script/);
  t.regex(await project.fails('rave test --debug --filter script'), /this test is a shell script/);
});

test("lldb gets a bundle's program itself, and the loader's variables as a setting", (t) => {
  const start = {
    kind: 'program',
    program: '/a',
    env: { DYLD_X: 'a b' },
    bundle: { launcher: ['open'], path: '/A.app' },
  };
  t.deepEqual(commandFor(start, { debugger: 'lldb' }), [
    'lldb',
    '-O',
    "settings set target.env-vars 'DYLD_X=a b'",
    '--',
    '/a',
  ]);
});

needs('ninja')('RAVE_RUNNER goes before the program of a run and of tests', async (t) => {
  const project = new Project(t, app(`set RAVE_RUNNER "echo 'a  b'"\ntests src/main.c`));
  t.is(await project.output('rave run app -- x'), `a  b ${project.built('app')} x`);
  for (const command of ['ninja app/run', 'rave test -v']) t.regex(await project.run(command), /^a {2}b \//m);
});

needs('ninja')("RAVE_RUNNER falls back to each command's own environment, and is not remembered", async (t) => {
  const lines = `tests src/main.c\ntest command "\${RAVE_RUNNER} '\${executable}'"`;
  const project = new Project(t, app(lines));
  const env = { RAVE_RUNNER: 'echo wrapped' };
  await project.run('rave gen', { env });
  t.notRegex(project.manifest + project.read('.rave/state.json'), /wrapped/);
  for (const command of ['rave run', 'ninja app/run']) {
    t.regex(await project.run(command, { env }), /^wrapped \/.*app$/m);
    t.notRegex(await project.run(command), /wrapped/);
  }
  await project.run('ninja app/test', { env: { RAVE_RUNNER: 'true' } });
  t.regex(await project.fails('ninja app/test', { env: { RAVE_RUNNER: 'false' } }), /0 passed, 2 failed/);
  t.is((await project.run('rave test -v', { env })).match(/^wrapped \//gm).length, 2);
  project.edit('default.rave', 'tests src', 'set RAVE_RUNNER ""\ntests src');
  t.notRegex(await project.run('rave run', { env }), /wrapped/);
});

onLinux('a program for another machine is never read as a script, and the failure names RAVE_RUNNER', async (t) => {
  const project = new Project(t, {
    ...app('set CC ./foreign-cc\ntests src/main.c'),
    // Byte 18 of an ELF file names the processor.
    'foreign-cc': `#!/bin/sh\ncc "$@" || exit\n[ "$1" != -o ] || printf '\\377\\n>junk\\n' | dd of="$2" bs=1 seek=18 conv=notrunc`,
  });
  for (const command of ['rave run', 'rave test', 'ninja app/run'])
    t.regex(await project.fails(command), /cannot start .*RAVE_RUNNER/);
  t.false(project.has('junk'));
});
