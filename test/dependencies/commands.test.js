import { configureKit, timesConfigured, using, within } from '../rig/dependencies.js';
import { ended } from '../rig/processes.js';
import { MAIN, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';
import { until } from '../rig/until.js';

const withMake = needs('make', 'pkg-config');

function withKit(t, more, lines = 'dependency kit kit') {
  return new Project(t, { ...using(lines), ...within('kit', configureKit(3, more)) });
}

/** Its configure script notes its process, and waits for `open()`. */
function gated(t) {
  const wait =
    'touch half-done; echo at the gate; echo $$ >> "$HOME/pids"; until [ -e "$HOME/gate" ]; do sleep 0.02; done';
  const project = withKit(t, `[ ! -e half-done ] || exit 9; ${wait}`);
  const open = () => project.write({ '../home/gate': '' });
  project.afterwards(open);
  return { project, open, started: (count) => until(() => project.lines('../home/pids')[count - 1]) };
}

test('a wrong line is an error at its place', async (t) => {
  const lines = [
    ['a/b kit', 12, /cannot be a dependency's name/],
    ['a ftp://127.0.0.1/a.tgz', 14, /not an http, https or file URL/],
    ['b http://127.0.0.1/a.tgz#md5=1', 14, /'#md5=1' is not an archive's pin/],
    ['c git+--upload-pack=x#1', 14, /not the URL of a repository/],
    ['d ""', 14, /is empty/],
    ['e one', 1, /is not built yet/],
    ['e two', 14, /'e' has another source at default.rave:6/],
  ];
  const project = new Project(t, using(lines.map(([line]) => `dependency ${line}`).join('\n')));
  const problems = JSON.parse((await project.try('rave check --json')).stdout);
  t.deepEqual(
    problems.map(({ line, column }) => [line, column]),
    lines.map(([, column], index) => [index + 1, column]),
  );
  problems.forEach(({ message }, index) => t.regex(message, lines[index][2]));
});

withMake('a source that gives no library is an error, and the next command starts clean', async (t) => {
  const project = withKit(t, '[ ! -e "$HOME/broken" ] || { echo no luck; exit 7; }');
  project.write({
    'empty/.git': '',
    'idle/configure': '#!/bin/sh\n',
    'idle/Makefile': 'all install:\n',
    'meson/meson.build': '',
    '../home/broken': '',
  });
  const found = (await project.output(['sh', '-c', 'for tool in node cc; do command -v $tool; done'])).split('\n');
  for (const tool of found) project.link(tool, `../few/${tool.split('/').at(-1)}`);
  const [rave] = (await project.output(['sh', '-c', 'command -v rave'])).split('\n');
  for (const [source, message, env] of [
    ['nowhere', /no such folder or archive: nowhere/],
    ['empty', /empty has none of default.rave, CMakeLists.txt, meson.build, configure/],
    ['idle', /it installs nothing/],
    ['meson', /it needs 'meson', which is not on PATH/, { PATH: project.path('../few') }],
    ['kit', /configure exited with code 7:\n +no luck\n[^]*the whole log is .*build.log/],
  ]) {
    project.write(using(`dependency kit ${source}`));
    const said = await project.fails([rave, 'gen'], { env });
    t.regex(said, /^default\.rave:1:1: error: cannot build the dependency 'kit': /m);
    t.regex(said, message);
  }
  project.remove('../home/broken');
  t.is(await project.output('rave run'), '3');
});

for (const hasDaemon of [false, true]) {
  const how = hasDaemon ? 'with a daemon' : 'with no daemon';

  withMake(`commands that only look build nothing, ${how}`, async (t) => {
    const project = withKit(t, '', 'dependency kit kit\nprobe HAVE_KIT package kit');
    if (hasDaemon) await project.daemon();
    for (const command of ['check', 'targets', 'explain app'])
      t.regex(await project.run(`rave ${command}`), /:1:1: warning: the dependency 'kit' is not built yet.* HAVE_KIT/);
    await project.run('rave options');
    t.regex(await project.output('rave completion --names build'), /^app$/m);
    t.is(timesConfigured(project), 0);
    t.false(project.has('build.ninja'));

    t.regex(await project.run('rave build'), /^rave: building the dependency kit\n\[1\//);
    t.is(await project.run('rave check'), '');
    project.edit('kit/kit.c', 'return 3', 'return 4');
    t.regex(await project.run('rave check'), /is not built yet/);
    t.is(timesConfigured(project), 1);
    t.is(await project.output('rave run'), '4');
  });

  withMake(`Ctrl-C stops the build of a dependency, ${how}`, async (t) => {
    const { project, open, started } = gated(t);
    if (hasDaemon) await project.daemon();
    for (const [index, command] of ['rave build', 'rave gen'].entries()) {
      const running = project.start(command, { terminal: true });
      const pid = await started(index + 1);
      await running.says('\\rrave: building the dependency kit: at the gate');
      t.regex(await project.output('rave targets'), /^app$/m);
      running.type('\x03');
      await running.exited;
      await ended(pid);
    }
    open();
    t.is(await project.output('rave run'), '3');
  });

  withMake(`a failure stops only the variants that reach its line, and is tried again, ${how}`, async (t) => {
    const project = withKit(t, '[ -e "$HOME/mended" ] || exit 1');
    project.write({
      'free.c': MAIN,
      'default.rave': `target kit {
\tdependency kit kit
\tpackage kit
}
target app {
\trequire kit
\tsources main.c
\texecutable app
}
target free {
\tsources free.c
\texecutable free
}
`,
    });
    if (hasDaemon) await project.daemon();
    t.regex(await project.run('rave gen'), /:2:2: warning: cannot build the dependency 'kit'/);
    await project.run('rave run free');
    await project.run('ninja free');
    for (const command of ['rave build app', 'ninja app']) {
      const said = await project.fails(command);
      t.regex(said, /^default\.rave:2:2: error: kit needs the dependency 'kit'/m);
      t.notRegex(said, /kit\.h/);
    }
    project.write({ '../home/mended': '' });
    t.is(await project.output('rave run app'), '3');
  });
}

withMake('a build that is killed leaves nothing running, and two at once build it once', async (t) => {
  const { project, open, started } = gated(t);
  const killed = project.start('rave gen');
  const pid = await started(1);
  killed.kill('SIGKILL');
  await ended(pid);

  const first = project.start('rave gen');
  await started(2);
  const second = project.start('rave run');
  await second.says('waiting for another build of the dependency kit');
  open();
  t.deepEqual(await Promise.all([first.exited, second.exited]), [0, 0]);
  t.regex(second.text, /^3$/m);
  t.is(timesConfigured(project), 2);
});

withMake('a change in a folder wakes --watch, after a failure too', async (t) => {
  const project = withKit(t, '[ ! -e broken ] || exit 1');
  const watch = project.start('rave run --watch');
  await watch.says('\\n3\\n');
  project.write({ 'kit/broken': '' });
  await watch.says('build failed; watching');
  project.edit('kit/kit.c', 'return 3', 'return 4');
  await watch.says('build failed; watching', 2);
  project.remove('kit/broken');
  await watch.says('\\n4\\n');
  t.is(timesConfigured(project), 4);
});
