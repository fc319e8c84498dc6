import fs from 'node:fs';
import { evaluate, target } from '../rig/evaluation.js';
import { app, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';

const here = (name) => `static const char ${name}[] = __FILE__;\n`;
const showing = (...names) =>
  `#include <stdio.h>\nextern const char *made;\nint main(void) { ${names.map((name) => `puts(${name});`).join(' ')} }\n`;

const FILES = {
  'default.rave':
    target(
      `headers lib/*.h\nconfigure c.h.in c.h\ngenerate g.{h,c} g.in "cp '\${in}' '\${out}'; echo 'const char *made = __FILE__;' > '\${out2}'"`,
      'lib',
    ) +
    target('require lib\nsources main.c\nexecutable app', 'app') +
    target('prelude prelude.c\nsources other.c\nexecutable other', 'other'),
  'lib/e.h': here('exported'),
  'c.h.in': here('configured'),
  'g.in': here('generated'),
  'prelude.c': here('prelude'),
  'main.c': `#include <lib/e.h>\n#include "c.h"\n#include "g.h"\n${showing('exported', 'configured', 'generated', 'made')}`,
  'other.c': showing('prelude'),
};

async function checkout(t, name, env) {
  const project = new Project(t, FILES, { name });
  Object.assign(project.env, env);
  await project.run('rave gen -b build');
  await project.run('rave build');
  return project;
}

test('two checkouts that build inside themselves give the same programs', async (t) => {
  const [one, second] = [await checkout(t, 'one'), await checkout(t, "the second's")];
  for (const program of ['build/app', 'build/other'])
    t.true(one.read(program, null).equals(second.read(program, null)));
  t.is(
    await second.output('build/app'),
    'lib/e.h\nbuild/_Outputs/lib/c.h\nbuild/_Outputs/lib/g.h\nbuild/_Outputs/lib/g.c',
  );
  t.is(await second.output('build/other'), 'prelude.c');
});

needs('ccache')("they share ccache's results, and plain ninja still follows a generated header", async (t) => {
  const env = { LAUNCHER: 'ccache', CCACHE_DIR: new Project(t).root };
  const one = await checkout(t, 'one', env);
  await one.run('ccache --zero-stats');
  const second = await checkout(t, 'the second', env);
  const counts = Object.fromEntries(
    (await one.output('ccache --print-stats')).split('\n').map((row) => row.split('\t')),
  );
  t.is(counts.cache_miss, '0');
  t.true(Number(counts.direct_cache_hit) + Number(counts.preprocessed_cache_hit) >= 2);
  t.deepEqual(await second.steps('rave build'), []);

  second.edit('g.in', '__FILE__', '"changed"');
  second.touch('g.in');
  await second.run('ninja app');
  t.regex(await second.output('build/app'), /^changed$/m);
  t.regex(await second.run('ninja app'), /no work to do/);
});

for (const CC of ['gcc', 'clang']) {
  needs(CC)(`RAVE_TRIM_PATHS gives the same bytes in any place, debug information too (${CC})`, async (t) => {
    const rules = `set RAVE_TRIM_PATHS 1\nset CC ${CC}\nadd FLAGS "-g -Werror"\n${FILES['default.rave']}`;
    const files = {
      ...FILES,
      'default.rave': CC === 'gcc' ? rules.replace('main.c', 'main.c none.s') : rules,
      'none.s': '.text\nnop\n',
    };
    const [one, second] = [new Project(t, files), new Project(t, files, { name: "the second's" })];
    await second.run('rave gen -b build');
    for (const project of [one, second]) await project.run('rave build');
    for (const program of ['app', 'other'])
      t.true(one.read(one.built(program), null).equals(second.read(`build/${program}`, null)), program);
    t.regex(await second.output('build/app'), /^(\.\/)?lib\/e\.h\n(\.\/)?_Outputs\/lib\/c\.h$/m);
  });
}

test('a compile whose flags can keep a path is not said to trim them', async (t) => {
  const flags = ['-I${builddir}/x', '-DWHERE=${builddir}', '--coverage'];
  const targets = flags.map((flag, index) => target(`add FLAGS ${flag}\nsources a.c`, `t${index}`));
  const { plan } = await evaluate(t, { 'default.rave': `set RAVE_TRIM_PATHS 1\n${targets.join('')}`, 'a.c': '' });
  t.deepEqual(
    plan.compiles.map(({ trimsPaths }) => trimsPaths),
    [true, false, false],
  );
});

needs('clang')('clang takes a prelude whose header was only touched', async (t) => {
  const project = new Project(t, app('set CC clang\nprelude prelude.c', { 'prelude.c': '#define N 1\n' }));
  t.notRegex(await project.run('rave build'), /CCC_OVERRIDE/);
  const compile = (await project.output('ninja -t commands app')).split('\n').find((line) => line.includes('main.c'));
  fs.utimesSync(project.path('prelude.c'), 1e9, 1e9);
  t.is(await project.run(['sh', '-c', compile]), '');
});
