import { spawnGroup } from '../../src/system/process-group.ts';
import { test } from '../rig/test.js';

const settings = { cwd: '/', env: { PATH: process.env.PATH } };

test('a group that cannot start says why, and has outputs that end', async (t) => {
  for (const [command, cwd, cause] of [
    [['true'], '/no/such/folder', /ENOENT/],
    [['true', 'x'.repeat(1 << 22)], '/', /E2BIG/],
  ]) {
    const { subprocess, finished, end } = spawnGroup(command, { ...settings, cwd });
    t.deepEqual([await subprocess.stdout.toArray(), await subprocess.stderr.toArray()], [[], []]);
    end();
    t.regex((await finished).originalMessage, cause);
    t.is((await finished).exitCode, undefined);
  }
});

test('a group has finished once all that it printed has arrived', async (t) => {
  const { subprocess, finished } = spawnGroup(['sh', '-c', 'head -c 300000 /dev/zero; exit 3'], settings);
  let size = 0;
  subprocess.stdout.on('data', (chunk) => (size += chunk.length));
  t.is((await finished).exitCode, 3);
  t.is(size, 300_000);
});
