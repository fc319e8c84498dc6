import { MAIN, printing, Project } from '../rig/project.js';
import { compilesWith, needs, needsThat, onLinux, test } from '../rig/test.js';

/** Runs init, and checks that what it wrote is sound and formatted. */
async function initialised(t, files, options) {
  const project = new Project(t, files, options);
  const said = await project.run('rave init');
  t.is(await project.run('rave check'), '');
  t.is(await project.run('rave fmt --check'), '');
  return { project, said, text: project.read('default.rave'), run: (name) => project.output(['rave', 'run', name]) };
}

const returning = (name, value) => `int ${name}(void) { return ${value}; }\n`;

test('init writes a hello-world that runs, and overwrites nothing', async (t) => {
  const { project } = await initialised(t, { '.gitignore': 'build.ninja' });
  t.is(await project.output('rave run project/release'), 'Hello, world!');
  t.regex(project.read('.gitignore'), /^build.ninja\n\/compile_commands.json\n/);
  project.write({ 'default.rave': '# mine' });
  t.regex(await project.fails('rave init'), /exists already/);
  t.is(project.read('default.rave'), '# mine');
});

test('a library with public headers, tools, tests and a file for each system', async (t) => {
  const { project, said, text, run } = await initialised(
    t,
    {
      'include/kit.h': '#include "kit/time.h"\nint kit(void), os(void), family(void);',
      'include/kit/time.h': '#define KIT_TIME 1',
      'src/kit.c': `#include <math.h>\n#include "time.h"\n#include <kit.h>\nvolatile double x = 27;
        int kit(void) { time_t t = 0; return cbrt(x) + os() + family() + t; }\n#ifdef SELF_TEST\n${MAIN}#endif\n`,
      'src/unix/family.c': returning('family', 1),
      'src/win/family.c': returning('family', 100),
      'src/os_win32.c': '#include <windows.h>',
      'src/darwin.c': returning('os', process.platform === 'darwin' ? 1 : 100),
      'src/linux.c': returning('os', process.platform === 'linux' ? 1 : 100),
      'tools/one.c': printing('kit()', '#include "kit.h"'),
      'tools/two.c': printing('kit() * 2', '#include "kit.h"'),
      'tests/a.c': '#include "kit.h"\n#include "check.h"\nint main(void) { return check(kit() == 5); }',
      'tests/b.c': '#include "../src/unix/family.c"\nint main(void) { return family() != 1; }',
      'tests/check.h': 'int check(int);',
      'tests/check.c': 'int check(int holds) { return !holds; }',
      'build/CMakeFiles/id.c': MAIN,
    },
    { name: 'kit-1.2' },
  );
  t.deepEqual([await run('one'), await run('two')], ['5', '10']);
  t.regex(await project.run('rave test'), /2 passed, 0 failed/);
  const remarks = [
    'Left out, as it is for another system: src/os_win32.c, src/win/family.c',
    'Not a program, as an #if turns its main off: src/kit.c',
  ];
  t.deepEqual(said.split('\n').slice(0, 2), remarks);
  t.deepEqual(
    text.split('\n').slice(0, 2),
    remarks.map((remark) => `# ${remark}`),
  );
  t.true(
    text.includes(`target kit {
	include include
	sources src/kit.c src/unix/*.c
	libraries m
	platform linux {
		sources src/linux.c
	}
	platform macos {
		sources src/darwin.c
	}
	static_library kit
}

target one two {
	require kit
	sources tools/\${target}.c
	executable "\${target}"
}
`),
    text,
  );
});

test('everything in one folder, with names that only look like systems and tests', async (t) => {
  const { text, run } = await initialised(t, {
    'game.c': printing('win() + latest() + part()', 'int win(void), latest(void);\n#include "part.c"'),
    'win.c': returning('win', 1),
    'latest.c': returning('latest', 2),
    'part.c': returning('part', 4),
  });
  t.is(await run('game'), '7');
  t.regex(text, /sources \*\.c !part\.c\n/);
  t.notRegex(text, /static_library/);
});

test("each program's folder keeps its own sources, and odd names stay names", async (t) => {
  const { run } = await initialised(t, {
    'apps/a/main.c': printing('own() + shared()', '#include <own.h>\n#include "x/shared.h"'),
    'apps/a/own.c': returning('own', 1),
    'apps/a/own.h': 'int own(void);',
    'apps/b/src/main.cpp': printing('own()', 'int own();'),
    'apps/b/src/own.cpp': returning('own', 2),
    'my [lib]/x/shared.h': 'int shared(void);',
    'my [lib]/!s.c': returning('shared', 10),
    '!one$.c': printing('shared()', 'int shared(void);'),
    'old.c':
      'int printf(const char *, ...);\nint main(argc, argv)\nint argc;\nchar **argv;\n{ printf("%d", argc); return 0; }',
  });
  t.deepEqual([await run('a'), await run('b'), await run('!one$'), await run('old')], ['11', '2', '10', '1']);
});

test("a folder with a system header's name is searched without hiding it, and threads and dlopen link", async (t) => {
  const { text, run } = await initialised(t, {
    'inc/string.h': '#define OURS 1',
    'inc/api.h': '#define API 2',
    'lib/time.h': '#error hidden',
    'lib/angled.h': '#define ANGLED 4',
    'src/main.c': printing(
      'OURS + API + ANGLED + (int)strlen("12345678") + !dlopen(0, RTLD_NOW) + !pthread_self() + !time(0)',
      ['<string.h>', '<time.h>', '<dlfcn.h>', '<pthread.h>', '"string.h"', '"api.h"', '<angled.h>']
        .map((name) => `#include ${name}\n`)
        .join(''),
    ),
  });
  t.is(await run('project'), '15');
  t.regex(text, /libraries pthread dl\n/);
});

test('a test runner takes its folder, and the code beside a lone program is a library for it', async (t) => {
  const { project, run } = await initialised(t, {
    'src/main.cc': printing('Sum().of(1, 2)', '#include "sum.h"'),
    'src/sum.h': 'struct Sum { int of(int, int); };',
    'src/sum.cc': '#include "sum.h"\nint Sum::of(int a, int b) { return a + b; }',
    'test/main.cc': 'int cases;\nint main() { return cases != 3; }',
    'test/sum.cc': '#include "sum.h"\nextern int cases;\nstatic int run = cases += Sum().of(1, 2);',
  });
  t.is(await run('project'), '3');
  t.regex(await project.run('rave test'), /1 passed, 0 failed/);
});

test('what cannot be built is left out with its reason, and so is what needs it', async (t) => {
  const { project, said } = await initialised(t, {
    'a.c': returning('a', 1),
    'b.c': returning('b', 1),
    'all.c': '#include "a.c"\n#include "b.c"',
    'gui.c': `#include <no/such.h>\n${returning('gui', 1)}`,
    'set.c': '#include "config.h"',
    'config.h.in': '',
    'parse.y': '',
    Makefile: 'CFLAGS = -DFAST',
    'viewer.c': printing('gui()', 'int gui(void);'),
    'tool.c': printing('a()', 'int a(void);'),
    'vendor/z/test/t.c': MAIN,
  });
  await project.run('rave build');
  t.regex(said, /sets macros that FLAGS may need: Makefile/);
  t.deepEqual(
    said
      .split('\n')
      .filter((line) => line.startsWith('Left'))
      .map((line) => line.slice(16)),
    [
      "needs a 'generate' or 'transform' line: parse.y",
      'only includes other sources: all.c',
      'is a test, tool or example of bundled code: vendor/z/test/t.c',
      'needs the header no/such.h: gui.c',
      "needs the header config.h, which 'configure' can make from config.h.in: set.c",
      'needs gui.c: viewer.c',
    ],
  );
});

test('a lone program with a mistake stays in, and a library of headers alone has its tests', async (t) => {
  const broken = new Project(t, { 'main.c': 'int main(void) { return oops; }' });
  t.regex(await broken.fails('rave init'), /^Will not build yet, as it does not compile: .*oops.*: main.c/m);
  t.regex(broken.read('default.rave'), /executable/);
  const { project } = await initialised(t, {
    'include/h/h.h': '#define H 0',
    'test/t.c': '#include <h/h.h>\nint main(void) { return H; }',
  });
  t.regex(await project.run('rave test'), /1 passed, 0 failed/);
});

test('with no compiler, init goes by the text, and says so', async (t) => {
  const project = new Project(t, { 'main.c': printing('1') });
  t.regex(await project.run('rave init', { env: { CC: 'no-such-compiler' } }), /no compiler was found: main.c/);
  t.is(await project.output('rave run project'), '1');
});

onLinux('sources that need _GNU_SOURCE get it', async (t) => {
  const { run } = await initialised(t, { 'main.c': printing('CPU_SETSIZE > 0', '#include <sched.h>') });
  t.is(await run('project'), '1');
});

test('a source that only holds a variable is shared too', async (t) => {
  const using = 'extern int count;\nint main(void) { return count; }';
  const { project } = await initialised(t, { 'src/main.c': using, 'src/state.c': 'int count;', 'tests/t.c': using });
  t.regex(await project.run('rave test'), /1 passed, 0 failed/);
});

test('a program with a main for each system has one name', async (t) => {
  const { run } = await initialised(t, {
    'src/main_linux.c': printing('core()', 'int core(void);'),
    'src/darwin/main.c': printing('core()', 'int core(void);'),
    'src/win32/main.c': MAIN,
    'src/core.c': returning('core', 6),
    'tools/dump/unix/main.c': printing('7'),
  });
  t.deepEqual([await run('project'), await run('dump')], ['6', '7']);
});

test('a description that is unlikely to build is no success', async (t) => {
  const sound = { 'src/one.c': returning('one', 1), 'src/two.c': returning('two', 2) };
  const calling = (name) => ({ 'app/main.c': printing(`${name}()`, `int ${name}(void);`) });
  const said = (files) => new Project(t, files).fails('rave init');
  t.regex(
    await said({
      ...sound,
      ...calling('kit'),
      'src/kit.h.in': '',
      'src/kit.c': `#include "kit.h"\n${returning('kit', 1)}`,
      'include/errno.h.in': '',
      'src/own.c': `#include "errno.h"\n${returning('own', 1)}`,
      'CMakeLists.txt': '',
    }),
    /from src\/kit.h.in: src\/kit.c\n.*from include\/errno.h.in: src\/own.c[^]*rave init --cmake/,
  );
  t.regex(await said({ ...calling('gui'), 'src/gui_win32.c': returning('gui', 1) }), /not link.*gui_win32.c: app/);
  t.regex(await said({ ...calling('yyparse'), 'parse.y': '' }), /not link, as it needs parse.y/);
});

test('a helper is kept, whatever the types of what it defines', async (t) => {
  const types = 'namespace n { template <class T> struct box { box(int = 0) {} }; struct text {}; }\n';
  const { project, said } = await initialised(t, {
    'tests/text.cc': `${types}n::text text() { return {}; }`,
    'tests/call.cc': `${types}n::box<int(int)> call() { return {}; }`,
    'tests/braced.cc': `${types}n::box<int> braced{1};`,
    'tests/made.cc': `${types}n::box<int> made(1);`,
    'tests/a_test.cc': `${types}n::text text(); n::box<int(int)> call(); int main() { text(); call(); }`,
    'tests/b_test.cc': `${types}extern n::box<int> braced, made; int main() { return &braced == &made; }`,
  });
  t.notRegex(said, /Left out/);
  t.regex(await project.run('rave test'), /2 passed, 0 failed/);
});

needsThat(compilesWith('doctest/doctest.h', '-E'), 'doctest')(
  "a main from a framework's header runs the cases around it",
  async (t) => {
    const cases = '#include <doctest/doctest.h>\nTEST_CASE("a") {}';
    const { text } = await initialised(t, {
      'tests/main.cc': `#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN\n${cases}`,
      'tests/a.cc': cases,
      'tests/unit/b.cc': cases,
    });
    t.regex(text, /\tsources tests\/a.cc tests\/unit\/\*.cc\n\ttests tests\/main.cc\n/);
  },
);

needs('clang++-19')('module units are kept, with a standard that has them', async (t) => {
  const project = new Project(t, {
    'src/sum.cppm': 'export module sum;\nexport import :base;\nexport int sum();',
    'src/base.ixx': 'export module sum:base;\nexport constexpr int base = 40;',
    'src/sum.cc': 'module sum;\nint sum() { return base + 2; }',
    'examples/two.cppm': 'export module two;\nexport { constexpr int two = 2; }',
    'examples/a.cc': 'import sum;\nimport two;\nint main() { return sum() != base + two; }',
    'examples/b.cc': 'int main() {}',
  });
  const env = { CXX: 'clang++-19' };
  t.notRegex(await project.run('rave init', { env }), /Left out/);
  t.regex(project.read('default.rave'), /-std=gnu\+\+20/);
  await project.run('rave run a', { env });
});
