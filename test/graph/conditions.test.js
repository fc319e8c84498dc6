import { format } from '../../src/graph/syntax/format.ts';
import { evaluate, target } from '../rig/evaluation.js';
import { test } from '../rig/test.js';

test('== compares text, and < dotted numbers', async (t) => {
  const truths = ['$L == a', '1 != 1.0', '$E == ""', '2.10 > 2.9', '2 >= 2.0.0', '2.0 <= 02', '9 < 10', '$L != A'];
  truths.push('9007199254740993 > 9007199254740992', '"a b" == "a b"');
  const falsehoods = ['2.10 == 2.1', '$E != ""', '2.10 < 2.9', '2 > 2.0', '1.2.1 <= 1.2'];
  const lines = (conditions, holds) =>
    conditions.map((each) => `if ${each} {\nadd ${holds} x\n}\nunless ${each} {\n} else {\nadd ${holds} x\n}`);
  const text = ['set E ""', 'set L a', 'set FALSE ""', ...lines(truths, 'TRUE'), ...lines(falsehoods, 'FALSE')].join(
    '\n',
  );
  const { value, problems } = await evaluate(t, target(text));
  t.deepEqual(problems, []);
  t.deepEqual([value('t', 'TRUE').split(' ').length, value('t', 'FALSE')], [truths.length * 2, '']);
});

test('one branch is taken, and later conditions are not looked at', async (t) => {
  const chain = `if $target == a {\nset N 1\n} else if $target == b {\nset N 2\nif 0 {\n} else {\nadd N inner\n}
} else if $target != d {\nset N 3\n} else {\nset N 4\n}\nset COPY $N\nif 1 {\n} else if $UNKNOWN < x {\n}\n`;
  const { value, problems } = await evaluate(t, chain + target('', 'a b c d'));
  t.deepEqual(problems, []);
  t.deepEqual(
    [...'abcd'].map((name) => value(name, 'COPY')),
    ['1', '2 inner', '3', '4'],
  );
});

test('no branch counts until its capture is in', async (t) => {
  const lines = 'capture V "echo 2.10"\nif $V < 2.9 {\nerror old\n} else {\nset A new\n}\ncapture B "echo $A"';
  const { ran, problems } = await evaluate(t, target(lines));
  t.deepEqual([ran, problems], [['echo 2.10', 'echo new'], []]);
});

test('error and warning report once at their line, with or without targets', async (t) => {
  const { problems, manifest } = await evaluate(t, `warning "In $target"\nif 0 {\nerror no\n}\n${target('', 'a b')}`);
  t.deepEqual(problems, ['default.rave:1:1: warning: In a']);
  t.truthy(manifest);
  const alone = await evaluate(t, `option A OFF ""\nif $A {\n${target('')}} else {\n\terror "Needs A"\n}`);
  t.deepEqual(alone.problems, ['default.rave:7:2: error: Needs A']);
});

test('a bad condition is one error at its place', async (t) => {
  for (const [lines, expected] of Object.entries({
    'if 1.x < 2 {\n} else {\nerror no\n}': /:2:4: error: '<' compares dotted numbers .* '1.x' is none/,
    'if 1 >= "" {\n}': /:2:9: error: '>=' compares dotted numbers/,
    'if a = b {\n} else {\nerror no\n}': /:2:6: error: unknown comparison '=' \(write '=='\)/,
    'if a == {\n}': /:2:6: error: 'if' takes 1 argument or 3, not 2 .*empty/,
    'if ! 1 {\n}': /write 'unless/,
    'if 1 && 1 {\n}': /inside the other/,
    'if 1 {\n}\nelse {\n}': /:4:1: error: 'else' must stand after the '}'/,
    'if 1 {\n} else {\n} else {\n}': /:4:3: error: 'else' follows 'if' or 'unless', not the 'else' of line 3/,
    'platform linux {\n} else {\n}': /:3:3: error: .* not the 'platform' of line 2/,
    'if 1 {\n} else when 1 {\n}': /:3:8: error: only 'if' or '{' may follow 'else'/,
    'if 1 {\n} else if {\n}': /:3:8: error: 'if' takes 1 argument or 3, not 0/,
    'if 1 {\n} else\n}': /:3:3: error: 'else' needs a block/,
    'if 1 {\n} else {\nconfig a {\n}\n}': /:4:1: error: 'config' cannot stand inside 'else'/,
    'error two words': /:2:11: error: 'error' takes 1 argument, not 2/,
  })) {
    const { problems } = await evaluate(t, target(lines));
    t.is(problems.length, 1, `${lines}\n${problems.join('\n')}`);
    t.regex(problems[0], expected);
  }
});

test('the formatter keeps else level with its if', (t) => {
  t.is(
    format('if a {\nset A 1\n\n  }   else  if b ==  c {\n\nfor_tests {\nset A 2\n}\n} else { # last\n}\n'),
    'if a {\n\tset A 1\n} else if b == c {\n\tfor_tests {\n\t\tset A 2\n\t}\n} else { # last\n}\n',
  );
});
