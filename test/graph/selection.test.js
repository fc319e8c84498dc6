import { evaluate, target } from '../rig/evaluation.js';
import { test } from '../rig/test.js';
import { filesMatched } from '../../src/graph/model.ts';

const FILES = { 'a.c': '', 'b.c': '', 'a_test.c': '', 'win/w.c': '', 'win/deep/d.c': '' };

test('an exclusion removes from its own line, wherever it stands', async (t) => {
  const cases = {
    'sources *.c !*_test.c': ['a.c', 'b.c'],
    'sources !{a,b}.c *.c': ['a_test.c'],
    'sources **/*.c !win': ['a.c', 'a_test.c', 'b.c'],
    'sources *.c !${dir}/a*': ['b.c'],
    'set no !a*\nsources *.c $no': ['b.c'],
    'sources a.c\nsources *.c !a*': ['a.c', 'b.c'],
    'sources *.c !*.cc !a.c !a*': ['b.c'],
  };
  for (const [lines, expected] of Object.entries(cases)) {
    const { sources, problems } = await evaluate(t, { ...FILES, 'default.rave': target(lines) });
    t.deepEqual([sources('t'), problems], [expected, []], lines);
  }
});

test('an exclusion reaches into directories and loads, but is never a DEST or a real file', async (t) => {
  const { slice, sources, labels, problems } = await evaluate(t, {
    ...FILES,
    '!odd.c': '',
    'default.rave': `load m/*.rave !m/off.rave\n${target('copy win !win/deep/*.c !out\nsources !odd.c b.c !gone.c')}`,
    'm/on.rave': target('', 'on'),
    'm/off.rave': target('', 'off'),
  });
  t.deepEqual(labels, ['t', 'on']);
  t.deepEqual([filesMatched(slice('t').resources), slice('t').resources[0].destination], [['win/w.c'], '!out']);
  t.deepEqual(sources('t'), ['!odd.c', 'b.c']);
  t.is(problems.length, 1);
  t.regex(problems[0], /^default.rave:4:20: warning: '!gone.c' removes nothing/);
});

test("a platform's lines keep their place, and the other's run and read nothing", async (t) => {
  const text = [
    'add X 1\nplatform linux macos {\nadd X 2\n}\nplatform macos {\ncapture C true\nadd X $NOWHERE\nload broken.rave',
    `${target('', 'mac')}}\nplatform linux {\nload more.rave\n}\nadd X 3\n${target('')}`,
  ].join('\n');
  const { value, labels, ran, problems } = await evaluate(t, {
    'default.rave': text,
    'broken.rave': '}',
    'more.rave': 'add X 4',
  });
  t.deepEqual([value('t', 'X'), labels, ran, problems], ['1 2 3 4', ['t'], [], []]);
});

test('mistakes in platform, include, export and product lines are errors at their place', async (t) => {
  const cases = {
    'platform windows {\n}': /^default.rave:2:10: error: unknown platform 'windows'/,
    'platform macos {\nsorces x\n}': /^default.rave:3:1: error: unknown command/,
    'include a.c': /:2:9: error: 'include' takes directories/,
    'include nowhere': /:2:9: warning: no such directory: 'nowhere'/,
    'export LN_FLAGS -lm': /:2:8: error: 'LN_FLAGS' cannot be exported \(write 'add LN_FLAGS/,
    'export CXXFLAGS -g': /write 'export CXX_FLAGS/,
    'executable x\nstatic_library x': /:3:1: error: a target has one product at most/,
    'shared_library x v1': /:2:18: error: 'v1' is not a version/,
    'shared_library x 1 2 3': /:2:22: error: 'shared_library' takes at most 3 arguments/,
    'module ../x': /outside the build directory/,
    'require m\n}\ntarget m {\nmodule m.so': /:2:9: error: 'm' is a module/,
    'require s\nshared_library t\n}\ntarget s {\nrequire t\nshared_library s': /'t' and 's' require each other/,
  };
  for (const [lines, expected] of Object.entries(cases))
    t.regex((await evaluate(t, { ...FILES, 'default.rave': target(lines) })).problems[0], expected);
  const tooHigh = await evaluate(t, target('shared_library x 1.256'), { platform: 'macos' });
  t.regex(tooHigh.problems[0], /:2:18: error: the version 1.256 does not fit/);
});

test('exports come once and first, and header directories after the own ones', async (t) => {
  const { graph, plan } = await evaluate(t, {
    ...FILES,
    'default.rave': [
      'export FLAGS -DALL\n',
      target('require left right\ninclude win\nadd FLAGS -Iown\nsources a.c'),
      target('require base\nexport FLAGS "-isystem sys -DLEFT"\nexport CXX_FLAGS -DCXX\nadd FLAGS -DNO', 'left'),
      target('require_headers base t', 'right'),
      target('set who $target\nexport C_FLAGS -DWHO=$who\ninclude win/deep', 'base'),
    ].join(''),
  });
  t.deepEqual(graph.diagnostics, []);
  t.is(plan.compiles[0].flags, '-DWHO=base -DLEFT -DALL -Iown -Iwin -isystem sys -Iwin/deep');
});

test("Apple's linker is given no archive without members", async (t) => {
  const files = {
    ...FILES,
    'default.rave':
      target('static_library empty', 'empty') +
      target('sources a.c\nstatic_library full', 'full') +
      target('require empty full\nsources a.c\nexecutable t'),
  };
  const { edges } = await evaluate(t, files, { platform: 'macos' });
  t.regex(edges.find(({ kind }) => kind === 'link').archives, /^\S*\/libfull\.a$/);
});
