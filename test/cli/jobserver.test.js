import fs from 'node:fs';
import { execa } from 'execa';
import { app, Project } from '../rig/project.js';
import { needs, onLinux, test } from '../rig/test.js';
import { until } from '../rig/until.js';

/** Its ninja notes the arguments, and waits while there is a file `hold`. */
async function noting(t, files) {
  const project = new Project(t, app('', files));
  const ninja = await project.output(['sh', '-c', 'command -v ninja']);
  project.write({
    '../bin/ninja': `#!/bin/sh\necho "$*" >> ../calls\nwhile [ -e ../hold ]; do sleep 0.02; done\nexec '${ninja}' "$@"\n`,
  });
  let edits = 0;
  const edit = () => project.write({ 'src/more.c': `int more = ${++edits};` });
  return { project, edit, jobs: () => /-j(\d+)/.exec(project.lines('../calls').at(-1))?.[1] };
}

/** A jobserver as make 4.4 has it. */
async function namedPipe(project, tokens) {
  const file = project.path('../jobs');
  await execa('mkfifo', [file]);
  const pipe = fs.openSync(file, fs.constants.O_RDWR | fs.constants.O_NONBLOCK);
  project.afterwards(() => fs.closeSync(pipe));
  fs.writeSync(pipe, tokens);
  const take = () => {
    const bytes = Buffer.alloc(100);
    try {
      return bytes.toString('latin1', 0, fs.readSync(pipe, bytes));
    } catch {
      return '';
    }
  };
  return { env: { MAKEFLAGS: ` -j9 --jobserver-auth=fifo:${file}` }, take };
}

const withMake = process.platform === 'linux' ? needs('make', 'ninja') : onLinux;

withMake("a recipe shares make's jobs, through the daemon too, and has one where it cannot reach them", async (t) => {
  const Makefile = 'shares:\n\t+@rave build\nclosed:\n\t@rave build\nchosen:\n\t+@rave build -j7\n';
  const { project, edit, jobs } = await noting(t, { Makefile });
  t.notRegex(await project.run('make -j5 shares'), /jobserver/);
  t.is(jobs(), '5');
  await project.daemon();
  for (const [command, expected, remark] of [
    ['make -j3 shares', '3', false],
    ['make -j3 closed', '1', true],
    ['make -j3 chosen', '7', false],
    ['make shares', undefined, false],
  ]) {
    edit();
    t.deepEqual([/jobserver/.test(await project.run(command)), jobs()], [remark, expected], command);
  }
});

needs('ninja')('the same tokens go back, even after SIGKILL', async (t) => {
  const { project, jobs } = await noting(t, { '../hold': '' });
  const { env, take } = await namedPipe(project, 'a%\\');
  const running = project.start('rave build', { env });
  await until(() => project.has('../calls'));
  t.is(take(), '');
  running.kill('SIGKILL');
  t.is(await until(take), 'a%\\');
  project.remove('../hold');
  await project.run('rave build', { env });
  t.is(jobs(), '1');
});

test('the tokens are back before the program runs, and a file is not taken for a jobserver', async (t) => {
  const project = new Project(t, app('set RAVE_RUNNER "sh -c \'head -c 2 ../jobs\'"', { plain: '++' }));
  const { env } = await namedPipe(project, '+-');
  t.is(await project.output('rave run', { env }), '+-');
  t.regex(await project.run('rave build', { env: { MAKEFLAGS: '--jobserver-auth=fifo:plain' } }), /out of reach/);
  t.is(project.read('plain'), '++');
});
