import fs from 'node:fs';
import fc from 'fast-check';
import { quote } from '../../src/base/shell.ts';
import { target } from '../rig/evaluation.js';
import { app, MAIN, printing, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';

const NAMES = [
  'a b',
  '$x',
  'a:b',
  '#a',
  "it's",
  'q"q',
  '(p)',
  '[b]',
  'a&b',
  '-dash',
  '@at',
  'a|b',
  'a;`touch ran`',
  '$(touch ran)',
  'caf\u00e9',
  'cafe\u0301x',
  'a*?',
  'b\\s',
];
const include = (name) => (name.includes('"') ? `#include <${name}>` : `#include "${name}"`);
/** A rave word that means exactly this text. */
const word = (text) => quote(text.replace(/[\\$]/g, '\\$&'));

for (const compiler of ['gcc', 'clang']) {
  needs('ninja', compiler)(`with ${compiler}, sources, headers and resources may have any name`, async (t) => {
    // clang writes a backslash in a depfile as a slash.
    const names = NAMES.filter((name) => compiler === 'gcc' || !name.includes('\\'));
    const files = names.flatMap((name, index) => [
      [`${name}.c`, `${include(`${name}.h`)}\nint v${index} = V;\n`],
      [`${name}.h`, '#define V 1\n'],
      [`r/${name}.md`, ''],
      [`r/${name}.txt`, ''],
    ]);
    const project = new Project(t, {
      'default.rave': target('add FLAGS -I.\nprefix A.app\nsources *.c\nfiles r/* .\nexecutable t'),
      'main.c': MAIN,
      ...Object.fromEntries(files),
    });
    await project.run('rave gen', { env: { CC: compiler } });
    await project.run('ninja');
    t.deepEqual(await project.steps('ninja'), []);
    t.is(fs.readdirSync(project.built('A.app')).length, names.length * 2 + 1);
    for (const name of names) project.touch(`${name}.h`);
    t.is((await project.steps('ninja')).filter((step) => step.startsWith('Compile')).length, names.length);
    t.false(project.has('ran'));
  });
}

test('an oddly named header beside plainly named sources does not rebuild for ever', async (t) => {
  const project = new Project(t, app('', { 'src/main.c': `#include "a&b.h"\n${MAIN}`, 'src/a&b.h': '' }));
  await project.run('rave build');
  t.deepEqual(await project.steps('rave build'), []);
});

for (const name of ['My $x: #1 (a) [b] caf\u00e9', '-it\'s "q" & `touch ran` e\u0301|']) {
  needs('ninja')(`the project, its build directory, folders, targets and bundles may be named ${name}`, async (t) => {
    const project = new Project(
      t,
      {
        'default.rave': 'load */*.rave',
        [`${name}/x.rave`]:
          target(
            'require lib\nprelude p.c\nexpand e $dir/Info.plist\nadd CS_FLAGS "\'$e\'"\nset CODESIGN "true"\nadd PLIST_FLAGS "-dN=\'$target\'"\nprefix $target.app\nfiles Info.plist .\nsources m*.c\nexecutable $target\ndefine x "\'${executable}\'"',
            '$dirname',
          ) + target('headers *.h', 'lib'),
        [`${name}/main.c`]: printing('N + P', '#include <lib/n.h>'),
        [`${name}/n.h`]: '#define N 1\n',
        [`${name}/p.c`]: '#define P 10\n',
        [`${name}/Info.plist`]: '${N}',
      },
      { name },
    );
    await project.run(['rave', 'build', '--', `${name}/x`]);
    t.is(project.read(project.built(`_Actions/${name}.x`)), '11\n');
    t.is(project.read(project.built(`${name}/${name}.app/Info.plist`)), name);
    t.deepEqual(await project.steps('ninja'), []);
    project.write({ [`${name}/n.h`]: '#define N 2\n', [`${name}/more.c`]: '' });
    t.true((await project.steps('ninja')).some((step) => step.includes('more.c')));
    t.deepEqual(await project.steps('ninja'), []);
    t.is(await project.output(['rave', 'run', '--', name]), '12');
    t.false(project.has('ran'));
  });
}

test('sources above the root keep their objects inside the build directory', async (t) => {
  const project = new Project(t, app('sources ../common/*.c', { '../common/a.c': 'int a;' }));
  await project.run('rave build');
  t.true(project.has(project.built('_Objects/app/_up_/common/a.c.o')));
  t.deepEqual(fs.readdirSync(project.path('../common')), ['a.c']);
});

test('a path that ninja cannot express gets a clear error', async (t) => {
  t.regex(await new Project(t, app()).fails(['rave', 'gen', '-b', 'a\nb']), /"[^"]*a\\nb" has a line break/);
});

needs('ninja')('a captured value never becomes ninja syntax', async (t) => {
  const project = new Project(t, {
    'default.rave': target('capture v "cat value"\ndefine x "echo \'$v\'"'),
    value: '$in ${out}\nbuild evil: phony $\n',
  });
  await project.run('rave build t/x');
  t.is(project.read(project.built('_Actions/t.x')), '$in ${out} build evil: phony $\n');
  t.notRegex(await project.output('ninja -t targets all'), /evil/);
});

needs('ninja')('any word survives quoting through real ninja and a real shell', async (t) => {
  const unit = fc.oneof(
    fc.constantFrom(...' $:#\'"`\\|&;()[]{}<>*?!~=%-^'),
    fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 }),
  );
  const words = [
    ...new Set(fc.sample(fc.string({ unit, minLength: 1, maxLength: 12 }), { seed: 7, numRuns: 150 })),
  ].filter((each) => !/\/|^\.{1,2}$|\ufffd/.test(each));
  // As a target's name, each word is a path in the manifest, and stands in all three kinds of shell quoting.
  const action = `define x 'printf "%s\\n" \${target} "\${target}" '\\''\${target}'\\'`;
  const project = new Project(t, { 'default.rave': `${action}\ntarget ${words.map(word).join(' ')} {\n}` });
  await project.run('rave gen');
  await project.run(['ninja', '--', ...words.map((each) => `${each}/x`)]);
  t.deepEqual(
    words.map((each) => project.read(project.built(`_Actions/${each}.x`))),
    words.map((each) => `${each}\n`.repeat(3)),
  );
});

test('a file may have the path of a name that can be built', async (t) => {
  const project = new Project(t, {
    'default.rave': target(
      'set f app/x\nadd FLAGS -DF=$f\nsources main.c\ncopy app/run R\nexecutable e\ndefine x "cat $f"',
      'app',
    ),
    'main.c': MAIN,
    'app/run': '',
    'app/x': 'text',
  });
  await project.run('rave build app app/x');
  t.is(project.read(project.built('_Actions/app.x')), 'text');
});

test("bash's $'…' does not confuse the quoting of a name", async (t) => {
  const project = new Project(t, {
    'default.rave': target(String.raw`define x "echo $'it\'s' '$target' $'<$target>'"`, `"a b'c"`),
  });
  await project.run(['rave', 'build', "a b'c/x"]);
  t.is(project.read(project.built("_Actions/a b'c.x")), "it's a b'c <a b'c>\n");
});
