import { evaluate, target } from '../rig/evaluation.js';
import { Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';

const withClang = needs('clang++-19');
const CLANG = 'set CXX clang++-19\nadd CXX_FLAGS "-std=c++20 -Werror"\n';

const lines = (...each) => `${each.join('\n')}\n`;
const constant = (module, name, value, ...imports) =>
  lines(`export module ${module};`, ...imports, `export inline constexpr int ${name} = ${value};`);
const showing = (expression, ...before) =>
  lines(...before, 'extern "C" int printf(const char *, ...);', `int main() { printf("%d\\n", ${expression}); }`);

async function compiled(project, command = 'rave build') {
  return (await project.steps(command)).flatMap((step) => /^(?:Compile|Scan) .*/.exec(step)?.[0] ?? []);
}

const LIBRARIES = {
  'default.rave':
    target('sources base/*\nshared_library base', 'base') +
    target('require base\nsources mid.cc\nstatic_library mid', 'mid') +
    target('require mid\nprelude prelude.cc\nsources main.cc own.ixx inline.ixx\nexecutable app', 'app'),
  'base/a.cppm': lines('export module base;', 'export import :part;', 'export int twice(int);'),
  'base/z.ccm': constant('base:part', 'k', 1),
  'base/impl.cc': lines('module base;', 'int twice(int n) { return 2 * n; }'),
  'mid.cc': lines('export module mid;', 'export import base;'),
  'own.ixx': lines('module;', 'export module own;', 'export int own() { return 100; }'),
  'inline.ixx': '#error this is only for including\n',
  'prelude.cc': '#define TEN 10\n',
  'main.cc': showing('twice(k) + own() + TEN', 'import mid;', 'import own;'),
};

for (const [compiler, flags, name] of [
  ['clang++-19', CLANG, 'a $ place'],
  ['g++', 'set CXX g++\nadd CXX_FLAGS -std=c++20\n', "it's here"],
]) {
  needs(compiler)(`units build in order across libraries, and follow what they reach (${compiler})`, async (t) => {
    const project = new Project(t, { ...LIBRARIES, 'default.rave': flags + LIBRARIES['default.rave'] }, { name });
    t.is(await project.output('rave run app'), '112');
    project.edit('base/impl.cc', '2 * n', '3 * n');
    t.deepEqual(await compiled(project), ['Compile base/impl.cc (base)']);
    project.edit('base/z.ccm', '= 1', '= 2');
    t.is(await project.output('rave run app'), '116');
    t.regex(await project.run('ninja app'), /no work to do/);

    project.tick();
    project.write({ 'base/more.cxxm': constant('more', 'm', 1000) });
    project.edit('mid.cc', 'export import base;', 'export import base;\nexport import more;');
    project.edit('main.cc', 'TEN', 'm');
    await project.run('ninja app');
    t.is(await project.output([project.built('app')]), '1106');
    t.deepEqual(await compiled(project), []);
  });
}

needs('clang++-19', 'clangd-19')('an import can be reversed, and clangd understands the importer', async (t) => {
  const project = new Project(t, {
    'default.rave': CLANG + target('sources *.cppm'),
    'a.cppm': constant('a', 'k', 'j', 'import b;'),
    'b.cppm': constant('b', 'j', 1),
  });
  await project.run('rave build');
  project.write({ 'a.cppm': constant('a', 'k', 2), 'b.cppm': constant('b', 'j', 'k', 'import a;') });
  t.deepEqual(await compiled(project), ['Compile a.cppm (t)', 'Compile b.cppm (t)']);
  t.regex(await project.run('clangd-19 --check=b.cppm'), /All checks completed, 0 errors/);
  t.deepEqual(await compiled(project), []);
});

withClang("an interface is built again for other flags, with its owner's macros, and reaches tests", async (t) => {
  const project = new Project(t, {
    'default.rave':
      CLANG +
      'set LAUNCHER false\n' +
      target('add FLAGS -DN=7\nsources lib.cppm', 'lib') +
      target('require lib\nadd FLAGS "-DN=1 -fno-rtti"\nsources main.cc own.*\ntests t.cc\nexecutable app', 'app'),
    'lib.cppm': constant('lib', 'k', 'N') + 'export int calls = 0;\n',
    'own.cppm': lines('export module own;', 'export int own();'),
    'own.cc': lines('module own;', 'int own() { return N; }'),
    'main.cc': showing('k + calls', 'import lib;'),
    't.cc': lines('import own;', 'import lib;', 'int main() { return own() + k != 8; }'),
  });
  t.is(await project.output('rave run app'), '7');
  await project.run('rave test app');
});

withClang('generated units, and imports that a macro decides, are found out by the build', async (t) => {
  const copy = (name) => `generate ${name} ${name}.in "cp '\${in}' '\${out}'"`;
  const project = new Project(t, {
    'default.rave':
      CLANG + target(lines(copy('one.cppm'), copy('two.cc'), 'sources *.cppm main.cc', 'executable app'), 'app'),
    'one.cppm.in': constant('one', 'first', 'second + 1', 'import two;'),
    'two.cc.in': constant('two', 'second', 'k * 10', 'import a;'),
    'a.cppm': constant('a', 'k', 1),
    'choice.h': '#define CHOICE one\n#define VALUE first\n',
    'main.cc': showing('VALUE', '#include "choice.h"', 'import CHOICE;', '#if 0', 'import nothing;', '#endif'),
  });
  t.is(await project.output('rave run app'), '11');
  t.deepEqual(await project.steps('rave build'), []);
  project.edit('a.cppm', '= 1', '= 2');
  t.is(await project.output('rave run app'), '21');

  // Now they import each other the other way round.
  project.write({
    'one.cppm.in': constant('one', 'first', 5),
    'two.cc.in': constant('two', 'second', 'first * 3', 'import one;'),
    'choice.h': '#define CHOICE two\n#define VALUE second\n',
  });
  t.is(await project.output('rave run app'), '15');
  t.regex(await project.run('ninja app'), /no work to do/);
  project.tick();
  project.edit('one.cppm.in', '= 5', '= 6');
  await project.run('ninja app');
  t.is(await project.output([project.built('app')]), '18');
});

withClang('a mistake is named with its line and its cure, and stops only what needs the file', async (t) => {
  const mistakes = {
    missing: [['auto s = R"(', ')";', 'import goe;'], /missing\.cc:3:1: error: no source declares the module 'goe'/],
    apart: [['import geo;'], /apart\.cc:1:1: error: .*add 'require shapes' to 'apart'/],
    header: [['import <vector>;'], /header\.cc:1:1: error: header units .* '#include <vector>'/],
    circle: [['export module c;', 'import d;'], /\.cc:2:1: error: .* circle: (c -> d -> c|d -> c -> d)/],
    twice: [['export module t;'], /error: the module 't' is declared in twice\.cc:1 and in twice2\.cc:1/],
    std: [['import std;'], /std\.cc:1:1: error: the library of 'clang\+\+-19' has no module 'std'/],
    old: [['export module o;'], /old\.cppm:1:1: error: modules need C\+\+20/],
  };
  const files = {
    'default.rave': CLANG + target('sources geo.cppm', 'shapes'),
    'geo.cppm': lines('export module geo;', '#ifdef HAVE_STD', 'import std;', '#endif'),
    'circle2.cc': lines('export module d;', 'import c;'),
    'twice2.cc': 'export module t;\n',
  };
  for (const [name, [text]] of Object.entries(mistakes)) {
    files['default.rave'] += target(`sources ${name}*${name === 'old' ? '\nadd CXX_FLAGS -std=c++17' : ''}`, name);
    files[name === 'old' ? 'old.cppm' : `${name}.cc`] = lines(...text);
  }
  const project = new Project(t, files);
  t.deepEqual(await compiled(project, 'rave build shapes'), ['Compile geo.cppm (shapes)']);
  const said = await project.fails('rave build -k 0');
  for (const [, pattern] of Object.values(mistakes)) t.regex(said, pattern);
});

needs('clang++-14')('a compiler that is too old is named, unless an #if keeps the import from it', async (t) => {
  const project = new Project(t, {
    'default.rave': `set CXX clang++-14\nadd CXX_FLAGS -std=c++20\n${target('sources a.cppm', 'a')}${target('sources b.cc', 'b')}`,
    'a.cppm': 'export module a;\n',
    'b.cc': lines('#ifdef WITH_MODULES', 'import a;', '#endif'),
  });
  t.regex(await project.fails('rave build a'), /a\.cppm:1:1: error: 'clang\+\+-14' is clang 14; set CXX to clang 16/);
  await project.run('rave build b');
});

withClang('std is planned once for each set of flags, whatever the targets and configs, and linked once', async (t) => {
  const { plan, problems } = await evaluate(
    t,
    {
      'default.rave':
        `${CLANG}add CXX_FLAGS -stdlib=libc++\nconfig debug {\nadd FLAGS -g\n}\nconfig release {\nadd FLAGS "-O2 -DNDEBUG"\n}\n` +
        target('sources lib.cppm\nstatic_library lib', 'lib') +
        target('require lib\nadd CXX_FLAGS -std=c++23\nsources main.cc\nexecutable app', 'app'),
      'lib.cppm': lines('export module lib;', 'import std;'),
      'main.cc': 'import lib;\n',
    },
    { env: { PATH: process.env.PATH } },
  );
  const isStd = ({ names }) => names[0] === 'std.cppm';
  t.deepEqual(problems, []);
  t.is(plan.compiles.filter(isStd).length, 2);
  const links = plan.edges.filter(({ kind }) => kind === 'link');
  t.deepEqual(
    links.map(({ objects }) => objects.filter(isStd).length),
    [1, 1],
  );
});

withClang('the store has std for a second project, and knows an importer by its interfaces', async (t) => {
  const files = {
    'default.rave': `${CLANG}add CXX_FLAGS -stdlib=libc++\nadd LN_FLAGS -stdlib=libc++\n${target('sources *.c*\nexecutable app', 'app')}`,
    'a.cppm': constant('a', 'k', 1),
    'main.cc': showing('std::max(k, 5)', 'import std;', 'import a;'),
  };
  const [first, second] = [new Project(t, files), new Project(t, files, { name: 'second' })];
  for (const project of [first, second]) project.env.RAVE_STORE = `${first.scratch}/store`;
  t.is(await first.output('rave run app'), '5');
  t.deepEqual(await compiled(second), ['Compile a.cppm (app)', 'Compile main.cc (app)']);
  second.touch('a.cppm');
  second.edit('main.cc', '5', '6');
  t.deepEqual(await compiled(second), ['Compile main.cc (app)']);
  t.is(await second.output('rave run app'), '6');
  second.write({ 'a.cppm': constant('a', 'k', 7) });
  t.is(await second.output('rave run app'), '7');
  second.write({ 'a.cppm': files['a.cppm'] });
  t.is(await second.output('rave run app'), '6');
});

test('sources are read only at C++20 or later, and never where the user names the interfaces', async (t) => {
  const variant = (name, flags) => target(`add CXX_FLAGS "${flags}"\nsources ${name}.cc`, name);
  const { project, asked, plan, refresh } = await evaluate(t, {
    'default.rave':
      variant('old', '-std=c++20 -std=c++17') +
      variant('own', '-std=c++20 -fprebuilt-module-path=.') +
      variant('plain', '-std=gnu++2b'),
    'old.cc': 'import a;\n',
    'own.cc': 'import a;\n',
    'plain.cc': '// import a;\n',
  });
  t.deepEqual(asked, []);
  t.false(plan.compiles.some(({ modules, scans }) => modules ?? scans));
  project.write({ 'plain.cc': 'int edited;\n' });
  t.is((await refresh()).plan, plan);
});

withClang('the example runs, and passes its test', async (t) => {
  const project = new Project(t, {}, { from: 'examples/shapes' });
  project.env.CXX = 'clang++-19';
  t.is(await project.output('rave run'), 'The house covers 16');
  t.regex(await project.run('rave test'), /^1 passed, 0 failed/m);
});
