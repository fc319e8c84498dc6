/** Where nobody can know what a step read, it runs again; and what a step writes is told from an edit for each step alone. */

import fs from 'node:fs';
import which from 'which';
import { app, printing, Project } from '../rig/project.js';
import { onLinux, test } from '../rig/test.js';
import { until } from '../rig/until.js';

const LONG_AGO = new Date('2001-01-01');
const MAIN = { 'src/main.c': printing('N', '#include "n.h"') };
const n = (value) => `#define N ${value}\n`;

/** A step that runs this waits until the test lets it go on. */
const GATE = { '../gate': '[ -e ../armed ] || exit 0\n: > ../waiting\nwhile [ -e ../waiting ]; do sleep 0.01; done\n' };

/** Does each deed at the next stop of the command at the gate. */
async function during(project, command, ...deeds) {
  project.write({ '../armed': '' });
  const build = project.run(command);
  for (const deed of deeds) {
    await until(() => project.has('../waiting'));
    for (let tick = 0; tick < 5; tick++) project.tick();
    deed();
    if (deed === deeds.at(-1)) project.remove('../armed');
    project.remove('../waiting');
  }
  await build;
}

/** One build gives this program, and the next does nothing. */
async function settlesAt(t, project, printed, options) {
  t.is(await project.output('rave run app', options), printed);
  t.deepEqual(await project.steps('rave build app', options), []);
}

async function built(t, lines, files) {
  const project = new Project(t, app(lines, { ...MAIN, ...GATE, ...files }));
  await settlesAt(t, project, '1');
  return project;
}

for (const [step, line, command] of [
  ['a test', 'test slow "sh ../gate"', 'rave test'],
  ['an action', 'define slow "sh ../gate"', 'rave build app/slow'],
  ["another target's step", `}\ntarget other {\ngenerate o.h "sh ../gate > '\${out}'"`, 'rave build other'],
]) {
  test(`a named file that is saved during ${step} counts, then and later`, async (t) => {
    const project = await built(t, `generate n.h "sh copy.sh -o data > '\${out}'"\n${line}`, {
      'copy.sh': 'cat "$2"',
      data: n(1),
    });
    await during(project, command, () => project.write({ data: n(2) }));
    await settlesAt(t, project, '2');
    project.write({ data: n(3) });
    await settlesAt(t, project, '3');
  });
}

test('a file that its step seeds, or an action updates, is an input', async (t) => {
  const lines = `generate n.h "[ -e mine ] || cp usual mine; cat mine > '\${out}'"\ndefine update "cp upstream mine"`;
  const project = await built(t, lines, { usual: n(1), upstream: n(3) });
  t.deepEqual(
    (await project.steps('ninja app')).filter((step) => step.startsWith('Generate')),
    [],
  );
  project.write({ mine: n(2) });
  await settlesAt(t, project, '2');
  await project.run('rave build app/update');
  await settlesAt(t, project, '3');
});

function backedUp(project, file) {
  const text = project.read(file);
  fs.utimesSync(project.path(file), LONG_AGO, LONG_AGO);
  return () => (project.write({ [file]: text }), fs.utimesSync(project.path(file), LONG_AGO, LONG_AGO));
}

test('an edit that is undone with its old date, during a step or around plain ninja, rebuilds', async (t) => {
  const cc = `#!/bin/sh\ncase "$*" in *src/main.c*) sh ../gate; ${which.sync('cc')} "$@"; exec sh ../gate ;; esac\nexec ${which.sync('cc')} "$@"`;
  const project = await built(t, '', { 'src/n.h': n(1), '../bin/cc': cc });
  const undo = backedUp(project, 'src/n.h');
  await during(project, 'rave build app', () => project.write({ 'src/n.h': n(2) }), undo);
  await settlesAt(t, project, '1');
  project.tick();
  project.write({ 'src/n.h': n(3) });
  await project.run('ninja app');
  t.is(await project.output([project.built('app')]), '3');
  undo();
  await settlesAt(t, project, '1');
});

test('a folder that is unpacked with its dates after plain ninja ran may hide a header', async (t) => {
  const project = await built(t, 'add FLAGS "-Ilocal -Iusual"', { 'usual/n.h': n(1), 'packed/n.h': n(2) });
  project.touch('src/main.c');
  await project.run('ninja app');
  for (const file of ['packed/n.h', 'packed']) fs.utimesSync(project.path(file), LONG_AGO, LONG_AGO);
  await project.run('cp -Rp packed local');
  await settlesAt(t, project, '2');
});

test('a header that a generator writes beside its OUTPUT is followed, and goes when it is no longer written', async (t) => {
  const script = `echo '#include <side.h>' > "$1/n.h"\n[ ! -s data ] || cp data "$1/side.h"`;
  const project = await built(t, `generate n.h data "sh gen.sh '\${outdir}'"\nadd FLAGS "-idirafter usual"`, {
    'gen.sh': script,
    data: n(1),
    'usual/side.h': n(3),
  });
  project.write({ data: n(2) });
  await settlesAt(t, project, '2');
  project.write({ data: '' });
  await settlesAt(t, project, '3');
});

test("an OUTPUT that is a link follows its source, whose date stays the user's", async (t) => {
  const project = await built(t, `generate n.h data "ln -s $(pwd)/data '\${out}'"`, { data: n(1) });
  project.write({ data: n(2) });
  fs.utimesSync(project.path('data'), LONG_AGO, LONG_AGO);
  await settlesAt(t, project, '2');
  t.deepEqual(project.stat('data').mtime, LONG_AGO);
});

for (const [spelling, word] of [
  ['-DIN=file', '-DIN=data'],
  ['-fFILE', '-fdata'],
]) {
  test(`a file spelled ${spelling} is an input`, async (t) => {
    const project = await built(t, `generate n.h "sh gen.sh ${word} > '\${out}'"`, {
      'gen.sh': 'cat data',
      data: n(1),
    });
    project.write({ data: n(2) });
    await settlesAt(t, project, '2');
  });
}

test('a directory in a depfile stands for all that is below it', async (t) => {
  const script = 'echo "#define N $(cat parts/*/* | wc -l)"\necho "x: parts" > "$1"';
  const project = await built(t, `generate n.h "sh gen.sh '\${depfile}' > '\${out}'"`, {
    'gen.sh': script,
    'parts/a/1': '\n',
  });
  project.write({ 'parts/a/2': '\n' });
  await settlesAt(t, project, '2');
  project.write({ 'parts/a/1': '\n\n' });
  await settlesAt(t, project, '3');
});

test('a response file that is an OUTPUT is waited for and followed', async (t) => {
  const lines = `generate n.rsp data "cp '\${in}' '\${out}'"\nadd FLAGS @\${builddir}/_Outputs/app/n.rsp`;
  const project = await built(t, lines, { 'src/n.h': '', data: '-DN=1' });
  project.write({ data: '-DN=2' });
  await settlesAt(t, project, '2');
});

onLinux("a variable that the step's shell expands counts, in a compile and in a link", async (t) => {
  const lines = 'add FLAGS -DN=${LEVEL:-1}\nadd LN_FLAGS "-no-pie -Wl,--defsym,more=${MORE:-0}"';
  const project = await built(t, lines, {
    'src/main.c': printing('N + (int)(long)&more', 'extern char more __attribute__((weak));'),
  });
  await settlesAt(t, project, '2', { env: { LEVEL: '2' } });
  await settlesAt(t, project, '12', { env: { LEVEL: '2', MORE: '10' } });
  await settlesAt(t, project, '1');
});

test("a Makefile's flags for dependencies hide no header, and leave no file", async (t) => {
  const project = await built(t, 'add FLAGS "-MMD -MP -MT x -MF x.d -isystem sdk"', { 'sdk/n.h': n(1) });
  project.write({ 'sdk/n.h': n(2) });
  await settlesAt(t, project, '2');
  t.false(project.has('x.d'));
});

test('a file that comes or goes for __has_include counts', async (t) => {
  const project = await built(t, 'add FLAGS -Ilater', {
    'src/n.h': `#if __has_include(<sub/x.h>)\n${n(2)}#else\n${n(1)}#endif`,
  });
  project.write({ 'later/other.h': '' });
  t.deepEqual(await project.steps('rave build'), []);
  project.write({ 'later/sub/x.h': '' });
  await settlesAt(t, project, '2');
  project.remove('later/sub/x.h');
  await settlesAt(t, project, '1');
});

onLinux("the assembler's .include and .incbin count", async (t) => {
  const project = await built(t, 'sources n.s', {
    'src/n.h': `extern char n;\n${n("n - '0'")}`,
    'n.s': '.section .note.GNU-stack\n.data\n.globl n\nn: .include "inner.inc"\n',
    'inner.inc': '.incbin "data"\n',
    data: '1',
  });
  project.write({ data: '2' });
  await settlesAt(t, project, '2');
});
