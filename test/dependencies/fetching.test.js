import fs from 'node:fs';
import { configureKit, serve, sha256, using, within } from '../rig/dependencies.js';
import { Project } from '../rig/project.js';
import { needs } from '../rig/test.js';

const withCurl = needs('curl', 'make', 'pkg-config');
const withGit = needs('git', 'make', 'pkg-config');

async function withArchive(t) {
  const project = new Project(t, within('../kit-1.0', configureKit(3)));
  await project.run('tar -czf kit.tgz kit-1.0', { cwd: '..' });
  const bytes = project.read('../kit.tgz', null);
  const from = (source) => project.write(using(`dependency kit ${source}`));
  return { project, bytes, pin: `#sha256=${sha256(bytes)}`, from };
}

function cached(project) {
  const cache = project.path(process.platform === 'darwin' ? '../home/Library/Caches' : '../home/.cache');
  const downloads = `${cache}/rave/downloads`;
  return fs
    .readdirSync(downloads, { recursive: true })
    .flatMap((name) => (name === 'partial' ? [] : `${downloads}/${name}`));
}

withCurl('a bad download is an error at its line, and a good one is fetched once', async (t) => {
  const { project, bytes, pin, from } = await withArchive(t);
  const { host, asked } = await serve(project, ({ url }, response) => {
    const location = { '/moved': '/kit', '/loop': '/loop', '/local': `file://${project.path('../kit.tgz')}` }[url];
    if (location) response.writeHead(302, { location }).end();
    else if (url === '/short') response.writeHead(200, { 'content-length': 9999 }).write('x', () => response.destroy());
    else if (url === '/missing') response.writeHead(404).end();
    else response.end(url === '/kit' ? bytes : 'other');
  });
  for (const [path, reason] of [
    ['short', 'curl: \\(18\\)'],
    ['missing', '404'],
    ['loop', 'redirects'],
    ['local', '"file"'],
    ['wrong', `sha256=${sha256('other')}, but the line says ${pin.slice(1)}`],
  ]) {
    from(`http://${host}/${path}${pin}`);
    t.regex(await project.fails('rave gen'), new RegExp(`^default\\.rave:1:1: error: [^]*${reason}`, 'm'));
    t.deepEqual(cached(project), []);
  }

  from(`http://${host}/moved${pin}`);
  asked.length = 0;
  t.regex(await project.fails('rave gen', { env: { RAVE_OFFLINE: '1' } }), /RAVE_OFFLINE forbids/);
  t.is(await project.output('rave run'), '3');
  await project.run('rave gen -b ../second', { env: { RAVE_OFFLINE: '1' } });
  t.deepEqual(asked, ['/moved', '/kit']);

  fs.writeFileSync(cached(project)[0], 'damaged');
  await project.run('rave gen -b ../third');
  t.is(asked.length, 4);
});

withCurl('a URL with no pin gives the line to write, and a local archive needs none', async (t) => {
  const { project, pin, from } = await withArchive(t);
  const url = `file://${project.path('../kit.tgz')}`;
  from(`${url} SCALE=2`);
  t.true((await project.fails('rave gen')).includes(`dependency kit ${url}${pin} SCALE=2\n`));

  from('../kit.tgz');
  t.is(await project.output('rave run'), '3');
  project.edit('../kit-1.0/kit.c', 'return 3', 'return 4');
  await project.run('tar -czf kit.tgz kit-1.0', { cwd: '..' });
  t.is(await project.output('rave run'), '4');
  from(`../kit.tgz${pin}`);
  t.regex(await project.fails('rave gen'), /the archive's digest is/);
});

withCurl("a proxy is used, and a URL's password reaches only its server", async (t) => {
  const { project, bytes, pin, from } = await withArchive(t);
  const origin = await serve(project, (_request, response) => response.writeHead(500).end());
  const proxy = await serve(project, ({ url, headers }, response) => {
    const isKnown = headers.authorization === `Basic ${btoa('me:s3cr@t')}`;
    response.writeHead(isKnown && url.endsWith('/kit') ? 200 : 403).end(bytes);
  });
  const env = { http_proxy: `http://${proxy.host}` };
  const said = [];
  from('../kit.tgz');
  await project.daemon();
  for (const source of [`other${pin}`, 'kit#sha256=1', 'kit']) {
    from(`http://me:s3cr%40t@${origin.host}/${source}`);
    said.push(await project.fails('rave gen', { env }));
  }
  t.regex(said[2], new RegExp(`dependency kit http://me:\\*+@${origin.host}/kit${pin}`));
  from(`http://me:s3cr%40t@${origin.host}/kit${pin}`);
  said.push(await project.run('rave build', { env }), await project.run('rave explain app'));
  t.notRegex(said.join('\n'), /s3cr/);
  t.is(await project.output(['grep', '-rl', 's3cr', project.scratch]), project.path('default.rave'));
  t.deepEqual(origin.asked, []);
});

async function repository(project, folder, files, prepare = 'true') {
  project.write(within(folder, files));
  const commit = 'git add -A && git -c user.name=t -c user.email=t@example.invalid commit -qm change';
  return project.output(['sh', '-c', `git init -q && ${prepare} && ${commit} && git rev-parse HEAD`], { cwd: folder });
}

withGit('a commit comes with its submodules, and is kept', async (t) => {
  const project = new Project(t);
  await repository(project, '../part', { 'value.h': '#define VALUE 3\n' });
  const files = configureKit('VALUE');
  files['kit.c'] = `#include "part/value.h"\n${files['kit.c']}`;
  const submodule = 'git -c protocol.file.allow=always submodule -q add ../part part';
  const first = await repository(project, '../kit', files, submodule);
  await project.run('git -c user.name=t -c user.email=t@example.invalid tag -m one v1', { cwd: '../kit' });
  const second = await repository(project, '../kit', configureKit(4));
  const url = `git+file://${project.path('../kit')}`;
  const from = (pin) => project.write(using(`dependency kit ${url}${pin}`));

  for (const [pin, expected] of [
    ['', `dependency kit ${url}#${second}`],
    ['#v1', `dependency kit ${url}#${first}`],
    [`#${first.slice(0, 8)}`, 'is not a full commit id'],
    [`#${'1'.repeat(40)}`, 'has no commit'],
  ]) {
    from(pin);
    const said = await project.fails('rave gen');
    t.true(said.includes(expected), said);
  }
  from(`#${first}`);
  t.is(await project.output('rave run'), '3');
  from(`#${second}`);
  t.is(await project.output('rave run'), '4');
  project.remove('../kit');
  from(`#${first}`);
  t.is(await project.output('rave run', { env: { RAVE_OFFLINE: '1' } }), '3');
});

withGit("git gets a URL's password, and does not keep it", async (t) => {
  const project = new Project(t);
  const commit = await repository(project, '../kit', configureKit(3));
  await project.run('git update-server-info', { cwd: '../kit' });
  await project.run('git config --global credential.helper store');
  const { host } = await serve(project, ({ url, headers }, response) => {
    const file = `../kit/.git${url.split('?')[0]}`;
    if (headers.authorization !== `Basic ${btoa('me:s3cret')}`)
      response.writeHead(401, { 'www-authenticate': 'Basic realm="kit"' }).end();
    else if (project.has(file)) response.end(project.read(file, null));
    else response.writeHead(404).end();
  });
  project.write(using(`dependency kit git+http://me:s3cret@${host}/#${commit}`));
  t.is(await project.output('rave run'), '3');
  t.is(await project.output(['grep', '-rl', 's3cret', project.scratch]), project.path('default.rave'));
});
