import fs from 'node:fs';
import { withPrivatePartsPublic } from '../../src/dependencies/prefix.js';
import { cmakeKit, configureKit, homesOf, kitCode, mesonKit, using, within } from '../rig/dependencies.js';
import { Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';

function raveKit(value, lines = '') {
  const description = `option SCALE 1 "The factor"
config debug {
\tadd FLAGS -DSCALE=0
}
config release {
\tadd FLAGS -DSCALE=\${SCALE}
}
target app {
\tsources kit.c
\tlibraries m
\tstatic_library kit
\tpkgconfig kit 1 Kit
\tinstall @app lib
\tinstall kit.h include
${lines}
}
`;
  return { ...kitCode(value), 'default.rave': description };
}

const KINDS = [
  ['Rave', raveKit, 'kit', []],
  ['CMake', cmakeKit, 'kit::kit', ['cmake']],
  ['Meson', mesonKit, 'kit', ['meson']],
  ['configure', configureKit, 'kit', ['make']],
];

function listing(project, folder) {
  return fs.readdirSync(project.path(folder), { recursive: true }).sort();
}

for (const [kind, kit, spec, tools] of KINDS) {
  needs('pkg-config', ...tools)(`a ${kind} folder is built with its argument, and never written to`, async (t) => {
    const project = new Project(t, { ...using('dependency kit kit SCALE=2', spec), ...within('kit', kit(3)) });
    const files = listing(project, 'kit');
    t.is(await project.output('rave run'), '6');

    project.edit('kit/kit.c', 'return 3', 'return 4');
    t.notRegex(await project.run('rave build'), /Compile main/, 'the header came out the same');
    t.is(await project.output('rave run'), '8');
    t.deepEqual(listing(project, 'kit'), files);
    t.deepEqual(
      fs.readdirSync(`${homesOf(project)[0]}/prefix/lib`).filter((name) => name.startsWith('lib')),
      ['libkit.a'],
    );

    project.edit('kit/kit.c', 'return 4', 'return unknown');
    const said = await project.fails('rave build');
    t.regex(said, /^default\.rave:1:1: error: cannot build the dependency 'kit'/m);
    t.true(said.includes(`${project.path('kit/kit.c')}:3:`), said);
    t.regex(project.read(/the whole log is (.*)/.exec(said)[1]), /unknown/);
  });

  const cross = needs('pkg-config', 'aarch64-linux-gnu-gcc', ...tools);
  cross(`a ${kind} project is built for another machine`, async (t) => {
    const checks = {
      CMake: ['CMakeLists.txt', 'if(NOT CMAKE_CROSSCOMPILING)\nmessage(FATAL_ERROR native)\nendif()\n'],
      Meson: ['meson.build', "assert(meson.is_cross_build() and host_machine.cpu_family() == 'aarch64')\n"],
      configure: ['configure', 'case "$*" in *--host=aarch64-linux-gnu*) ;; *) exit 1 ;; esac\n'],
    };
    const files = kit(3);
    if (checks[kind]) files[checks[kind][0]] += checks[kind][1];
    const lines = 'set CC aarch64-linux-gnu-gcc\nset AR aarch64-linux-gnu-ar\ndependency kit kit';
    const project = new Project(t, { ...using(lines, spec), ...within('kit', files) });
    await project.run('rave build');
    t.is(project.read(project.built('app'), null).readUInt16LE(18), 183, "ELF's number for AArch64");
  });
}

needs('pkg-config', 'make')('a Rave project brings its own dependencies, and may read beside its folder', async (t) => {
  const outer = `target outer {
\tdependency kit ../kit
\tpackage kit
\tinclude ../common
\tsources outer.c
\tstatic_library outer
\tpkgconfig outer 1 Outer
\tinstall @outer lib
}
`;
  const project = new Project(t, {
    ...using('dependency outer outer', 'outer'),
    ...within('kit', configureKit(3)),
    'main.c': '#include <stdio.h>\nint outer(void);\nint main(void) { printf("%d\\n", outer()); }\n',
    'outer/default.rave': outer,
    'outer/outer.c': '#include <kit.h>\n#include <more.h>\nint outer(void) { return kit() + MORE; }\n',
    'common/more.h': '#define MORE 10\n',
  });
  t.is(await project.output('rave run'), '13');
  t.notRegex(await project.run('rave gen'), /dependency/);
  project.edit('kit/kit.c', 'return 3', 'return 4');
  t.is(await project.output('rave run'), '14');
  project.edit('common/more.h', '10', '20');
  t.is(await project.output('rave run'), '24');

  project.edit('outer/default.rave', '../kit', '..');
  t.regex(await project.fails('rave build'), /default\.rave:1:1: error[^]*depends on this project/);
  project.edit('default.rave', 'outer outer', 'outer .');
  t.regex(await project.fails('rave build'), /default\.rave:1:1: error: .* its source is this project itself/);
});

test("a static package's private needs become public", (t) => {
  t.is(
    withPrivatePartsPublic(
      'Libs.private: -lm # why\nName: a\nLibs: -la \\\n -lb\nRequires.private: z >= 1\nCflags: -I.\n',
    ),
    'Name: a\nCflags: -I.\n\nRequires: z >= 1\nLibs: -la  -lb -lm\n',
  );
});

needs('cmake')('the example passes its option on to its CMake library', async (t) => {
  const project = new Project(t, {}, { from: 'examples/units' });
  t.regex(await project.run('rave test'), /^1 passed, 0 failed/m);
  await project.run('rave gen -D NAUTICAL=ON');
  t.regex(await project.run('rave test'), /^2 passed, 0 failed/m);
});
