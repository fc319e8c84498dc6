import { sortFlags } from '../../src/modules/flags.ts';
import { NO_LINES, readModuleLines } from '../../src/modules/lines.ts';
import { test } from '../rig/test.js';

/** `+` is what it provides, and `?` marks an import in an #if. */
function shown(text) {
  const { provides, imports, needsPreprocessor } = readModuleLines(text);
  const show = ({ name, line, isConditional }) => `${name}@${line}${isConditional ? '?' : ''}`;
  return [provides && `+${show(provides)}`, ...imports.map(show), needsPreprocessor && 'preprocess']
    .filter(Boolean)
    .join(' ');
}

test('module lines are read in all their forms, with their places', (t) => {
  for (const [text, lines] of [
    ['module;\n#include <a>\nexport module a . b;\nexport import :p;\nmodule :private;', '+a.b@3 a.b:p@4'],
    ['module m:inner [[deprecated]];\r\nimport std;\r\n', '+m:inner@1 std@2'],
    ['\uFEFFmodule m; // why\rimp\\\rort a;\r', 'm@1 a@2'],
    ['// licence\nmodule m;\nimport <vector>;\nimport "a.h";', 'm@2 <vector>@3 "a.h"@4'],
    ['/* one\ntwo */ import a; // b\nim\\\nport /**/ c;\nimport ä;', 'a@2 c@3 ä@5'],
    ['#ifdef X\nimport a;\n#else\n# if Y\nimport b;\n# endif\n#endif\nimport c;', 'a@2? b@5? c@8'],
    ['#if X\nexport module a;\n#endif', '+a@2? preprocess'],
    ['#define NAME a\nimport NAME;', 'NAME@2 preprocess'],
    ['import PICK(a, b);', 'preprocess'],
    ['# 40 "grammar.y"\nimport a;', 'a@40'],
    ["int n = 1'000; char c = '\"';\nimport a; // \"", 'a@2'],
  ])
    t.is(shown(text), lines, text);
});

test('comments, literals and names are no module lines', (t) => {
  for (const text of [
    '// import a; \\\nimport b;\n/*\nimport c;\n*/',
    'auto s = u8R"x(\nimport a;\n)"\nimport b;\n)x";',
    '#define LINES \\\n import a;',
    'struct module {};\nmodule m;\nmodule::f();\nimport(a);\nimport = 1;',
  ])
    t.is(readModuleLines(text), NO_LINES, text);
});

test("flags are the interface owner's only where no compiler can refuse them", (t) => {
  t.deepEqual(
    sortFlags(
      "-std=c++20 -O2 -D 'A=1 2' -Wall -isystem x -isysroot /s -Xclang -DZ -D_GLIBCXX_DEBUG -Ofast -fnew -g -fPIC",
    ),
    {
      shared: '-std=c++20 -isysroot /s -Xclang -DZ -D_GLIBCXX_DEBUG -Ofast -fnew',
      own: "-O2 -D 'A=1 2' -isystem x -g -fPIC",
    },
  );
});
