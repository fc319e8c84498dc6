import { toProblems } from '../../src/project/problems.ts';
import { evaluate, target } from '../rig/evaluation.js';
import { test } from '../rig/test.js';

const FILES = { 'src/a.c': '', 'src/config.h': '', 'c.in': '@LIBS@' };

test('habits from other tools get a warning that says what to write', async (t) => {
  const cases = {
    'add LN_FLAGS ${@t}': /:2:14: warning: \$\{@t\} means nothing here .*write @t/,
    'set b 1\nset c ${a_${b}}': /:3:7: warning: a variable cannot be part of the name of another/,
    'libraries -lm': /:2:11: warning: .*\(write 'libraries m'\)/,
    'libraries @x': /:2:11: warning: .*\(write 'require x'\)/,
    'transform .y .c a\ntransform .y .h b': /:3:11: warning: this replaces the transform of line 2 .*braces/,
    'require s\n}\ntarget s {\nadd LN_FLAGS -g -shared': /:5:5: warning: -shared also reaches .*'shared_library s'/,
    'sources src/a.c\ngenerate config.h true': /:3:10: warning: 'src\/config.h' hides the generated header/,
    'generate src/config.h true\n}\ntarget u {\nrequire t\nadd FLAGS -I.': /:2:10: warning: 'src\/config.h' hides/,
    'set CFLAGS -O2': /:2:5: warning: CFLAGS is set, but nothing uses it; write 'add C_FLAGS/,
  };
  for (const [lines, expected] of Object.entries(cases)) {
    const { problems, manifest } = await evaluate(t, { ...FILES, 'default.rave': target(lines) });
    t.is(problems.length, 1, lines);
    t.regex(problems[0], expected);
    t.truthy(manifest);
  }
  t.regex((await evaluate(t, target('define NDEBUG'))).problems[0], /:2:1: error: .*'add FLAGS -DNDEBUG'/);
  t.regex((await evaluate(t, 'sources *.c')).problems[0], /^default.rave:1:1: warning: the project has no target/);
});

test('what only looks like those mistakes is left alone', async (t) => {
  const lines = [
    'define a "echo ${@:2} ${x:-${y}} $${a_$${b}} \'${@t}\'"\nsources src/a.c\nexecutable t',
    'set CFLAGS -O2\nadd C_FLAGS $CFLAGS\nset LIBS x\nconfigure c.in other.h',
    'add LN_FLAGS -shared\nrequire s\ntransform .y .c a\nplatform linux {\ntransform .y .c b\n}',
  ].join('\n');
  const { problems } = await evaluate(t, {
    ...FILES,
    'default.rave':
      target(lines) + target('add LN_FLAGS -shared-libgcc', 's') + target('generate config.h true', 'unreached'),
  });
  t.deepEqual(problems, []);
});

/** Each case is a target of its own, so that one evaluation serves them all. Returns each one's problems. */
async function problemsOf(t, cases, files = {}) {
  const loaded = cases.map((lines, index) => [`case${index}.rave`, target(lines, `t${index}`)]);
  const { problems } = await evaluate(
    t,
    { ...FILES, ...files, ...Object.fromEntries(loaded), 'default.rave': 'load case*.rave' },
    { env: { PATH: process.env.PATH } },
  );
  return loaded.map(([file]) => problems.filter((each) => each.startsWith(`${file}:`)).join('\n'));
}

async function eachIsNamed(t, cases) {
  const found = await problemsOf(t, Object.keys(cases));
  for (const [index, [lines, expected]] of Object.entries(cases).entries()) {
    t.regex(found[index], /^case\d+\.rave:\d+:\d+: warning: .*$/, lines);
    t.true(found[index].includes(expected), `${lines}\n${found[index]}`);
  }
}

const condition = (words) => `set A 0\n${words} {\n}`;

test('a condition that cannot change gets the line to write', (t) =>
  eachIsNamed(t, {
    [condition('if A')]: "write 'if ${A} {'",
    [condition('unless with_x')]: "write 'unless ${with_x} {'",
    [condition('if !${A}')]: "write 'unless ${A} {'",
    [condition('unless "NOT A"')]: "write 'if ${A} {'",
    [condition('if "${A} == b"')]: "write 'if ${A} == b {'",
    [condition('if ${A}!=')]: `write 'if \${A} != "" {'`,
    [condition('if $A=1')]: "write 'if $A == 1 {'",
    [condition('if ${A}>=2.1')]: "write 'if ${A} >= 2.1 {'",
    [condition('if ${A}&&${A}')]: 'one condition inside the other',
    [condition('if A == b')]: "write 'if ${A} == b {'",
    [condition('if ${A} {\n} else if ${B:-1} == 0')]: "write 'option B 1 ",
    [condition('if b == A')]: "write 'if b == ${A} {'",
    [condition('if (${A})')]: "write 'if ${A} {'",
    [condition('unless (A != "b c")')]: `write 'unless \${A} != "b c" {'`,
    [condition('if defined(A)')]: "write 'if ${A} {'",
    [condition('if linux')]: "write 'platform linux {'",
    [condition('if $(A)')]: 'write ${A}',
    [condition('if "$(which x)"')]: "write 'capture NAME COMMAND'",
    [condition('if ${B:-0}')]: "write 'option B 0 ",
    'set B ${B:-0}\nset C ${B}\nunless ${C} {\n}': "write 'option B 0 ",
  }));

test('what is written as for make, C or CMake gets the line to write', (t) =>
  eachIsNamed(t, {
    'set DEFINES -DX\nadd FLAGS $(DEFINES)': 'write ${DEFINES}',
    'set version 1\ndefine a "tar cf a-$(version).tar ."': 'write ${version}',
    'add FLAGS -I$(dir)/src': 'write ${dir}',
    'add FLAGS -I$(HOME)/include': 'write ${HOME}',
    'add FLAGS "$(shell sdl2-config --cflags)"': "write 'capture NAME COMMAND'",
    'define DEBUG 1': "write 'add FLAGS -DDEBUG=1'",
    'define size 0x10': "write 'add FLAGS -Dsize=0x10'",
    'define BACKEND no_such_program': "write 'add FLAGS -DBACKEND=no_such_program'",
    [`define NAME '"a b"'`]: `add FLAGS "'-DNAME=\\"a b\\"'"`,
    'add LD_FLAGS -lm': "write 'add LN_FLAGS …'",
    'add LNFLAGS -lm': "write 'add LN_FLAGS …'",
    'add CXX_FLAG -g': "write 'add CXX_FLAGS …'",
    'add FLGAS -g': "write 'add FLAGS …'",
    'set cxx g++': "write 'set CXX …'",
    'set TEST_TIMEOUT 5': "write 'set RAVE_TEST_TIMEOUT …'",
    'set CMAKE_CXX_STANDARD 20': "write 'add CXX_FLAGS -std=c++…'",
    'add FLAGS -g -lm': "write 'libraries m'",
    'export CXX_FLAGS -L /opt/lib': "write 'add LN_FLAGS -L /opt/lib'",
    'add C_FLAGS -Wl,-z,now': "write 'add LN_FLAGS -Wl,-z,now'",
    'add OBJC_FLAGS -framework Cocoa': "write 'frameworks Cocoa'",
    'add FLAGS -fsanitize=address\nsources src/a.c\nexecutable a': "write 'add LN_FLAGS -fsanitize=address'",
    'add FLAGS -fsanitize=address,undefined\nadd LN_FLAGS -fsanitize=address\ntests src/a.c': '=address,undefined is',
    'for_tests {\nadd FLAGS --coverage\n}\ntests src/a.c': "write 'add LN_FLAGS --coverage'",
    'add FLAGS -fsanitize=thread\n}\ntarget user {\nrequire t23\nexecutable user': '-fsanitize=thread is missing',
    'sources src/a.c src/config.h -O2 -lm': "write 'libraries m'",
    'sources src/a.c --coverage\nexecutable covered': "write 'add LN_FLAGS --coverage'",
  }));

test('a line that comes to nothing is named', (t) =>
  eachIsNamed(t, {
    'sources src': "write 'sources src/*.c'",
    'sources ${dir}/src/': "write 'sources ${dir}/src/*.c'",
    'sources s*c': "'src' is a directory",
    'tests src': "write 'tests src/*.c'",
    'headers src': "write 'include src'",
    'tests src/*.c test/*.c': "no test matches 'test/*.c'",
  }));

test('right lines get no warning', async (t) => {
  const cases = [
    ...['if ${A}', 'if 0', 'if ON', 'if ${A}${A}', 'unless "$A"'].map(condition),
    'set A -DX=1\nif ${A} {\n}',
    'set L ${L:-3}\nadd FLAGS -DL=${L} "$(echo -DY)" "$(ls -l)" -DN=$(nproc) -DS=$((1+2))',
    `set date 1\nset V 1\ndefine a "echo $(date) \\\\$(V) $$(V); sed 's/$(V)/\${V}/'"`,
    'define size "wc -c x"\ndefine LIST ls\ndefine DOCS "no_such_program Doxyfile"\ndefine nothing true',
    'set MY_FLAGS -g\nset VERSION 1\nset APP_FLAGS x\nset PREFIX x\nset LINK_FLAGS -g\nplatform macos {\nadd LN_FLAGS $LINK_FLAGS\n}',
    'set INCLUDES x\nprefix a.app\nfiles Info.plist .',
    'set both -static -lm\nadd FLAGS ${both} -Xclang -load -mllvm -loop-x -DA=-lx -pthread\nadd LN_FLAGS ${both}',
    'add FLAGS -fsanitize=address,undefined\nadd LN_FLAGS -fsanitize=undefined -fsanitize=address\ntests src/a.c',
    'add FLAGS -fsanitize=undefined -fsanitize-trap=all\ntests src/a.c',
    'add FLAGS -fsanitize=fuzzer-no-link\ntests src/a.c',
    'add FLAGS -fsanitize=address\n}\ntarget user {\nrequire t15\nadd LN_FLAGS -fsanitize=address\nexecutable user',
    ...['if ${A} == b', 'if b != ${A}', 'if ${A} >= 2.10 {\n} else if "${A}" == "a == b" {\n} else'].map(condition),
    '}\noption WITH_X ON "Uses $(X)"\nif ${WITH_X} {\ntarget x {\n}',
    'sources src/*.c -O2',
    'sources src/*.mm *.{c,m}\ntests src/*.{c,cc} !src/a.c\ncxx_tests none/*.mm',
    '}\ntarget src other {\ntests ${target}/*.c',
  ];
  t.deepEqual((await problemsOf(t, cases, { 'Info.plist': '${INCLUDES}' })).filter(Boolean), []);
});

test("a file's warnings stop at the limit of its errors, and the rest are counted", (t) => {
  const at = (severity, file, line) => ({ severity, message: 'm', span: { file, line, source: '' } });
  const many = Array.from({ length: 150 }, (_, index) => at('warning', 'a', index + 1));
  const shown = toProblems([...many, at('error', 'a', 151), at('warning', 'b', 1)], []);
  t.is(shown.length, 103);
  t.like(shown.slice(100), [
    { line: 101, message: 'stopping at the limit of 100 warnings in one file; 50 more are not shown' },
    { severity: 'error' },
    { file: 'b' },
  ]);
});
