import fs from 'node:fs';
import { cmakeKit, configureKit, homesOf, timesConfigured, using, within } from '../rig/dependencies.js';
import { Project } from '../rig/project.js';
import { needs } from '../rig/test.js';

const withMake = needs('make', 'pkg-config');

withMake('a dependency is built again for a change, and for nothing else', async (t) => {
  const project = new Project(t, {
    ...using('dependency kit kit'),
    ...within('kit', configureKit(3)),
    'kit/old.h': '',
  });
  await project.run('rave build');
  const [home] = homesOf(project);

  project.touch('kit/kit.c');
  project.write({ 'kit/.kit.c.swp': '', 'kit/.git/index': '' });
  for (const command of ['rave gen', 'rave clean', 'rave build']) await project.run(command);
  t.is(timesConfigured(project), 1);

  project.edit('default.rave', 'kit kit', 'kit kit SCALE=5');
  project.remove('kit/old.h');
  t.notRegex(await project.run('rave build'), /Compile main/);
  t.is(await project.output('rave run'), '15');
  t.deepEqual(homesOf(project), [home]);
  t.deepEqual(fs.readdirSync(`${home}/prefix/include`), ['kit.h']);

  project.remove(`${home}/prefix/lib/libkit.a`);
  t.is(await project.output('rave run'), '15');
  t.is(timesConfigured(project), 3);

  project.tick();
  project.edit('kit/kit.c', 'return 3', 'return 4');
  await project.run('ninja');
  t.is(await project.output([project.built('app')]), '20');
});

needs('cmake')("a new default in CMakeLists.txt is not hidden by CMake's cache", async (t) => {
  const project = new Project(t, { ...using('dependency kit kit', 'kit::kit'), ...within('kit', cmakeKit(3)) });
  await project.run('rave gen');
  project.edit('kit/CMakeLists.txt', 'SCALE 1', 'SCALE 7');
  t.is(await project.output('rave run'), '21');
});

withMake('it gets the flags that choose the machine, and variants that agree share a build', async (t) => {
  const lines = `add FLAGS "-Werror -DOWN"
set RAVE_DEPENDENCY_FLAGS -DGIVEN
dependency kit kit
config debug {
\tadd FLAGS -g
}
config release {
\tadd FLAGS -O2
}
config checked {
\tadd FLAGS -D_GLIBCXX_DEBUG
}`;
  const project = new Project(t, {
    ...using(lines),
    ...within('kit', configureKit(3)),
    'tools/cc': '#!/bin/sh\nexec cc "$@"\n',
  });
  const env = { CC: 'tools/cc', CFLAGS: '-DPACKAGER' };
  t.regex(await project.run('rave gen', { env }), /building the dependency kit \(tools\/cc -D_GLIBCXX_DEBUG/);
  const start = `CC=${project.path('tools/cc')} CFLAGS=-O2 -fPIC`;
  t.deepEqual(
    project.lines('../home/configured').map((line) => line.slice(line.indexOf('CC='))),
    [`${start} -DGIVEN -DPACKAGER`, `${start} -D_GLIBCXX_DEBUG -DGIVEN -DPACKAGER`],
  );
  await project.run('rave build', { env: { CFLAGS: '-DANOTHER_SHELL' } });
  t.is(timesConfigured(project), 2);
  project.edit('tools/cc', 'exec', '# upgraded\nexec');
  await project.run('rave gen', { env });
  t.is(timesConfigured(project), 4);
});

withMake('variants with different arguments keep a build each', async (t) => {
  const lines = 'config one {\n\tset N 1\n}\nconfig two {\n\tset N 2\n}\ndependency kit kit SCALE=${N}';
  const project = new Project(t, { ...using(lines), ...within('kit', configureKit(3)) });
  await project.run('rave gen');
  project.edit('default.rave', 'N 2', 'N 5');
  t.is(await project.output('rave run -c two'), '15');
  t.is(await project.output('rave run -c one'), '3');
  t.is(timesConfigured(project), 3);
  t.is(homesOf(project).length, 2);
});

withMake('a later dependency sees an earlier one, and follows it', async (t) => {
  const install = 'install:\n\tmkdir -p $(prefix)/bin && cp tool $(prefix)/bin/kit-tool\n';
  const project = new Project(t, {
    ...within('kit', configureKit(3)),
    ...within('tool', {
      configure: '#!/bin/sh\necho "prefix = ${1#*=}" > settings.mk\n',
      // It knows no DESTDIR, and asks pkg-config without --static.
      Makefile: `include settings.mk\ntool:\n\t$(CC) main.c -o tool $$(pkg-config --cflags --libs kit)\n${install}`,
      'main.c': using('')['main.c'],
    }),
    'default.rave': `dependency kit kit
dependency tool tool
probe TOOL program kit-tool
target app {
\tdefine show "\${TOOL} >&2"
}
`,
  });
  t.regex(await project.run('rave build app/show'), /^3$/m);
  project.edit('kit/kit.c', 'return 3', 'return 4');
  t.regex(await project.run('rave build --force app/show'), /^4$/m);
});

withMake('a folder may hold the project, and links that lead out of it are followed', async (t) => {
  const { 'kit.c': code, ...files } = configureKit(3);
  const project = new Project(
    t,
    { ...using('dependency kit ..'), ...within('..', files), '../../shared.c': code },
    { name: 'kit/example' },
  );
  project.link('../shared.c', '../kit.c');
  t.is(await project.output('rave run'), '3');
  project.edit('main.c', 'kit()', 'kit() + 10');
  t.is(await project.output('rave run'), '13');
  t.is(project.lines(`${project.scratch}/home/configured`).length, 1);
  project.edit('../../shared.c', 'return 3', 'return 4');
  t.is(await project.output('rave run'), '14');
});
