/** The watcher by itself, as it works on macOS, where every watch is recursive and names ignore case. */

import fs from 'node:fs';
import { Router } from '../../src/daemon/watch/route.ts';
import { Watcher } from '../../src/daemon/watch/watcher.ts';
import { DiskInput } from '../../src/system/disk-input.ts';
import { textReader } from '../../src/system/disk-readers.ts';
import { Project } from '../rig/project.js';
import { test } from '../rig/test.js';
import { until } from '../rig/until.js';

function surrounded(t) {
  const project = new Project(t, {
    'src/a': '',
    '../beside': '',
    '../private/one/sdk/h': '1',
    '../private/two/sdk/h': '2',
  });
  project.link('private/one', '../tmp');
  return project;
}

/** Resolves once the watches are open and have been followed by the check of everything. */
async function watching(project, files) {
  const watcher = new Watcher(project.root, { mode: 'events', pollMs: 10, isRecursive: true }, () => false);
  project.afterwards(() => watcher.close());
  const inputs = files.map((file) => new DiskInput(project.path(file), textReader));
  const heard = [];
  watcher.on('suspects', (suspects) => {
    heard.push(suspects);
    for (const input of inputs) input.changedAmong(suspects);
  });
  watcher.track(watcher, inputs);
  await until(() => heard.includes(undefined));
  heard.length = 0;
  return { watcher, inputs, heard };
}

test('no recursive watch starts above the project, or above the folder of an outside input', (t) => {
  const project = surrounded(t);
  const watched = (file) => [...new Set(new Router(project.root, true).route(project.path(file)).directories)];
  t.deepEqual(watched('src/a'), [project.root, project.path('src')]);
  t.deepEqual(watched('../tmp/sdk/h'), [project.path('../private/one/sdk')]);
  for (const file of ['../beside', '../tmp', '../tmp/sdk', '../private/missing/h', '/missing/h'])
    t.deepEqual(watched(file), [], file);
  t.deepEqual(new Router(project.root, true).route(project.path('src/a')).polled, []);
});

test('what may not be watched is still noticed', async (t) => {
  const project = surrounded(t);
  const { inputs } = await watching(project, ['../beside', '../tmp/sdk/h', '../later/h']);
  const reads = (index, text) => until(() => inputs[index].value.text === text);
  project.write({ '../beside': 'new', '../later/h': 'here' });
  project.remove('../tmp');
  project.link('private/two', '../tmp');
  await Promise.all([reads(0, 'new'), reads(1, '2'), reads(2, 'here')]);
  project.write({ '../private/two/sdk/h': '3' });
  t.true(await reads(1, '3'));
});

test('a save whose event was lost while the watches changed is found', async (t) => {
  const project = new Project(t, { 'src/a': '', 'more/b': '' });
  // A write through another hard link raises no event in the watched directory.
  fs.linkSync(project.path('src/a'), project.path('../unwatched'));
  const { watcher, inputs } = await watching(project, ['src/a']);
  project.write({ '../unwatched': 'saved' });
  watcher.track({}, [new DiskInput(project.path('more/b'), textReader)]);
  t.true(await until(() => inputs[0].value.text === 'saved'));
});

test('an event counts for an input that is spelled in another case or Unicode form', async (t) => {
  const project = new Project(t);
  const { inputs, heard } = await watching(project, ['caf\u00e9.rave']);
  project.write({ 'CAFE\u0301.rave': '' });
  t.true(await until(() => heard.some((suspects) => suspects?.has(inputs[0]))));
});
