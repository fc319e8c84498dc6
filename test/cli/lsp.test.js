import { Editor } from '../rig/editor.js';
import { target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { test } from '../rig/test.js';

const FILES = {
  'default.rave': 'load */default.rave\nextend text {\n\tset A text\n}\n# text\n',
  'text/default.rave':
    'target "${dirname}" {\n\theaders text.h\n}\ntarget gen {\n\tsources gen.c\n\texecutable gen\n}\n',
  'text/text.h': '#define TEXT 7\n',
  'text/gen.c': printing('1'),
  'app/default.rave': `target app {
	require 'text'
	sources main.c
	executable app
	copy @gen tools
	define made "echo \\
		'\${@gen}' $$gen"
}
`,
  'app/main.c': printing('TEXT', '#include <text/text.h>\n#include "private.h"'),
  'app/private.h': '#include "text/text.h"\n',
};

const MARKDOWN = { textDocument: { hover: { contentFormat: ['markdown', 'plaintext'] } } };

async function editing(t, files = FILES, capabilities = MARKDOWN) {
  const project = new Project(t, files);
  return { project, editor: await Editor.start(project, capabilities) };
}

test('semantic tokens follow quotes, escapes and continued lines', async (t) => {
  const text =
    '\ufefftarget a { # 😀 $x\r\n\tadd FLAGS "é😀$b \\\\$c"\'\\$d\' \\\r\n\t\tx#y\n\tsorces a\n\tdefine d "$$e \\\n ${@t}"\n}\n';
  const { editor } = await editing(t, { 'default.rave': text });
  t.deepEqual(await editor.tokens('default.rave'), [
    ...['target:keyword', 'a:class+declaration', '{:operator', '# 😀 $x:comment'],
    ...['add:keyword', 'FLAGS:variable+defaultLibrary', '"é😀:string', '$b:variable', " \\\\$c\"'\\$d':string"],
    ...['\\:operator', 'x#y:string', 'a:string'],
    ...['define:keyword', 'd:function+declaration', '"$$e \\:string', ' :string', '${@t}:class', '":string'],
    '}:operator',
  ]);
});

test('symbols, of a document and of the workspace', async (t) => {
  const capabilities = { textDocument: { documentSymbol: { hierarchicalDocumentSymbolSupport: true } } };
  const { editor } = await editing(t, FILES, capabilities);
  const found = await editor.connection.sendRequest('workspace/symbol', { query: 'TXt' });
  t.deepEqual(
    found.map(({ name, location }) => `${name} at ${editor.show(location)}`),
    ['text at default.rave:2 text', 'text at text/default.rave:1 "${dirname}"'],
  );
  t.like(await editor.ask('documentSymbol', 'app/default.rave'), [
    { name: 'app', range: { start: { line: 0 }, end: { line: 7 } }, children: [{ name: 'made', detail: 'define' }] },
  ]);
});

test('references to a target, from any of them', async (t) => {
  const { editor } = await editing(t);
  const references = async (file, around, includeDeclaration) =>
    (await editor.askAt('references', file, around, { context: { includeDeclaration } })).map((at) => editor.show(at));
  t.deepEqual(await references('app/default.rave', "'te|xt'", true), [
    'default.rave:2 text',
    "app/default.rave:2 'text'",
    'text/default.rave:1 "${dirname}"',
  ]);
  t.deepEqual(await references('app/default.rave', '$|{@gen}', false), [
    'app/default.rave:5 gen',
    'app/default.rave:7 gen',
  ]);
});

test('a project still builds after its targets are renamed', async (t) => {
  const { project, editor } = await editing(t);
  await editor.apply(await editor.askAt('rename', 'app/default.rave', "'te|xt'", { newName: 'words' }));
  await editor.apply(await editor.askAt('rename', 'text/default.rave', 'target g|en', { newName: 'maker' }));
  await editor.apply(await editor.askAt('rename', 'app/default.rave', 'target a|pp', { newName: "Bob's $app" }));
  t.is(project.read('default.rave'), FILES['default.rave'].replace('extend text', 'extend words'));
  t.regex(project.read('app/default.rave'), /@maker tools[^]*'\$\{@maker\}' \$\$gen/);
  t.is(await project.run('rave check'), '');
  t.is(await project.output(['rave', 'run', "Bob's $app"]), '7');
});

test('a rename that cannot be complete is refused, with the reason', async (t) => {
  const { editor } = await editing(t, { ...FILES, 'x/default.rave': target('set N app\nrequire_headers $N') });
  for (const [around, newName, message] of [
    ['target a|pp', 'b', /^x\/default.rave:3 gets to 'app' through a variable/],
    ['@g|en', 'text', /a target 'text' already, at text\/default.rave:1/],
    ['@g|en', 'a/b', /no '\/'/],
    ['@g|en', 'a"b', /app\/default.rave:5 needs a name of letters/],
    ['ma|in.c', 'b', /only targets/],
  ])
    await t.throwsAsync(editor.askAt('rename', 'app/default.rave', around, { newName }), { message });
});

test('paths complete, spelled for where they stand', async (t) => {
  const names = ['top.c', 'a/src/x.c', 'a/src/.dot', 'a/src/my $[1].c', 'a/more.rave'];
  const { editor } = await editing(t, {
    'default.rave': 'load a/default.rave',
    ...Object.fromEntries(names.map((name) => [name, ''])),
  });
  const file = 'a/default.rave';
  const completed = async (line) => {
    await editor.open(file, target(`set S src\n${line.replace('|', '')}`));
    const items = await editor.askAt('completion', file, `src\n${line}`);
    return items.map(({ textEdit }) => editor.edited(file, [textEdit]).split('\n')[2]);
  };
  t.deepEqual(await completed('sources |'), ['sources default.rave', 'sources more.rave', 'sources src/']);
  t.deepEqual(await completed('copy a $S/x|'), ["copy a $S/'my \\$\\[1\\].c'", 'copy a $S/x.c']);
  t.deepEqual(await completed('sources "${dir}/src/|"'), [
    'sources "${dir}/src/my \\\\$\\\\[1\\\\].c"',
    'sources "${dir}/src/x.c"',
  ]);
  t.deepEqual(await completed('headers src/.|'), ['headers src/.dot']);
  t.deepEqual(await completed('load ../|'), ['load ../a/', 'load ../default.rave']);
  t.deepEqual(await completed('expand A |'), ['expand A a/', 'expand A default.rave', 'expand A top.c']);
  t.deepEqual(await completed('sources a # src/|'), []);
  t.deepEqual(await completed('executable |'), []);
  await editor.open(file, target((await completed('sources src/|'))[0]));
  t.deepEqual(
    (await editor.askAt('definition', file, 's|rc/')).map((at) => editor.show(at)),
    ['a/src/my $[1].c:1'],
  );
});

test('formatting edits the lines that change, and nothing in a broken file', async (t) => {
  const { editor } = await editing(t, { 'default.rave': '\ufeff target a {\r\n\r\nset  A b\r\n}\r\n', 'b.rave': ' }' });
  const edits = await editor.ask('formatting', 'default.rave', { options: { tabSize: 2, insertSpaces: true } });
  t.is(editor.edited('default.rave', edits), '\ufefftarget a {\r\n\tset A b\r\n}\r\n');
  t.is(edits.length, 3);
  t.deepEqual(await editor.ask('formatting', 'b.rave'), []);
});

test('a file that nothing loads has its syntax checked, and a hint', async (t) => {
  const { editor } = await editing(t);
  await editor.open('stray.rave', 'require nothing\nsorces a.c\n');
  t.deepEqual(await editor.problems('stray.rave'), [
    "2 E unknown command 'sorces'; did you mean 'sources'?",
    "1 H this file is not loaded, so only its syntax is checked; name it in a 'load' line",
  ]);
});

test('a file in a directory that does not exist yet works, in a project or outside any', async (t) => {
  const { project, editor } = await editing(t);
  await editor.open('default.rave');
  t.deepEqual(await editor.problems('default.rave'), []);
  await editor.open('new/default.rave', target('require txet'));
  t.deepEqual(await editor.problems('new/default.rave'), ["2 E unknown target 'txet'; did you mean 'text'?"]);
  await editor.open('../not/yet/default.rave', target('set A b\nset B $A'));
  t.regex((await editor.askAt('hover', '../not/yet/default.rave', '$|A')).contents.value, /t: b/);
  t.false(project.has('new') || project.has('../not'));
});

test("requests before initialize and after shutdown get the protocol's errors", async (t) => {
  const editor = new Editor(new Project(t, FILES));
  const { connection, server } = editor;
  await t.throwsAsync(editor.ask('documentSymbol', 'default.rave'), { code: -32002 });
  await connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities: {} });
  t.is(await connection.sendRequest('shutdown'), null);
  await t.throwsAsync(editor.askAt('hover', 'default.rave', 'lo|ad'), { code: -32600 });
  await t.throwsAsync(connection.sendRequest('shutdown'), { code: -32600 });
  await connection.sendNotification('exit');
  t.is((await server).exitCode, 0);
});

const LIBRARY = {
  'default.rave': `config host cross {
}
target gen {
	sources gen.c
	executable gen
}
target lib {
	probe HAVE c++ header stdio.h
	probe OK compiles gen.c
	export FLAGS -DA
	include inc
	configure config.h.in pack/config.h
	generate table.h data/*.txt !data/b.txt @gen "'\${@gen/host}' > '\${out}'"
	if \${HAVE} {
		set INNER in-lib
		add FLAGS -D$INNER
	}
	install pack/config.h data/a* @gen share
}
target other {
	set INNER in-other
}
platform ${process.platform === 'linux' ? 'macos' : 'linux'} {
	load foreign.rave
}
`,
  'foreign.rave': 'extend lib {\n\trequire gen\n}\n',
  'gen.c': printing('1'),
  ...Object.fromEntries(['config.h.in', 'inc/a.h', 'data/a.txt', 'data/b.txt'].map((name) => [name, ''])),
};

test('completion in the commands of libraries', async (t) => {
  const { editor } = await editing(t, LIBRARY);
  await editor.open('default.rave');
  const labels = async (around) => (await editor.askAt('completion', 'default.rave', around)).map(({ label }) => label);
  t.deepEqual(await labels('platform |'), ['linux', 'macos']);
  const kinds = await labels('c++ he|ader');
  t.true(kinds.includes('header') && !kinds.includes('c++'));
  t.deepEqual(await labels('OK |comp'), [...kinds, 'c', 'c++', 'objc', 'objc++']);
  t.deepEqual(await labels('export |F'), ['FLAGS', 'C_FLAGS', 'CXX_FLAGS', 'OBJC_FLAGS', 'OBJCXX_FLAGS']);
  t.deepEqual(await labels('include |inc'), ['data/', 'inc/']);
  t.deepEqual(await labels('!data/|b'), ['a.txt', 'b.txt']);
  t.deepEqual(await labels('install pack/|'), ['config.h']);
  t.deepEqual(await labels('a* @|gen'), ['gen', 'lib', 'other']);
  t.deepEqual(await labels('${@gen/|host'), ['host', 'cross']);
  t.deepEqual((await labels('${|out')).slice(0, 4), ['in', 'out', 'outdir', 'depfile']);
  t.true((await labels('compiles |gen')).includes('gen.c'));
  t.deepEqual(await labels('header |stdio'), []);
});

test('hover, definitions and colours in the commands of libraries, with no probe run', async (t) => {
  const { project, editor } = await editing(t, LIBRARY);
  const hover = async (around) => (await editor.askAt('hover', 'default.rave', around)).contents.value;
  const definitions = async (around) =>
    (await editor.askAt('definition', 'default.rave', around)).map((at) => editor.show(at));
  t.regex(await hover('if ${H|AVE}'), /unknown: it needs a capture or a probe/);
  t.false(project.has(project.builddir));
  project.edit('default.rave', 'stdio.h', 'stdlib.h');
  await project.run('rave gen');
  t.regex(await hover('if ${H|AVE}'), /unknown/);
  project.edit('default.rave', 'stdlib.h', 'stdio.h');
  await project.run('rave gen');
  t.regex(await hover('if ${H|AVE}'), /lib\/host: 1/);
  t.regex(await hover('-D$IN|NER'), /^```text\nlib\/host: in-lib\nlib\/cross: in-lib\n```$/);
  t.regex(await hover('c++ he|ader'), /probe NAME header FILE…[^]*can be included/);
  t.regex(await hover('data/*|.txt'), /^1 match:[^]*data\/a.txt/);
  t.regex(await hover('!data/|b'), /^1 match:[^]*data\/b.txt/);
  t.regex(await hover('data/a|*'), /data\/a.txt/);
  t.regex(await hover('${o|ut}'), /first output/);
  t.regex(await hover('${@g|en/host}'), /gen\/host, defined at default.rave:3/);
  t.deepEqual(await definitions('if ${H|AVE}'), ['default.rave:8 HAVE']);
  t.deepEqual(await definitions('configure co|nfig.h.in'), ['config.h.in:1']);
  t.deepEqual(await definitions('install pa|ck'), ['default.rave:12 pack/config.h']);
  t.deepEqual(await definitions('a* @g|en'), ['default.rave:3 gen']);
  const tokens = await editor.tokens('default.rave');
  for (const token of ['c++:keyword', 'header:keyword', 'HAVE:variable', '!:operator', '${@gen/host}:class'])
    t.true(tokens.includes(token), token);
});

test("rename reaches tools of other configs, and another platform's files", async (t) => {
  const { project, editor } = await editing(t, LIBRARY);
  await editor.apply(await editor.askAt('rename', 'default.rave', '${@g|en/host}', { newName: 'maker' }));
  t.is(project.read('default.rave'), LIBRARY['default.rave'].replace(/(?<=@|target )gen\b/g, 'maker'));
  t.is(project.read('foreign.rave'), 'extend lib {\n\trequire maker\n}\n');
  await editor.open('foreign.rave');
  t.regex((await editor.problems('foreign.rave')).join(), /^1 H .* does not count here$/);
});
