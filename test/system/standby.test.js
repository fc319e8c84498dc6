import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { execaSync } from 'execa';
import { Standby } from '../../src/system/standby.ts';
import { ended } from '../rig/processes.js';
import { app, MANY_INPUTS, printing, Project } from '../rig/project.js';
import { test } from '../rig/test.js';
import { until } from '../rig/until.js';

function shellsOf(parent) {
  const { stdout } = execaSync('pgrep', ['-P', `${parent}`, '-f', 'RAVE_WORDS'], { reject: false });
  return stdout.split('\n').filter(Boolean).map(Number);
}

async function waiting(t) {
  const project = new Project(t, { 'here/name': 'old' });
  const settings = { cwd: project.path('here'), env: { PATH: process.env.PATH, WORD: 'first' }, umask: 0o027 };
  const standby = new Standby();
  const run = async (command, changes) => {
    const { subprocess, finished } = standby.spawnGroup(command, { ...settings, ...changes });
    const [output] = await Promise.all([text(subprocess.stdout), finished]);
    return { pid: subprocess.pid, output };
  };
  await run(['true']);
  standby.prepare();
  const [pid] = await until(() => shellsOf(process.pid).length === 1 && shellsOf(process.pid));
  return { project, run, pid };
}

test('the waiting shell runs the next program, with its words as they are', async (t) => {
  const { run, pid } = await waiting(t);
  const words = ['', ' a  b ', "it's", '$WORD `x` "y"', '\\', '*', 'éЁăň\t'];
  const { output, pid: used } = await run(['sh', '-c', 'printf "%s|" "$WORD" "$(umask)" "$@"', 'sh', ...words]);
  t.is(output, `first|0027|${words.join('|')}|`);
  t.is(used, pid);
});

for (const [difference, run, expected] of [
  ['another environment', ({ run }) => run(['printenv', 'WORD'], { env: { WORD: 'second' } }), 'second\n'],
  ['another umask', ({ run }) => run(['sh', '-c', 'umask'], { umask: 0o077 }), '0077\n'],
  ['a line break in a word', ({ run }) => run(['echo', 'a\nb']), 'a\nb\n'],
  [
    'a directory that was replaced',
    ({ project, run }) => {
      fs.renameSync(project.path('here'), project.path('aside'));
      project.write({ 'here/name': 'new' });
      return run(['cat', 'name']);
    },
    'new',
  ],
  [
    'a shell that was killed',
    async ({ pid, run }) => {
      process.kill(pid, 'SIGKILL');
      await until(() => execaSync('ps', ['-p', `${pid}`], { reject: false }).failed);
      return run(['echo', 'ran']);
    },
    'ran\n',
  ],
]) {
  test(`with ${difference}, the program gets a new shell`, async (t) => {
    const before = await waiting(t);
    t.is((await run(before)).output, expected);
    await ended(before.pid);
  });
}

test("a save makes a large project's daemon start a shell, which builds, or ends with the daemon", async (t) => {
  const project = new Project(t, app(MANY_INPUTS));
  const { pid } = await (await project.daemon()).call('status');
  const shellAfterSave = async (value) => {
    project.write({ 'src/main.c': printing(value) });
    return until(() => shellsOf(pid)[0]);
  };
  await project.run('rave build');
  await shellAfterSave('1');
  await project.run('rave build');
  t.is((await project.try([project.built('app')])).stdout, '1');
  t.deepEqual(shellsOf(pid), []);

  const shell = await shellAfterSave('2');
  process.kill(pid, 'SIGKILL');
  await ended(shell);
});
