import { target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { isInstalled, needs, needsThat, test } from '../rig/test.js';

test('nothing is installed where users would lack something, and the error says what to add', async (t) => {
  const project = new Project(t, {
    'default.rave': [
      target('sources a.c\nstatic_library inner', 'inner'),
      target('require inner\nsources a.c\nstatic_library outer\ninstall @outer lib\npkgconfig outer 1 x', 'outer'),
      target('libraries v/libv.a w\nadd LN_FLAGS -Lv', 'outer'),
      target('sources a.c\npkgconfig loose 1 x', 'loose'),
      target('cmake_package P 1', 'bare'),
      target('include .\ninstall a.h include\ncmake_package P 2', 'later'),
    ].join(''),
    ...Object.fromEntries(['a.c', 'a.h', 'v/libv.a', 'v/libw.a'].map((file) => [file, ''])),
  });
  const said = await project.fails('rave install --prefix ../prefix');
  for (const pattern of [
    /default.rave:10: users would link the library 'inner'.* add 'install @inner lib'/,
    /add 'install v\/libv.a lib'/,
    /add 'install v\/libw.a lib'/,
    /the sources of 'loose' are in no library/,
    /'bare' has no library or header that is installed/,
    /another line gives 'P' the version 1/,
  ])
    t.regex(said, pattern);
  t.false(project.has('../prefix'));
});

needs('pkg-config')('a .pc file keeps text as text, and for /usr names no system directory', async (t) => {
  const project = new Project(t, {
    'default.rave':
      target('sources a.c\nshared_library core', 'core') +
      target(`capture_text TEXT "cat text"\ninstall @core lib\ninstall a.h include\npkgconfig core 1.2 "\${TEXT}"`),
    text: 'C# ${prefix} \\',
    'a.c': 'int a;',
    'a.h': '',
  });
  await project.run('rave install --prefix /usr', { env: { DESTDIR: '../stage' } });
  const env = { PKG_CONFIG_LIBDIR: project.path('../stage/usr/lib/pkgconfig') };
  t.regex(await project.output('pkg-config --list-all', { env }), / C# \$\{prefix\} \\$/);
  t.is((await project.output(['pkg-config', '--cflags', '--libs', 'core = 1.2'], { env })).trim(), '-lcore');
});

needsThat(process.platform === 'linux' && ['cmake', 'ninja', 'pkg-config'].every(isInstalled), 'Linux and cmake')(
  'archives in a cycle, a prebuilt one and odd flags reach users whole, and CMake compares versions',
  async (t) => {
    const project = new Project(t, {
      'default.rave': [
        target(
          'require b\nsources a*.c\nstatic_library a\ninstall @a lib\npkgconfig a 1 x\ncmake_package P 2.5.1',
          'a',
        ),
        target(`export FLAGS "'-DTEXT=\\"a; b\\"'" "-D ONE=1"\nadd LN_FLAGS -z relro -Wl,-Map -Wl,a.map`, 'a'),
        target('require a\nsources b.c\nstatic_library b\ninstall @b libwhole.a lib', 'b'),
        target('add LN_FLAGS -Wl,--whole-archive libwhole.a -Wl,--no-whole-archive', 'b'),
        target('include .\ninstall only.h include/only\ncmake_package P 2.5.1', 'only'),
      ].join(''),
      'a1.c': 'int b(void); int a(void) { return b(); }',
      'a2.c': 'int base; int last(void) { return base; }',
      'b.c': 'int last(void); int b(void) { return last(); }',
      'whole.c': 'extern int base; __attribute__((constructor)) static void start(void) { base = 100; }',
      'only.h': 'int a(void);',
      '../user/main.c': printing('a() + ONE + (int)sizeof TEXT', 'int a(void);'),
      '../user/only.c': '#include <only.h>',
      '../user/CMakeLists.txt': `cmake_minimum_required(VERSION 3.19)
        project(user C)
        foreach(request 2 2.5.1 2.6 1 3 "2.5;EXACT" "2.5.1;EXACT" 1...3 "1...<2.5.1" "COMPONENTS;only" "COMPONENTS;b")
          find_package(P \${request} QUIET)
          string(APPEND found " \${P_FOUND}")
        endforeach()
        message("found\${found}")
        find_package(P REQUIRED)
        add_executable(user main.c only.c)
        target_link_libraries(user P::a P::only)`,
    });
    await project.run(['sh', '-c', 'cc -c whole.c && ar rc libwhole.a whole.o']);
    await project.run(['rave', 'install', 'a', '--prefix', '../the prefix']);
    const prefix = project.path('../the prefix');
    const user = { cwd: '../user', env: { CMAKE_PREFIX_PATH: prefix, PKG_CONFIG_PATH: `${prefix}/lib/pkgconfig` } };
    const said = await project.run(['sh', '-c', 'cmake -G Ninja -B out && ninja -C out'], user);
    t.regex(said, /found 1 1 0 0 0 0 1 1 0 1 (?:0|FALSE)$/m);
    t.is(await project.output('out/user', user), '106');
    await project.run(['sh', '-c', 'eval "cc main.c $(pkg-config --cflags --libs a)"'], user);
    t.is(await project.output('./a.out', user), '106');
    t.false(project.has('../user/a.map'));
  },
);
