/** A project that changes at random, in the ways that people and their tools change one. */

import fs from 'node:fs';
import path from 'node:path';

/** A repeatable stream of numbers in [0, 1). */
export function seeded(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

const NAMES = ['a', 'b', 'c', 'd', 'e'];

export const START = {
  'default.rave':
    'config debug release {\n\tadd FLAGS -D$config\n}\nprelude pch/*\nload local.rave libs/*/*.rave\ntarget app {\n\trequire base\n\tsources main/**/*.c\n\tprefix A.app\n\tfiles res R\n\texecutable app\n}\ntarget base {\n}\n',
  'main/main.c': '',
  'res/a.txt': '',
  VERSION: '0',
  't.in': '@V@',
};

function library(name, pick, serial) {
  const lines = [
    `sources *.c sub/*.{c,cc} ${pick(['', '!a.*', '!sub/b*'])}`,
    pick(['headers *.h', '']),
    pick([`add FLAGS -DN=${serial}`, '', `set f "$dir/a.h"\nadd FLAGS -D$f`]),
    pick(['', 'set v VERSION\ncapture V "cat $v"\nadd FLAGS -DV=$V']),
    pick(['', 'require base', 'require app', 'require_headers base']),
    pick(['', 'tests *.c', 'files *.txt $target']),
    pick(['', 'include sub', `export FLAGS -DE=${serial}`, 'platform linux {\ninclude .\n}']),
    pick([
      '',
      '',
      'static_library $target',
      'shared_library $target 1.2\ninstall @$target lib',
      'install made.h include',
    ]),
    pick(['', 'generate made.{c,h} *.txt "gen $in"', 'set V 1\nconfigure ../../t.in made.h', 'headers made.h']),
    pick(['', '', 'transform .txt .{c,h} "gen $in"\nsources *.txt', 'copy made.h $target']),
    pick(['', '', '', '', '', '', '', 'probe H header a.h -Ilibs/a\nif $H {\nexport FLAGS -DH\n}']),
  ];
  return `target $dirname {\n${lines.join('\n')}\n}\n${pick(['', 'extend base {\nrequire $dirname\n}\n'])}`;
}

/** Returns a function that makes one edit, and says what it was. */
export function randomEditor(root, random) {
  let serial = 0;
  const pick = (list) => list[Math.floor(random() * list.length)];
  const at = (file) => `${root}/${file}`;
  const home = () => `libs/${pick(NAMES)}`;
  const directory = () =>
    pick([home(), `${home()}/sub`, 'main', `main/${pick(NAMES)}/${pick(NAMES)}`, 'res', `res/${pick(NAMES)}`]);
  const file = () => `${directory()}/${pick(NAMES)}.${pick(['c', 'c', 'cc', 'h', 'txt'])}`;
  // Only the folders that we edit: the daemon is at work in the others, and may delete what is being listed.
  const existing = (test) =>
    pick(
      ['libs', 'main', 'res']
        .filter((top) => fs.existsSync(at(top)))
        .flatMap((top) => fs.readdirSync(at(top), { recursive: true }).map((each) => `${top}/${each}`))
        .filter((each) => test(fs.statSync(at(each)), each))
        .sort(),
    );
  const write = (name, text) => {
    fs.mkdirSync(path.dirname(at(name)), { recursive: true });
    fs.writeFileSync(at(name), text);
    return name;
  };
  const remove = (name) => name && (fs.rmSync(at(name), { recursive: true, force: true }), name);
  const move = (from, to) => {
    if (!from || `${to}/`.startsWith(`${from}/`) || from.startsWith(`${to}/`)) return 'nothing';
    remove(to);
    fs.mkdirSync(path.dirname(at(to)), { recursive: true });
    fs.renameSync(at(from), at(to));
    return `${from} to ${to}`;
  };
  const describe = (where = home()) => write(`${where}/x.rave`, library(where, pick, serial));

  const edits = {
    add: () => write(file(), ''),
    'add again': () => write(file(), `${serial}`),
    delete: () => remove(existing((stats) => stats.isFile())),
    rename: () =>
      move(
        existing((stats, name) => stats.isFile() && !name.endsWith('.rave')),
        file(),
      ),
    'delete directory': () => remove(existing((stats) => stats.isDirectory())),
    'rename directory': () =>
      move(
        existing((stats) => stats.isDirectory()),
        directory(),
      ),
    'replace directory': () => {
      const where = home();
      remove(where);
      return describe(where);
    },
    describe: () => describe(),
    'save by rename': () => move(write('.saving', library('', pick, serial)), `${home()}/x.rave`),
    'save twice': () => [0, 1].map((digit) => write('local.rave', `add FLAGS -D${serial}${digit}`))[0],
    'break or mend': () => (random() < 0.3 ? write('local.rave', 'target {') : remove('local.rave')),
    prelude: () => (random() < 0.5 ? write('pch/p.c', '') : remove('pch')),
    template: () => write('t.in', `@V@ ${serial}`),
    "capture's file": () => (random() < 0.8 ? write('VERSION', `${serial % 10}`) : remove('VERSION')),
  };
  return () => {
    serial++;
    const [name, edit] = pick(Object.entries(edits));
    return `${name}: ${edit()}`;
  };
}
