import fs from 'node:fs';
import { target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { isInstalled, needsThat, onLinux } from '../rig/test.js';

needsThat(process.platform === 'linux' && isInstalled('ld.lld'), 'Linux and lld')(
  "a renamed indirect function links the library's users again, and the failure shows all that the linker said",
  async (t) => {
    const project = new Project(
      t,
      {
        'default.rave': `add LN_FLAGS -fuse-ld=lld\n${target('sources core.c\nshared_library core', 'core')}${target('require core\nsources main.c\nexecutable app')}`,
        'core.c':
          'static int f(void) { return 1; } static void *pick(void) { return f; } int one(void) __attribute__((ifunc("pick")));',
        'main.c': printing('one()', 'int one(void);'),
      },
      { name: "it's here" },
    );
    await project.run('rave build');
    project.edit('core.c', 'one', 'two');
    const said = await project.fails('rave build');
    t.regex(said, /^FAILED: .*\ncc -o .*\n.*undefined symbol: one\n>>> referenced by main\.c/m);
    t.notRegex(said, /RAVE_UNSET|bin\/link|_Rave/);
  },
);

onLinux('a library is not written through the link that lay in its place', async (t) => {
  const project = new Project(t, { 'default.rave': target('sources x.c\nshared_library x 2.0'), 'x.c': 'int x;' });
  await project.run('rave build');
  project.edit('default.rave', ' 2.0', '');
  await project.run('rave build');
  t.true(fs.lstatSync(project.built('libx.so')).isFile());
  t.false(project.has(project.built('libx.so.2.0')));
});

onLinux("symbols limits the library's own link, which follows the file", async (t) => {
  const project = new Project(t, {
    'default.rave': target('configure x.in x.map\nsymbols x.map\nsources x.c\ntests t.c\nshared_library x'),
    'x.in': '{ global: one; local: *; };',
    'x.c': 'int one, two;',
    't.c': 'extern int two; int main(void) { return two; }',
  });
  const exported = () => project.output(['nm', '-Dj', '--defined-only', project.built('libx.so')]);
  await project.run('rave build t t/test');
  t.is(await exported(), 'one');
  t.is(project.manifest.match(/--version-script/g).length, 1);
  project.edit('x.in', 'one', 'two');
  await project.run('rave build');
  t.is(await exported(), 'two');
  project.edit('default.rave', 'symbols x.map', 'symbols absent.map');
  t.regex(await project.fails('rave build'), /default.rave:3:9: error: 'symbols' takes one file, and this names none/);
});
