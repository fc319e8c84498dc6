import { evaluate, target } from '../rig/evaluation.js';
import { test } from '../rig/test.js';

test('expansion takes both forms, inside any quotes, and keeps other dollars and backslashes', async (t) => {
  const { value } = await evaluate(t, target("set A 1\nset B '${A}x' $A- '\\$A' '\\\\' '$ \\n $(x) ${a-b}'"));
  t.is(value('t', 'B'), '1x 1- $A \\ $ \\n $(x) ${a-b}');
});

test('names are looked up among variables, then the environment', async (t) => {
  const { value } = await evaluate(t, target('set A mine\nset B $A $E\nadd FLAGS -g'), {
    env: { A: 'no', E: 'env', FLAGS: '-no' },
  });
  t.is(value('t', 'B'), 'mine env');
  t.is(value('t', 'FLAGS'), '-g');
});

test('an unknown name is one error, with its place and the nearest name', async (t) => {
  const { problems } = await evaluate(t, 'set name x\nset A "-D${nmae}"\nset B $A\ntarget a b {\n}');
  t.deepEqual(problems, ["default.rave:2:10: error: unknown variable 'nmae' (did you mean 'name'?)"]);
});

test('built-in variables follow the file and the target', async (t) => {
  const { value, project } = await evaluate(t, {
    'default.rave': 'set R $dir $dirname $target $config\nconfig c {\n}\nload a/b/x.rave',
    'a/b/x.rave': target('set S $dir $dirname "\\\\${builddir}" ${builddir}', '$dirname'),
  });
  t.is(value('b/c', 'R'), '. project b c');
  t.is(value('b/c', 'S'), `a/b b ${project.builddir} ${project.builddir}`);
});

test('block headers and load do not see variables', async (t) => {
  const { problems } = await evaluate(t, 'set A x\ntarget $A {\n}\nload $A');
  t.is(problems.filter((problem) => problem.includes('see only dir, dirname and the environment')).length, 2);
});

test('constructor and __proto__ are ordinary names', async (t) => {
  const { value, names, problems } = await evaluate(
    t,
    target('add __proto__ a\nadd constructor $__proto__\nrequire constructor', '__proto__') + target('', 'constructor'),
  );
  t.deepEqual(problems, []);
  t.is(value('__proto__', 'constructor'), 'a');
  t.deepEqual(names, ['__proto__', 'constructor']);
  t.regex((await evaluate(t, target('set A $toString'))).problems[0], /unknown variable 'toString'/);
});

test('file dependencies are inherited, added to and replaced, in any spelling', async (t) => {
  const { files } = await evaluate(t, {
    'default.rave': target(
      'set a ./sub/../a.txt\nset b "$PWD/b.txt"\nset X -f$a\nadd X -f$b\nset Y $X\nset Y none\nset D sub\nadd Z --file a.txt',
    ),
    'a.txt': '',
    'b.txt': '',
    'sub/x': '',
  });
  t.deepEqual(files('t', 'X'), ['a.txt', 'b.txt']);
  t.deepEqual([files('t', 'Y'), files('t', 'D'), files('t', 'Z')], [[], [], ['a.txt']]);
});

test('a capture runs once for all targets, in the root, and is not expanded again', async (t) => {
  const { value, files, ran } = await evaluate(t, {
    'default.rave': 'set f v.txt\ncapture V "cat $f"\ncapture W "echo \'$V\'!"\ntarget a b {\n}',
    'v.txt': '${x}\n',
  });
  t.is(value('b', 'W'), '${x}!');
  t.deepEqual(ran, ['cat v.txt', "echo '${x}'!"]);
  t.deepEqual(files('a', 'V'), []);
});

test('a failing capture keeps its output and warns with its stderr', async (t) => {
  const { value, problems } = await evaluate(t, target('capture V "echo out; echo oops >&2; exit 3"'));
  t.is(value('t', 'V'), 'out');
  t.deepEqual(problems, ['default.rave:2:11: warning: this capture exited with code 3: oops']);
});

test("a directory's name never runs as shell, whatever the quoting", async (t) => {
  const directory = `it's "$(touch ran)"`;
  const { value, project } = await evaluate(t, {
    'default.rave': 'load */x.rave',
    [`${directory}/x.rave`]: target('set f $dir/v\ncapture V "cat $f \'$f\' \\"$f\\"; echo \\"$(cat \'$f\')\\""'),
    [`${directory}/v`]: 'v',
  });
  t.is(value('t', 'V'), 'vvvv');
  t.false(project.has('ran'));
});
