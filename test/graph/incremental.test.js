import fs from 'node:fs';
import { evaluate, target } from '../rig/evaluation.js';
import { test } from '../rig/test.js';

const FILES = {
  'default.rave': 'add FLAGS -Wall\nload */x.rave',
  'a/x.rave': target('require b\nsources *.c\nexecutable a', 'a'),
  'a/a.c': '',
  'b/x.rave': target('set f $dir/V\ncapture v "cat $f"\nadd FLAGS -DV=$v\nsources *.c', 'b'),
  'b/b.c': '',
  'b/V': '1',
};

for (const [title, change, evaluated] of [
  ["a source's content", { 'a/a.c': 'int x;' }, []],
  ['a file that no glob matches', { 'a/notes.txt': '' }, []],
  ['a comment at the end of the root file', { 'default.rave': `${FILES['default.rave']}\n# more` }, []],
  ['a new source', { 'b/new.c': '' }, ['b']],
  ["one target's file", { 'a/x.rave': target('sources *.c', 'a') }, ['a']],
  ["a capture's file", { 'b/V': '2' }, ['b']],
  ['a new target', { 'c/x.rave': target('', 'c') }, ['c']],
  ['a global line', { 'default.rave': 'add FLAGS -g\nload */x.rave' }, ['a', 'b']],
]) {
  test(`a change to ${title} evaluates ${evaluated.join(' and ') || 'nothing'}`, async (t) => {
    const first = await evaluate(t, FILES);
    first.project.write(change);
    const second = await first.refresh();
    t.deepEqual(second.evaluated, evaluated);
    t.is(second.manifest === first.manifest, evaluated.length === 0);
  });
}

test('a change that keeps the size and the modification time is still seen', async (t) => {
  const { project, refresh } = await evaluate(t, FILES);
  const { atime, mtime } = project.stat('default.rave');
  project.edit('default.rave', '-Wall', '-Wxyz');
  fs.utimesSync(project.path('default.rave'), atime, mtime);
  t.is((await refresh()).value('a', 'FLAGS'), '-Wxyz');
});

test('a capture runs again only for its own files; one with none, whenever the manifest changes', async (t) => {
  const { project, refresh, ran } = await evaluate(t, {
    ...FILES,
    'default.rave': 'capture now "echo x"\nload */x.rave',
  });
  const runsAfter = async (change) => {
    ran.length = 0;
    project.write(change);
    await refresh();
    return [...ran];
  };
  t.deepEqual(await runsAfter({ 'a/a.c': 'int y;' }), []);
  t.deepEqual(await runsAfter({ 'a/new.c': '' }), ['echo x']);
  t.deepEqual(await runsAfter({ 'b/V': '1' }), ['cat b/V']);
  t.deepEqual(await runsAfter({ 'b/V': '3' }), ['cat b/V', 'echo x']);
});

test('a capture runs again when its file disappears', async (t) => {
  const { project, refresh } = await evaluate(t, FILES);
  project.remove('b/V');
  t.is((await refresh()).value('b', 'v'), '');
});
