import { toShell } from '../../src/base/shell.ts';
import { environmentFlags } from '../../src/graph/environment-flags.ts';
import { pathsOf } from '../../src/graph/model.ts';
import { evaluate, target } from '../rig/evaluation.js';
import { test } from '../rig/test.js';

test('a word of sources that starts with - is a flag, unless it is a file or a pattern for files', async (t) => {
  const lines = 'set MORE "-O3 -g"\nsources -mavx2 a.c -b.c "-include x.h" $MORE -*.cc\nsources c.c\nsources -DLOST';
  const { slice, problems } = await evaluate(t, { 'default.rave': target(lines), 'a.c': '', '-b.c': '', 'c.c': '' });
  const flags = '-mavx2 -include x.h -O3 -g';
  t.deepEqual(
    slice('t').sources.map((match) => [...pathsOf([match]), match.flags?.marked]),
    [['a.c', flags], ['-b.c', flags], [flags], ['c.c', undefined]],
  );
  t.regex(problems.join('\n'), /^default.rave:5:9: warning: this line has flags, but no files.*$/);
});

test("for_tests builds on the target's final values, and changes none of them", async (t) => {
  const block = 'for_tests {\nadd FLAGS -DTEST\nrequire kit\nif $ON {\nlibraries m\n}\nsources help.c\n}';
  const text = target(`${block}\nadd FLAGS -g\nset ON 1\nlibraries z`) + target('require t', 'kit');
  const { slice, graph, problems } = await evaluate(t, { 'default.rave': text, 'help.c': '' });
  const facts = ({ variables, libraries, sources }) => [
    variables.get('FLAGS').marked,
    ...libraries.map(({ name }) => name),
    ...pathsOf(sources),
  ];
  t.deepEqual(problems, []);
  t.deepEqual(
    [facts(slice('t')), facts(slice('t').forTests)],
    [
      ['-g', 'z'],
      ['-g -DTEST', 'z', 'm', 'help.c'],
    ],
  );
  const names = (method) => graph[method](graph.find('t')).map(({ name }) => name);
  t.deepEqual([names('linked'), names('linkedByTests')], [['t'], ['kit', 't']]);

  const wrong = await evaluate(t, target('for_tests {\nexecutable a\nexport FLAGS -g\nrequire nobody\n}'));
  t.regex(wrong.problems.join('\n'), /^.*:3:1: .*inside 'for_tests'.*\n.*:4:1: .*'export'.*\n.*:5:9: .*'nobody'$/);
});

test("in a COMMAND, CC, CXX and AR are Rave's tools unless something sets them", async (t) => {
  const commands = {
    "make CC='${CC}' $CXX ${AR}": "make CC='cc' c++ llvm-ar",
    'for CC in gcc clang; do $CC; done': 'for CC in gcc clang; do ${CC:-cc}; done',
    'CXX=g++; $CXX': 'CXX=g++; ${CXX:-c++}',
    '. ./tools.sh && $CC': '. ./tools.sh && ${CC:-cc}',
  };
  const lines = Object.keys(commands).map((command, index) => `define d${index} "${command}"`);
  const text = `capture USED "echo \${CC}"\n${target(lines.join('\n'))}${target('set CC clang', 'cross')}`;
  const { slice, value, problems } = await evaluate(t, text, { env: { AR: 'llvm-ar' } });
  t.deepEqual(problems, []);
  t.deepEqual(
    [...slice('t').actions.values()].map(({ parts }) => toShell(parts.join(''))),
    Object.values(commands),
  );
  t.deepEqual([value('t', 'USED'), value('cross', 'USED')], ['cc', 'clang']);
});

test("the environment's flags are for targets that have no compiler or use of their own for them", async (t) => {
  const flags = { CFLAGS: '-O2', LDFLAGS: '-s' };
  const text =
    target('', 'plain') +
    target('if 1 {\nset CXX clang++\n}', 'cross') +
    target('add FLAGS ${CFLAGS}', 'mentions') +
    target('set LDFLAGS x', 'sets');
  const { graph } = await evaluate(t, text, { flags, env: flags });
  t.deepEqual(
    graph.variants.map(({ slices }) => environmentFlags(slices[0].variables)),
    [flags, {}, { LDFLAGS: '-s' }, { CFLAGS: '-O2' }],
  );
});

test('the three places follow the prefix, and a variant knows whether it read one', async (t) => {
  const text = target('set P $RAVE_PREFIX $RAVE_LIBDIR $RAVE_SYSCONFDIR') + target('', 'other');
  for (const [chosen, expected] of [
    [{}, '/usr/local /usr/local/lib /usr/local/etc'],
    [{ prefix: '/usr/', libdir: 'lib64' }, '/usr /usr/lib64 /etc'],
    [{ prefix: '/', libdir: '/opt/lib' }, '/ /opt/lib /etc'],
  ]) {
    const { value, graph } = await evaluate(t, text, chosen);
    t.deepEqual([value('t', 'P'), ...graph.variants.map(({ readsPlaces }) => readsPlaces)], [expected, true, false]);
  }
});
