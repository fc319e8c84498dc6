import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { createInterface } from 'node:readline';
import { ERROR_CODES } from 'rave-build';
import { SCHEMAS } from '../../src/ipc/schemas.ts';
import { ended } from '../rig/processes.js';
import { app, CHECKOUT, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';
import { until } from '../rig/until.js';

async function served(t, files) {
  const project = new Project(t, files, files ? {} : { from: 'examples/wordfreq' });
  return { project, client: await project.daemon() };
}

function rawClient(project, { socket: file }) {
  const socket = net.connect(file).on('error', () => {});
  project.afterwards(() => socket.destroy());
  const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
  return { socket, next: async () => JSON.parse((await lines.next()).value) };
}

const request = (method, params, id = 1) => `${JSON.stringify({ jsonrpc: '2.0', id, method, params })}\n`;

/** In the page, "…" stands for any text, and an object may leave out members. */
function fits(shown, real) {
  if (typeof shown === 'string' && shown.includes('…'))
    return new RegExp(`^${shown.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replaceAll('…', '[^]*')}$`).test(real);
  if (shown === null || typeof shown !== 'object') return shown === real;
  return (
    (!Array.isArray(shown) || shown.length === real?.length) &&
    Object.entries(shown).every(([key, value]) => fits(value, real?.[key]))
  );
}

test("the protocol page's examples cover every method, and are what the daemon says", async (t) => {
  const page = fs.readFileSync(`${CHECKOUT}/docs/protocol.md`, 'utf8');
  const { project, client } = await served(t);
  project.write({ '../node_modules/.keep': '', 'example.mjs': page.match(/```js\n([^]*?)```/)[1] });
  project.link(CHECKOUT, '../node_modules/rave-build');
  t.regex(await project.output('node example.mjs'), /built/);
  await project.run('rave clean');

  const raw = rawClient(project, client.status);
  const methods = [];
  for (const [, direction, text] of page.matchAll(/^(-->|<--) (.*(?:\n {4}.*)*)/gm)) {
    const message = JSON.parse(text);
    if (direction === '-->') {
      methods.push(message.method);
      raw.socket.write(`${JSON.stringify(message)}\n`);
      continue;
    }
    let real = await raw.next();
    while (message.method ? real.id === undefined && !fits(message, real) : real.id !== message.id)
      real = await raw.next();
    t.true(fits(message, real), `${text}\n${JSON.stringify(real)}`);
  }
  t.deepEqual([...new Set(methods)].sort(), Object.keys(SCHEMAS).sort());
  await ended(client.status.pid);
});

test('bad messages get the standard errors, and the connection lives on', async (t) => {
  const { project, client } = await served(t, app());
  const raw = rawClient(project, client.status);
  for (const [line, code, message] of [
    ['{oops\n', ERROR_CODES.parse, /not JSON/],
    ['null\n', ERROR_CODES.invalidRequest, /a request is/],
    ['[]\n', ERROR_CODES.invalidRequest, /a batch holds/],
    ['{"id":1,"method":"status"}\n', ERROR_CODES.invalidRequest, /a request is/],
    [request('constructor'), ERROR_CODES.methodNotFound, /unknown method/],
    [request('target'), ERROR_CODES.invalidParams, /'name' is missing/],
    [request('target', ['app']), ERROR_CODES.invalidParams, /named/],
    [request('target', { name: 'ap' }), ERROR_CODES.invalidParams, /did you mean 'app'/],
    [request('build', { targets: 'app' }), ERROR_CODES.invalidParams, /'targets' is invalid/],
    [request('build', { target: 'app' }), ERROR_CODES.invalidParams, /'target' is no parameter/],
    [`${'x'.repeat(20 << 20)}\n`, ERROR_CODES.invalidRequest, /limit of 4 MiB/],
  ]) {
    raw.socket.write(line);
    const { error } = await raw.next();
    t.is(error.code, code, line.slice(0, 80));
    t.regex(error.message, message);
  }
  raw.socket.write('{"jsonrpc":"2.0","method":"status"}\n[{"jsonrpc":"2.0","id":"a","method":"diagnostics"},1]\r\n');
  t.like(await raw.next(), [
    { id: 'a', result: [] },
    { id: null, error: { code: ERROR_CODES.invalidRequest } },
  ]);
});

needs('nc')('nc is a client, even when it stops writing before the answer', async (t) => {
  const { project, client } = await served(t, app());
  const output = await project.output(['nc', '-N', '-U', client.status.socket], {
    input: request('build', { targets: ['app'] }).trim(),
  });
  t.true(JSON.parse(output.split('\n').at(-1)).result.ok);
});

test('a client that stops reading is not served further, and holds up nobody', async (t) => {
  const { project, client } = await served(t, {
    'default.rave': `target ${Array.from({ length: 3000 }, (_, index) => `t${index}`).join(' ')} {\n}`,
  });
  const socket = net.connect(client.status.socket).pause();
  project.afterwards(() => socket.destroy());
  // The answers would come to 2 GB, and the last request would end the daemon.
  socket.write(request('targets').repeat(10_000) + request('shutdown'));
  await once(socket, 'readable');
  for (let count = 0; count < 2000; count++) await client.call('diagnostics');
  t.true((await client.call('status')).memory.resident < 400e6);
});

test('a client that never reads its build is dropped, and the build cancelled', async (t) => {
  const { project, client } = await served(t, app(`define flood "yes ${'x'.repeat(999)} >&2"`));
  await client.call('subscribe');
  const socket = net
    .connect(client.status.socket)
    .on('error', () => {})
    .pause();
  project.afterwards(() => socket.destroy());
  socket.write(request('build', { targets: ['app/flood'] }));
  await until(() => client.heard('build/state').some(({ state }) => state === 'cancelled'));
  t.deepEqual((await client.call('status')).building, []);
});

test('owners and compileCommand know sources, private and exported headers, and any spelling', async (t) => {
  const { project, client } = await served(t);
  project.write({ 'libs/tally/src/private.h': '' });
  project.link(project.root, '../linked');
  t.like(await client.call('owners', { file: project.path('../linked/libs/text/src/words.c'), config: 'release' }), {
    file: 'libs/text/src/words.c',
    owners: ['text/release'],
  });
  t.deepEqual((await client.call('owners', { file: 'libs/tally/src/private.h' })).owners, ['tally/debug']);
  t.deepEqual((await client.call('owners', { file: 'libs/tally/default.rave' })).affects, [
    'tally/debug',
    'wordfreq/debug',
  ]);
  t.like(await client.call('owners', { file: 'sample.txt' }), { owners: [], affects: [] });
  t.like(await client.call('compileCommand', { file: 'libs/tally/src/private.h' }), {
    directory: project.root,
    file: project.path('libs/tally/src/tally.cc'),
  });
  t.is(await client.call('compileCommand', { file: 'sample.txt' }), null);

  project.write({ 'config.h': '' });
  project.edit('libs/text/src/words.c', '#include <ctype.h>', '#include <ctype.h>\n#include "../../../config.h"');
  await client.call('build');
  t.deepEqual(await client.call('owners', { file: 'config.h' }), {
    file: 'config.h',
    owners: ['text/debug'],
    affects: ['text/debug', 'tally/debug', 'wordfreq/debug'],
    includedBy: ['libs/text/src/words.c'],
  });
});

test('a subscriber hears of the graph, the diagnostics and builds; compiler errors have their places', async (t) => {
  const { project, client } = await served(t, app());
  await client.call('subscribe');
  project.write({ 'src/bad.c': '\n  int x = y;' });
  await until(() => client.heard('graph/changed').some(({ targets }) => targets.includes('app')));
  await project.fails('rave build');
  await until(() => client.heard('build/state').at(-1)?.state === 'failed');
  const expected = [{ origin: 'compiler', severity: 'error', file: 'src/bad.c', line: 2, column: 11 }];
  t.like(await client.call('diagnostics'), expected);
  t.like(client.heard('diagnostics/changed').at(-1).diagnostics, expected);
  t.like((await client.call('build')).diagnostics, expected);
  t.like(client.heard('build/diagnostic'), expected);
  project.remove('src/bad.c');
  t.true((await client.call('build')).ok);
  t.deepEqual(await client.call('diagnostics'), []);
});

test('queries are answered during a build, and cancel ends it', async (t) => {
  const { project, client } = await served(t, app());
  const compiler = project.gatedCompiler();
  const build = client.call('build', { targets: ['app'], env: { ...project.env, ...compiler.env } });
  await until(() => compiler.pids().length > 0);
  t.like((await client.call('status')).building, [{ targets: ['app'], state: 'running' }]);
  project.write({ 'src/new.c': '' });
  await client.call('sync');
  t.deepEqual((await client.call('target', { name: 'app' })).sources, ['src/main.c', 'src/new.c']);
  t.deepEqual(await (await project.client()).call('cancel'), { cancelled: [1] });
  t.like(await build, { ok: false, cancelled: true });
  await ended(compiler.pids()[0]);
});
