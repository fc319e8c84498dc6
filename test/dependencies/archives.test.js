import fs from 'node:fs';
import { Header } from 'tar';
import { Log } from '../../src/dependencies/log.js';
import { unpack } from '../../src/dependencies/unpack.js';
import { Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';

/** Each entry is a path and its text, or a path and the fields of its header. */
function tarOf(entries) {
  const blocks = entries.flatMap(([path, what = '']) => {
    const text = Buffer.from(typeof what === 'string' ? what : '');
    const header = new Header({ path, type: 'File', mode: 0o644, size: text.length, ...(text.length === 0 && what) });
    header.encode();
    return [header.block, text, Buffer.alloc(-text.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

const link = (linkpath) => ({ type: 'SymbolicLink', linkpath });

async function unpacked(project, archive) {
  const log = new Log(project.path('../log'), project.env, new AbortController().signal, () => undefined);
  fs.rmSync(project.path('out'), { recursive: true, force: true });
  await unpack(project.path(archive), project.path('out'), log);
  return fs.readdirSync(project.path('out'), { recursive: true }).sort();
}

needs(
  'gzip',
  'bzip2',
  'xz',
  'zstd',
  'zip',
)('every format gives the same files, whatever its name', async (t) => {
  const long = `${'n'.repeat(120)} é.h`;
  const project = new Project(t, { 'kit-1/run': '#!/bin/sh\n', [`kit-1/sub/${long}`]: 'text' });
  project.link(`sub/${long}`, 'kit-1/link');
  const packers = ['cat', 'gzip', 'bzip2', 'xz', 'zstd'].map((tool) => `tar -cf - ./kit-1 | ${tool} > archive`);
  for (const command of [...packers, 'zip -qry a.zip kit-1 && mv a.zip archive']) {
    await project.run(['sh', '-c', command]);
    t.deepEqual(await unpacked(project, 'archive'), ['link', 'run', 'sub', `sub/${long}`], command);
    t.is(project.read('out/link'), 'text');
    t.true(fs.lstatSync(project.path('out/link')).isSymbolicLink());
    t.truthy(project.stat('out/run').mode & 0o100);

    const whole = project.read('archive', null);
    project.write({ archive: whole.subarray(0, command.includes('cat') ? 700 : whole.length >> 1) });
    await t.throwsAsync(unpacked(project, 'archive'), { message: /cannot be unpacked|exited with code/ }, command);
    t.false(project.has('out'));
  }
});

test('only a single top folder is dropped', async (t) => {
  const project = new Project(t, {
    two: tarOf([['a/x'], ['b/y']]),
    file: tarOf([['configure']]),
    apple: tarOf([['._a'], ['a/x', 'text'], ['a/y', { type: 'Link', linkpath: 'a/x' }]]),
  });
  t.deepEqual(await unpacked(project, 'two'), ['a', 'a/x', 'b', 'b/y']);
  t.deepEqual(await unpacked(project, 'file'), ['configure']);
  t.deepEqual(await unpacked(project, 'apple'), ['x', 'y']);
  t.is(project.read('out/y'), 'text');
});

test('an archive that would reach outside its folder, or is too large, leaves nothing behind', async (t) => {
  const project = new Project(t, { victim: 'mine' });
  const out = /is a link that leads out of it/;
  for (const [message, ...entries] of [
    [/'a\/..\/..\/victim' has '..' in its path/, ['a/../../victim', 'theirs']],
    [/is an absolute path/, [project.path('victim'), 'theirs']],
    [out, ['a/up', link('..')], ['a/up/victim', 'theirs']],
    [out, ['a/up', link(project.root)]],
    [out, ['a/b/top', link('..')], ['a/up', link('b/top/..')]],
    [out, ['a/same', { type: 'Link', linkpath: '../victim' }]],
    [/is a link, and also a file or folder/, ['a/in', link('.')], ['a/in/x', 'theirs']],
    [/is no file, folder or link/, ['a/pipe', { type: 'FIFO' }]],
    [/more than the limit of 4 GiB/, ['a/large', { size: 4 * 1024 ** 3 + 1 }]],
    [/is a sparse file/, ['a/large', { type: 'SparseFile' }]],
  ]) {
    project.write({ archive: tarOf([['a/first', 'text'], ...entries]) });
    await t.throwsAsync(unpacked(project, 'archive'), { message });
    t.deepEqual(fs.readdirSync(project.root).sort(), ['archive', 'victim']);
  }
  t.is(project.read('victim'), 'mine');
  project.write({ archive: '<html>Please log in</html>' });
  await t.throwsAsync(unpacked(project, 'archive'), { message: /neither a tar nor a zip/ });
});

needs('zip')('a zip is held to the same rules', async (t) => {
  const project = new Project(t, { 'in/x': 'text', victim: 'mine' });
  project.link('../../victim', 'in/up');
  await project.run('zip -q ../dots.zip x ../victim', { cwd: 'in' });
  await project.run('zip -qry link.zip in');
  await project.run('zip -q0 sum.zip in/x');
  project.write({ 'sum.zip': Buffer.from(project.read('sum.zip', 'latin1').replace('text', 'next'), 'latin1') });
  await t.throwsAsync(unpacked(project, 'dots.zip'), { message: /\.\.\/victim/ });
  await t.throwsAsync(unpacked(project, 'link.zip'), { message: /'in\/up' is a link that leads out/ });
  await t.throwsAsync(unpacked(project, 'sum.zip'), { message: /'in\/x' has a wrong checksum/ });
  t.false(project.has('out'));
});
