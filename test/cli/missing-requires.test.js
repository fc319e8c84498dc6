import { failuresIn } from '../../src/builder/failure-output.ts';
import { target } from '../rig/evaluation.js';
import { MAIN, Project } from '../rig/project.js';
import { test } from '../rig/test.js';

const advice = (output) =>
  [...output.matchAll(/^default.rave:\d+:\d+: warning: (.*)\n.*\n.*\n {2}hint: (.*)/gm)].map(([, ...both]) =>
    both.join('; '),
  );

test('a failed compile names the target that has the header', async (t) => {
  const project = new Project(t, {
    'default.rave':
      target('headers shapes/area.h', 'geometry') +
      target('include include', 'kit') +
      target('sources *.c\ntests tests/*.c', 'app'),
    'shapes/area.h': '',
    'include/kit/kit.h': '',
    'a.c': '#include "area.h"',
    'b.c': '#include <nowhere/area.h>',
    'tests/t.c': '#include <kit/kit.h>',
  });
  t.deepEqual(advice(await project.fails('rave test')).sort(), [
    "area.h is in 'geometry', which 'app' does not require; write 'require geometry' in it, and #include <geometry/area.h>",
    "kit/kit.h is in 'kit', which 'app' does not require; write 'require kit' in it, or in its 'for_tests {' block",
  ]);
});

test('a failed link names the target that defines the symbol, whether it is built or not', async (t) => {
  const project = new Project(t, {
    'default.rave':
      target('sources area.cc', 'geometry') +
      target('sources private.cc', 'private') +
      target('sources area.cc main.c\nexecutable other', 'other') +
      target('sources app.cc\nexecutable app', 'app'),
    'area.cc': 'namespace shapes {\nint area(int side) {\n  return side * side;\n}\n}',
    'private.cc': 'static int area(int) { return 0; }\nint use() {\n  return area(1);\n}',
    'main.c': MAIN,
    'app.cc': 'namespace shapes { int area(int); }\nint main() { return shapes::area(0); }',
  });
  const expected = ["shapes::area(int) is in 'geometry', which 'app' does not require; write 'require geometry' in it"];
  t.deepEqual(advice(await project.fails('rave build app')), expected);
  await project.run('rave build geometry private');
  t.deepEqual(advice(await project.fails('rave build app')), expected);
});

test("the words of clang, lld and Apple's linker are read too", (t) => {
  const output = `FAILED: [code=1] a.o \na.c:1:10: \x1b[31mfatal error: \x1b[0m'k/k.h' file not found
FAILED: app \nld.lld: error: undefined symbol: f(int)\nUndefined symbols for architecture arm64:\n  "_g", referenced from:\n`;
  t.like(failuresIn(output), [{ headers: ['k/k.h'] }, { symbols: ['f(int)', '_g'] }]);
});
