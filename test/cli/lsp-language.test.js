import { Editor } from '../rig/editor.js';
import { Project } from '../rig/project.js';
import { test } from '../rig/test.js';

const FILE = 'default.rave';
const FILES = {
  [FILE]: `option BACKEND epoll "How to *wait*" epoll poll
target my-lib {
	sources src/a.c -mavx2
	if \${BACKEND} == poll {
		set A 1
	} else if \${BACKEND} != x {
		set A 2
	} else {
		error "None"
	}
	for_tests {
		set A 3
		add FLAGS -I\${RAVE_PREFIX}/$A
	}
}
target "my app" {
	require my-l 'my'
	copy @my- x
}
load more.rave
`,
  'more.rave': 'if ${BACKEND} == poll {\n\tload extra.rave\n}\n',
  'src/a.c': '',
};

test('options, branches, flags and for_tests have hovers, definitions, colours and symbols', async (t) => {
  const capabilities = { textDocument: { documentSymbol: { hierarchicalDocumentSymbolSupport: true } } };
  const editor = await Editor.start(new Project(t, FILES), capabilities);
  const hover = async (around, file = FILE) => (await editor.askAt('hover', file, around)).contents.value;
  t.regex(await hover('${BACK|END}', 'more.rave'), /^How to \*wait\*\n.*one of epoll poll\n\nepoll$/);
  t.regex(await hover('} el|se {'), /^\} else \{\n/);
  t.regex(await hover('else i|f'), /^if CONDITION \{\n/);
  t.is(await hover('-mav|x2'), 'A flag for the files of this line.');
  t.is(await hover('/$|A'), 'my-lib: 3');
  t.is(await hover('set |A 1'), 'my-lib: 2');
  t.regex(await hover('RAVE_P|REFIX'), /\n\/usr\/local$/);
  const [definition] = await editor.askAt('definition', 'more.rave', '${BACK|END}');
  t.is(editor.show(definition), 'default.rave:1 BACKEND');
  t.regex(
    (await editor.tokens(FILE)).join(' '),
    /\}:operator else:keyword if:keyword \$\{BACKEND\}:variable !=:operator x:string \{:operator/,
  );
  const [, library] = await editor.ask('documentSymbol', FILE);
  t.deepEqual(
    library.children.map(({ name, range }) => `${name} ${range.start.line}-${range.end.line}`),
    ['if ${BACKEND} == poll 3-5', 'else if ${BACKEND} != x 5-7', 'else 7-9', 'for_tests 10-13'],
  );
});

test('each completion says which text it replaces', async (t) => {
  const editor = await Editor.start(new Project(t, FILES));
  const lines = async (around) => {
    const items = await editor.askAt('completion', FILE, around);
    return items.map(({ textEdit }) => editor.edited(FILE, [textEdit]).split('\n')[textEdit.range.start.line].trim());
  };
  t.deepEqual(await lines('require my-l|'), ["require my-lib 'my'", "require 'my app' 'my'"]);
  t.deepEqual(await lines("'my|'"), ["require my-l 'my-lib'", "require my-l 'my app'"]);
  t.deepEqual(await lines('@my-|'), ['copy @my-lib x', "copy @'my app' x"]);
  t.deepEqual(await lines('== poll|'), ['if ${BACKEND} == epoll {', 'if ${BACKEND} == poll {']);
  t.deepEqual(await lines('} else| {'), ['} else {']);
  t.true((await lines('!=| x')).includes('} else if ${BACKEND} >= x {'));
  t.true((await lines('{RAVE_PREFIX|}')).includes('add FLAGS -I${RAVE_LIBDIR}/$A'));
  t.true((await lines('copy|')).includes('install_as @my- x'));
});

test('an editor gets only what it said it can take', async (t) => {
  const project = new Project(t, FILES);
  const seenBy = async (textDocument) => {
    const editor = await Editor.start(project, { textDocument });
    const kindAt = async (around) => (await editor.askAt('completion', FILE, around)).at(-1).kind;
    return {
      rename: editor.capabilities.renameProvider,
      hover: (await editor.askAt('hover', FILE, 'src/a|.c')).contents,
      kinds: [await kindAt('sources |src'), await kindAt('== |poll')],
      tokens: (await editor.tokens(FILE)).filter((token) => /^(?:target|my-lib|\{):/.test(token)).slice(0, 3),
    };
  };
  t.deepEqual(await seenBy({ semanticTokens: { tokenTypes: ['keyword', 'class'], tokenModifiers: [] } }), {
    rename: true,
    hover: { kind: 'plaintext', value: '1 match:\n\nsrc/a.c' },
    kinds: [17, 12],
    tokens: ['target:keyword', 'my-lib:class', 'target:keyword'],
  });
  const modern = {
    rename: { prepareSupport: true },
    hover: { contentFormat: ['markdown'] },
    completion: { completionItemKind: { valueSet: [19, 20] } },
  };
  t.deepEqual(await seenBy(modern), {
    rename: { prepareProvider: true },
    hover: { kind: 'markdown', value: '1 match:\n\n```text\nsrc/a.c\n```' },
    kinds: [19, 20],
    tokens: ['target:keyword', 'my-lib:class+declaration', '{:operator'],
  });
});
