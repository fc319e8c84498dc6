import { toShell } from '../../src/base/shell.ts';
import { evaluate, target } from '../rig/evaluation.js';
import { test } from '../rig/test.js';

test("a default is a set, a user's value is text, and a switch holds 1 or 0", async (t) => {
  const lines = ['set BASE -O2', 'option TUNE "$BASE -g" ""', 'option NAME x ""', 'option constructor c ""'];
  lines.push('option A on ""', 'option B No ""', 'option JOBS 1 ""', 'option TLS OFF "" OFF openssl');
  const values = { NAME: "it's $(x) *", B: 'TRUE', JOBS: '8', TLS: 'openssl', GONE: '1' };
  const { slice, problems } = await evaluate(t, `${lines.join('\n')}\n${target('')}`, { values });
  t.deepEqual(problems, []);
  t.deepEqual(
    ['TUNE', 'NAME', 'constructor', 'A', 'B', 'JOBS', 'TLS'].map((name) =>
      toShell(slice('t').variables.get(name).marked),
    ),
    ['-O2 -g', "'it'\\''s $(x) *'", 'c', '1', '1', '8', 'openssl'],
  );
});

const TOOLS = {
  'default.rave': `load options.rave
if \${TOOLS} {
	option EXTRA ON "Only with the tools"
	config fast {
	}
	load tools.rave
	if \${KIND} == b {
		target b {
		}
	} else if \${EXTRA} {
		extend app {
			set EXTENDED 1
		}
	}
} else {
	load missing/\${NOT_SET}.rave
	target fallback {
	}
}
set AFTER 1
target app {
}
`,
  'options.rave': 'option TOOLS ON ""\noption KIND a "" a b\n',
  'tools.rave': 'unless ${EXTRA} == 0 {\n\ttarget tool {\n\t}\n}\n',
};

test('a condition on options holds targets, configs, loads and options', async (t) => {
  const { labels, problems, value, project, refresh } = await evaluate(t, TOOLS);
  t.deepEqual([problems, labels, value('app/fast', 'EXTENDED')], [[], ['app/fast', 'tool/fast'], '1']);
  project.edit('tools.rave', 'tool {', 'other {');
  t.deepEqual((await refresh()).evaluated, ['other/fast']);
  project.edit('options.rave', 'KIND a', 'KIND b');
  t.deepEqual((await refresh()).labels, ['b/fast', 'app/fast', 'other/fast']);
  const off = await evaluate(t, TOOLS, { values: { TOOLS: 'off', EXTRA: 'maybe' }, env: { NOT_SET: 'x' } });
  t.deepEqual([off.problems, off.labels, off.graph.files], [[], ['fallback', 'app'], ['default.rave', 'options.rave']]);
});

test("one that holds no such line stays late, and sees a target's own value", async (t) => {
  const text = `option A ON ""\nif $A {\nset LATE 1\n}\nif $A {\nset EARLY 1\nload none.rave\n}\n${target('set A 0')}`;
  const { slice, problems } = await evaluate(t, text);
  t.deepEqual([problems, slice('t').variables.has('LATE'), slice('t').variables.has('EARLY')], [[], false, true]);
});

test('what is wrong with an option is told once, at its place', async (t) => {
  for (const [text, expected, values] of [
    ['option A 1', /^default.rave:1:1: error: 'option' takes at least 3/],
    ['option A-B 1 ""', /:1:8: error: 'A-B' cannot be an option's name/],
    ['option A pol "" poll select', /:1:10: error: the default 'pol' is none of the choices \(did you mean 'poll'/],
    ['option A a "" a b c', /:1:8: error: the option A takes a, b or c, not 'd' .*-U A/, { A: 'd' }],
    ['option A ON ""\nif $A {\nload x\n}', /:1:8: error: the option A takes ON or OFF, not ''/, { A: '' }],
    ['option A 1 ""\noption A 2 ""', /:2:8: error: 'A' is an option already, at default.rave:1/],
    [target('option A 1 ""'), /:2:1: error: 'option' cannot stand inside 'target'/],
    ['config c {\nload option.rave\n}', /^option.rave:1:1: error: 'option' cannot stand inside 'config'/],
    ['load option.rave\nload set.rave', /^set.rave:1:5: warning: 'A' is an option, and a 'set' hides .*-D A=/],
    ['if $A {\nload x\n}\noption A 1 ""', /:2:1: error: 'load' cannot stand inside 'if' .*no 'option A' has been read/],
    ['set S 1\nif $S {\nextend a {\n}\n}', /:3:1: error: 'extend' cannot stand inside 'if'/],
    ['set S 1\noption A $S ""\nif $A {\nload x\n}', /:3:4: error: this is decided while the files are read/],
    ['option A ON ""\nif $A == ON {\n}', /:2:10: warning: 'A' holds 1 or 0, never 'ON'/],
  ]) {
    const files = {
      'default.rave': `${text}\n${target('', 'a b')}`,
      'option.rave': 'option A 1 ""',
      'set.rave': 'set A 2',
    };
    const { problems } = await evaluate(t, files, { values });
    t.is(problems.length, 1, `${text}\n${problems.join('\n')}`);
    t.regex(problems[0], expected);
  }
  const fine = `option A 1 ""\nconfig c {\nset A 2\n}\nplatform linux {\nset A 3\n}\nadd A 4\n${target('set A 5')}`;
  t.deepEqual((await evaluate(t, fine)).problems, []);
});
