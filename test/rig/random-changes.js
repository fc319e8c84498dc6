/** A small real project, and changes to it of every kind that has left other build tools' programs stale. */

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import which from 'which';

const RULES = `
capture stamp "cat ../captured"
add FLAGS "-Ilocal -Idefaults -isystem ../sdk @flags.rsp"
target kit {
	headers kit/*.h
	sources kit/*.c
	static_library kit
	probe SIZE sizeof sized sized.h
	configure kit/config.h.in config.h
	generate table.{c,h} kit/table.txt "sh tools/table.sh '\${in}' '\${out}' '\${out2}' '\${depfile}'"
}
target plug {
	add FLAGS -DSTAMP=\${stamp}
	add LN_FLAGS -Wl,-Map=link.map
	sources plug.c
	shared_library plug
}
target app {
	require kit plug
	transform .num .c "sh tools/wrap.sh tools/data '\${in}' | filter > '\${out}'"
	prelude prelude.c
	add LN_FLAGS "-L../early -L../vendor -Wl,-Map=link.map,symbols.ld"
	libraries vendor
	sources src/*.c src/*.num
	files res/* res
	executable app
}
`;

const define = (name) => (value) => `#define ${name} ${value}\n`;
const wrapper = (tool, flag) => (value) => `#!/bin/sh\nexec ${which.sync(tool)} ${flag}${value} "$@"\n`;

/** Each file's text for a value. Values have one length, so that a rewrite can keep the size. */
const INPUTS = {
  'src/main.c': (value) =>
    `#include "settings.h"\n#include <kit/kit.h>\n#include <deep/more.h>\n#include <found.h>\n#include <config.h>\n#include <table.h>\nextern int made, plug, vendor;\n` +
    `int main(void) { return ${value} + SETTING + KIT + MORE + FOUND + HELD + FLAG + BY + CONFIGURED + TABLE + made + plug + vendor + kit() + __TIME__[7]; }\n`,
  'kit/kit.c': (value) => `#include <system.h>\nint kit(void) { return ${value} + SYSTEM; }\n`,
  'kit/kit.h': (value) => `int kit(void);\n${define('KIT')(value)}`,
  'kit/config.h.in': (value) => `#define CONFIGURED (${value} + @SIZE@)\n`,
  'defaults/sized.h': (value) => `typedef char sized[${value}];\n`,
  'kit/table.txt': (value) => `${value}\n`,
  'kit/table.more': (value) => `${value}\n`,
  'plug.c': (value) => `int plug = ${value} + STAMP;\n`,
  'prelude.c': (value) => `#include <held.h>\nstatic const int prelude __attribute__((used)) = ${value};\n`,
  'defaults/settings.h': define('SETTING'),
  'defaults/deep/more.h': define('MORE'),
  '../sdk/held.h': define('HELD'),
  '../sdk/system.h': define('SYSTEM'),
  'src/made.num': (value) => `${value}\n`,
  'res/a.txt': (value) => `${value}\n`,
};

const NAMED = {
  'tools/wrap.sh': (value) => `echo "int made = ${value} + $(cat "$1") + $(cat "$2") + FILTER;"\n`,
  'tools/table.sh': (value) =>
    `echo "int table = ${value} + $(cat "$1");" > "$2"\necho "#define TABLE $(cat kit/table.more)" > "$3"\necho "x: kit/table.more" > "$4"\n`,
  'tools/data': (value) => `${value}\n`,
  'flags.rsp': (value) => `-DFLAG=${value}\n`,
  'symbols.ld': (value) => `from_script = ${value};\n`,
};

const TOOLS = {
  // It also saves a file in the middle of a compile, when asked to.
  '../tools/cc': (value) =>
    `#!/bin/sh\n${which.sync('cc')} -DBY=${value} "$@" || exit\n` +
    `case "$*" in *-c\\ src/main.c*) [ ! -e ../saving ] || { mv ../saving ../saved && . ../saved; } ;; esac\n`,
  '../tools/as': wrapper('as', '--defsym by_as='),
  '../tools/ld': wrapper('ld', '--defsym by_ld='),
  '../tools/filter': (value) => `#!/bin/sh\nexec sed s/FILTER/${value}/\n`,
};

const HIDERS = {
  'local/settings.h': define('SETTING'),
  'src/settings.h': define('SETTING'),
  'local/deep/more.h': define('MORE'),
  'defaults/system.h': define('SYSTEM'),
  'local/held.h': define('HELD'),
};

const OUTPUTS = [
  'app',
  'libkit.a',
  'libplug.so',
  'res/a.txt',
  '_Objects/app/src/main.c.o',
  '_Generated/app/src/made.c',
  '_Outputs/kit/config.h',
  '_Outputs/kit/table.h',
];
const LONG_AGO = new Date('2001-01-01');

export class ChangingProject {
  #serial = 100_000;
  #datedAhead = new Set();

  constructor(project, random) {
    this.project = project;
    this.pick = (list) => list[Math.floor(random() * list.length)];
    this.path = project.env.PATH;
    Object.assign(project.env, { PATH: this.#pathWith(), CPATH: project.path('../env/0'), SOURCE_DATE_EPOCH: '1' });
    project.write({ 'default.rave': RULES, '../captured': '1' });
    for (const [file, text] of Object.entries({ ...INPUTS, ...NAMED, ...TOOLS }))
      project.write({ [file]: text(this.#next()) });
    for (const index of [0, 1]) project.write({ [`../env/${index}/found.h`]: define('FOUND')(index) });
    this.#put('../vendor/libvendor.a', this.#archive());
  }

  /** Plain ninja rebuilds what reads such a file every time. */
  get hasFileDatedAhead() {
    return [...this.#datedAhead].some((file) => this.project.has(file) && this.project.stat(file).mtimeMs > Date.now());
  }

  /** By kind. Each returns what it did. */
  changes = {
    'not newer': () => this.#rewrite(INPUTS),
    tool: () =>
      this.pick([
        () => this.#rewrite(TOOLS),
        () =>
          this.#toggle(
            Object.fromEntries(Object.entries(TOOLS).map(([file, text]) => [file.replace('tools', 'first'), text])),
          ),
      ])(),
    'named file': () => this.#rewrite(NAMED),
    library: () => this.#rewrite({ '../vendor/libvendor.a': () => this.#archive() }),
    hiding: () => this.#toggle(this.pick([HIDERS, HIDERS, { '../early/libvendor.a': () => this.#archive() }])),
    environment: () => {
      const [name, value] = this.pick([
        ['CPATH', this.project.path(`../env/${this.project.env.CPATH.endsWith('0') ? 1 : 0}`)],
        ['SOURCE_DATE_EPOCH', String(Number(this.project.env.SOURCE_DATE_EPOCH) + 1)],
      ]);
      return `${name}=${(this.project.env[name] = value)}`;
    },
    output: () => {
      const file = this.project.built(this.pick(OUTPUTS));
      const [how, spoil] = this.pick([
        ['deleted', () => fs.rmSync(file)],
        ['cut short', () => fs.truncateSync(file, 3)],
        [
          'overwritten in place',
          () => this.#keepingDate(file, () => fs.writeFileSync(file, Buffer.alloc(fs.statSync(file).size, 'x'))),
        ],
      ]);
      if (fs.existsSync(file)) spoil();
      return `${file} ${how}`;
    },
    capture: () => (this.project.write({ '../captured': String(this.#next()) }), 'captured'),
    mode: () => (fs.chmodSync(this.project.path('res/a.txt'), this.project.stat('res/a.txt').mode ^ 0o100), 'mode'),
  };

  /** These must rebuild nothing. */
  harmless = {
    'restored from a backup': () => {
      const file = fs.realpathSync(this.project.path(this.pick(Object.keys({ ...INPUTS, ...NAMED, ...TOOLS }))));
      execFileSync('cp', ['-p', file, `${file}.copy`]);
      fs.renameSync(`${file}.copy`, file);
      return file;
    },
    'another PATH with the same tools': () => (this.project.env.PATH = this.#pathWith(`/nowhere/${this.#next()}`)),
    'a header that hides nothing': () =>
      this.#put(this.pick(['local/unused.h', '../sdk/settings.h', 'src/system.h']), '#error\n'),
    "the linker's map": () => this.#put('link.map', 'mine'),
  };

  /** The next compile of main.c saves a header once it has read it. */
  saveDuringCompile() {
    const file = this.pick(['kit/kit.h', 'src/main.c']);
    this.project.write({ '../text': INPUTS[file](this.#next()), '../saving': `sleep 0.03; cat ../text > ${file}` });
    this.#put('src/main.c', INPUTS['src/main.c'](this.#next()));
    return file;
  }

  #next() {
    return ++this.#serial;
  }

  #pathWith(...more) {
    return [...more, this.project.path('../first'), this.project.path('../tools'), this.path].join(':');
  }

  #archive() {
    const cwd = this.project.scratch;
    execFileSync(
      'sh',
      [
        '-c',
        `echo '.data; .globl vendor; vendor: .long ${this.#next()}' | as --noexecstack -o v.o && rm -f v.a && ar rcsD v.a v.o`,
      ],
      { cwd },
    );
    return fs.readFileSync(`${cwd}/v.a`);
  }

  #put(file, content) {
    fs.rmSync(this.project.path(file), { force: true });
    this.project.write({ [file]: content });
    return file;
  }

  #keepingDate(file, change) {
    execFileSync('touch', ['-r', file, this.project.path('../date')]);
    change();
    execFileSync('touch', ['-r', this.project.path('../date'), file]);
  }

  /** A folder that is left empty goes too, so that it can appear again. */
  #toggle(files) {
    const [file, text] = this.pick(Object.entries(files));
    if (!this.project.has(file)) {
      fs.utimesSync(this.project.path(this.#put(file, text(this.#next()))), LONG_AGO, LONG_AGO);
      return `${file} added`;
    }
    this.project.remove(file);
    const folder = this.project.path(`${file}/..`);
    if (fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
    return `${file} removed`;
  }

  #rewrite(files) {
    const { project } = this;
    const [file, text] = this.pick(Object.entries(files));
    const content = text(this.#next());
    const stored = (date) => {
      const name = project.path(this.#put(`../store/${this.#next()}`, content));
      fs.utimesSync(name, date, date);
      return name;
    };
    const [how, change] = this.pick([
      ['saved', () => project.write({ [file]: content })],
      ['moved into place', () => fs.renameSync(stored(LONG_AGO), project.path(file))],
      [
        'rewritten with its size and date',
        () => this.#keepingDate(project.path(file), () => project.write({ [file]: content })),
      ],
      ['linked elsewhere', () => (project.remove(file), project.link(stored(LONG_AGO), file))],
      ['dated ahead', () => fs.renameSync(stored(new Date(Date.now() + 86_400_000)), project.path(file))],
    ]);
    // Few files stay dated ahead, so that plain ninja can be checked too.
    for (const other of this.#datedAhead)
      if (this.#datedAhead.delete(other)) fs.utimesSync(project.path(other), LONG_AGO, LONG_AGO);
    change();
    if (how === 'dated ahead') this.#datedAhead.add(file);
    return `${file} ${how}`;
  }
}
