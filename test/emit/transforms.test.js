import { encodeText } from '../../src/base/text.ts';
import { evaluate, target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { compilesWith, isInstalled, needs, needsThat, test } from '../rig/test.js';

function bundleOf(t, files, lines = '') {
  const project = new Project(t, {
    'default.rave': target(`prefix A.app\nfiles r/* .\n${lines}`),
    ...Object.fromEntries(
      Object.entries(files).map(([name, content]) => [name.startsWith('../') ? name.slice(3) : `r/${name}`, content]),
    ),
  });
  return { project, result: (name, encoding) => project.read(project.built(`A.app/${name}`), encoding) };
}

test('the longest ending wins, at a word boundary', async (t) => {
  const { project, result } = bundleOf(t, { 'App-Info.plist': '${target}', 'MyInfo.plist': '${target}' });
  await project.run('rave build');
  t.deepEqual([result('App-Info.plist'), result('MyInfo.plist')], ['t', '${target}']);
});

test('values come from PLIST_FLAGS, YEAR, variables and the environment, escaped for the file', async (t) => {
  const { project, result } = bundleOf(
    t,
    {
      'Info.plist': '<plist>${A} ${B} ${YEAR} ${E}</plist>',
      'Old-Info.plist': '{ a = "${A}"; b = ${B}; c = ${A}; }',
      'InfoPlist.strings': 'a = "${A} ${C}";',
      'Other.strings': '"a" = "${B} ${unknown}";',
    },
    `set A no\nset B var\nset YEAR no\nset C '\\\${B}'\nadd PLIST_FLAGS "-d'A=<\\"&>'"`,
  );
  await project.run('rave build', { env: { B: 'no', E: 'env' } });
  t.is(result('Info.plist'), `<plist>&lt;&quot;&amp;&gt; var ${new Date().getFullYear()} env</plist>`);
  t.is(result('Old-Info.plist'), '{ a = "<\\"&>"; b = var; c = "<\\"&>"; }');
  t.is(result('InfoPlist.strings', 'utf16le'), '\ufeffa = "<\\"&> ${B}";');
  t.is(result('Other.strings', 'utf16le'), '\ufeff"a" = "var ${unknown}";');
});

test('an unknown name in a plist is an error with its place', async (t) => {
  const { project } = bundleOf(t, { 'Info.plist': '<plist>\r\n ${NOPE}</plist>' });
  t.regex(await project.fails('rave build'), /^r\/Info.plist:2:2: error: unknown variable 'NOPE'/m);
});

test('resources read the same in every encoding, and a binary plist is unharmed', async (t) => {
  const binary = Buffer.from('bplist00\xd1\x01${target}\xff\x00', 'latin1');
  const forms = [
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', true],
    ['utf-16le', false],
  ];
  const texts = {
    '-Info.plist': '<plist>é ${target}</plist>',
    '.strings': 'a = "é ${target}";',
    '.md': 'title: T\r\n\r# é  \r\n',
  };
  const files = forms.flatMap(([encoding, hasMark], index) =>
    Object.entries(texts).map(([ending, text]) => [index + ending, encodeText({ text, encoding, hasMark })]),
  );
  const { project, result } = bundleOf(t, {
    ...Object.fromEntries(files),
    'Info.plist': binary,
    'c.strings': Buffer.from('/* \xe9 */ a = "b";', 'latin1'),
  });
  await project.run('rave build');
  t.deepEqual(result('Info.plist', null), binary);
  t.regex(result('c.strings', 'utf16le'), / a = "b";$/);
  for (const [index, [encoding, hasMark]] of forms.entries()) {
    t.deepEqual(result(`${index}-Info.plist`, null), encodeText({ text: '<plist>é t</plist>', encoding, hasMark }));
    t.deepEqual(
      result(`${index}.strings`, null),
      encodeText({ text: 'a = "é t";', encoding: encoding.replace('-8', '-16le'), hasMark: true }),
    );
    t.is(result(`${index}.html`), '<h1>é</h1>\n');
  }
});

test('a Latin-1 byte in what users would read is refused with its place', async (t) => {
  const { project } = bundleOf(t, { 'a.strings': Buffer.from('\na = "http://\xe9";', 'latin1') });
  t.regex(await project.fails('rave build'), /r\/a.strings:2:13: error: this is not valid UTF-8/);
});

test('a plist is read in the encoding that it declares', async (t) => {
  const xml = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?>\n<a>${text}</a>`;
  const bytes = (encoding, text) => Buffer.from(xml(encoding, text), 'latin1');
  const { project, result } = bundleOf(
    t,
    {
      'a-Info.plist': bytes('windows-1251', '\xc4\xe0 ${A}'),
      // The second byte of this character is a brace.
      'b-Info.plist': bytes('Shift_JIS', '\x96\x7b${A}'),
      'c.strings': bytes('windows-1252', '\x80 ${A}'),
    },
    'set A Я',
  );
  await project.run('rave build');
  t.deepEqual(result('a-Info.plist', null), bytes('windows-1251', '\xc4\xe0 &#1071;'));
  t.deepEqual(result('b-Info.plist', null), bytes('Shift_JIS', '\x96\x7b&#1071;'));
  t.is(result('c.strings', 'utf16le'), `\ufeff${xml('UTF-16', '€ Я')}`);
  project.write({ 'r/b-Info.plist': bytes('Shift_JIS', '\x96') });
  t.regex(await project.fails('rave build'), /b-Info.plist:2:4: error: this is not valid shift_jis/);
});

test("Markdown templates get the head's keys as text, and are dependencies", async (t) => {
  const { project, result } = bundleOf(
    t,
    { 'a.md': 'Title: A <b> & c\nAuthor: me\n\ntext', 'b.mdown': '`<%= code %>`', '../h.html': '${title}|${author}|' },
    'add MD_FLAGS "-h h.html -t Usual"',
  );
  await project.run('rave build');
  t.is(result('a.html'), 'A &lt;b&gt; &amp; c|me|<p>text</p>\n');
  t.regex(result('b.html'), /^Usual\|/);
  project.write({ 'h.html': '<%= title %>' });
  t.regex(await project.fails('rave build'), /h.html:1:1: error: this is a Ruby template: it needs a 'transform'/);
});

test('resources that need a transform of their own say so', async (t) => {
  const { problems } = await evaluate(t, {
    'default.rave': target('prefix A.app\nfiles r/* .'),
    'r/A.icon/icon.json': '',
    'r/B.tbz.bl': '',
  });
  t.is(problems.filter((problem) => /warning: .* needs a 'transform'/.test(problem)).length, 2);
});

test('custom transforms chain, override, take directories, and survive any name', async (t) => {
  const { project, result } = bundleOf(
    t,
    { "it's $x.up": 'a', 'A.icon/1': '', 'A.icon/2': '' },
    `transform .up .md "tr a-z A-Z < '\${in}' > '\${out}'"\ntransform .md .txt "cat \\"\${in}\\" \${in} > \${out}"\ntransform .icon Assets.car "ls \${in} > \${out}"`,
  );
  await project.run('rave build');
  t.deepEqual([result("it's $x.txt"), result('Assets.car')], ['AA', '1\n2\n']);
  t.deepEqual(await project.steps('rave build'), []);
  project.remove('r/A.icon/2');
  await project.run('rave build');
  t.is(result('Assets.car'), '1\n');
});

test('a failed transform leaves no output', async (t) => {
  const { project } = bundleOf(t, { 'a.x': '' }, 'transform .x .y "echo half > ${out}; false"');
  await project.fails('rave build');
  t.false(project.has(project.built('A.app/a.y')));
});

test('a generator built in the project runs first, and again when it changes', async (t) => {
  const generator = (n) => `#include <stdio.h>\nint main(void) { puts("#define N ${n}"); return 0; }`;
  const project = new Project(t, {
    'default.rave': `transform .tpl .h "'\${@gen}' > '\${out}'"\n${target('sources gen.c\nexecutable gen', 'gen')}${target('sources main.c n.tpl\nexecutable app', 'app')}`,
    'gen.c': generator(1),
    'n.tpl': '',
    'main.c': printing('N', '#include "n.h"'),
  });
  t.is(await project.output('rave run app'), '1');
  project.write({ 'gen.c': generator(2) });
  t.is(await project.output('rave run app'), '2');
  t.deepEqual(await project.steps('rave build'), []);
});

needs('ragel')('ragel output finds the headers beside its source', async (t) => {
  const machine =
    '%%{ machine m; include m "rule.rl"; write data; }%%\nint main() { int cs, n = BASE; const char *p = "123", *pe = p + 3;\n%% write init;\n%% write exec;\nprintf("%d", n); }\n';
  const project = new Project(t, {
    'default.rave': target('set RAGEL_FLAGS -G2\nsources src/*.cc.rl\nexecutable t'),
    'src/rule.rl': '%%{ machine m; main := digit+ @{ n++; }; }%%\n',
    'src/base.h': '#include <cstdio>\n#define BASE 10\n',
    'src/count.cc.rl': `#include "base.h"\n${machine}`,
  });
  t.is(await project.output('rave run t'), '13');
  project.edit('src/rule.rl', 'n++', 'n--');
  t.is(await project.output('rave run t'), '7');
  t.deepEqual(await project.steps('rave build'), []);
});

const hasCapnp = ['capnp', 'capnpc-c++'].every(isInstalled) && compilesWith('capnp/common.h', '-lcapnp', '-lkj');

needsThat(hasCapnp, 'capnp with its headers and libraries')(
  "sources wait for capnp's header and include it by its bare name",
  async (t) => {
    const project = new Project(t, {
      'default.rave': target('sources src/*.{cc,capnp}\nlibraries capnp kj\nexecutable t'),
      'src/main.cc': '#include "record.capnp.h"\n#include <cstdio>\nint main() { printf("%d", ANSWER); }\n',
      'src/record.capnp': '@0xd3f1a2b4c5e69788;\nconst answer :Int32 = 42;\n',
    });
    t.is(await project.output('rave run t'), '42');
    t.deepEqual(await project.steps('rave build'), []);
  },
);
