import { evaluate, target } from '../rig/evaluation.js';
import { test } from '../rig/test.js';

test('lines run by group, then own file before loaded ones, then in reading order', async (t) => {
  const inAll = (who) =>
    `config c {\narch x {\nadd O ${who}-config-arch\n}\nadd O ${who}-config\n}\narch x {\nadd O ${who}-arch\n}\nadd O ${who}\n`;
  const { value } = await evaluate(t, {
    'default.rave': `load b.rave a.rave\nextend t {\n${inAll('e')}}\ntarget t {\n${inAll('t')}}\n${inAll('g')}target t {\nadd O t2\n}`,
    'b.rave': 'add O b',
    'a.rave': 'add O a',
  });
  t.is(
    value('t/c', 'O'),
    'g b a t t2 e g-config t-config e-config g-arch g-config-arch t-arch t-config-arch e-arch e-config-arch',
  );
});

test('other commands see the final values', async (t) => {
  const { slice } = await evaluate(t, target('set n one\nexecutable $n\nset n two'));
  t.is(slice('t').executable.path, 'two');
});

test('configs come from the global blocks, the target and its extensions', async (t) => {
  const { labels } = await evaluate(
    t,
    `config a {\n${target('', 'only')}}\nconfig b {\n}\n${target('config own {\n}')}extend t {\nconfig more {\n}\n}`,
  );
  t.deepEqual(labels, ['only/a', 't/a', 't/b', 't/own', 't/more']);
});

test('load works within its block, and no match is fine', async (t) => {
  const { value, slice, problems } = await evaluate(t, {
    'default.rave': target('load x.rave local.rave', 'a') + target('', 'b'),
    'x.rave': 'set X 1',
  });
  t.deepEqual(problems, []);
  t.is(value('a', 'X'), '1');
  t.false(slice('b').variables.has('X'));
});

test('short names exist only with a default config', async (t) => {
  const text = `config a b {\n}\n${target('executable t\ndefine x true')}`;
  t.false((await evaluate(t, text)).names.includes('t'));
  t.deepEqual((await evaluate(t, text, { config: 'b' })).names.sort(), [
    't',
    't/a',
    't/a/run',
    't/a/x',
    't/b',
    't/b/run',
    't/b/x',
    't/run',
    't/x',
  ]);
});

const bundle = (name, lines) => target(`prefix ${name}.app\n${lines}`, name);
for (const [title, files, expected] of [
  [
    'a load cycle',
    { 'default.rave': 'load a.rave', 'a.rave': 'load default.rave' },
    /^a.rave:1:6: error: load cycle: default.rave -> a.rave -> default.rave/,
  ],
  [
    'extending an unknown target',
    `${target('', 'app')}extend ap {\n}`,
    /:4:8: warning: cannot extend unknown target 'ap' \(did you mean 'app'/,
  ],
  [
    'requiring an unknown target',
    target('require txet') + target('', 'text'),
    /:2:9: error: unknown target 'txet' \(did you mean 'text'/,
  ],
  ['embedding an unknown target', bundle('a', 'copy @x .'), /warning: unknown target 'x'/],
  [
    'requiring a target without the config',
    target('config c {\n}\nrequire u') + target('', 'u'),
    /error: 'u' has no config 'c'/,
  ],
  [
    'requiring a target without the arch',
    target('arch a {\n}\nrequire u') + target('', 'u'),
    /error: 'u' has no arch 'a'/,
  ],
  [
    'several archs with no lipo',
    target('arch a b {\n}\nexecutable t'),
    /:2:6: error: joining several archs needs lipo/,
  ],
  ['a target inside a target', target(target('', 'u')), /'target' cannot stand inside 'target'/],
  ['a name with a slash', target('', 'a/b'), /'a\/b' cannot be a name/],
  ['a product outside the build directory', target('executable ../../x'), /would be outside the build directory/],
  ['actions in a cycle', target('define a "cat ${b}"\ndefine b "cat ${a}"'), /actions form a cycle: a -> b -> a/],
  [
    'bundles in a cycle',
    bundle('a', 'copy @b .') + bundle('b', 'copy @a .'),
    /'a' would contain itself through a cycle: a -> b -> a/,
  ],
  [
    'a tool that requires its embedder',
    target('copy @tool .', 'lib') + target('require lib\nexecutable tool', 'tool'),
    /tool -> lib -> tool .*require_headers/,
  ],
  [
    'a generator that needs its own output',
    { 'default.rave': target('transform .x .c "${@t} > ${out}"\nsources a.x\nexecutable t'), 'a.x': '' },
    /would need itself through a cycle: Transform to _Generated\/t\/a.c -> Finish t -> Link t -> Transform/,
  ],
  [
    'two files for one destination',
    { 'default.rave': bundle('a', 'files x/f R\ncopy y/f R'), 'x/f': '', 'y/f': '' },
    /'x\/f' \(default.rave:3\) and 'y\/f' \(default.rave:4\) are both bound for '.*a.app\/R\/f'/,
  ],
  [
    'two targets with one product',
    target('executable x', 'a') + target('executable x', 'b'),
    /default.rave:2 and .*default.rave:5 are both bound for/,
  ],
  [
    'a file where a directory is needed',
    target('executable x', 'a') + target('executable x/y', 'b'),
    /needs as a directory/,
  ],
  [
    'two headers with one name',
    { 'default.rave': target('headers */h.h'), 'a/h.h': '', 'b/h.h': '' },
    /both exported as <t\/h.h>/,
  ],
  [
    'a source of an unknown kind',
    { 'default.rave': target('sources a.*'), 'a.h': '', 'a.txt': '' },
    /warning: skipping 'a.txt'/,
  ],
  [
    'a name with a line break',
    { 'default.rave': target('sources *.c'), 'a\nb.c': '' },
    /error: the name "a\\nb.c" .* ninja cannot express/,
  ],
  ['expanding a missing file', target('expand E nothing'), /error: no such file: 'nothing'/],
]) {
  test(`${title} is reported once, with its place`, async (t) => {
    const { problems } = await evaluate(t, files);
    t.is(problems.length, 1, problems.join('\n'));
    t.regex(problems[0], expected);
  });
}

test('require cycles are legal, and a library may embed a tool that only uses its headers', async (t) => {
  const text =
    target('require a b\ncopy @tool .', 'a') +
    target('require a', 'b') +
    target('require_headers a\nexecutable tool', 'tool') +
    bundle('app', 'require b');
  t.deepEqual((await evaluate(t, text)).problems, []);
});
