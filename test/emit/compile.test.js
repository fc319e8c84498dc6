import net from 'node:net';
import { once } from 'node:events';
import { withoutDependencyFlags } from '../../src/base/dependency-flags.ts';
import { LIPO, MACH_O_ARCHS, MACH_O_TOOLS, useAppleTools } from '../rig/apple.js';
import { evaluate, target } from '../rig/evaluation.js';
import { app, MAIN, printing, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';
import { until } from '../rig/until.js';

const LIBRARIES = {
  'default.rave':
    target('require mid\nsources main.c other.c\nexecutable app', 'app') +
    target('require_headers low\nheaders mid/mid.h\nsources mid/*.c', 'mid') +
    target('headers low/*.h\nsources low/broken.c', 'low'),
  'main.c': printing('mid() + LOW', '#include <mid/mid.h>\n#include <low/low.h>'),
  'other.c': 'int other;\n',
  'mid/mid.h': 'int mid(void);\n',
  'mid/mid.c': '#include "private.h"\nint mid(void) { return PRIVATE; }\n',
  'mid/private.h': '#define PRIVATE 10\n',
  'low/low.h': '#define LOW 1\n',
  'low/broken.c': '#error require_headers does not build this\n',
};

test('require links and exports transitively, and a header rebuilds only what includes it', async (t) => {
  const project = new Project(t, LIBRARIES);
  t.is(await project.output('rave run app'), '11');
  t.true(project.has(project.built('_Include/low/low/low.h')));
  t.deepEqual(await project.steps('rave build app'), []);
  project.write({ 'low/low.h': '#define LOW 2\n' });
  t.deepEqual(await project.steps('rave build app'), ['Compile main.c (app)', 'Finish app', 'Link app']);
  project.write({ 'mid/private.h': '#define PRIVATE 20\n', 'low/new.h': '' });
  t.deepEqual(await project.steps('rave build app'), [
    'Compile mid/mid.c (mid)',
    'Export headers',
    'Finish app',
    'Link app',
  ]);
  t.is(await project.output('rave run app'), '22');
});

test('an error in an exported header names the real file, and an unexported header is gone', async (t) => {
  const project = new Project(t, { ...LIBRARIES, 'low/low.h': 'oops\n' });
  t.true((await project.fails('rave build app')).includes(`${project.root}/low/low.h:1:`));
  project.write({ 'low/low.h': '#define LOW 1\n', 'low/more.h': '' });
  await project.run('rave build app');
  project.edit('default.rave', 'low/*.h', 'low/more.h');
  t.regex(await project.fails('rave build app'), /low\/low\.h/);
});

test('headers exported from several directories find each other, as flat copies would', async (t) => {
  const project = new Project(
    t,
    app('require lib', {
      'a/a.h': '#include "b.h"\n',
      'b/b.h': '#define B 7\n',
      'src/main.c': printing('B', '#include <lib/a.h>'),
    }),
  );
  project.write({ 'default.rave': project.read('default.rave') + target('headers a/a.h b/b.h', 'lib') });
  t.is(await project.output('rave run app'), '7');
});

test('C, C++ and assembly mix, with their own flags; targets share a source', async (t) => {
  const project = new Project(t, {
    'default.rave': `set C_FLAGS -DC=1\nset CXX_FLAGS -DCXX=2\ntarget one two {\nadd FLAGS "-D'NAME=\\"a $target\\"'"\nsources a.* b.S c.s\nexecutable $target\n}`,
    'a.c': 'int c(void) { return C; }\n',
    'a.cc': '#include <iostream>\nextern "C" int c();\nint main() { std::cout << NAME << c() << CXX; }\n',
    'a.h': '',
    'b.S': '#if 0\nnonsense\n#endif\n',
    'c.s': '',
  });
  t.is(await project.output('rave run one'), 'a one12');
  t.is(await project.output('rave run two'), 'a two12');
  t.deepEqual(await project.steps('rave build'), []);
});

test("a flag's file is a dependency of the step that uses it", async (t) => {
  const project = new Project(
    t,
    app('set rsp "${dir}/flags.rsp"\nadd C_FLAGS @$rsp', { 'flags.rsp': '-DN=1', 'src/main.c': printing('N') }),
  );
  t.is(await project.output('rave run app'), '1');
  project.write({ 'flags.rsp': '-DN=2' });
  t.is(await project.output('rave run app'), '2');
});

test('a link counts each line once, keeps repeated words, and orders libraries for static linking', async (t) => {
  const text = `add LN_FLAGS "-Xlinker a -Xlinker b"\nlibraries c++\n${target('require lib\nlibraries z y\nframeworks A\nexecutable t')}${target('add LN_FLAGS -own\nlibraries x.a\nframeworks A B', 'lib')}`;
  const linkOn = async (platform) => (await evaluate(t, text, { platform })).edges.find(({ kind }) => kind === 'link');
  t.like(await linkOn('macos'), {
    driver: 'xcrun --sdk macosx clang',
    flags: '-Xlinker a -Xlinker b -own -lz -ly -lc++ x.a -framework A -framework B',
    inputs: ['x.a'],
  });
  t.like(await linkOn('linux'), { driver: 'c++', flags: '-Xlinker a -Xlinker b -own -lz -ly x.a' });
});

test('on Linux, frameworks, xibs and asset catalogs warn once each', async (t) => {
  const files = {
    'default.rave': 'target a b {\nprefix $target.app\nframeworks X\nframeworks Y\nfiles r/* .\n}',
    'r/1.xib': '',
    'r/2.xib': '',
    'r/M.xcassets/x.md': '',
  };
  const { problems, manifest } = await evaluate(t, files);
  t.is(problems.length, 3, problems.join('\n'));
  t.true(['a.app/2.xib', 'b.app/M.xcassets/x.md'].every((file) => manifest.includes(file)));
});

for (const [CC, CXX] of [
  ['gcc', 'g++'],
  ['clang', 'clang++'],
]) {
  needs(CC, CXX)(`${CC} precompiles one prelude per set of flags, and uses it`, async (t) => {
    const project = new Project(t, {
      'default.rave': `prelude pch/prelude.*\nadd FLAGS "-Werror -Winvalid-pch -isystem pch"\ntarget a b c {\nsources main.cc\nexecutable $target\n}\nextend b {\nrequire a0\n}\nextend c {\nadd FLAGS -O1\n}\n${target('headers x.h', 'a0')}`,
      'pch/prelude.cc': '#pragma once\n#include <cstdio>\n#include <n.h>\n',
      'pch/prelude.c': '#error no C here\n',
      'pch/n.h': '#define N 1\n',
      'x.h': '',
      'main.cc': 'int main() { std::printf("%d", N); }\n',
    });
    Object.assign(project.env, { CC, CXX });
    t.is((await project.steps('rave build')).filter((step) => step.endsWith('(prelude)')).length, 2);
    t.deepEqual(await project.steps('rave build'), []);
    project.write({ 'pch/n.h': '#define N 2\n' });
    t.is(await project.output('rave run b'), '2');

    const command = (await project.run('rave build -v a')).match(/\] (.* -c main\.cc .*)/)[1];
    t.regex(
      await project.run(['sh', '-c', `${command} ${CC === 'gcc' ? '-H' : '-v'}`]),
      /(^! |-include-pch ).*prelude\.cc\.gch/m,
    );
  });
}

needs('clang')('Objective-C gets its flags, and #import of an exported header happens once', async (t) => {
  const project = new Project(t, {
    'default.rave': target('require t\nset OBJC_FLAGS -DOBJC\nheaders a.h\nsources a.m'),
    'a.h': 'struct once { int x; };\n',
    'a.m': '#import "a.h"\n#import <t/a.h>\n#ifndef OBJC\n#error\n#endif\n@protocol P\n@end\n',
  });
  t.true((await project.steps('rave build', { env: { CC: 'clang' } })).includes('Compile a.m (t)'));
});

needs(...MACH_O_TOOLS)('two archs make a real universal Mach-O', async (t) => {
  const project = new Project(t, {
    'default.rave':
      MACH_O_ARCHS + target('require lib\nsources main.c\nexecutable app', 'app') + target('sources lib.c', 'lib'),
    'main.c': 'int f(void); int main(void) { return f(); }',
    'lib.c': 'int f(void) { return 0; }',
  });
  const apple = useAppleTools(project);
  await project.run('rave gen --platform macos');
  await project.run('rave build app');
  t.deepEqual((await project.output([LIPO, '-archs', project.built('app')])).trim().split(' ').sort(), [
    'arm64',
    'x86_64',
  ]);
  t.deepEqual(apple.calls(), [['codesign', '--sign', '-', '--force', project.built('app')]]);
  t.deepEqual(await project.steps('rave build app'), []);
});

needs('ccache')('with ccache as LAUNCHER, a rebuild after rave clean hits the cache', async (t) => {
  const project = new Project(t, LIBRARIES);
  Object.assign(project.env, { LAUNCHER: 'ccache', CCACHE_DIR: `${project.scratch}/ccache` });
  await project.run('rave build app');
  await project.run('rave clean');
  t.false(project.has(project.built('app')));
  t.is(await project.output('rave run app'), '11');
  const hits = [
    ...(await project.output('ccache --print-stats')).matchAll(/^(?:direct|preprocessed)_cache_hit\t(\d+)/gm),
  ];
  t.is(Number(hits[0][1]) + Number(hits[1][1]), 3);
});

needs(
  'distcc',
  'distccd',
  'gcc',
)('with distcc as LAUNCHER, a distccd on loopback compiles', async (t) => {
  const project = new Project(t, LIBRARIES);
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  const server = project.start(
    `distccd --daemon --no-detach --listen 127.0.0.1 --allow 127.0.0.1 --port ${port} --jobs 2 --log-stderr --verbose --enable-tcp-insecure`,
  );
  await server.says('listening on');
  const env = { LAUNCHER: 'distcc', CC: 'gcc', DISTCC_HOSTS: `127.0.0.1:${port}`, DISTCC_FALLBACK: '0' };
  t.is(await project.output('rave run app', { env }), '11');
  await until(
    () => server.count('COMPILE_OK') === 3,
    () => server.text,
  );
  t.deepEqual(await project.steps('rave build app', { env }), []);
});

needs('ninja')('a link of 20,000 objects gets past the limit on a command line', async (t) => {
  const names = Array.from({ length: 20_000 }, (_, index) => `src/a source with a long name ${index}.c`);
  const project = new Project(
    t,
    app('', { ...Object.fromEntries(names.map((name) => [name, ''])), 'empty.c': '', 'src/main.c': MAIN }),
  );
  await project.run('rave gen');
  // Compiling them all would take minutes, so one real object stands in every place, and the link step runs alone.
  await project.run('cc -c empty.c src/main.c');
  const objects = project.built('_Objects/app/src');
  const empty = project.read('empty.o', null);
  project.write({
    ...Object.fromEntries(names.map((name) => [`${objects}/${name.slice(4)}.o`, empty])),
    [`${objects}/main.c.o`]: project.read('main.o', null),
  });
  project.write({ 'link.ninja': project.manifest.replace(/^build \$o\/.*\n/gm, '') });
  await project.run('ninja -f link.ninja app');
  t.is((await project.try([project.built('app')])).exitCode, 0);
});

test('a header from expand can be exported, and an unrelated variable recompiles nothing', async (t) => {
  const project = new Project(
    t,
    app('require lib', { 'v.h': '#define V ${V}\n', 'src/main.c': printing('V', '#include <lib/v.h>') }),
  );
  project.write({ 'default.rave': project.read('default.rave') + target('set V 4\nexpand H v.h\nheaders $H', 'lib') });
  t.is(await project.output('rave run app'), '4');
  project.edit('default.rave', 'set V 4', 'set V 4\nset other 1');
  t.deepEqual(await project.steps('rave build app'), ['Expand v.h']);
  project.edit('default.rave', 'set V 4', 'set V 5');
  t.is(await project.output('rave run app'), '5');
});

test("a Makefile's depfile flags are dropped, so a system header still counts", async (t) => {
  for (const [given, left] of [
    ["-O2 -MMD -MP -MF 'a b.d' -MTx -MQ y -g", '-O2 -g'],
    ['-Wp,-MMD,x.d,-DKEPT -Wp,-MT,x -Wp,-MD -Wp,y.d', '-Wp,-DKEPT'],
    ['-Xpreprocessor -MD -Xpreprocessor x.d --write-user-dependencies -Xlinker -M', '-Xlinker -M'],
    ['-MF $(echo a b) $(tool -MD x)  `tool -MP`', '$(tool -MD x) `tool -MP`'],
    ["-DA='x  -MD'  -MJ x.json", "-DA='x  -MD'  -MJ x.json"],
  ])
    t.is(withoutDependencyFlags(given), left);

  const lines = 'set CC "cc -MMD"\nadd C_FLAGS "-MP -MT other -isystem vendor"';
  const project = new Project(t, app(lines, { 'src/main.c': printing('N', '#include <n.h>') }));
  for (const value of ['1', '2']) {
    project.write({ 'vendor/n.h': `#define N ${value}\n` });
    t.is(await project.output('rave run app'), value);
  }
});

needs('clang')('no flag that Rave adds to plain assembly makes clang warn', async (t) => {
  const project = new Project(t, {
    'default.rave':
      target('export FLAGS -DOFFERED', 'lib') +
      target('set CC clang\nadd FLAGS -Werror\nrequire lib\ngenerate b.s a.s "cp ${in} ${out}"\nsources a.s'),
    'a.s': '.data\n',
  });
  await project.run('rave gen -b build');
  t.notRegex(await project.run('rave build t'), /warning/);
});

test('flags on a sources line reach only its files, which get the prelude as text', async (t) => {
  const project = new Project(
    t,
    app('prelude prelude.c\nsources src/fast.c -DFAST=5\nsources src/f*.c "-D MORE=10"', {
      'prelude.c': '#define BASE 100\n',
      'src/fast.c': 'int fast = BASE + FAST + MORE;\n',
      'src/main.c': printing('fast + BASE', 'extern int fast;\n#ifdef FAST\n#error leaked\n#endif'),
    }),
  );
  t.is(await project.output('rave run app'), '215');
  project.edit('default.rave', 'FAST=5', 'FAST=6');
  t.deepEqual(await project.steps('rave build app'), ['Compile src/fast.c (app)', 'Finish app', 'Link app']);
  project.write({ 'prelude.c': '#define BASE 200\n' });
  t.is(await project.output('rave run app'), '416');
});
