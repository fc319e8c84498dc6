import { encodeText } from '../../src/base/text.ts';
import { parse } from '../../src/graph/syntax/parser.ts';
import { evaluate } from '../rig/evaluation.js';
import { test } from '../rig/test.js';

const wordsOf = (text) => parse('f', text).lines.map(({ command, args }) => [command, ...args.map((arg) => arg.text)]);
const problemsOf = (text) =>
  parse('f', text).diagnostics.map(
    ({ span, message, hint }) => `${span.line}:${span.column} ${message}${hint ? ` (${hint})` : ''}`,
  );

test('words split as in a POSIX shell', (t) => {
  t.deepEqual(wordsOf(String.raw`set A 'b \ "c' "d\$\"\\\e" f\ g h'i'"j" ""`), [
    ['set', 'A', 'b \\ "c', 'd$"\\\\e', 'f g', 'hij', ''],
  ]);
});

test('comments start at an unquoted # that starts a word', (t) => {
  t.deepEqual(wordsOf('# one \\\nset A b#c "#d" # it\'s rest'), [['set', 'A', 'b#c', '#d']]);
});

test('a final backslash continues the line, and words keep their places', (t) => {
  const text = 'sources a.c \\  \n\tb.c "c\\\nd.c"\nheaders x.h \\';
  t.deepEqual(wordsOf(text), [
    ['sources', 'a.c', 'b.c', 'cd.c'],
    ['headers', 'x.h'],
  ]);
  t.like(parse('f', text).lines[0].args[1], { line: 2, column: 2 });
});

test('only a bare final brace opens a block', (t) => {
  t.deepEqual(wordsOf('sources *.{c,mm}\nset A "{"'), [
    ['sources', '*.{c,mm}'],
    ['set', 'A', '{'],
  ]);
});

for (const [text, expected] of [
  ['sorces a.c', /^1:1 unknown command 'sorces' \(did you mean 'sources'\?\)$/],
  ['Target a {\n}', /^1:1 unknown command 'Target' \(did you mean 'target'\?\)$/],
  ['executable a b', /^1:14 'executable' takes 1 argument, not 2/],
  ['files a', /^1:1 'files' takes at least 2 arguments, not 1/],
  ['set A "b', /^1:7 unclosed quote/],
  ['target a {', /^1:1 unclosed block/],
  ['\n  }', /^2:3 stray '}'/],
  ['sources a {\n}', /^1:1 'sources' takes no block/],
  ['target a\n{\n}', /^1:1 'target' needs a block: '\{' must be the last word on the same line/],
  ['target a { sources a.c }', /^1:1 'target' needs a block/],
  ['set X = 1', /^1:7 'set' takes no '='/],
  ['add X+=1', /^1:5 'add' takes no '='/],
  ['X = 1', /set NAME VALUE/],
  ['set A “b c”', /^1:7 curly quotes/],
  ['set\u00a0A b', /^1:1 a no-break space \(U\+00A0\)/],
  ['\x1b[31mset A b', /^1:1 this holds a terminal's colour code/],
  ['constructor x', /unknown command 'constructor'/],
]) {
  test(`${JSON.stringify(text)} gives one error that names the cause`, (t) => {
    t.is(problemsOf(text).length, 1, problemsOf(text).join('\n'));
    t.regex(problemsOf(text)[0], expected);
  });
}

test('a line with a password is masked in diagnostics', (t) => {
  for (const text of ['notarize me hunter2', 'notarise me hunter2 id', 'notarize me \\\n "hunter2 id']) {
    const { diagnostics } = parse('f', text);
    t.is(diagnostics.length, 1);
    t.false(diagnostics[0].span.source.includes('hunter2'));
  }
});

const CLEAN = '# Café\ntarget t {\n\tset A "é b" \\\n\t\tc\n}\n';
const inEncoding = (encoding, hasMark) => encodeText({ text: CLEAN, encoding, hasMark });
for (const [name, saved] of Object.entries({
  'a byte-order mark': inEncoding('utf-8', true),
  'UTF-16LE': inEncoding('utf-16le', true),
  'UTF-16BE': inEncoding('utf-16be', true),
  'UTF-16 with no mark': inEncoding('utf-16le', false),
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  CR: CLEAN.replaceAll('\n', '\r'),
  'no final newline': CLEAN.trimEnd(),
  'trailing spaces': CLEAN.replaceAll('\n', ' \t\n'),
  'a Latin-1 byte in a comment': Buffer.concat([Buffer.from('# \xe9\n', 'latin1'), Buffer.from(CLEAN)]),
})) {
  test(`a file saved with ${name} reads as the clean one`, async (t) => {
    const { problems, value } = await evaluate(t, { 'default.rave': saved });
    t.deepEqual(problems, []);
    t.is(value('t', 'A'), 'é b c');
  });
}

test('a Latin-1 byte in a word is refused, not guessed', async (t) => {
  const { problems } = await evaluate(t, { 'default.rave': Buffer.from('set A \xe9\n', 'latin1') });
  t.deepEqual(problems, ['default.rave:1:7: error: this is not valid UTF-8 (save the file as UTF-8)']);
});
