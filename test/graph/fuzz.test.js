import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { LIMITS } from '../../src/base/limits.ts';
import { decodeText, splitLines } from '../../src/base/text.ts';
import { UserError } from '../../src/base/user-error.ts';
import { Expander, plainValue } from '../../src/graph/evaluate/expansion.ts';
import { fillTemplate } from '../../src/graph/evaluate/template.ts';
import { format } from '../../src/graph/syntax/format.ts';
import { lex, spell } from '../../src/graph/syntax/lexer.ts';
import { parse } from '../../src/graph/syntax/parser.ts';
import { expandBraces } from '../../src/graph/world/braces.ts';
import { escapeGlob, Globber } from '../../src/graph/world/glob.ts';
import { World } from '../../src/graph/world/world.ts';
import { fill } from '../../src/steps/fill.ts';
import { holds, pumped, pumps, textOf } from '../rig/fuzz.js';
import { Project } from '../rig/project.js';
import { test } from '../rig/test.js';

const SYNTAX = ['config a {\n', '}\n', 'set a ', 'notarize ', '\\\n', '\r\n', '$a', '${', ...'{}"\'\\\n\r\t  #$a'];
const STRAY = ['\0', '“', '\u00a0', '😀'];

function worldOf(root) {
  const world = new World(root, {});
  world.passes.begin();
  return world;
}

const meaning = (text) => [...lex('f', text)].map(({ words }) => words.map(({ text, bare }) => [text, bare]));

test('any bytes parse, and every word and error has a place in the file', (t) => {
  const bytes = fc.oneof(fc.uint8Array({ maxLength: 300 }), textOf([...SYNTAX, ...STRAY], 60));
  holds(t, 4000, [bytes], (input) => {
    const { text } = decodeText(Buffer.from(input));
    const lines = splitLines(text);
    for (const { span } of parse('f', text).diagnostics)
      assert(span.column >= 1 && span.length >= 0 && span.column + span.length <= lines[span.line - 1].length + 1);
    for (const { words } of lex('f', text))
      for (const { line, column, written } of words)
        assert(lines[line - 1].startsWith(written.split('\n')[0], column - 1));
  });
});

test('formatting keeps every word and comment, and a second time changes nothing', (t) => {
  const line = fc.tuple(fc.constantFrom('', '#', ' set a b', 'set a ', '\tconfig  a {', ' }'), textOf(SYNTAX, 4));
  const file = fc.array(line, { maxLength: 6 }).map((lines) => lines.map((parts) => parts.join('')).join('\n'));
  const visible = (text) => text.replace(/\s/g, '');
  holds(t, 3000, [file], (text) => {
    fc.pre(parse('f', text).diagnostics.length === 0);
    const formatted = format(text);
    assert.deepEqual(meaning(formatted), meaning(text));
    assert.equal(visible(formatted), visible(text));
    assert.equal(format(formatted), formatted);
  });
});

test('a spelled word reads back as its text', (t) => {
  const expander = new Expander(worldOf('/'), []);
  holds(t, 2000, [textOf([...'{}"\'\\ #$a!é'], 6)], (text) => {
    const { lines, diagnostics } = parse('f', `require ${spell(text)}`);
    assert.deepEqual(diagnostics, []);
    assert.equal(expander.word(lines[0].args[0]).marked, text);
  });
});

test('a huge file of any repeated text is parsed, expanded and formatted', (t) => {
  const known = [
    ['notarize ', 'a ', ''],
    ['set a ', '$a', ''],
    ['set a ', '$b', ''],
    ['set a "', 'a\\\n', '"'],
    ['a', ' ', 'a'],
  ];
  const check = (pump) => {
    const text = pumped(pump, 1_000_000);
    const expander = new Expander(worldOf('/'), []);
    expander.variables.set('a', { ...plainValue(''), assignment: {} });
    const { lines, diagnostics } = parse('f', text);
    for (const { args } of lines) for (const word of args) expander.word(word);
    assert(diagnostics.length <= LIMITS.errorsPerFile + LIMITS.blockDepth + 1);
    if (diagnostics.length === 0) assert.equal(format(text).replace(/\s/g, ''), text.replace(/\s/g, ''));
  };
  holds(
    t,
    4,
    [pumps(SYNTAX)],
    check,
    known.map((pump) => [pump]),
  );
});

const LETTERS = [...'aab.-+(|)!@$^{,[] é"\\'];
const WILDCARDS = new Map([
  ['*', '.*'],
  ['?', '.'],
  ['[ab]', '[ab]'],
  ['[!a]', '[^a]'],
  ['[a-c]', '[a-c]'],
  ['[(-.]', '[(-.]'],
]);

test('a glob finds the names that a regular expression does', (t) => {
  const names = [...new Set(fc.sample(textOf(LETTERS, 4, 1), { seed: 1, numRuns: 400 }))].filter(
    (name) => name[0] !== '.',
  );
  const project = new Project(t, Object.fromEntries(names.map((name) => [`d/${name}`, ''])));
  const globber = new Globber(worldOf(project.root));
  const units = fc.array(fc.constantFrom(...LETTERS, ...WILDCARDS.keys(), ...'*****'), { minLength: 1, maxLength: 6 });
  holds(t, 1000, [units, fc.constantFrom('d', '*', '?')], (pattern, directory) => {
    fc.pre(pattern[0] !== '.');
    const glob = pattern.map((unit) => (WILDCARDS.has(unit) ? unit : escapeGlob(unit))).join('');
    const regex = new RegExp(`^${pattern.map((unit) => WILDCARDS.get(unit) ?? unit.replace(/\W/, '\\$&')).join('')}$`);
    assert.deepEqual(
      globber.glob('.', `${directory}/${glob}`).entries.map(({ path }) => path),
      names
        .filter((name) => regex.test(name))
        .sort()
        .map((name) => `d/${name}`),
    );
  });
});

test('braces expand as when the innermost group is written out, again and again', (t) => {
  const plainly = (pattern) => {
    const group = /\{([^{}]*)\}/.exec(pattern);
    return group ? group[1].split(',').flatMap((choice) => plainly(pattern.replace(group[0], choice))) : [pattern];
  };
  holds(t, 2000, [textOf([...'{{}},ab'], 14)], (pattern) =>
    assert.deepEqual(new Set(expandBraces(pattern)), new Set(plainly(pattern))),
  );
});

test('any repeated pattern, up to the limit, finds only what exists or is refused', (t) => {
  const near = 'a'.repeat(250);
  const project = new Project(t, { [`${near}/${near}`]: '', 'a/a/a': '', 'b/a': '' });
  const globber = new Globber(worldOf(project.root));
  const pieces = ['*a', '**/', 'a/', '*/', '*/../', '{a,b}', '{a,', '[a]', '[!', ...'*?[]{},\\(|a.'];
  const lengths = fc.constantFrom(20, 200, 2000, LIMITS.patternLength);
  holds(t, 120, [pumps(pieces), lengths], (pump, length) => {
    const pattern = pumped(pump, length);
    // The search stays in the project.
    const leaves = (each) =>
      each.startsWith('/') || /(?<!(?:^|[^*])\*\/)\.\.|\.\.(?!\/)/.test(each.replaceAll('\\', ''));
    fc.pre(!expandBraces(pattern)?.some(leaves));
    const { entries, refusal } = globber.glob('.', pattern);
    assert(refusal ? refusal.includes('limit') : entries.every(({ path }) => project.has(path)));
  });
});

test('a plist or .strings file of any repeated text is filled in, or refused at a place', (t) => {
  const project = new Project(t);
  const pieces = ['${A}', '${', '/*', '*/', '//', '<!--', '<?xml', 'a = ', '\xff', ...'"\\{};\n a'];
  const known = [
    ['', '/*a', '${A}'],
    ['"', '\\"', ''],
    ['', '"${A}"', ''],
    ['\xff', '<!--', ''],
  ];
  const check = (pump, name) => {
    const [input, output] = [project.path(name), project.path('out')];
    fs.writeFileSync(input, pumped(pump, 2_000_000), 'latin1');
    try {
      fill({ input, output, variables: [['A', 'filled']], unknown: 'keep', utf16: false }, []);
      assert(!project.read('out').includes('${A}'));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      assert.match(error.message, /:\d+:\d+: error: /);
    }
  };
  const names = fc.constantFrom('Info.plist', 'a.strings');
  holds(
    t,
    15,
    [pumps(pieces), names],
    check,
    known.map((pump) => [pump, 'a.strings']),
  );
});

const TEMPLATE = [
  '#cmakedefine ',
  '#cmakedefine01 ',
  '#mesondefine ',
  '#undef ',
  '#define ',
  '@A@',
  '@B@',
  '${A}',
  '\\\n',
];

function configured(bytes) {
  const expander = new Expander(worldOf('/'), []);
  expander.variables.set('A', plainValue('1'));
  return { ...fillTemplate('a.h.in', bytes, expander), diagnostics: expander.diagnostics };
}

test('any template is filled in or has errors at real places, and plain text stays as it is', (t) => {
  holds(t, 3000, [textOf([...TEMPLATE, ...'@${}#A \t\r\n\\\xff'], 12)], (text) => {
    const { bytes, diagnostics } = configured(text);
    for (const { span } of diagnostics) assert(span.column <= splitLines(text)[span.line - 1].length);
    if (!/@\w+@|def/.test(text)) assert.equal(bytes, text);
    if (diagnostics.length === 0) assert.doesNotMatch(bytes, /^#(?:cmake|meson)define /);
  });
});

test('a huge template of any repeated text is filled in', (t) => {
  const known = [
    ['', 'a', ''],
    ['#define ', '\\\n', ''],
    ['', ' ', '#'],
    ['@', 'a', ''],
    ['', '@B@', ''],
  ];
  const check = (pump) => assert(configured(pumped(pump, 1_000_000)).diagnostics.length <= LIMITS.errorsPerFile);
  holds(
    t,
    4,
    [pumps([...TEMPLATE, ...'@${#A \n'])],
    check,
    known.map((pump) => [pump]),
  );
});
