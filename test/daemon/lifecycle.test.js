import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { execaSync } from 'execa';
import { openLog } from '../../src/daemon/log.ts';
import { target } from '../rig/evaluation.js';
import { ended, isAlive } from '../rig/processes.js';
import { app, Project } from '../rig/project.js';
import { seeded } from '../rig/random-edits.js';
import { needs, needsThat, test } from '../rig/test.js';
import { until } from '../rig/until.js';

const hasNamespaces = execaSync('unshare', ['-Urm', 'true'], { reject: false }).exitCode === 0;

test('of ten that start at once over a dead socket, one becomes the daemon', async (t) => {
  const project = new Project(t, app());
  const { status } = await project.daemon();
  process.kill(status.pid, 'SIGKILL');
  await ended(status.pid);
  t.true(fs.existsSync(status.socket));
  await project.run('rave build');
  const answers = await Promise.all(Array.from({ length: 10 }, () => project.run('raved start --detach')));
  const { pid } = (await project.client()).status;
  t.true(answers.every((answer) => answer.includes(`(pid ${pid})`)));
  t.is(answers.filter((answer) => !answer.includes('already')).length, 1);
  t.regex(await project.fails('raved start'), new RegExp(`already running .*${pid}`));
  await project.run('raved stop');
  t.false(fs.existsSync(status.socket));
  await ended(pid);
});

test('the socket is private and short, however deep the project or long TMPDIR is', async (t) => {
  const project = new Project(t, app(), { name: `${'deep/'.repeat(60)}project` });
  await project.daemon([], { env: { TMPDIR: project.root } });
  const { socket, root, builddir, generation } = await project.json('raved status --json', { cwd: 'src' });
  t.deepEqual([root, builddir, generation], [project.root, project.builddir, 1]);
  t.true(Buffer.byteLength(socket) < 104);
  t.is(fs.statSync(path.dirname(socket)).mode & 0o777, 0o700);
});

needsThat(process.getuid() === 0, 'root')(
  "both sides refuse a directory or a socket that is not the owner's alone",
  async (t) => {
    const project = new Project(t, app());
    const directory = fs.mkdtempSync('/tmp/rave-other-');
    project.afterwards(() => fs.rmSync(directory, { recursive: true }));
    const options = { env: { RAVE_RUNTIME_DIR: directory } };
    const refusals = async (pattern) => {
      for (const command of ['raved start', 'rave build']) t.regex(await project.fails(command, options), pattern);
    };
    fs.chmodSync(directory, 0o755);
    await refusals(/other users can enter it/);
    fs.chmodSync(directory, 0o700);
    fs.chownSync(directory, 12345, 0);
    await refusals(/another user \(uid 12345\) owns it/);
    fs.chownSync(directory, 0, 0);
    const { status } = await project.daemon();
    const socket = `${directory}/${path.basename(status.socket)}`;
    fs.writeFileSync(socket, '');
    fs.chownSync(socket, 12345, 0);
    await refusals(/\.sock: another user/);
  },
);

test('a daemon that does not answer is named, with what to do, even in the middle of a build', async (t) => {
  const project = new Project(t, app());
  const { status } = await project.daemon();
  const compiler = project.gatedCompiler();
  const building = project.fails('rave build', compiler);
  await until(() => compiler.pids().length > 0);
  process.kill(status.pid, 'SIGSTOP');
  for (const output of await Promise.all([building, project.fails('rave targets'), project.fails('raved stop')])) {
    t.regex(output, new RegExp(`does not answer; end it with 'kill -9 ${status.pid}'`));
  }
  process.kill(status.pid, 'SIGKILL');
  await ended(compiler.pids()[0]);
});

test('a daemon that dies before its first answer is as good as none', async (t) => {
  const project = new Project(t, app());
  const { status } = await project.daemon();
  await project.run('raved stop');
  const dying = net.createServer((socket) => (dying.close(), socket.destroy()));
  await new Promise((resolve) => dying.listen(status.socket, resolve));
  t.regex(await project.run('rave build'), /Link app/);
  t.false(dying.listening);
});

test('another version of the daemon is named, and can be stopped', async (t) => {
  const project = new Project(t, app());
  const { status } = await project.daemon();
  await project.run('raved stop');
  const older = net.createServer((socket) =>
    socket.on('data', (line) => {
      const { id, method } = JSON.parse(line);
      socket[method === 'shutdown' ? 'end' : 'write'](
        `${JSON.stringify({ jsonrpc: '2.0', id, result: { ...status, version: '0.0.1' } })}\n`,
      );
    }),
  );
  project.afterwards(() => older.close());
  await new Promise((resolve) => older.listen(status.socket, resolve));
  t.regex(await project.fails('rave build'), /the daemon is version 0\.0\.1.*'raved stop'/);
  t.regex(await project.run('raved stop'), /has stopped/);
});

for (const [what, remove] of [
  ['its project is deleted', (project) => project.remove('.')],
  ['its project is moved away', (project) => project.rename('.', '../moved')],
  ['its socket is deleted', (project, { socket }) => project.remove(socket)],
]) {
  test(`the daemon exits when ${what}`, async (t) => {
    const project = new Project(t, app());
    const client = await project.daemon();
    await client.call('sync');
    remove(project, client.status);
    await ended(client.status.pid);
    t.is(project.has('.'), what.includes('socket'));
  });
}

test('the daemon carries on when the manifest, its state or the build directory is deleted', async (t) => {
  const project = new Project(t, app());
  await project.daemon();
  project.remove('build.ninja');
  await until(() => project.has('build.ninja'));
  for (const file of ['build.ninja', '.rave', project.builddir]) {
    await project.run('rave build');
    project.remove(file);
    await project.run('rave run app');
    t.true(project.has(file));
  }
});

test('a capture that hangs is ended with its whole group, and queries are answered meanwhile', async (t) => {
  const project = new Project(t, app());
  const client = await project.daemon('--capture-timeout 1');
  project.write({
    'default.rave': target('capture x "sh ../hang"'),
    '../hang': "trap '' TERM; sleep 1000 & echo $! >> ../sleepers; wait",
  });
  await until(() => project.lines('../sleepers').length > 0);
  t.is((await client.call('targets')).length, 2);
  t.regex(
    await project.fails('rave build'),
    /default.rave:2:11: error: this capture was stopped at the time limit of 1 s[^]*--capture-timeout/,
  );
  for (const pid of project.lines('../sleepers')) await ended(pid);
  project.write({ '../hang': '' });
  await project.run('rave build');
});

test('a capture does not outlive a gen that is killed', async (t) => {
  const project = new Project(t, {
    'default.rave': target('capture x "sh ../hang"'),
    '../hang': 'sleep 1000 & echo $! > ../sleeper; wait',
  });
  const gen = project.start('rave gen');
  const [pid] = await until(() => project.lines('../sleeper').length > 0 && project.lines('../sleeper'));
  t.true(isAlive(pid));
  gen.kill('SIGKILL');
  await ended(pid);
});

needsThat(hasNamespaces, 'user namespaces')(
  'on a full disk the manifest stays whole, the cause is named, and freeing space heals it',
  async (t) => {
    const project = new Project(t, { ...app(), '../small/.keep': '' });
    const script = `mount -t tmpfs -o size=256k none ../small && cp -R . ../small && cd ../small && raved start --detach || exit
    cp build.ninja ../before; cat /dev/zero > filler; : > src/new.c
    rave build; echo "status $?"; cmp build.ninja ../before && echo kept
    rm filler; rave build; echo "status $?"; raved stop`;
    t.regex(
      await project.run(['unshare', '-Urm', 'sh', '-c', script]),
      /cannot write build.ninja: .*the disk is full[^]*status 1\nkept\n[^]*new\.c[^]*status 0/,
    );
  },
);

needsThat(hasNamespaces, 'user namespaces')(
  'when watches run out, the daemon names the remedy and polls',
  async (t) => {
    const project = new Project(t, app());
    // The limit is that of a namespace made for this one process.
    const daemon = project.start([
      'unshare',
      '-Ur',
      'sh',
      '-c',
      'echo 1 > /proc/sys/user/max_inotify_watches && exec raved start',
    ]);
    await daemon.says('run out of watches.*max_user_watches.*Polling instead');
    project.write({ 'src/new.c': '' });
    await until(() => project.manifest.includes('new.c'));
    t.is((await project.json('raved status --json')).watching, 'polling');
  },
);

test("the log is pino's JSON, and bounded", (t) => {
  const project = new Project(t, { '.rave/.keep': '' });
  const log = openLog(project.root);
  for (let count = 0; count < 5000; count++) log.info('é'.repeat(500));
  t.like(project.log[0], { level: 30, pid: process.pid });
  t.true(
    fs.readdirSync(project.path('.rave')).reduce((sum, name) => sum + project.stat(`.rave/${name}`).size, 0) <= 2 << 20,
  );
});

needs('ninja')('fifty kill -9s at random moments never leave a manifest that ninja cannot load', async (t) => {
  const random = seeded(9);
  const targets = Array.from({ length: 150 }, (_, index) => target('sources src/*.c', `t${index}`)).join('');
  const project = new Project(t, {
    'default.rave': `load flags.rave\n${targets}`,
    ...Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`src/${index}.c`, ''])),
  });
  await project.run('rave gen');
  for (let round = 0; round < 50; round++) {
    project.write({ 'flags.rave': `add FLAGS -DROUND=${round}` });
    // The moment is the nth thing that the daemon does to its files, which puts most kills inside a write.
    let events = 1 + Math.floor(random() * 20);
    const daemon = project.start('raved start');
    const watcher = fs.watch(project.path('.rave'), () => {
      if (--events <= 0) daemon.kill('SIGKILL');
      else project.write({ 'flags.rave': `add FLAGS -DROUND=${round}_${events}` });
    });
    await daemon.exited;
    watcher.close();
    t.regex(await project.output('ninja -t targets rule phony'), /^_?t149$/m);
    t.regex(project.manifest, /\ndefault .*\n$/);
  }
});
