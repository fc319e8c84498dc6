/** Each part of what a result is kept under: a change to it never gives the old result, and its undoing does. */

import fs from 'node:fs';
import which from 'which';
import { CHECKOUT, printing } from '../rig/project.js';
import { ran, storing } from '../rig/store.js';
import { needs, onLinux, test } from '../rig/test.js';

const main = (before) => ({ 'src/main.c': printing('N', before) });
const compiler = (value) => `#!/bin/sh\nexec ${which.sync('cc')} -DN=${value} "$@"\n`;
const HAS = '#if __has_include(WANTED)\n#define N 2\n#else\n#define N 1\n#endif';
const library = (value) => `#!/bin/sh\necho 'int N = ${value};' | cc -xc -c - -o v.o && ar rcsD $1/libv.a v.o`;

/** The program prints 1, and 2 after the change, which is files to write and variables to set. */
const PARTS = {
  'the source': { files: main('#define N 1'), change: main('#define N 2') },
  'the command': {
    lines: 'load flags.rave',
    files: { ...main(), 'flags.rave': 'add FLAGS -DN=1' },
    change: { 'flags.rave': 'add FLAGS -DN=2' },
  },
  'a response file': {
    lines: 'add FLAGS @n.rsp',
    files: { ...main(), 'n.rsp': '-DN=1' },
    change: { 'n.rsp': '-DN=2' },
  },
  'the compiler': { files: { ...main(), '../bin/cc': compiler(1) }, change: { '../bin/cc': compiler(2) } },
  "a variable that a compiler's script reads": {
    files: { ...main(), '../bin/cc': compiler('${LEVEL:-1}') },
    env: { LEVEL: '2' },
  },
  'a variable that the command reads': { lines: 'add FLAGS -DN=${LEVEL:-1}', files: main(), env: { LEVEL: '2' } },
  'a header': { files: { ...main('#include "n.h"'), 'src/n.h': '#define N 1' }, change: { 'src/n.h': '#define N 2' } },
  'a header that hides another': {
    lines: 'add FLAGS "-Ia -Ib"',
    files: { ...main('#include <n.h>'), 'b/n.h': '#define N 1' },
    change: { 'a/n.h': '#define N 2' },
  },
  'a file that __has_include asks for': { files: main(HAS.replace('WANTED', '"n.h"')), change: { 'src/n.h': '' } },
  'a file of .incbin': {
    files: { ...main('__asm__(".data\\nn: .incbin \\"n\\"\\n.text"); extern char n;\n#define N n - 48'), n: '1' },
    change: { n: '2' },
  },
  'a header of the prelude': {
    lines: 'prelude p.c',
    files: { ...main(), 'p.c': '#include "n.h"', 'n.h': '#define N 1' },
    change: { 'n.h': '#define N 2' },
  },
  "an archive's object": {
    lines: 'require kit\n}\ntarget kit {\nsources kit.c\nstatic_library kit',
    files: { ...main('extern int N;'), 'kit.c': 'int N = 1;' },
    change: { 'kit.c': 'int N = 2;' },
  },
};

for (const [part, { lines = '', files, change = {}, env }] of Object.entries(PARTS)) {
  onLinux(`${part} is part of the key`, async (t) => {
    const project = storing(t, lines.replace('load flags.rave', '}\nload flags.rave\nextend app {'), files);
    t.is(await project.output('rave run'), '1');
    project.write(change);
    t.is(await project.output('rave run', { env }), '2');
    for (const file of Object.keys(change)) project.remove(file);
    project.write(files);
    t.deepEqual(await ran(project), []);
    t.is(await project.output([project.built('app')]), '1');
  });
}

onLinux('a library, and one that hides it, are part of the key', async (t) => {
  const files = {
    ...main('extern int N;'),
    'a/.keep': '',
    'b/.keep': '',
    one: library(1),
    two: library(2),
    three: library(3),
  };
  const project = storing(t, 'add LN_FLAGS "-La -Lb"\nlibraries v', files);
  for (const [command, printed] of [
    ['./one b', '1'],
    ['./two b', '2'],
    ['./three a', '3'],
  ]) {
    await project.run(command);
    t.is(await project.output('rave run'), printed);
  }
});

for (const [what, lines, before] of [
  ['the time', '', 'const char *when = __TIME__;\n#define N 1'],
  ['a computed name for __has_include', '', `#define WANTED "n.h"\n${HAS}`],
  ['a launcher', 'set LAUNCHER env', '#define N 1'],
  ["a command's output among its flags", 'add FLAGS "-DN=$(echo 1)"', ''],
  ["this machine's processor", 'add FLAGS -mtune=native', '#define N 1'],
]) {
  test(`a compile with ${what} is not stored`, async (t) => {
    const project = storing(t, lines, main(before));
    await project.run('rave build');
    await project.run('rave clean');
    t.true((await ran(project)).includes('Compile src/main.c (app)'));
  });
}

test('a compile whose header was saved under it is not stored under the new text', async (t) => {
  const saving = `#!/bin/sh\n${which.sync('cc')} "$@" || exit\ncase "$*" in *src/main.c*) [ ! -e next ] || mv next src/n.h ;; esac`;
  const files = { ...main('#include "n.h"'), 'src/n.h': '#define N 1', next: '#define N 2', '../bin/cc': saving };
  const project = storing(t, '', files);
  t.is(await project.output('rave run'), '2');
  await project.run('rave clean');
  t.is(await project.output('rave run'), '2');
});

test('a compile is not stored under a header that came just too late for it', async (t) => {
  // The last compile keeps the build going until the one after main.c has been stored.
  const script = `#!/bin/sh\n${which.sync('cc')} "$@" || exit\n[ -e next ] || [ -e busy ] || exit 0
case "$*" in
  *src/main.c*) [ ! -e next ] || { mv next a/sub/n.h; : > busy; } ;;
  *src/z.c*) until [ $(grep -rl 'outputs[^,]*y.c.o' ../store | wc -l) = 2 ]; do sleep 0.02; done; rm busy ;;
esac`;
  const sources = (mark) => ({ ...main(`#include <sub/n.h>\n${mark}`), 'src/y.c': mark, 'src/z.c': mark });
  const project = storing(t, 'add FLAGS "-Ia -Ib"', {
    ...sources(''),
    'a/sub/.keep': '',
    'b/sub/n.h': '#define N 1',
    '../bin/cc': script,
  });
  await project.run('rave build');
  project.write({ ...sources('static int unused;'), next: '#define N 2' });
  t.is(await project.output('rave run -j1'), '2');
});

onLinux("another version's results are not taken", async (t) => {
  const project = storing(t);
  for (const part of ['bin', 'dist'])
    fs.cpSync(`${CHECKOUT}/${part}`, project.path(`../other/${part}`), { recursive: true });
  project.write({ '../other/package.json': '{ "version": "9.0.0" }' });
  await project.run('../other/bin/rave build');
  await project.run('rave clean');
  t.true((await ran(project)).includes('Compile src/main.c (app)'));
});

function checkouts(t, lines, source) {
  const both = ['one', 'two'].map((name) => storing(t, lines, { 'src/main.c': source }, { name }));
  both[1].env.RAVE_STORE = both[0].env.RAVE_STORE;
  return both;
}

const SAYS = (text) => `#include <stdio.h>\nint main(void) { puts(${text}); }`;

onLinux("a checkout never gets another's paths", async (t) => {
  for (const project of checkouts(t, 'add FLAGS "-g -gz"', SAYS('""'))) {
    await project.run('rave build');
    t.true((await project.run(['readelf', '--debug-dump=info', project.built('app')])).includes(project.root));
  }
  for (const project of checkouts(t, 'set RAVE_TRIM_PATHS 1\nadd FLAGS -DHERE=\\\\\\"${builddir}\\\\\\"', SAYS('HERE')))
    t.is(await project.output('rave run'), project.builddir);
  for (const project of checkouts(t, 'set RAVE_TRIM_PATHS 1\nset CC ./cc', SAYS('HERE'))) {
    project.write({ cc: `#!/bin/sh\nexec ${which.sync('cc')} -DHERE=\\"$(pwd)\\" "$@"\n` });
    t.is(await project.output('rave run'), project.root);
  }
});

onLinux('with RAVE_TRIM_PATHS a second checkout runs nothing', async (t) => {
  const [one, two] = checkouts(t, 'set RAVE_TRIM_PATHS 1\nadd FLAGS -g', SAYS('__FILE__'));
  await one.run('rave build');
  t.deepEqual(await ran(two), []);
  t.false(fs.readFileSync(two.built('app')).includes(one.scratch));
});

needs('clang')("clang's stored prelude is accepted after its header was touched", async (t) => {
  const project = storing(t, 'set CC clang\nprelude p.c', { ...main(), 'p.c': '#include "n.h"', 'n.h': '#define N 1' });
  await project.run('rave build');
  project.touch('n.h');
  project.edit('src/main.c', ', N)', ', N + 1)');
  t.deepEqual(await ran(project), ['Compile src/main.c (app)', 'Link app']);
  t.is(await project.output('rave run'), '2');
});
