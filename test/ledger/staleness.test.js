/** Each kind of change that the ledger catches, with the cause that it gives. */

import fs from 'node:fs';
import which from 'which';
import { useAppleTools } from '../rig/apple.js';
import { target } from '../rig/evaluation.js';
import { app, MAIN, printing, Project } from '../rig/project.js';
import { needs, onLinux, test } from '../rig/test.js';

const LONG_AGO = new Date('2001-01-01');

const causes = async (project, options) =>
  [...(await project.run('rave build --why app', options)).matchAll(/^ {2}because (.*)$/gm)].map(([, cause]) => cause);

/** The program prints this, for this first cause, and is then settled. */
async function becomes(t, project, printed, cause, options) {
  t.regex((await causes(project, options))[0] ?? 'nothing ran', cause);
  t.is(await project.output([project.built('app')]), printed);
  t.deepEqual(await project.steps('rave build app', options), []);
}

async function built(t, lines, files, prepare) {
  const project = new Project(t, app(lines, files));
  await prepare?.(project);
  await project.run('rave build app');
  return project;
}

async function vendor(project, directory, value) {
  project.write({ [`${directory}/v.c`]: `int v = ${value};` });
  await project.run(['sh', '-c', 'cc -c v.c && ar rcs libv.a v.o'], { cwd: directory });
}

test('an older file, a new mode and a touch rebuild, and a restored copy does not', async (t) => {
  const project = await built(t, '', { 'src/main.c': printing('N', '#include "n.h"'), 'src/n.h': '#define N 1' });
  project.write({ old: '#define N 2' });
  fs.utimesSync(project.path('old'), LONG_AGO, LONG_AGO);
  project.rename('old', 'src/n.h');
  await becomes(t, project, '2', /^src\/n.h changed$/);
  fs.chmodSync(project.path('src/n.h'), 0o600);
  await becomes(t, project, '2', /^the mode of src\/n.h changed$/);
  project.touch('src/n.h');
  await becomes(t, project, '2', /^src\/n.h was touched$/);
  await project.run([
    'sh',
    '-c',
    `for d in src '${project.builddir}'; do cp -Rp "$d" "$d.copy" && rm -r "$d" && mv "$d.copy" "$d"; done`,
  ]);
  t.deepEqual(await project.steps('rave build app'), []);
});

test('a compiler that comes first on PATH, and the interpreter of a script, are tools', async (t) => {
  const wrapper = (value) => `#!/usr/bin/env my-sh\nexec ${which.sync('cc')} -DN=${value} "$@"\n`;
  const files = {
    'src/main.c': printing('N'),
    '../bin/cc': wrapper('$N'),
    '../bin/my-sh': '#!/bin/sh\nN=1 exec sh "$@"',
  };
  const project = await built(t, '', { ...files, '../first/cc': wrapper(3) });
  project.write({ '../bin/my-sh': '#!/bin/sh\nN=2 exec sh "$@"' });
  await becomes(t, project, '2', /bin\/my-sh changed$/);
  const env = { PATH: `${project.path('../first')}:${project.env.PATH}` };
  await becomes(t, project, '3', /^cc now resolves to .*\/first\/cc$/, { env });
});

needs('clang')('on macOS, what xcrun resolves to and the SDK are tools', async (t) => {
  const project = new Project(
    t,
    app('', { '../sdk/SDKSettings.json': '{"Version":"14"}', '../chosen': '/usr/bin/true' }),
  );
  useAppleTools(project);
  const answers = `case "$*" in *--find*) exec cat ../chosen ;; *--show-sdk-path) exec echo '${project.path('../sdk')}' ;; esac`;
  project.write({ '../bin/xcrun': project.read('../bin/xcrun').replace('\n', `\n${answers}\n`) });
  await project.run('rave gen --platform macos');
  await project.run('rave build app');
  t.deepEqual(await causes(project), []);
  project.write({ '../chosen': '/usr/bin/false' });
  t.is((await causes(project))[0], 'xcrun --sdk macosx --find clang now says /usr/bin/false');
  project.write({ '../sdk/SDKSettings.json': '{"Version":"15"}' });
  t.regex((await causes(project))[0], /SDKSettings.json changed$/);
});

onLinux('response files, and scripts inside -Wl words and options, are inputs', async (t) => {
  const project = await built(t, 'add FLAGS @outer.rsp\nadd LN_FLAGS -Wl,-O1,--version-script=v.map', {
    'src/main.c': printing('N', '#include <n.h>'),
    'outer.rsp': '@inner.rsp',
    'inner.rsp': '-Iearly -Ione',
    'one/n.h': '#define N 1',
    'two/n.h': '#define N 2',
    'v.map': '{ local: *; };',
  });
  project.write({ 'inner.rsp': '-Iearly -Itwo' });
  await becomes(t, project, '2', /^inner.rsp changed$/);
  project.write({ 'early/n.h': '#define N 3' });
  await becomes(t, project, '3', /^early\/n.h now hides two\/n.h$/);
  project.write({ 'v.map': '{ global: main; local: *; };' });
  await becomes(t, project, '3', /^v.map changed$/);
});

test('a named file that appears counts, and a directory does not', async (t) => {
  const project = await built(
    t,
    `transform .n .c "{ cat '\${in}'; cat extra 2>&- || true; ls folder >&- 2>&- || true; } > '\${out}'"\nsources a.n`,
    {
      'src/main.c': printing('n', 'int n __attribute__((weak));'),
      'a.n': '',
    },
  );
  project.write({ 'folder/x': '' });
  t.deepEqual(await causes(project), []);
  project.write({ extra: 'int n = 4;' });
  await becomes(t, project, '4', /^extra has appeared$/);
});

for (const [how, command, files] of [
  ['by a redirection', 'date >> log', { log: '' }],
  ['by a script, and new', 'sh note.sh log', {}],
  ['by a script, and old', 'sh note.sh log', { log: '' }],
]) {
  needs('ninja')(`a named file that is written ${how} comes to rest`, async (t) => {
    const project = await built(t, `transform .n .c "${command}; sleep 0.03; cp '\${in}' '\${out}'"\nsources a.n b.n`, {
      'note.sh': 'echo >> "$1"',
      'a.n': '',
      'b.n': '',
      ...files,
    });
    t.deepEqual(await causes(project), []);
    t.deepEqual(
      (await project.steps('ninja app')).filter((step) => !step.startsWith('Regenerate')),
      [],
    );
    project.touch('a.n');
    t.is((await project.steps('rave build app')).filter((step) => step.startsWith('Transform')).length, 1);
    t.deepEqual(await causes(project), []);
  });
}

test('a script that an action rewrites is an input all the same', async (t) => {
  const generate = `generate n.h "sh gen.sh > '\${out}'"`;
  const script = (value) => ({ 'gen.sh': `echo '#define N ${value}'\n` });
  const project = await built(t, `${generate}\ndefine format "cp tidy.sh gen.sh"`, {
    'src/main.c': printing('N', '#include "n.h"'),
    'tidy.sh': script(2)['gen.sh'],
    ...script(1),
  });
  await project.run('rave build app/format');
  await becomes(t, project, '2', /^gen.sh changed$/);
  project.write(script(3));
  await becomes(t, project, '3', /^gen.sh changed$/);
});

onLinux('the objects of a thin archive, and a linker script that is found through -L, are inputs', async (t) => {
  const compile = (project, value) => {
    project.write({ 'libs/v.c': `int v = ${value};` });
    return project.run('cc -c v.c', { cwd: 'libs' });
  };
  const script = (value) => ({ 'libs/w.ld': `w = ${value};\nSECTIONS { .extra : { *(.extra) } } INSERT AFTER .text;` });
  const files = { 'src/main.c': printing('v + (int)(long)w', 'extern int v; extern char w[];'), ...script(10) };
  const project = await built(t, 'add LN_FLAGS "-no-pie -Llibs -Wl,-T,w.ld"\nlibraries v', files, async (each) => {
    await compile(each, 1);
    await each.run('ar rcsT libv.a v.o', { cwd: 'libs' });
  });
  await compile(project, 2);
  await becomes(t, project, '12', /^libs\/v.o changed$/);
  project.write(script(20));
  await becomes(t, project, '22', /^libs\/w.ld changed$/);
});

for (const linker of ['bfd', 'gold', 'lld', 'mold']) {
  needs(`ld.${linker}`, 'ninja')(
    `with ${linker}, a library is an input under plain ninja too, and an earlier one hides it`,
    async (t) => {
      const flags = `add FLAGS -flto\nadd LN_FLAGS "-fuse-ld=${linker} -Learly '-Lsome libs'"\nlibraries v`;
      const files = { 'src/main.c': printing('v', 'extern int v;') };
      const project = await built(t, linker === 'lld' ? flags.replace('-flto', '-O1') : flags, files, (each) =>
        vendor(each, 'some libs', 1),
      );
      t.deepEqual(await project.steps('ninja app'), []);
      await vendor(project, 'some libs', 2);
      t.deepEqual(
        (await project.steps('ninja app')).filter((step) => step.startsWith('Link')),
        ['Link app'],
      );
      t.deepEqual(await causes(project), []);
      await vendor(project, 'early', 3);
      await becomes(t, project, '3', /^early\/libv.a now hides some libs\/libv.a$/);
    },
  );
}

for (const compiler of ['gcc', 'clang-19']) {
  needs(compiler, 'ld.bfd')(`the linker that ${compiler} finds on PATH is followed there`, async (t) => {
    const linker = (value) => `#!/bin/sh\nexec ${which.sync('ld')} --defsym n=${value} "$@"\n`;
    const files = { 'src/main.c': printing('(int)(long)&n', 'extern char n;'), '../bin/ld': linker(1) };
    const project = await built(t, `set CC ${compiler}\nadd FLAGS -fno-pie\nadd LN_FLAGS -no-pie`, files, (each) => {
      each.env.PATH = `${each.path('../first')}:${each.env.PATH}`;
    });
    project.write({ '../first/ld': linker(2) });
    await becomes(t, project, '2', /\bld\b/);
  });
}

onLinux('a linker that cannot list what it read still links, and its -l libraries count', async (t) => {
  const old = `#!/bin/sh\ncase "$*" in *--dependency-file*) echo "ld: unrecognized option '--dependency-file'" >&2; exit 1 ;; esac\nexec ${which.sync('ld')} "$@"\n`;
  const files = { 'src/main.c': printing('v', 'extern int v;'), 'old/ld': old };
  const project = await built(t, 'add LN_FLAGS "-Bold -Llibs"\nlibraries v', files, (each) => vendor(each, 'libs', 1));
  await vendor(project, 'libs', 2);
  await becomes(t, project, '2', /^libs\/libv.a changed$/);
});

test('a new header rebuilds only where it hides one, also through a macro or a folder made earlier', async (t) => {
  const project = await built(t, 'add FLAGS "-Ia -Ib -Ic"', {
    'src/main.c': printing('N + M', '#include <deep/n.h>\n#define NAME <m.h>\n#include NAME'),
    'b/deep/n.h': '#define N 1',
    'b/m.h': '#define M 10',
  });
  project.write({ 'c/deep/n.h': '#error later', 'a/deep/other.h': '' });
  t.deepEqual(await causes(project), []);
  project.write({ 'a/deep/n.h': '#define N 2' });
  await becomes(t, project, '12', /^a\/deep\/n.h now hides b\/deep\/n.h$/);
  project.write({ 'a/m.h': '#define M 20' });
  await becomes(t, project, '22', /^a\/m.h now hides b\/m.h$/);
});

test('links to system headers and to their folder may be pointed elsewhere', async (t) => {
  const files = { 'src/main.c': printing('N', '#include <n.h>'), '../1/n.h': '#define N 1', '../2/n.h': '#define N 2' };
  const folder = '../a-link-with-a-long-name';
  const project = await built(t, 'add FLAGS "-isystem $HOME/../a-link-with-a-long-name"', files, (each) =>
    each.link('1', folder),
  );
  project.remove(folder);
  project.link('2', folder);
  await becomes(t, project, '2', /n\.h/);
  project.remove(folder);
  project.link('../1/n.h', `${folder}/n.h`);
  await becomes(t, project, '1', /n\.h/);
  project.remove(`${folder}/n.h`);
  project.link('../2/n.h', `${folder}/n.h`);
  await becomes(t, project, '2', /n\.h/);
});

test('a header reached by .. behind a link is tracked, and settles', async (t) => {
  const files = {
    'src/main.c': printing('N', '#include "kit/api.h"'),
    '../v/kit/api.h': '#include "../n.h"',
    '../v/n.h': '#define N 1',
  };
  const project = await built(t, `define show "'\${executable}'"`, files, (each) =>
    each.link('../../v/kit', 'src/kit'),
  );
  project.write({ '../v/n.h': '#define N 2' });
  await becomes(t, project, '2', /^src\/kit\/..\/n.h changed$/);
  t.deepEqual(await project.steps('rave build app/show'), ['Action app/show']);
});

test('the environment that compilers read counts, and a build that brings none uses the last', async (t) => {
  const project = new Project(
    t,
    app('', { 'src/main.c': printing('N', '#include <n.h>'), '1/n.h': '#define N 1', '2/n.h': '#define N 2' }),
  );
  const client = await project.daemon([], { env: { CPATH: '1' } });
  await project.run('rave build app', { env: { CPATH: '1' } });
  await becomes(t, project, '2', /^CPATH is now '2'$/, { env: { CPATH: '2' } });
  t.deepEqual((await client.call('build', { why: true })).steps, []);
  const { steps } = await client.call('build', {
    dryRun: true,
    env: { ...project.env, CPATH: '2', LIBRARY_PATH: 'x' },
  });
  t.deepEqual(
    steps.map(({ description }) => description),
    ['Link app', 'Finish app'],
  );
});

test("a capture runs again for each build, in the client's environment, and is named as the cause", async (t) => {
  const project = new Project(
    t,
    app('capture n "cat number; printenv MORE || true"\nadd FLAGS -DN=${n}', {
      'src/main.c': printing('N'),
      number: '1',
    }),
  );
  await project.daemon([], { env: { MORE: '0' } });
  await becomes(t, project, '1', /not been built/);
  project.write({ number: '2' });
  await becomes(t, project, '2', /^the output of the capture 'cat number; printenv MORE \|\| true' changed$/);
});

test('a file in a directory that a transform made is an output', async (t) => {
  const project = await built(t, `transform .n .d "mkdir '\${out}' && cp '\${in}' '\${out}/x'"\nfiles a.n .`, {
    'a.n': 'a',
  });
  project.write({ [project.built('a.d/x')]: 'b' });
  t.regex((await causes(project))[0], /^its output .*a.d\/x changed$/);
  t.is(project.read(project.built('a.d/x')), 'a');
});

for (const packaged of [false, true]) {
  const ninja = packaged ? 'the packaged ninja' : "the system's ninja";

  needs('ninja')(`with ${ninja}, what an action does to its product is the product's state`, async (t) => {
    const project = new Project(t, app(`define stamp "sleep 0.03; echo stamp >> '\${executable}'"`));
    if (packaged) project.usePackagedNinja();
    await project.run('rave build app/stamp');
    for (const command of ['rave build app', 'rave build app/stamp', 'ninja app/stamp'])
      t.deepEqual(await project.steps(command), [], command);
    t.regex(project.read(project.built('app'), 'latin1'), /(?<!stamp\n)stamp\n$/);
    fs.appendFileSync(project.built('app'), 'by hand');
    t.regex((await causes(project))[0], /^its output .*app changed$/);
  });

  needs('ninja')(`with ${ninja}, an action runs again for a file saved while it ran`, async (t) => {
    const project = new Project(
      t,
      app('define show "cat < data; sh save.sh"', { data: 'old', 'save.sh': 'grep -q new data || echo new > data' }),
    );
    if (packaged) project.usePackagedNinja();
    await project.run('rave build app/show');
    await project.run('rave build app/show');
    t.is(project.read(project.built('_Actions/app.show')), 'new\n');
    t.deepEqual(await project.steps('rave build app/show'), []);
  });

  needs('ninja')(`what ${ninja} built by itself is adopted, with its tools and scripts as inputs`, async (t) => {
    const project = new Project(t, {
      'default.rave':
        target('headers lib.h', 'lib') +
        target(
          `require lib\ntransform .n .c "sh wrap.sh > '\${out}'"\nsources main.c a.n\nfiles a.md .\nexecutable app`,
          'app',
        ),
      'main.c': `#include <lib/lib.h>\n${MAIN}`,
      '../bin/cc': `#!/bin/sh\nexec ${which.sync('cc')} "$@"\n`,
      ...Object.fromEntries(['lib.h', 'a.n', 'a.md', 'wrap.sh'].map((file) => [file, ''])),
    });
    if (packaged) project.usePackagedNinja();
    await project.run('rave gen');
    await project.run('ninja app');
    t.deepEqual(await causes(project), []);
    project.touch('wrap.sh');
    t.true((await project.steps('ninja app')).some((step) => step.startsWith('Transform')));
    project.touch('../bin/cc');
    t.true((await project.steps('ninja app')).includes('Compile main.c (app)'));
    fs.utimesSync(project.path('lib.h'), LONG_AGO, LONG_AGO);
    t.regex((await causes(project))[0], /^lib.h changed after ninja last ran the step$/);
  });
}

test('a worktree inside the checkout is a project of its own, and a repository that is read is not', async (t) => {
  const inner = (name) => ({ [`${name}/.git`]: '', [`${name}/default.rave`]: target('', 'inner') });
  const project = new Project(t, {
    'default.rave': `load libs/*/*.rave\n${target('add FLAGS -Iheaders/include\nsources *.c', 'outer')}`,
    'a.c': '',
    ...inner('trees/fix'),
    ...inner('headers'),
  });
  await project.run('rave gen');
  project.write(inner('libs/sub'));
  t.is(await project.output('rave targets', { cwd: 'trees/fix' }), 'inner');
  for (const cwd of ['libs/sub', 'headers']) t.is(await project.output('rave targets', { cwd }), 'inner\nouter', cwd);
});
