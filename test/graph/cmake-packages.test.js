import { target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { needs } from '../rig/test.js';

const withCMake = needs('cmake');

function imported(name, properties) {
  return `add_library(${name} INTERFACE IMPORTED)\nset_target_properties(${name} PROPERTIES ${properties})\n`;
}

function config(name, text) {
  return { [`../prefix/lib/cmake/${name}/${name}Config.cmake`]: text };
}

/** With a CMake that notes its runs, and ../prefix on its path. */
function withPrefix(t, files) {
  const project = new Project(t, {
    '../bin/counting-cmake': '#!/bin/sh\necho >> "$HOME/runs"\nexec cmake "$@"\n',
    ...files,
  });
  Object.assign(project.env, { RAVE_CMAKE: 'counting-cmake', CMAKE_PREFIX_PATH: project.path('../prefix') });
  return Object.assign(project, { runs: () => project.lines('../home/runs').length });
}

withCMake('all that a target needs arrives, transitively, from one run of CMake', async (t) => {
  const project = withPrefix(t, {
    'default.rave':
      target('package "Kit::part >= 2.9" "odd::name from Base" Threads::Threads', 'lib') +
      target('require lib\nsources main.cc\nexecutable app', 'app'),
    'main.cc': printing(
      'int(BASE + ODD + forced + sizeof TEXT + std::cbrt(one) + (__cplusplus >= 202002) * 1000)',
      '#include <cmath>\n#include <base.h>\nvolatile double one = 1;',
    ),
    '../prefix/include/a base/base.h': '#define BASE 100\n',
    '../prefix/include/forced.h': 'enum { forced = 20 };\n',
    ...config(
      'Base',
      'get_filename_component(top ${CMAKE_CURRENT_LIST_DIR}/../../../include ABSOLUTE)\n' +
        imported(
          'Base::base',
          'INTERFACE_INCLUDE_DIRECTORIES "${top}/a base" INTERFACE_COMPILE_FEATURES cxx_std_20 ' +
            'INTERFACE_COMPILE_OPTIONS "SHELL:-include ${top}/forced.h" INTERFACE_LINK_LIBRARIES m',
        ) +
        imported('odd::name', 'INTERFACE_COMPILE_DEFINITIONS "ODD=300;TEXT=\\"a $b\\""'),
    ),
    ...config(
      'Kit',
      'find_package(Base REQUIRED)\nif(part IN_LIST Kit_FIND_COMPONENTS)\n' +
        `${imported('Kit::part', 'INTERFACE_LINK_LIBRARIES Base::base')}endif()\n`,
    ),
    '../prefix/lib/cmake/Kit/KitConfigVersion.cmake': 'set(PACKAGE_VERSION 2.10)\n',
  });
  t.is(await project.output('rave run'), '1426');
  t.is(await project.output('rave run', { env: { CMAKE_PREFIX_PATH: undefined } }), '1426');
  t.is(project.runs(), 1);

  project.edit('../prefix/lib/cmake/Base/BaseConfig.cmake', 'ODD=300', 'ODD=400');
  t.is(await project.output('rave run'), '1526');
  t.is(project.runs(), 2);
  project.edit('default.rave', '2.9', '2.11');
  t.regex(await project.fails('rave build'), /^default\.rave:2:9: error: .*the version of Kit is 2\.10/);
});

for (const hasDaemon of [false, true]) {
  withCMake(`${hasDaemon ? 'with' : 'without'} a daemon, a missing package is found once it appears`, async (t) => {
    const project = withPrefix(t, {
      'default.rave': target('probe HAS package Late::late\nadd FLAGS -DHAS=${HAS}\nsources main.c\nexecutable app'),
      'main.c': printing('HAS'),
    });
    if (hasDaemon) await project.daemon();
    t.is(await project.output('rave run'), '0');
    project.write(config('Late', imported('Late::late', 'INTERFACE_COMPILE_DEFINITIONS LATE')));
    t.is(await project.output('rave run'), '1');
    project.remove('../prefix');
    t.is(await project.output('rave run'), '0');
  });
}

withCMake(
  "a Find module's shared library is loaded from where it is, and a broken package spoils no other",
  async (t) => {
    const project = withPrefix(t, {
      'default.rave': target(
        'probe BAD package Bad::bad\npackage ZLIB::ZLIB\nadd FLAGS -DBAD=${BAD}\nsources main.c\nexecutable app',
      ),
      'main.c': printing('own() + BAD', '#include <zlib.h>'),
      '../prefix/include/zlib.h': '#define ZLIB_VERSION "1.0"\nint own(void);\n',
      '../prefix/z.c': 'int own(void) { return 7; }\n',
      ...config('Bad', 'message(FATAL_ERROR "out of order")\n'),
    });
    const library = `lib/libz.${process.platform === 'darwin' ? 'dylib' : 'so'}`;
    await project.run(['cc', '-shared', '-fPIC', 'z.c', '-o', project.path(`../prefix/${library}`)], {
      cwd: '../prefix',
    });
    const said = await project.fails('rave gen');
    t.regex(said, /^default\.rave:2:.*CMake failed on the package Bad: .*out of order/);
    t.notRegex(said, /error: .*ZLIB/);
    project.write(config('Bad', 'set(Bad_FOUND FALSE)\n'));
    t.is(await project.output('rave run'), '7');
  },
);
