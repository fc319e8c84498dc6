import fs from 'node:fs';
import { MAIN, printing, Project } from '../rig/project.js';
import { needs, onLinux } from '../rig/test.js';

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
  t.regex(text, /^# Custom target left out.*: docs$/m);
  t.regex(text, /^# Without the commands .*: app$/m);
  t.regex(text, /generate table\.h "\$\{@maker\} > \$\{out\}"/);
  t.regex(text, /generate step\.txt seed\.txt "cp \$\{in\} \$\{out\}"/);
  t.regex(text, /shared_library kit 1\.2\.3 7/);
  t.notRegex(text.replace(/^#.*/gm, ''), /cmake/);
  t.is(await project.output('rave run app'), '64');
  project.write({ 'seed.txt': '5' });
  t.is(await project.output('rave run app'), '65');
});

(process.platform === 'linux' ? withCMake : onLinux)(
  'a version script that a command makes is made before the link',
  async (t) => {
    const { project } = await converted(t, {
      'CMakeLists.txt': lists(`
      add_custom_command(OUTPUT kit.map DEPENDS names COMMAND cat \${PROJECT_SOURCE_DIR}/names > kit.map)
      add_custom_target(map DEPENDS kit.map)
      add_library(kit SHARED kit.c)
      add_dependencies(kit map)
      target_link_options(kit PRIVATE -Wl,--version-script=\${PROJECT_BINARY_DIR}/kit.map)`),
      names: '{ global: shown; local: *; };',
      'kit.c': 'int shown, hidden;',
    });
    await project.run('rave build');
    const symbols = await project.run(['nm', '-D', await project.output('rave path kit')]);
    t.regex(symbols, /shown/);
    t.notRegex(symbols, /hidden/);
  },
);

withCMake('programs that differ only in their own source share a block', async (t) => {
  const { text } = await converted(t, {
    'CMakeLists.txt': lists('add_executable(a a.c help/m.c)\nadd_executable(z help/m.c z.c)'),
    'a.c': MAIN,
    'help/m.c': '',
    'z.c': MAIN,
  });
  t.regex(text, /^target a z \{\n\tsources \$\{target\}\.c help\/m\.c$/m);
});

withCMake('a test finds what the build would have left for it, and is judged as CTest would', async (t) => {
  const { project, text } = await converted(t, {
    'CMakeLists.txt': lists('add_subdirectory(checks)'),
    'checks/CMakeLists.txt': `
      set(HERE \${CMAKE_CURRENT_SOURCE_DIR})
      add_executable(reads reads.c)
      add_executable(twin reads.c)
      add_executable(helper helper.c)
      add_executable(starts starts.c)
      set_target_properties(helper PROPERTIES RUNTIME_OUTPUT_DIRECTORY \${PROJECT_SOURCE_DIR}/bin DEBUG_POSTFIX d)
      target_compile_definitions(starts PRIVATE HELPER="$<TARGET_FILE:helper>")
      add_custom_command(TARGET reads POST_BUILD COMMAND \${CMAKE_COMMAND} -E copy_directory \${HERE}/data data)
      add_custom_target(more ALL COMMAND \${CMAKE_COMMAND} -E copy \${HERE}/more.txt .)
      add_custom_command(OUTPUT made.txt COMMAND \${CMAKE_COMMAND} -E touch made.txt)
      add_custom_target(made ALL DEPENDS made.txt)
      configure_file(run.sh.in run.sh @ONLY)
      configure_file(names.sh.in names.sh @ONLY)
      add_test(NAME starts COMMAND starts)
      add_test(NAME script COMMAND sh run.sh $<TARGET_FILE:reads>)
      add_test(NAME moves COMMAND \${CMAKE_COMMAND} -E chdir data $<TARGET_FILE:reads> one.txt)
      add_test(NAME first COMMAND reads more.txt)
      add_test(NAME second COMMAND twin more.txt)
      add_test(NAME uses COMMAND reads fixture.txt)
      add_test(NAME up COMMAND \${CMAKE_COMMAND} -E touch fixture.txt)
      add_test(NAME down COMMAND \${CMAKE_COMMAND} -E rm fixture.txt)
      set_tests_properties(uses PROPERTIES FIXTURES_REQUIRED F)
      set_tests_properties(up PROPERTIES FIXTURES_SETUP F)
      set_tests_properties(down PROPERTIES FIXTURES_CLEANUP F)
      foreach(name braces skips forbidden)
        add_test(NAME \${name} COMMAND sh -c [[echo "{2} $LIST"]])
      endforeach()
      set_tests_properties(braces PROPERTIES PASS_REGULAR_EXPRESSION "^{2} a:b\\n" ENVIRONMENT LIST=b
        ENVIRONMENT_MODIFICATION LIST=path_list_prepend:a)
      set_tests_properties(skips PROPERTIES SKIP_REGULAR_EXPRESSION 2)
      set_tests_properties(forbidden PROPERTIES FAIL_REGULAR_EXPRESSION "x;2")`,
    'checks/reads.c': '#include <stdio.h>\nint main(int n, char **v) { return n != 2 || !fopen(v[1], "r"); }',
    'checks/starts.c': '#include <stdlib.h>\nint main(void) { return system(HELPER) != 0; }',
    'checks/helper.c': MAIN,
    'checks/run.sh.in': '. ./names.sh && "$1" "$KEPT" && "$1" made.txt',
    'checks/names.sh.in': 'KEPT="@HERE@/more.txt"',
    'checks/more.txt': 'more',
    'checks/data/one.txt': 'one',
  });
  t.notRegex(text, /Without the commands|Custom target/);
  t.is(text.match(/flock /g)?.length, process.platform === 'linux' ? 2 : undefined);
  t.regex(await project.run('rave test starts'), /1 passed/);
  const tested = await project.fails('rave test');
  t.regex(tested, /PASS up\+uses\+down /);
  t.regex(tested, /FAIL forbidden/);
  t.regex(tested, /7 passed, 1 failed, 1 skipped/);
  t.false(project.has('bin'));
});

needs('cmake', 'c++')('targets and generated files are as CMake builds them, in each config', async (t) => {
  const { project, text } = await converted(t, {
    'CMakeLists.txt': lists(
      `
      if(CMAKE_BUILD_TYPE STREQUAL Debug)
        set(CHECKED ON)
      endif()
      find_program(SHELL_PATH sh)
      configure_file(outer.h.in gen/kit/outer.h)
      configure_file(inner.h.in gen/kit/inner.h)
      configure_file(src/plain.h gen/plain.h COPYONLY)
      configure_file(NEWS changelog COPYONLY)
      file(GENERATE OUTPUT $<CONFIG>/kit.pc CONTENT "Version: 1.2.3\\nDescription: Kit\\n")
      add_custom_target(revision COMMAND sh \${PROJECT_SOURCE_DIR}/revision.sh \${PROJECT_BINARY_DIR}/gen/revision.h)
      add_custom_command(OUTPUT \${PROJECT_SOURCE_DIR}/src/near.c COMMAND sh near.sh
        WORKING_DIRECTORY \${PROJECT_SOURCE_DIR}/src)
      add_custom_command(OUTPUT deep/far.c COMMAND \${CMAKE_COMMAND} -E make_directory deep
        COMMAND \${CMAKE_COMMAND} -E copy \${PROJECT_SOURCE_DIR}/far.txt deep/far.c)
      add_subdirectory(bundled EXCLUDE_FROM_ALL)
      add_link_options(-rdynamic)
      add_library(registers registers.c)
      add_executable(app src/app.c src/near.c deep/far.c is-cxx.c)
      add_executable(other other.c)
      set_source_files_properties(is-cxx.c PROPERTIES LANGUAGE CXX)
      add_dependencies(app revision)
      target_include_directories(app PRIVATE \${PROJECT_BINARY_DIR}/gen)
      if(APPLE)
        target_link_libraries(app tiny -Wl,-force_load registers)
      else()
        target_link_libraries(app tiny -Wl,--whole-archive registers -Wl,--no-whole-archive)
      endif()
      install(FILES \${PROJECT_BINARY_DIR}/changelog DESTINATION share)
      install(FILES \${PROJECT_BINARY_DIR}/$<CONFIG>/kit.pc DESTINATION lib/pkgconfig)`,
      'C CXX',
    ),
    'bundled/CMakeLists.txt': 'add_library(tiny tiny.c)\nadd_executable(unwanted bad.c)\ninstall(TARGETS tiny)',
    'bundled/tiny.c': 'int tiny = 1;',
    'bundled/bad.c': '#error',
    'outer.h.in': '#include "inner.h"\n// @SHELL_PATH@',
    'inner.h.in': '#cmakedefine01 CHECKED',
    'revision.sh': 'echo "#define REVISION 20" > "$1"',
    'src/near.sh': 'echo "int near = 300;" > near.c',
    'far.txt': 'int far = 4000;',
    'src/plain.h': 'extern int tiny, near, far, from_cxx;\nint registered;',
    'registers.c': 'extern int registered;\n__attribute__((constructor)) static void f(void) { registered = 50000; }',
    'is-cxx.c': 'extern "C" { int from_cxx = *new int(600000); }',
    'src/app.c': printing(
      'tiny + REVISION + near + far + registered + from_cxx + 7000000 * CHECKED',
      '#include <kit/outer.h>\n#include <revision.h>\n#include <plain.h>',
    ),
    'other.c': MAIN,
    NEWS: 'news',
  });
  for (const expected of [
    '# Left out, as CMake builds it only on request: unwanted\n',
    '\tprobe SHELL_PATH program sh\n',
    '\tinstall_as NEWS share/changelog\n',
    '\tpkgconfig kit 1.2.3 Kit\n',
    'extend app other {\n\tadd LN_FLAGS -rdynamic\n}',
  ])
    t.true(text.includes(expected), `${expected} in\n${text}`);
  t.notRegex(text, /install @tiny/);
  t.notRegex(await project.run('rave check'), /warning/);
  t.is(await project.output('rave run app/debug'), '7654321');
  t.is(await project.output('rave run app/release'), '654321');
  t.false(project.has('deep') || project.has('src/near.c'));
});

needs('cmake', 'git')("a download is no success, and another compiler stays the project's", async (t) => {
  const far = new Project(t, { 'CMakeLists.txt': 'add_library(far INTERFACE)', 'far-cc': '#!/bin/sh\nexec cc "$@"\n' });
  fs.chmodSync(far.path('far-cc'), 0o755);
  for (const words of ['init -q', 'add .', '-c user.name=a -c user.email=a@example.org commit -qm a'])
    await far.run(`git ${words}`);
  const commit = (await far.run('git rev-parse HEAD')).trim();
  const project = new Project(t, {
    'CMakeLists.txt': lists(`
      include(FetchContent)
      FetchContent_Declare(far GIT_REPOSITORY file://${far.root} GIT_TAG ${commit})
      FetchContent_MakeAvailable(far)
      add_executable(app main.c)`),
    'main.c': MAIN,
  });
  const said = await project.fails(['rave', 'init', '--cmake', '--', `-DCMAKE_C_COMPILER=${far.path('far-cc')}`]);
  t.true(said.includes(`'dependency far git+file://${far.root}#${commit}'`), said);
  t.is(project.read('local.rave'), `set CC ${far.path('far-cc')}\n`);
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
