import fs from 'node:fs';
import { PassThrough } from 'node:stream';
import { execa } from 'execa';
import { runTests } from '../../src/steps/tests/runner.ts';
import { evaluate, target } from '../rig/evaluation.js';
import { ended, isAlive, isStopped } from '../rig/processes.js';
import { app, MAIN, Project } from '../rig/project.js';
import { needs, onLinux, test } from '../rig/test.js';
import { until } from '../rig/until.js';

/** A project whose tests are these shell scripts. */
function scripted(t, scripts, lines = '') {
  const tests = Object.keys(scripts).map((name) => `test ${name} './${name}.sh "$$@"'`);
  const files = Object.entries(scripts).map(([name, text]) => [`${name}.sh`, `#!/bin/sh\n${text}\n`]);
  return new Project(t, { 'default.rave': target([...tests, lines].join('\n')), ...Object.fromEntries(files) });
}

const pidIn = (project, file) => until(() => Number(project.lines(file)[0]));
const HANGS = 'sleep 600 & echo $! > child; wait';
const SHOWS = `#include <stdio.h>
#include <stdlib.h>
int main(int argc, char** argv) { printf("%s|%s|%s\\n", getenv("A"), getenv("DYLD_B"), argv[argc - 1]); }`;

for (const command of ['rave test', 'rave build t/test', 'ninja t/test']) {
  const run = needs('ninja');
  run(`${command} runs programs, commands and an action named test every time`, async (t) => {
    for (const lines of ['tests reads.c', 'test reads "grep -q y data"', 'define test "grep -q y data"']) {
      const project = new Project(t, {
        'default.rave': target(lines),
        'reads.c': `#include <stdio.h>\nint main(void) { return getc(fopen("data", "r")) != 'y'; }`,
        data: 'yes',
      });
      await project.run('rave gen');
      await project.run(command);
      project.write({ data: 'no' });
      t.is((await project.try(command)).exitCode, 1, lines);
    }
  });

  run(`${command} names the test that runs at Ctrl-C, and ends its children`, async (t) => {
    const project = scripted(t, { stuck: HANGS });
    await project.run('rave gen');
    const terminal = project.start(command, { terminal: true });
    const child = await pidIn(project, 'child');
    terminal.type('\x03');
    t.not(await terminal.exited, 0);
    await terminal.says('STOP stuck \\(t\\): interrupted');
    await ended(child);
  });

  run(`${command} ends a test at RAVE_TEST_TIMEOUT`, async (t) => {
    const project = scripted(t, { stuck: HANGS }, 'set RAVE_TEST_TIMEOUT 0.2');
    await project.run('rave gen');
    t.regex(await project.fails(command), /^FAIL stuck \(t\): timed out \(\d+\.\d\ds\)\n[^]*^0 passed, 1 failed$/m);
  });
}

test('an action named test replaces the programs, and is not repeated where another action uses it', async (t) => {
  const project = new Project(t, {
    'default.rave': target('tests bad.c\ntest more true\ndefine test "echo >> ran"\ndefine upload "cat ${test}"'),
    'bad.c': 'nonsense',
  });
  t.regex(await project.run('rave test'), /^2 passed, 0 failed$/m);
  await project.run('rave build t/upload');
  t.deepEqual(await project.steps('rave build t/upload'), []);
  t.is(project.lines('ran').length, 2);
});

test('a test command whose program did not build does not run the old one', async (t) => {
  const project = new Project(t, app(`test starts "'\${executable}'"\ntest apart true`));
  await project.run('rave test');
  project.write({ 'src/main.c': 'nonsense' });
  t.regex(await project.fails('rave test'), /^FAIL starts \(app\): did not build\n[^]*^1 passed, 1 failed$/m);
});

test('--timeout kills a whole group that ignores SIGTERM', async (t) => {
  const project = scripted(t, { stuck: `trap '' TERM; echo waiting; ${HANGS}` }, 'set RAVE_TEST_TIMEOUT 600');
  t.regex(await project.fails('rave test --timeout 1'), /timed out .*\nwaiting\n/);
  await ended(await pidIn(project, 'child'));
});

test('tests end when rave is killed', async (t) => {
  const project = scripted(t, { stuck: HANGS });
  const running = project.start('rave test');
  const child = await pidIn(project, 'child');
  running.kill('SIGKILL');
  await ended(child);
  t.is(await running.exited, 'SIGKILL');
});

test('Ctrl-Z stops the tests, and fg resumes them', async (t) => {
  const project = scripted(t, { waits: 'echo $$ > child; until [ -e gate ]; do sleep 0.02; done' });
  const shell = project.start('bash --norc -i', { terminal: true });
  shell.type('rave test\r');
  const child = await pidIn(project, 'child');
  shell.type('\x1a');
  await shell.says('Stopped');
  await until(() => isStopped(child));
  project.write({ gate: '' });
  shell.type('fg; exit\r');
  t.is(await shell.exited, 0);
});

for (const [run, what, start] of [
  [test, 'a child', ''],
  [onLinux, 'a child in a session of its own', 'setsid'],
]) {
  run(`a test that leaves ${what} passes with a note, and the child is ended`, async (t) => {
    const script = `${start} sh -c 'echo $$ > child; exec sleep 600' &\nuntil [ -s child ]; do sleep 0.01; done`;
    const project = scripted(t, { server: script, tidy: '' });
    const output = await project.run('rave test');
    t.regex(output, /PASS server .*\n {2}note: it left a child/);
    t.is(output.match(/note:/g).length, 1);
    t.false(isAlive(await pidIn(project, 'child')));
  });
}

test('a signal stops a run of instant tests at once', async (t) => {
  const project = new Project(t, {
    'default.rave': target('tests *.c'),
    ...Object.fromEntries([...'abcdefgh'].map((name) => [`${name}.c`, '#include "marks.h"'])),
    'marks.h': `#include <signal.h>
#include <stdio.h>
#include <unistd.h>
int main(void) { FILE* f = fopen("ran", "a"); fputs(".", f); fflush(f); if (ftell(f) >= 40 && !symlink("x", "sent")) kill(getppid(), SIGTERM); }`,
  });
  t.is((await project.try('rave test -j8 --repeat 50')).exitCode, 143);
  t.true(project.read('ran').length < 80);
});

test('exit code 77 skips, in the summary and in JUnit too', async (t) => {
  const project = scripted(t, { fine: '', absent: 'echo no device; exit 77' });
  t.regex(
    await project.run('rave test --junit report.xml'),
    /^SKIP absent .*\nno device\n[^]*^1 passed, 0 failed, 1 skipped$/m,
  );
  t.regex(
    project.read('report.xml'),
    /<testsuites [^>]*failures="0" errors="0" skipped="1"[^]*<skipped message="">no device/,
  );
});

test('each run has an empty TMPDIR that fits a socket, and only a failure keeps it', async (t) => {
  const uses =
    '[ -z "$(ls -A "$TMPDIR")" ] || exit; echo "$TMPDIR" >> used; mkdir -p "$TMPDIR/a/b"; chmod 500 "$TMPDIR/a"';
  const project = scripted(t, { good: uses, bad: 'touch "$TMPDIR/clue"; exit 1' });
  const long = project.path(`../${'long'.repeat(20)}`);
  fs.mkdirSync(long);
  const output = await project.fails('rave test --repeat 2', { env: { TMPDIR: long } });
  const kept = [...output.matchAll(/^ {2}TMPDIR: (.*)/gm)].map(([, folder]) => folder);
  project.afterwards(() => kept.forEach((folder) => project.remove(folder)));
  t.deepEqual(
    kept.map((folder) => fs.readdirSync(folder)),
    [['clue'], ['clue']],
  );
  t.is(new Set(project.lines('used')).size, 2);
  t.deepEqual(
    project.lines('used').filter((folder) => folder.length > 63 || project.has(folder)),
    [],
  );
});

test("a sanitizer's report fails a test, unless the user's options say to go on", async (t) => {
  const project = new Project(t, {
    'default.rave': target('add FLAGS -fsanitize=undefined\nadd LN_FLAGS -fsanitize=undefined\ntests overflow.c'),
    'overflow.c': 'volatile int n = 0x7fffffff;\nint main(void) { n = n + 1; return 0; }',
  });
  t.regex(await project.fails('rave test'), /FAIL overflow.c .*\n.*runtime error/);
  await project.fails('rave test --env UBSAN_OPTIONS=verbosity=0');
  await project.run('rave test --env UBSAN_OPTIONS=halt_on_error=0');
  await project.run('rave test', { env: { UBSAN_OPTIONS: 'halt_on_error=0' } });
});

test('a slow test is named while it runs', async (t) => {
  const project = new Project(t);
  const stream = new PassThrough().on('data', (text) => project.write({ [String(text).slice(0, 4)]: text }));
  const command = ['sh', '-c', 'until [ -e SLOW ]; do sleep 0.01; done'];
  const run = { cwd: project.root, stream, signal: new AbortController().signal, slowAfter: 0.05 };
  const [result] = await runTests([{ name: 'long', command, log: project.path('log') }], run);
  t.is(result.verdict, 'passed');
  t.is(project.read('SLOW'), 'SLOW long: still running after 0.05s\n');
});

test('a failure shows the end of its output and the path of the rest; -v shows all', async (t) => {
  const project = scripted(t, { loud: 'seq 99999; echo last >&2; exit 1', fine: 'printf hello' });
  const output = await project.fails('rave test');
  t.regex(output, /exit code 1 .*\n\.\.\.\n99901\n[^]*99999\nlast\n/);
  t.notRegex(output, /hello/);
  t.is(project.lines(/log: (.*)/.exec(output)[1]).length, 100_000);
  const whole = await project.fails('rave test -v');
  t.regex(whole, /^PASS fine .*\nhello\n/m);
  t.regex(whole, /exit code 1 .*\n1\n2\n/);
});

test('--list builds nothing, and --filter builds only what it chooses', async (t) => {
  const project = new Project(t, {
    'default.rave': target('tests *.c\ntest shell true'),
    'a+b.c': MAIN,
    'ab.c': 'nonsense',
  });
  const list = async (...flags) => (await project.output(['rave', 'test', '--list', ...flags])).split('\n');
  t.deepEqual(await list(), ['a+b.c (t)', 'ab.c (t)', 'shell (t)']);
  t.false(project.has(project.built('_Tests')));
  t.deepEqual(await list('--filter', 'a*.c'), ['a+b.c (t)', 'ab.c (t)']);
  t.deepEqual(await list('--filter', '^(ab|sh)'), ['ab.c (t)', 'shell (t)']);
  t.regex(await project.run('rave test --filter a+b --filter shell'), /^2 passed, 0 failed$/m);
  t.regex(await project.fails('rave test --filter x('), /no test matches 'x\('/);
});

test('--repeat counts each run, and keeps the log of one that failed', async (t) => {
  const project = scripted(t, { flaky: 'echo >> runs; n=$(grep -c "" runs); echo run $n; [ $n != 2 ]' });
  const output = await project.fails('rave test --repeat 3');
  t.regex(output, /^FAIL flaky \(t\) #2: [^]*^2 passed, 1 failed$/m);
  t.is(project.read(/log: (.*)/.exec(output)[1]), 'run 2\n');
  t.is((await project.try('rave test --repeat 0')).exitCode, 2);
});

test('-j says how many tests run at once', async (t) => {
  const meets = 'touch "$0.here"; until [ $(ls *.here | wc -l) -eq 5 ]; do sleep 0.01; done';
  await scripted(t, { a: meets, b: meets, c: meets, d: meets, e: meets }).run('rave test -j5 --timeout 50');
  const alone = 'mkdir lock && sleep 0.05 && rmdir lock';
  t.regex(await scripted(t, { a: alone, b: alone, c: alone }).run('rave test -j1'), /3 passed/);
});

test('arguments, RAVE_RUN_ENV and --env reach tests and programs, and not the build', async (t) => {
  const lines = `set RAVE_RUN_ENV "A='1 2'" DYLD_B=3\ntests src/main.c\ntest direct '\${executable} "$$@"'`;
  const project = new Project(t, app(lines, { 'src/main.c': SHOWS }));
  t.is((await project.run('rave test -v --env DYLD_B=$x= -- -a')).match(/^1 2\|\$x=\|-a$/gm).length, 2);
  t.is(await project.output('rave run --env A= -- -a'), '|3|-a');
  t.regex(await project.run('rave build app/run'), /^1 2\|3\|/m);
  t.is((await project.try('rave run --env 1=2')).exitCode, 2);
});

test('a target after -- is still a target where none stands before it', async (t) => {
  const project = new Project(t, app('set RAVE_RUN_ENV A= DYLD_B=\ntests src/main.c', { 'src/main.c': SHOWS }));
  t.is(await project.output('rave run -- app x'), '||x');
  t.is(await project.output('rave run app -- app'), '||app');
  t.regex(await project.output('rave test -v -- app'), /^\|\|\/.*main.c.test$/m);
});

test('a client that runs only the program of each test runs the whole test', async (t) => {
  const lines = `set RAVE_RUN_ENV A=1\ntests src/main.c\ntest says 'echo "$$A" said; exit 3'`;
  const project = new Project(t, app(lines, { 'src/main.c': SHOWS }));
  const { tests } = await (await project.daemon()).call('build', { goal: 'test' });
  const [first, second] = await Promise.all(tests.map(({ program }) => execa(program, { reject: false })));
  t.regex(first.stdout, /^1\|/);
  t.like(second, { stdout: '1 said', exitCode: 3 });
});

test('wrong settings are errors at their lines', async (t) => {
  const { problems } = await evaluate(t, target('test a true\nset RAVE_RUN_ENV A\nset RAVE_TEST_TIMEOUT soon'));
  t.regex(problems.join('\n'), /:3:\d+: error: RAVE_RUN_ENV takes .*'A'\n.*:4:\d+: error: RAVE_TEST_TIMEOUT takes/);
});

needs('python3')('--junit writes XML that parses whatever a test printed', async (t) => {
  const project = scripted(
    t,
    { fine: '', odd: `printf '<&]]>\\000\\033[31m\\377\\357\\277\\276 é'; exit 1` },
    `test '"<' false`,
  );
  await project.fails('rave test -j1 --junit out/report.xml');
  const script = `import json, sys, xml.etree.ElementTree as E
root = E.parse('out/report.xml').getroot()
print(json.dumps([root.attrib, [[case.get('name')] + [each.text for each in case] for case in root.iter('testcase')]]))`;
  const [totals, cases] = await project.json(['python3', '-c', script]);
  t.like(totals, { tests: '3', failures: '2', errors: '0' });
  t.deepEqual(cases, [['fine (t)'], ['odd (t)', '<&]]>\ufffd\ufffd\ufffd é\n'], ['"< (t)', null]]);
  project.write({ 'default.rave': 'nonsense' });
  await project.fails('rave test --junit out/report.xml');
  t.like((await project.json(['python3', '-c', script]))[0], { tests: '1', errors: '1' });
});
