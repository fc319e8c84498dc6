import { evaluate, target } from '../rig/evaluation.js';
import { test } from '../rig/test.js';

async function configure(t, template, name = 'c.h.in') {
  const { slice, problems } = await evaluate(
    t,
    {
      'default.rave': target(
        `set ON yes\nset OFF No\nset LOST x-NOTFOUND\nset TEXT 'é @ON@ \\$&'\nconfigure ${name} c.h`,
      ),
      [name]: template,
    },
    { env: { HOME: '/home' } },
  );
  return { bytes: Buffer.from(slice('t').generated.configured[0].bytes, 'latin1'), problems };
}

const LINES = {
  'a@ON@ @TEXT@ ${OTHER} me@example.org @ @1@': 'ayes é @ON@ $& ${OTHER} me@example.org @ @1@',
  '#define A ${ON} \\\n  ${OFF}': '#define A yes \\\n  No',
  '#cmakedefine ON': '#define ON',
  '  #  cmakedefine ON "@OFF@${OFF}"': '  #  define ON "NoNo"',
  '#cmakedefine OFF @UNKNOWN@': '/* #undef OFF */',
  '#cmakedefine UNKNOWN ${UNKNOWN}': '/* #undef UNKNOWN */',
  '#cmakedefine01 ON': '#define ON 1',
  '#cmakedefine01 UNKNOWN': '#define UNKNOWN 0',
  '#mesondefine ON': '#define ON yes',
  '#mesondefine OFF': '/* #undef OFF */',
  '#undef ON': '#define ON yes',
  '#undef OFF': '/* #undef OFF */',
  '#undef UNKNOWN': '#undef UNKNOWN',
  '# undef ON': '# define ON yes',
  '\t#undef OFF': '/* #undef OFF */',
  '#undef ON /* kept */': '#undef ON /* kept */',
};

test("templates take CMake's, Meson's and Autoconf's forms, however they were saved", async (t) => {
  const [template, expected] = [Object.keys(LINES), Object.values(LINES)].map((lines) => lines.join('\n'));
  const crlf = (text) => text.replaceAll('\n', '\r\n');
  for (const [saved, result] of [
    [template, expected],
    [crlf(template), crlf(expected)],
    [`\ufeff${template}\n`, `${expected}\n`],
    [Buffer.from(`\ufeff${template}`, 'utf16le'), expected],
  ]) {
    const { bytes, problems } = await configure(t, saved);
    t.deepEqual([bytes.toString(), problems], [result, []]);
  }
  t.deepEqual((await configure(t, Buffer.from('/* © @ON@ */', 'latin1'))).bytes, Buffer.from('/* © yes */', 'latin1'));
  t.is((await configure(t, '#undef ON', 'c.txt')).bytes.toString(), '#undef ON');
});

test('an unknown name in a template is an error with its line', async (t) => {
  t.deepEqual(
    (await configure(t, 'é\r\né @HOME@\n#cmakedefine ON ${TEXTS}\n#cmakedefine')).problems.map(
      (each) => each.split(' (')[0],
    ),
    [
      "c.h.in:2:3: error: unknown variable 'HOME'",
      "c.h.in:3:17: error: unknown variable 'TEXTS'",
      'c.h.in:4:1: error: #cmakedefine needs a plain name',
    ],
  );
});

test('a form that CMake or Autoconf would fill in, and Rave leaves alone, gets a warning', async (t) => {
  for (const [template, expected, name] of [
    ['x\r\nconst char *v = "${ON}";', /^c.h.in:2:18: warning: \$\{ON\} is left as it is .*write @ON@/],
    ['#undef ON /* why */', /:1:1: warning: this #undef is not filled in/],
    ['#undef ON', /:1:1: warning: this #undef is not filled in/, 'config.hin'],
    ['#undef UNKNOWN\n#define ON 0', /:2:1: warning: this #define is left as it is/],
    ['/* x */ #cmakedefine ON', /:1:1: warning: this #cmakedefine is left as it is/],
    ['#cmakedefine LOST', /:1:1: warning: LOST is 'x-NOTFOUND', which is on here/],
    ['ON=@ON@\nlibdir=${ON}/lib ${HOME}', /^$/, 'kit.pc.in'],
    ['#undef ON /* first */\n#define ON @ON@\n#define OFF 0', /^$/],
  ]) {
    const { problems } = await configure(t, template, name);
    t.regex(problems.join('\n'), expected, template);
    t.true(problems.length <= 1);
  }
});

test('a huge template has few errors, and one that grows without bound is refused', async (t) => {
  for (const separator of ['\n', ' ', '\\\n']) {
    const names = Array.from({ length: 200_000 }, (_, index) => `@UNKNOWN_${index}@`);
    t.is((await configure(t, names.join(separator))).problems.length, 100);
  }
  const { problems } = await evaluate(t, {
    'default.rave': target(`set BIG ${'x'.repeat(100_000)}\nconfigure c.in c`),
    'c.in': '@BIG@\n'.repeat(100_000),
  });
  t.deepEqual(
    problems.map((each) => each.split(' (')[0]),
    ['c.in:666:1: error: filled in, this template is over the limit of 64 MiB'],
  );
});
