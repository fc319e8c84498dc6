import fs from 'node:fs';
import { target } from '../rig/evaluation.js';
import { MAIN, Project } from '../rig/project.js';
import { hasCoverage, needs, needsThat, test } from '../rig/test.js';

/** `probes` are the lines' ends. Returns their answers, in one text. */
function probing(t, probes, { lines = '', files = {} } = {}) {
  const names = probes.map((_, at) => `P${at}`);
  const all = probes.map((probe, at) => `probe ${names[at]} ${probe}`);
  const project = new Project(t, {
    'default.rave': target([lines, ...all, `set ALL ${names.map((name) => `\${${name}}`).join('')}`].join('\n')),
    ...files,
  });
  const answers = async (env) => {
    await project.run('rave build t', { env });
    return /^ALL = (.*)/m.exec(await project.output('rave explain t ALL', { env }))[1];
  };
  return Object.assign(project, { answers });
}

for (const compiler of ['gcc', 'clang']) {
  const withCompiler = needsThat(
    process.platform === 'linux' && hasCoverage(compiler),
    `Linux, with ${compiler} --coverage`,
  );
  withCompiler(`a probe answers as the real compile would, and leaves nothing behind (${compiler})`, async (t) => {
    const expected = {
      'compiles bad-assembly.c': 0,
      'compiles unused.c': 1,
      'compiles unused.c -Wall -Werror': 0,
      'links unused.c': 1,
      // A function that glibc has only as a stub that fails.
      'symbol revoke unistd.h': 0,
      'symbol puts stdio.h': 1,
      'flag -Wl,--no-such-option': 0,
      'flag -Wl,--as-needed': 1,
      'flag -Wno-such-warning': 0,
      'flag -Wno-shadow': 1,
      'flag -fstack-usage': 1,
    };
    const project = probing(t, Object.keys(expected), {
      lines: `set CC ${compiler}\nadd FLAGS "-Werror -Wall --coverage"\nadd LN_FLAGS -Wl,--version-script=own.map`,
      files: {
        'bad-assembly.c': '__asm__("no such instruction");\n',
        'unused.c': `static int unused;\n${MAIN}`,
        'own.map': '{ global: absent; local: *; };\n',
      },
    });
    const files = fs.readdirSync(project.root);
    t.is(await project.answers(), Object.values(expected).join(''));
    const made = fs.readdirSync(project.root).filter((name) => !files.includes(name));
    t.deepEqual(made.sort(), ['.rave', 'build.ninja', 'compile_commands.json']);
  });
}

needs('pkg-config')('a kept answer is asked again for all that could change it', async (t) => {
  const probes = ['compiles check.c', 'header own/a.h -Iextra', 'header b.h', 'library late', 'package "kit >= 2"'];
  const pc = (version) => `Name: kit\nDescription:\nVersion: ${version}\n`;
  const project = probing(t, probes, { files: { 'check.c': '#include "sub/lacking.h"\n', '../pc/kit.pc': pc(1) } });
  project.env.PKG_CONFIG_PATH = project.path('../pc');
  t.is(await project.answers(), '00000');
  project.write({ 'sub/lacking.h': '', 'extra/own/a.h': '', '../pc/kit-uninstalled.pc': pc(2), '../inc/b.h': '' });
  t.is(await project.answers(), '11001');

  const env = { CPATH: project.path('../inc'), LIBRARY_PATH: project.path('../lib') };
  t.is(await project.answers(env), '11101');
  project.write({ '../lib/late.c': 'int late;\n' });
  await project.run(['sh', '-c', 'cc -c late.c && ar rc liblate.a late.o'], { cwd: '../lib' });
  t.is(await project.answers(env), '11111');
  t.is(await project.answers(), '11001');
});

test('where no program links, a flag probe only compiles', async (t) => {
  const project = probing(t, ['flag -Wshadow', 'flag --no-such-option'], {
    lines: 'set CC bare-cc',
    files: { '../bin/bare-cc': '#!/bin/sh\ncase " $* " in *" -c "*) exec cc "$@" ;; esac\nexit 1\n' },
  });
  t.is(await project.answers(), '10');
});

test('for macOS, a function that would be imported weakly is absent', async (t) => {
  // As Apple's linker treats a function that is newer than the deployment target.
  const compiler = `#!/bin/sh
for word; do
  shift
  case $word in -Wl,-no_weak_imports) strict=1 ;; *.o) object=$word; set -- "$@" "$word" ;; *) set -- "$@" "$word" ;; esac
done
[ "$strict" ] && grep -q puts "$object" && exit 1
exec cc "$@"
`;
  const project = probing(t, ['symbol puts stdio.h', 'symbol fclose stdio.h'], {
    lines: 'set CC apple-cc',
    files: { '../bin/apple-cc': compiler },
  });
  await project.run('rave gen --platform macos');
  t.is(await project.answers(), '01');
});
