/** A small real project, and changes to it of every kind that has left other build tools' programs stale. */

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import which from 'which';

const RULES = `
set stamp 7
set RAVE_TRIM_PATHS 1
add FLAGS "-Ilocal -Idefaults -isystem ../sdk @flags.rsp"
target kit {
	headers kit/*.h
	sources kit/*.c
	static_library kit
	probe SIZE sizeof sized sized.h
	configure kit/config.h.in config.h
	generate table.{c,h} kit/table.txt kit/more.txt "sh tools/table.sh '\${outdir}' '\${depfile}' --log=gen.log -fseed.txt \${in}"
}
target plug {
	add FLAGS -DSTAMP=\${stamp} -DLEVEL=\${LEVEL:-3}
	generate plug.map symbols.txt "sh tools/map.sh --log=gen.log '\${in}' > '\${out}'"
	add LN_FLAGS -Wl,-Map=link.map,--version-script=\${builddir}/_Outputs/plug/plug.map
	package extra
	sources plug.c
	shared_library plug 1.2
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
	test check "sh ../gate test; date > tested.txt; sh ../gate test"
	define update "sh ../gate action; cp ../upstream.txt kit/more.txt; sh ../gate action"
}
`;

/** With it, no build leaves a receipt. */
const CAPTURE = 'capture stamp "cat ../captured"';

const MODULE_RULES = `
target parts {
	set CXX clang++-19
	add CXX_FLAGS -std=c++20
	sources parts/*
	static_library parts
}
target user {
	set CXX clang++-19
	add CXX_FLAGS -std=c++20
	require parts
	sources user.cc
	executable user
}
extend app {
	copy @user bin
}
`;

/** A step that is asked to stops here twice: before it reads, and after. */
const GATE = `[ -e ../stop-$1 ] || exit 0
echo $$ > ../stopped
while [ -e ../stopped ]; do sleep 0.01; done
`;

const define = (name) => (value) => `#define ${name} ${value}\n`;
const wrapper = (tool, flag) => (value) => `#!/bin/sh\nexec ${which.sync(tool)} ${flag}${value} "$@"\n`;

/** Each file's text for a value. Values have one length, so that a rewrite can keep the size. */
const INPUTS = {
  'src/main.c': (value) =>
    `#include "settings.h"\n#include <kit/kit.h>\n#include <deep/more.h>\n#include <found.h>\n#include <config.h>\n#include <table.h>\n#if __has_include("optional.h")\n#define OPTIONAL 1\n#else\n#define OPTIONAL 0\n#endif\nextern int made, plug, vendor;\n` +
    `int main(void) { return ${value} + SETTING + KIT + MORE + FOUND + HELD + FLAG + BY + CONFIGURED + TABLE + SIDE + OPTIONAL + made + plug + vendor + kit(); }\n`,
  'kit/kit.c': (value) =>
    `#include <system.h>\n__asm__(".data\\n.incbin \\"kit/blob.txt\\"\\n.text");\nint kit(void) { return ${value} + SYSTEM; }\n`,
  'kit/blob.txt': (value) => `${value}\n`,
  'src/time.c': (value) => `int second = ${value} + __TIME__[7];\n`,
  'kit/kit.h': (value) => `int kit(void);\n${define('KIT')(`(${value} + sizeof __FILE__)`)}`,
  'kit/config.h.in': (value) => `#define CONFIGURED (${value} + @SIZE@)\n`,
  'defaults/sized.h': (value) => `typedef char sized[${value}];\n`,
  'kit/table.txt': (value) => `${value}\n`,
  'kit/table.more': (value) => `${value}\n`,
  'kit/more.txt': (value) => `${value}\n`,
  'symbols.txt': (value) => `V${value}\n`,
  'plug.c': (value) => `int plug = ${value} + STAMP + LEVEL + EXTRA;\n`,
  '../packages/extra.pc': (value) => `Name: extra\nDescription: More\nVersion: 1\nCflags: -DEXTRA=${value}\n`,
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
  // It also seeds a file that it reads, writes a header that is no OUTPUT, and shares a log.
  'tools/table.sh': (value) => `sh ../gate generator
[ -e seed.txt ] || echo 1 > seed.txt
[ -e ../reference ] || echo >> gen.log
echo "int table = ${value} + $(cat seed.txt "$5" "$6" | paste -sd+);" > "$1/table.c"
echo "#define SIDE $(cat "$5")" > "$1/side.h"
printf '#include "side.h"\\n#define TABLE %s\\n' $(cat kit/table.more) > "$1/table.h"
echo "x: kit/table.more" > "$2"
sh ../gate generator
`,
  'tools/map.sh': (value) => `[ -e ../reference ] || echo >> gen.log\necho "$(cat "$2")_${value} { global: plug; };"\n`,
  'tools/data': (value) => `${value}\n`,
  'flags.rsp': (value) => `-DFLAG=${value}\n`,
  'symbols.ld': (value) => `from_script = ${value};\n`,
};

const SEEDED = { 'seed.txt': (value) => `${value}\n` };

const MODULES = {
  'parts/a.cppm': (value) =>
    `export module a;\nexport import :p;\n${value % 2 ? 'export import b;\n' : 'export constexpr int j = 1;\n'}`,
  'parts/p.cppm': (value) => `export module a:p;\nexport constexpr int k = ${value};\n`,
  'parts/b.cppm': (value) => `export module b;\nexport constexpr int j = ${value};\n`,
  'user.cc': (value) => `import a;\nint main() { return ${value} + k + j; }\n`,
};

const TOOLS = {
  '../tools/cc': (value) =>
    `#!/bin/sh\ncase "$*" in *-c\\ src/main.c*) sh ../gate compile ;; *) exec ${which.sync('cc')} -DBY=${value} "$@" ;; esac\n` +
    `${which.sync('cc')} -DBY=${value} "$@"; status=$?; sh ../gate compile; exit $status\n`,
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
  'src/optional.h': define('ANY'),
};

const FIRST_TOOLS = Object.fromEntries(
  Object.entries(TOOLS).map(([file, text]) => [file.replace('tools', 'first'), text]),
);

/** All that changes, and so all that an undo restores. */
const FILES = [
  ...Object.keys({ ...INPUTS, ...NAMED, ...SEEDED, ...MODULES, ...TOOLS, ...FIRST_TOOLS, ...HIDERS }),
  ...['default.rave', '../captured', '../vendor/libvendor.a', '../early/libvendor.a'],
];
const VARIABLES = ['CPATH', 'SOURCE_DATE_EPOCH', 'LEVEL'];

const OUTPUTS = [
  'app',
  'libkit.a',
  'libplug.so.1.2',
  'res/a.txt',
  '_Objects/app/src/main.c.o',
  '_Generated/app/src/made.c',
  '_Outputs/kit/config.h',
  '_Outputs/kit/table.h',
  '_Outputs/kit/side.h',
];
const LONG_AGO = new Date('2001-01-01');

export class ChangingProject {
  #serial = 100_000;
  #datedAhead = new Set();

  constructor(project, random, { hasModules = false } = {}) {
    this.project = project;
    this.pick = (list) => list[Math.floor(random() * list.length)];
    this.path = project.env.PATH;
    Object.assign(project.env, {
      PATH: this.#pathWith(),
      CPATH: project.path('../env/0'),
      SOURCE_DATE_EPOCH: '1',
      PKG_CONFIG_PATH: project.path('../packages'),
    });
    project.write({
      'default.rave': RULES + (hasModules ? MODULE_RULES : ''),
      '../captured': '1',
      '../gate': GATE,
      '../first/.keep': '',
    });
    if (hasModules) this.changes.module = this.changes['module again'] = () => this.#rewrite(MODULES);
    for (const [file, text] of Object.entries({ ...INPUTS, ...NAMED, ...TOOLS, ...(hasModules && MODULES) }))
      project.write({ [file]: text(this.#next()) });
    for (const index of [0, 1]) project.write({ [`../env/${index}/found.h`]: define('FOUND')(index) });
    this.#put('../vendor/libvendor.a', this.#archive());
  }

  /** Plain ninja rebuilds what reads such a file every time. */
  get hasFileDatedAhead() {
    return FILES.some((file) => this.project.has(file) && this.project.stat(file).mtimeMs > Date.now());
  }

  /** By kind. Each returns what it did. */
  changes = {
    'not newer': () => this.#rewrite(INPUTS),
    tool: () => this.pick([() => this.#rewrite(TOOLS), () => this.#toggle(FIRST_TOOLS)])(),
    'named file': () => this.#rewrite(NAMED),
    'seeded file': () => this.#rewrite(SEEDED),
    library: () => this.#rewrite({ '../vendor/libvendor.a': () => this.#archive() }),
    hiding: () => this.#toggle(this.pick([HIDERS, HIDERS, { '../early/libvendor.a': () => this.#archive() }])),
    environment: () => {
      const [name, value] = this.pick([
        ['CPATH', this.project.path(`../env/${this.project.env.CPATH.endsWith('0') ? 1 : 0}`)],
        ['SOURCE_DATE_EPOCH', String(Number(this.project.env.SOURCE_DATE_EPOCH) + 1)],
        ['LEVEL', String(this.#next())],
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
    capture: () => {
      const rules = this.project.read('default.rave');
      if (!rules.includes(CAPTURE)) this.project.edit('default.rave', 'set stamp 7', CAPTURE);
      this.project.write({ '../captured': String(this.#next()) });
      return 'captured';
    },
    rules: () => {
      const lines = this.pick([
        [CAPTURE, 'set stamp 7'],
        [CAPTURE, 'set stamp 7'],
        ['plug 1.2\n', 'plug\n'],
        ['"-Ilocal', '"-MMD -MP -O1 -Ilocal'],
      ]);
      if (!this.project.read('default.rave').includes(lines[0])) lines.reverse();
      this.project.edit('default.rave', ...lines);
      return lines[1];
    },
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

  /** Makes sure that the step of this moment runs in the next build. */
  provoke(moment) {
    const file = { compile: 'src/main.c', generator: 'kit/table.txt' }[moment];
    if (file) this.#put(file, INPUTS[file](this.#next()));
    if (moment !== 'action') return;
    this.project.write({ '../upstream.txt': `${this.#next()}\n` });
    fs.rmSync(this.project.built('_Actions/app.update'), { force: true });
  }

  /** All that decides the products. */
  get state() {
    const { project } = this;
    const files = FILES.map((file) => project.has(file) && [project.stat(file).mode, project.read(file, 'latin1')]);
    return createHash('sha1')
      .update(JSON.stringify([files, VARIABLES.map((name) => project.env[name])]))
      .digest('hex');
  }

  /** Returns what restores the files as they are now, with their dates, as from a backup. */
  backUp() {
    const { project } = this;
    const folder = project.path(`../backups/${this.#next()}`);
    const stamp = (file) => project.has(file) && `${project.stat(file).ino} ${project.stat(file).ctimeMs}`;
    const stamps = new Map(FILES.map((file) => [file, stamp(file)]));
    const env = VARIABLES.map((name) => [name, project.env[name]]);
    const fromScratch = (file) => path.relative(project.scratch, project.path(file));
    fs.mkdirSync(folder, { recursive: true });
    execFileSync('cp', ['-pL', '--parents', ...FILES.filter(stamp).map(fromScratch), folder], { cwd: project.scratch });
    return () => {
      for (const [file, old] of stamps) {
        if (stamp(file) === old) continue;
        if (!old) fs.unlinkSync(project.path(file));
        else {
          fs.mkdirSync(project.path(`${file}/..`), { recursive: true });
          execFileSync('cp', ['-p', `${folder}/${fromScratch(file)}`, `${folder}/copy`]);
          fs.renameSync(`${folder}/copy`, project.path(file));
        }
      }
      Object.assign(project.env, Object.fromEntries(env));
    };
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
      // As when it is unpacked, its folder has an old date too.
      for (const each of [this.#put(file, text(this.#next())), `${file}/..`])
        fs.utimesSync(this.project.path(each), LONG_AGO, LONG_AGO);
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
      const name = project.path(this.#put(`../versions/${this.#next()}`, content));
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
