import { evaluate, target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';

const env = { PATH: process.env.PATH };

const FINDINGS = {
  'header stdio.h stdlib.h': '1',
  'header stdio.h no_such.h': '0',
  'header own.h': '0',
  'header own.h -Iinc': '1',
  'header string': '0',
  'c++ header string': '1',
  'symbol malloc stdlib.h': '1',
  'symbol stdin stdio.h': '1',
  'symbol EINTR errno.h': '1',
  'symbol malloc errno.h': '0',
  'symbol declared own.h -Iinc': '0',
  'c++ symbol std::terminate exception': '1',
  'library m cbrt': '1',
  'library m no_such': '0',
  'library no_such': '0',
  'flag -Wshadow -Wno-unused': '1',
  'flag -Wno-such-warning': '0',
  'flag -Wl,--no-such-option': '0',
  'flag -std=c++17': '0',
  'sizeof int16_t': '2',
  'sizeof "struct own" own.h -Iinc': '1000',
  'sizeof no_such_t': '0',
  'compiles warns.c': '1',
  'compiles part.cc': '1',
  'links part.cc': '0',
};

for (const [CC, CXX] of [
  ['gcc', 'g++'],
  ['clang', 'clang++'],
]) {
  needs(CC, CXX)(`each kind of probe finds what ${CC} has, in one batch`, async (t) => {
    const lines = Object.keys(FINDINGS).map((probe, index) => `probe P${index} ${probe}`);
    const { value, asked, problems } = await evaluate(
      t,
      {
        'default.rave': `add FLAGS -O2 -Wall -Werror\n${target(lines.join('\n'), 't u')}`,
        'inc/own.h': 'void declared(void); struct own { char a[1000]; };',
        'warns.c': 'int main(void) { int unused; return 0; }',
        'part.cc': 'namespace n { int f(); } int main() { return n::f(); }',
      },
      { env: { ...env, CC, CXX } },
    );
    t.deepEqual(problems, []);
    t.deepEqual(
      Object.fromEntries(Object.keys(FINDINGS).map((key, index) => [key, value('u', `P${index}`)])),
      FINDINGS,
    );
    t.deepEqual(
      asked.map(({ length }) => length),
      [lines.length],
    );
  });
}

test('late lines see every config and override, and an ordinary set after one wins', async (t) => {
  const body = [
    'set FAST 0\nprobe HAVE header only.h\nset COPY x$HAVE\nset TWICE $COPY$COPY',
    'if $FAST {\nadd LIST fast\nunless $HAVE {\nset INNER late\nsources a.c\n}\n}\nadd LIST plain',
    'unless $FAST {\ncapture NEVER true\nadd LIST $NOWHERE\n}\nprobe FORCED header stdio.h',
  ].join('\n');
  const { value, sources, ran, asked, problems } = await evaluate(
    t,
    {
      'default.rave': `config with {\nadd FLAGS -Iinc\n}\nconfig without {\n}\n${target(body)}extend t {\nset FAST yes\nset FORCED 7\n}`,
      'inc/only.h': '',
      'a.c': '',
    },
    { env },
  );
  t.deepEqual([problems, ran, asked.flat().length], [[], [], 2]);
  t.deepEqual(
    ['TWICE', 'LIST', 'FORCED'].map((name) => value('t/with', name)),
    ['x1x1', 'plain fast', '7'],
  );
  t.deepEqual([sources('t/with'), sources('t/without'), value('t/without', 'INNER')], [[], ['a.c'], 'late']);
});

test('only the empty value, 0, OFF, NO and FALSE are off', async (t) => {
  const values = ['""', '0', 'off', 'No', 'FALSE', '1', '00', 'n', 'ON'];
  const { value } = await evaluate(t, target(values.map((each) => `if ${each} {\nadd ON ${each}\n}`).join('\n')));
  t.is(value('t', 'ON'), '1 00 n ON');
});

test('a probe waits for a condition that may change its flags', async (t) => {
  const lines = 'probe A header stdio.h\nif $A {\nadd FLAGS -Iinc\n}\nprobe B header only.h';
  const { value, asked } = await evaluate(t, { 'default.rave': target(lines), 'inc/only.h': '' }, { env });
  t.deepEqual([value('t', 'B'), asked.flat().length], ['1', 2]);
});

test('bad probes and conditions are errors at their place', async (t) => {
  const cases = {
    'probe A heder x.h': /:2:9: error: unknown kind of probe 'heder' \(did you mean 'header'/,
    'probe A symbol malloc': /:2:1: error: wrong number of arguments for a 'symbol' probe/,
    'probe A compiles gone.c': /:2:18: error: no such file/,
    'set CC no-such-cc\nprobe A header a.h\nprobe B header b.h':
      /:3:1: error: 'no-such-cc' cannot build an empty program/,
    'add LN_FLAGS -lno_such\nprobe A library m': /cannot build an empty program: .*no_such/s,
    'set PKG_CONFIG no-such-tool\nprobe A package zlib': /:3:1: error: cannot run 'no-such-tool'/,
    'if 0 {\nplatform macos {\nload x.rave\n}\n}': /:4:1: error: 'load' cannot stand inside 'if'/,
    'if a b {\n}': /'if' takes 1 argument/,
  };
  for (const [lines, expected] of Object.entries(cases)) {
    const { problems } = await evaluate(t, target(lines), { env });
    t.is(problems.length, 1, lines);
    t.regex(problems[0], expected);
  }
});

for (const hasDaemon of [false, true]) {
  test(`${hasDaemon ? 'with' : 'without'} a daemon, a probe runs again only when it has reason to`, async (t) => {
    const compiler = (flags) =>
      `#!/bin/sh\ncase "$*" in *-MD*probe.d*) echo >> ../probed ;; esac\nexec cc ${flags} "$@"\n`;
    const project = new Project(t, {
      'default.rave': target(
        'set CC counting-cc\nadd FLAGS -Iinc\nprobe SIZE sizeof T own.h\nconfigure c.h.in c.h\nsources main.c\nexecutable app',
      ),
      '../bin/counting-cc': compiler('-DN=1'),
      'c.h.in': '#define SIZE @SIZE@\n',
      'main.c': printing('SIZE', '#include "c.h"'),
    });
    if (hasDaemon) await project.daemon();
    const state = async () => [await project.output('rave run t'), project.lines('../probed').length];
    t.deepEqual(await state(), ['0', 1]);
    await project.run('rave check');
    t.deepEqual(await state(), ['0', 1]);
    project.write({ 'inc/own.h': '#include "more.h"\n', 'inc/more.h': 'typedef char T[N];' });
    t.deepEqual(await state(), ['1', 2]);
    project.edit('inc/more.h', 'N', 'N * 10');
    t.deepEqual(await state(), ['10', 3]);
    project.write({ '../bin/counting-cc': compiler('-DN=22') });
    t.deepEqual(await state(), ['220', 4]);
    await project.run('rave gen');
    t.deepEqual(await state(), ['220', 5]);
    t.regex(await project.output('rave explain t SIZE'), /probe SIZE 220\n.*counting-cc -Iinc[^]*#include <own\.h>/);
  });
}

needs('pkg-config')('packages travel, are remembered, and follow their .pc files', async (t) => {
  const pc = (name, lines) => ({ [`../pc/${name}.pc`]: `Name: ${name}\nDescription: x\nVersion: 2.0\n${lines}\n` });
  const project = new Project(t, {
    'default.rave':
      target('probe MORE package more\nif $MORE {\npackage more\n}\npackage "kit >= 1.5"\nsources lib.c', 'lib') +
      target('require lib\nsources main.c\nexecutable app', 'app'),
    'lib.c': '#include <math.h>\nint root(double x) { return cbrt(x) + 0 * BASE; }',
    'main.c': printing('root(27) * BASE + MORE', '#ifndef MORE\n#define MORE 0\n#endif\nint root(double);'),
    ...pc('kit', 'Requires: base\nLibs: -lm'),
    ...pc('base', 'Cflags: -DBASE=1'),
  });
  t.regex(await project.fails('rave gen'), /^default.rave:6:9: error: cannot use the package 'kit >= 1.5': .*found/);
  await project.run('rave gen', { env: { PKG_CONFIG_PATH: project.path('../pc') } });
  t.is(await project.output('rave run app'), '3');
  project.write(pc('base', 'Cflags: -DBASE=2'));
  t.is(await project.output('rave run app'), '6');
  await project.daemon();
  project.write(pc('more', 'Cflags: -DMORE=100'));
  t.is(await project.output('rave run app'), '106');
  project.edit('../pc/kit.pc', '2.0', '1.0');
  t.regex(await project.fails('rave build'), /kit >= 1\.5.*1\.0/);
});
