import fs from 'node:fs';
import { target } from '../rig/evaluation.js';
import { Project } from '../rig/project.js';
import { needsThat, test } from '../rig/test.js';

/** Each file with its mode, and each link with what it holds. */
function listing(project, directory) {
  const walk = (file) => {
    const path = project.path(`${directory}/${file}`);
    const stats = fs.lstatSync(path);
    if (stats.isSymbolicLink()) return `${file} -> ${fs.readlinkSync(path)}`;
    if (!stats.isDirectory()) return `${file} ${(stats.mode & 0o777).toString(8)}`;
    const names = fs.readdirSync(path).sort();
    return names.length > 0 ? names.flatMap((name) => walk(file ? `${file}/${name}` : name)) : `${file}/`;
  };
  return [walk('')].flat();
}

test("a distribution's layout, with usual modes, and links that stay links", async (t) => {
  const project = new Project(t, {
    'default.rave': target(
      [
        'generate made "echo > \'${out}\'"',
        'install made data share',
        'install data/v1/loose lib',
        'install data/v1/loose lib/systemd',
        'install secret etc',
        'install_as data/v1/loose share/doc/README',
        'install_link ../elsewhere lib/alias',
        'prefix B\ncopy secret R\ninstall @t opt',
      ].join('\n'),
    ),
    'data/v1/loose': '',
    'data/v1/run': '#!/bin/sh',
    secret: '',
    outside: '',
  });
  fs.chmodSync(project.path('data/v1/loose'), 0o666);
  fs.chmodSync(project.path('secret'), 0o640);
  project.link('v1', 'data/current');
  project.link(project.path('data/v1/run'), 'data/start');
  project.link('../outside', 'data/copied');
  await project.run([
    'sh',
    '-c',
    'umask 077 && rave gen --prefix /usr --libdir lib64 && DESTDIR=../stage rave install',
  ]);
  t.deepEqual(listing(project, '../stage'), [
    'etc/secret 640',
    'usr/lib/systemd/loose 644',
    'usr/lib64/alias -> ../elsewhere',
    'usr/lib64/loose 644',
    'usr/opt/B/R/secret 640',
    'usr/share/data/copied 644',
    'usr/share/data/current -> v1',
    'usr/share/data/start -> v1/run',
    'usr/share/data/v1/loose 644',
    'usr/share/data/v1/run 755',
    'usr/share/doc/README 644',
    'usr/share/made 644',
  ]);
});

test('lines that cannot be obeyed are reported at their places', async (t) => {
  const project = new Project(t, {
    'default.rave': target(
      'install_as {a,b} x\ninstall_as a bin/\ninstall_link a ../x\ncmake_package "a b" one\nshared_library x 1.0 one',
    ),
    a: '',
    b: '',
  });
  const said = await project.fails('rave check');
  for (const pattern of [
    /:2:12: error: 'install_as' takes one file/,
    /:3:14: error: .* not a directory/,
    /:4:16: error: '..\/x' is not inside the prefix/,
    /:5:15: error: 'a b' cannot be a CMake package's name/,
    /:5:21: error: 'one' is not a version/,
    /:6:22: error: 'one' is not a version/,
  ])
    t.regex(said, pattern);
  project.write({ 'default.rave': target('install_link ../../outside share/x\ninstall a share/x') });
  t.regex(await project.fails('rave install -n'), /and a directory would both be installed as 'share\/x'/);
});

const HOLDS_PREFIX = {
  'default.rave': target('configure where.in where\ninstall where share'),
  'where.in': '@RAVE_PREFIX@ @RAVE_LIBDIR@',
};

test('what holds the prefix is made again for another, which is not remembered', async (t) => {
  const project = new Project(t, HOLDS_PREFIX);
  const [first, second] = ['../first', '../second'].map((each) => project.path(each));
  await project.run(`rave gen --prefix ${first} --libdir ${first}/lib64`);
  await project.daemon(['--no-watch']);
  await project.run(`rave install --prefix ${second}`);
  await project.run('rave install');
  for (const prefix of [first, second]) t.is(project.read(`${prefix}/share/where`), `${prefix} ${prefix}/lib64`);
});

needsThat(process.getuid() === 0, 'root')('another user is told for which prefix to generate', async (t) => {
  const project = new Project(t, HOLDS_PREFIX);
  const prefix = project.path('../prefix');
  await project.run('rave build');
  fs.chownSync(project.builddir, 1, 1);
  t.true((await project.fails(`rave install --prefix ${prefix}`)).includes(`run 'rave gen --prefix ${prefix}'`));
  t.false(project.has(prefix));
});

test("uninstall removes the project's own unchanged files, and the folders that are left empty", async (t) => {
  const project = new Project(t, {
    'default.rave': target('install a b old share/one\ninstall both share/all\ninstall_link a bin/link'),
    ...Object.fromEntries(['a', 'b', 'old', 'both', '../other/both', '../prefix/lib/mine'].map((file) => [file, ''])),
    '../other/default.rave': target('install both share/all\ninstall both share/all/other'),
  });
  await project.run('rave install --prefix ../prefix');
  project.edit('default.rave', ' old', '');
  await project.run('rave install --prefix ../prefix');
  await project.run('rave install --prefix ../prefix', { cwd: '../other' });
  project.write({ '../prefix/share/one/b': 'edited' });
  project.remove(project.builddir);
  project.remove('.rave');
  project.rename('.', '../cloned');

  const uninstall = (cwd, flags = '') => project.try(`rave uninstall --prefix ../prefix${flags}`, { cwd });
  t.regex((await uninstall('../cloned', ' -n')).stdout, /^Would remove .*share\/one\/a$/m);
  t.regex((await uninstall('../cloned')).stderr, /left .*one\/b, which has changed.*\n.*all\/both, which other-/);
  t.regex((await uninstall('../cloned')).stderr, /no record of this project; .* takes one of: other-\w+$/);

  const [record] = fs.readdirSync(project.path('../prefix/share/rave')).map((name) => `../prefix/share/rave/${name}`);
  const text = project.read(record);
  t.false(text.includes(project.scratch));
  project.write({ [record]: text.replace('share/all/both', '../other/both') });
  t.regex((await uninstall('../other')).stderr, /outside the prefix/);
  project.write({ [record]: text.slice(0, 20) });
  t.regex((await uninstall('../other')).stderr, /is damaged/);
  project.write({ [record]: text });
  await uninstall('../other');
  t.deepEqual(listing(project, '../prefix'), ['lib/mine 644', 'share/one/b 644']);
});
