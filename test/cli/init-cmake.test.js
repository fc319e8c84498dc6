import fs from 'node:fs';
import { MAIN, printing, Project } from '../rig/project.js';
import { needs } from '../rig/test.js';

const withCMake = needs('cmake');

const lists = (text, languages = 'C') =>
  `cmake_minimum_required(VERSION 3.16)\nproject(kit VERSION 1.2.3 LANGUAGES ${languages})\nenable_testing()\n${text}\n`;

/** Runs init, and checks that what it wrote is formatted, agrees with CMake, and fits any machine. */
async function converted(t, files, { args = [], name } = {}) {
  const project = new Project(t, files, { name });
  fs.mkdirSync(project.path('../tmp'));
  const said = await project.run(['rave', 'init', '--cmake', ...args], { env: { TMPDIR: project.path('../tmp') } });
  const text = project.read('default.rave');
  t.regex(said, /^(\d+) of \1 sources? agree/m, text);
  t.false(text.includes(project.scratch), text);
  t.deepEqual(fs.readdirSync(project.path('../tmp')), []);
  t.is(await project.run('rave fmt --check'), '');
  return { project, said, text };
}

withCMake('flags, templates, checks, options, tests and install rules are carried over', async (t) => {
  const { project, text } = await converted(
    t,
    {
      'CMakeLists.txt': lists(`
        option(KIT_BIG "Big numbers" OFF)
        option(KIT_EXTRA "One more source" OFF)
        set(KIT_WIDTH 8 CACHE STRING "Bits")
        include(CheckIncludeFile)
        include(CheckSymbolExists)
        include(CheckStructHasMember)
        check_include_file(no/such.h HAVE_SUCH)
        check_struct_has_member("struct tm" tm_sec time.h HAVE_SEC)
        check_symbol_exists(FROM_FLAGS stddef.h HAVE_FROM_FLAGS)
        set(GREETING [[it's "$1" \\\\]])
        configure_file(config.h.in include/kit/config.h)
        configure_file(version.c.in version.c)
        file(WRITE \${PROJECT_SOURCE_DIR}/src/written.h "#define WRITTEN 1000\\n")
        file(COPY data DESTINATION .)
        add_compile_options(-Wall -DFROM_FLAGS "$<$<CONFIG:Debug>:-DCHECKED>")
        add_library(tiny INTERFACE)
        target_include_directories(tiny INTERFACE tiny)
        add_library(kit src/a.c src/b.c src/fast.c \${PROJECT_BINARY_DIR}/version.c)
        if(KIT_EXTRA)
          target_sources(kit PRIVATE src/extra.c)
        endif()
        set_source_files_properties(src/fast.c PROPERTIES COMPILE_DEFINITIONS FAST=20)
        target_include_directories(kit PUBLIC $<BUILD_INTERFACE:\${PROJECT_SOURCE_DIR}/include>
          $<BUILD_INTERFACE:\${PROJECT_BINARY_DIR}/include> PRIVATE src)
        target_compile_definitions(kit PUBLIC "NAME=\\"a b\\"" PRIVATE ROOT="\${PROJECT_SOURCE_DIR}")
        target_link_libraries(kit PRIVATE m)
        foreach(name one two)
          add_executable(\${name} \${name}.c)
          target_link_libraries(\${name} kit tiny)
        endforeach()
        add_executable(broken EXCLUDE_FROM_ALL broken.c)
        add_test(NAME prints COMMAND one)
        set_tests_properties(prints PROPERTIES PASS_REGULAR_EXPRESSION "^1[0-9]+\\n$" FAIL_REGULAR_EXPRESSION "it's bad")
        add_test(NAME reads=built COMMAND two "data/a b.txt")
        add_test(NAME reads/source COMMAND two "a b.txt" WORKING_DIRECTORY \${PROJECT_SOURCE_DIR}/data)
        add_test(NAME fails COMMAND two nothing)
        set_tests_properties(fails PROPERTIES WILL_FAIL ON)
        add_test(NAME script COMMAND \${PROJECT_SOURCE_DIR}/run.sh)
        set_tests_properties(script PROPERTIES ENVIRONMENT "FILE=data/a b.txt")
        add_test(NAME mismatch COMMAND one)
        set_tests_properties(mismatch PROPERTIES PASS_REGULAR_EXPRESSION never)
        install(TARGETS kit one EXPORT kit)
        install(EXPORT kit DESTINATION lib/cmake/kit FILE kitConfig.cmake)
        install(DIRECTORY include/ DESTINATION include FILES_MATCHING PATTERN "*.h")
        install(FILES \${PROJECT_BINARY_DIR}/include/kit/config.h DESTINATION include/kit)
        install(FILES run.sh DESTINATION share RENAME kit.sh)`),
      'config.h.in':
        '#cmakedefine01 HAVE_SUCH\n#cmakedefine01 HAVE_SEC\n#cmakedefine01 HAVE_FROM_FLAGS\n#cmakedefine01 KIT_BIG\n' +
        '#cmakedefine01 KIT_EXTRA\n#define WIDTH @KIT_WIDTH@\n// @GREETING@ .\n',
      'version.c.in': 'int minor = ${PROJECT_VERSION_MINOR};\n',
      'include/kit/kit.h': '#include <kit/config.h>\nint a(void), fast(void), extra(void);\nextern int minor;',
      'include/kit/notes.txt': '',
      'tiny/tiny.h': '#define TINY 0',
      'src/a.c':
        '#include <math.h>\n#include "written.h"\nvolatile double x = 1;\nint a(void) { return WRITTEN * cbrt(x); }',
      'src/b.c': 'const char *root = ROOT;',
      'src/fast.c': 'int fast(void) { return FAST; }',
      'src/extra.c': 'int extra(void) { return 0; }',
      'one.c': printing(
        'a() + fast() + extra() + minor + HAVE_SEC + HAVE_SUCH + HAVE_FROM_FLAGS + 100 * KIT_BIG + WIDTH + TINY + (int)sizeof NAME',
        '#include <kit/kit.h>\n#include <tiny.h>',
      ),
      'two.c': '#include <stdio.h>\nint main(int n, char **v) { return n != 2 || !fopen(v[1], "r"); }',
      'broken.c': '#error',
      'data/a b.txt': 'x',
      'run.sh': '#!/bin/sh\nexec ./two "$FILE"',
    },
    { args: ['--', '-DKIT_EXTRA=ON'], name: "kit's $dir" },
  );
  t.false(project.has('src/written.h'));
  for (const expected of [
    '# Left out, as CMake builds it only on request: broken\n',
    '# Options that are fixed as they were: KIT_EXTRA=ON\n',
    'since a probe gives another answer than CMake: HAVE_FROM_FLAGS\n',
    '\noption KIT_BIG OFF "Big numbers"\noption KIT_WIDTH 8 Bits\n',
    '\nadd FLAGS -Wall -DFROM_FLAGS\n',
    'config debug {\n\tadd FLAGS -g -DCHECKED\n}',
    'target tiny {\n\tinclude tiny\n}',
    '\tprobe HAVE_SUCH header no/such.h\n',
    '\tprobe HAVE_SEC holds ',
    '\tsources src/fast.c -DFAST=20\n',
    '\tcmake_package kit 1.2.3\n',
  ])
    t.true(text.includes(expected), `${expected} in\n${text}`);
  t.is(text.match(/NAME=/g).length, 1);

  project.remove('CMakeLists.txt');
  t.is(await project.output('rave run one'), '1035');
  const tested = await project.fails('rave test');
  t.regex(tested, /FAIL mismatch/);
  t.regex(tested, /5 passed, 1 failed/);
  await project.run(['rave', 'install', '--prefix', project.path('../prefix')]);
  const installed = fs.readdirSync(project.path('../prefix'), { recursive: true });
  for (const file of ['bin/one', 'lib/libkit.a', 'include/kit/kit.h', 'include/kit/config.h', 'share/kit.sh'])
    t.true(installed.includes(file), file);
  t.false(installed.includes('include/kit/notes.txt'));
  t.regex(project.read('../prefix/include/kit/config.h'), /it's "\$1" \\\\ \./);
  await project.run('rave gen -D KIT_BIG=ON -D KIT_WIDTH=9');
  t.is(await project.output('rave run one'), '1136');
});

withCMake('custom commands become generate lines, which need no CMake', async (t) => {
  const { project, text } = await converted(t, {
    'CMakeLists.txt': lists(`
      include_directories(\${PROJECT_BINARY_DIR})
      add_executable(maker maker.c)
      add_custom_command(OUTPUT table.h COMMAND maker > table.h DEPENDS maker VERBATIM)
      add_custom_target(table DEPENDS table.h)
      add_custom_command(OUTPUT step.txt DEPENDS seed.txt
        COMMAND \${CMAKE_COMMAND} -E copy \${PROJECT_SOURCE_DIR}/seed.txt step.txt)
      add_custom_command(OUTPUT pair.c pair.h DEPENDS step.txt pair.sh COMMAND sh \${PROJECT_SOURCE_DIR}/pair.sh step.txt)
      add_library(objects OBJECT pair.c)
      add_library(kit SHARED kit.c $<TARGET_OBJECTS:objects>)
      set_target_properties(kit PROPERTIES VERSION 1.2.3 SOVERSION 7)
      set_target_properties(objects PROPERTIES POSITION_INDEPENDENT_CODE ON)
      add_executable(app app.c)
      add_dependencies(kit table)
      target_link_libraries(app kit)
      add_custom_target(docs COMMAND echo)
      add_custom_command(TARGET app POST_BUILD COMMAND echo)`),
    'maker.c': '#include <stdio.h>\nint main(void) { return puts("#define TABLE 30") < 0; }',
    'seed.txt': '4',
    'pair.sh': 'echo "int pair(void) { return $(cat "$1"); }" > pair.c; echo "int pair(void);" > pair.h',
    'kit.c': '#include "table.h"\n#include "pair.h"\nint kit(void) { return TABLE + pair(); }',
    'app.c': printing('kit() + TABLE', '#include "table.h"\nint kit(void);'),
  });
  t.regex(text, /^# Custom target left out.*: docs\n# Without the commands .*: app$/m);
  t.regex(text, /generate table\.h "\$\{@maker\} > \$\{out\}"/);
  t.regex(text, /generate step\.txt seed\.txt "cp \$\{in\} \$\{out\}"/);
  t.regex(text, /shared_library kit 1\.2\.3 7/);
  t.notRegex(text.replace(/^#.*/gm, ''), /cmake/);
  t.is(await project.output('rave run app'), '64');
  project.write({ 'seed.txt': '5' });
  t.is(await project.output('rave run app'), '65');
});

needs('cmake', 'pkg-config')('packages are named, and other paths of this machine go to local.rave', async (t) => {
  const outside = new Project(t, {
    'lib/cmake/Far/FarConfig.cmake': `add_library(far::away INTERFACE IMPORTED)
      set_target_properties(far::away PROPERTIES INTERFACE_COMPILE_DEFINITIONS FAR=1
        INTERFACE_INCLUDE_DIRECTORIES \${CMAKE_CURRENT_LIST_DIR}/../../../include)`,
    'lib/pkgconfig/near.pc': 'Name: near\nDescription:\nVersion: 2\nCflags: -DNEAR=20\nLibs: -lm\n',
    'include/far.h': '',
    'loose/loose.h': '#define LOOSE 300',
  });
  const project = new Project(t, {
    'cmake/CMakeLists.txt': lists(`
      find_package(Far REQUIRED)
      find_package(Threads REQUIRED)
      find_package(PkgConfig REQUIRED)
      pkg_check_modules(NEAR REQUIRED IMPORTED_TARGET near>=1)
      add_executable(app ../main.c)
      target_include_directories(app PRIVATE ${outside.path('loose')})
      target_link_libraries(app far::away PkgConfig::NEAR Threads::Threads)`),
    'main.c': printing('FAR + NEAR + LOOSE', '#include <far.h>\n#include <loose.h>'),
  });
  const env = { CMAKE_PREFIX_PATH: outside.root, PKG_CONFIG_PATH: outside.path('lib/pkgconfig') };
  t.regex(await project.run('rave init --cmake -- -S cmake', { env }), /1 of 1 source agree/);
  t.regex(project.read('default.rave'), /\tpackage "far::away from Far" "near >= 1"\n/);
  t.notRegex(project.read('default.rave'), /-DFAR|-DNEAR|\/tmp/);
  t.is(await project.output('rave run app', { env }), '321');
});

withCMake('a difference is told, and a failure of CMake leaves nothing behind', async (t) => {
  const project = new Project(t, { 'main.c': MAIN });
  t.regex(await project.fails('rave init --cmake'), /no CMakeLists.txt/);
  t.regex(await project.fails('rave init -- -DA=1'), /need '--cmake'/);
  project.write({ 'CMakeLists.txt': 'message(FATAL_ERROR "no luck")' });
  t.regex(await project.fails('rave init --cmake'), /CMakeLists.txt:1[^]*no luck/);
  t.deepEqual(fs.readdirSync(project.root).sort(), ['CMakeLists.txt', 'main.c']);

  project.write({
    'CMakeLists.txt': lists(`
      add_executable(app main.c odd.src)
      set_source_files_properties(odd.src PROPERTIES LANGUAGE C)`),
    'odd.src': '',
  });
  const said = await project.fails('rave init --cmake');
  t.regex(said, /1 of 2 sources agree.*\n {2}Not compiled: odd.src \(app\)/);
  t.regex(said, /will not build yet.*odd.src/);
  t.regex(await project.fails('rave init --cmake'), /exists already/);
});
