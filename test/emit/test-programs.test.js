import { evaluate, target } from '../rig/evaluation.js';
import { Project } from '../rig/project.js';
import { test } from '../rig/test.js';

test('the manifest grows with tests plus sources', async (t) => {
  const sizeWith = async (count) => {
    const files = Array.from({ length: count }, (_, index) => [
      [`src/${index}.c`, ''],
      [`tests/${index}.c`, ''],
    ]);
    const lines = 'sources src/*.c\nstatic_library t\ntests tests/*.c';
    return (await evaluate(t, { 'default.rave': target(lines), ...Object.fromEntries(files.flat()) })).manifest.length;
  };
  t.true((await sizeWith(200)) < 12 * (await sizeWith(20)));
});

test('for_tests gives the test programs their own sources, flags and targets', async (t) => {
  const project = new Project(t, {
    'default.rave':
      target(
        `sources lib.c\nstatic_library t\ntests tests/*.c
for_tests {\nrequire fake\nsources tests/helper.c tests/more.cc\ninclude support\nadd FLAGS -DTESTING=4\nlibraries m\nset RAVE_RUN_ENV A=1\n}`,
      ) +
      target('require t\nsources fake.c\nheaders fake.h', 'fake') +
      target('require t\nsources app.c\nexecutable app', 'app'),
    'lib.c': '#ifdef TESTING\n#error\n#endif\nint lib(void) { return 1; }',
    'app.c': 'int lib(void);\nint fake(void) { return 0; }\nint main(void) { return lib() - 1; }',
    'fake.c': 'int lib(void);\nint fake(void) { return lib() + 1; }',
    'fake.h': 'int fake(void);',
    'support/check.h': '#include <math.h>\n#include <stdlib.h>\n#include <fake/fake.h>\nint helper(void), more(void);',
    'tests/helper.c':
      '#include <check.h>\nvolatile double cube = 27;\nint helper(void) { return cbrt(cube) + 0.5 + TESTING; }',
    'tests/more.cc': 'extern "C" int more() { return *new int(TESTING); }',
    'tests/one.c': '#include <check.h>\nint main(void) { return fake() + helper() + more() != 13 || !getenv("A"); }',
    'tests/two.c': '#include <check.h>\nint main(void) { return helper() != 7; }',
  });
  t.notRegex(await project.run('rave build app'), /fake|tests/);
  const output = await project.run('rave test');
  t.regex(output, /^2 passed, 0 failed$/m);
  t.is(output.match(/Compile tests\/helper.c/g).length, 1);
});
