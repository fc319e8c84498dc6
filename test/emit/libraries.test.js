import fs from 'node:fs';
import which from 'which';
import { infoPlist } from '../rig/apple-tools/samples.js';
import { LIPO, MACH_O_ARCHS, OTOOL, useAppleTools } from '../rig/apple.js';
import { coldRun } from '../rig/cold.js';
import { target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { isInstalled, needs, needsThat, test } from '../rig/test.js';

const onLinux = needsThat(process.platform === 'linux', 'Linux');

test('archives give the members in use, in a cycle, and forget a deleted source', async (t) => {
  const project = new Project(t, {
    'default.rave': [
      target('require b\nsources a/**/*.c\nstatic_library a\ntests t.c', 'a'),
      target('require a held\nstatic_library sub/b', 'b'),
      target('sources held.cc\nlibraries m', 'held'),
      target('static_library empty', 'empty'),
      target('require empty a\nsources main.c\nexecutable app', 'app'),
    ].join(''),
    'a/x/part.c': 'int b(void); int first(void) { return b() + 1; }',
    'a/y/part.c': 'int last(void) { return 39; }',
    'a/unused.c': 'int nowhere(void); int unused(void) { return nowhere(); }',
    'held.cc':
      '#include <math.h>\n#include <string>\nextern "C" { int last(); int b() { return last() + cbrt(std::stoi("8")); } }',
    'main.c': printing('first()', 'int first(void);'),
    't.c': 'int first(void); int main(void) { return first() != 42; }',
  });
  t.is(await project.output('rave run app'), '42');
  t.regex(await project.output(['nm', project.built('sub/libb.a')]), /held\.cc\.o/);
  project.remove('a/unused.c');
  await project.run('rave test');
  t.is(await project.output('rave run app'), '42');
  const archive = project.read(project.built('liba.a'), 'latin1');
  t.notRegex(archive, /unused/);

  project.touch('a/y/part.c');
  t.deepEqual(await project.steps('rave build a'), ['Archive a', 'Compile a/y/part.c (a)']);
  t.is(project.read(project.built('liba.a'), 'latin1'), archive);
});

test('an archive may have more objects than fit on a command line', async (t) => {
  const deep = `src/${`${"it's a $long name ".repeat(12)}/`.repeat(12)}`;
  const files = Array.from({ length: 24 }, (_, n) => [`${deep}${n}.c`, `int f${n}(void) { return ${n}; }`]);
  const project = new Project(t, {
    'default.rave': target('sources src/**/*.c\nstatic_library many'),
    ...Object.fromEntries(files),
  });
  await project.run('rave build');
  t.regex(project.manifest, /: rave_archive_many /);
  t.is((await project.output(['ar', 't', project.built('libmany.a')])).split('\n').length, 24);
});

const ARCHIVED = {
  'default.rave':
    target('sources a.c\nstatic_library a', 'a') + target('require a\nsources main.c\nexecutable app', 'app'),
  'a.c': 'int a(void) { return 7; }',
  'main.c': printing('a()', 'int a(void);'),
};

onLinux('ar does without its plug-ins, but not for objects that need one', async (t) => {
  const project = new Project(t, ARCHIVED);
  project.write({ '../bin/ar': `#!/bin/sh\necho "$1" >> ../first-words\nexec ${which.sync('ar')} "$@"\n` });
  t.is(await project.output('rave run app'), '7');
  t.is(await project.output('rave run app', { env: { CC: 'cc -flto' } }), '7');
  t.deepEqual(project.lines('../first-words'), ['--target=default', 'qcsD']);
});

needsThat(process.platform === 'linux' && isInstalled('llvm-ar'), 'llvm-ar')(
  "an ar that is not GNU's works",
  async (t) => {
    const project = new Project(t, { ...ARCHIVED, '../bin/ar': '#!/bin/sh\nexec llvm-ar "$@"\n' });
    t.notRegex(await project.run('rave build'), /option/);
    t.is(await project.output('rave run app'), '7');
  },
);

const SHARED = {
  'default.rave': `load */*.rave\n${target('require pack\nsources main.c\nexecutable bin/app\ndefine out "\'${executable}\'"', 'app')}`,
  'pack/x.rave': target('require core low\nadd LN_FLAGS -Wl,-z,nodelete\nshared_library pack 1.4.2', 'pack'),
  'core/x.rave': target('sources *.c\nlibraries m\nstatic_library core', 'core') + target('require glue', 'pack'),
  'low/x.rave': target('sources low.c\nshared_library low', 'low') + target('sources glue.c', 'glue'),
  'core/core.c': 'int counter = 1; int next(void) { return ++counter; }',
  'low/glue.c': 'int next(void), low(void); int table[2] = {1}; int pack(void) { return next() + low(); }',
  'low/low.c': 'int low(void) { return 10; }',
  'main.c': printing('pack()', 'int pack(void);'),
};

for (const build of ['rave build', 'ninja']) {
  (build === 'ninja' ? needs('ninja', 'readelf') : onLinux)(
    `${build}: only a change of its interface relinks the users of a shared library`,
    async (t) => {
      const project = new Project(t, SHARED, { name: "it's $a,b" });
      const links = async () => (await project.steps(`${build} app/out`)).filter((step) => step.startsWith('Link'));
      const printed = () => project.read(project.built('_Actions/app.out'));
      await project.run('rave gen');
      t.deepEqual(await links(), ['Link app', 'Link low', 'Link pack']);
      t.is(printed(), '12\n');
      t.is(fs.readlinkSync(project.built('pack/libpack.so')), 'libpack.so.1.4.2');
      t.regex(await project.output(['readelf', '-d', project.built('pack/libpack.so.1')]), /\[libpack\.so\.1\]/);
      const dynamic = await project.output(['readelf', '-d', project.built('bin/app')]);
      t.regex(dynamic, /\[\$ORIGIN\/\.\.\/pack:\$ORIGIN\/\.\.\/low\]/);
      t.notRegex(dynamic, /NODELETE|libm\./);

      project.edit('low/low.c', '10', '20');
      t.deepEqual([await links(), printed()], [['Link low'], '22\n']);
      for (const [from, to] of [
        ['table[2]', 'table[3]'],
        ['int table', 'const int table'],
        ['int pack', 'void more(void) {} int pack'],
      ]) {
        project.edit('low/glue.c', from, to);
        t.deepEqual(await links(), ['Link app', 'Link pack'], to);
      }
      project.edit('pack/x.rave', '1.4.2', '1.5');
      await links();
      t.is(fs.readlinkSync(project.built('pack/libpack.so.1')), 'libpack.so.1.5');
      t.deepEqual(await project.steps(`${build} app/out`), []);
    },
  );
}

test('--watch restarts a program when only the inside of its library changes', async (t) => {
  const project = new Project(t, {
    ...SHARED,
    'default.rave': `load low/*.rave\n${target('require low\nsources main.c\nexecutable app')}`,
    'main.c': printing('low() * 1001', 'int low(void);'),
  });
  const watch = project.start('rave run --watch t');
  await watch.says('10010');
  project.edit('low/low.c', '10', '20');
  await t.notThrowsAsync(watch.says('20020'));
});

onLinux('a bundle finds its libraries, helpers and modules wherever it is moved', async (t) => {
  const host =
    'int base(void) { return 100; }\nint main(int n, char **v) { printf("%d\\n", ((int (*)(void))dlsym(dlopen(v[1], RTLD_NOW), "answer"))() + low()); }';
  const project = new Project(t, {
    ...SHARED,
    'host.rave': [
      target('require pack\nsources plug.c\nprefix P.plugin\nmodule lib/plug.so', 'plug'),
      target(
        'require low\nadd LN_FLAGS -rdynamic\nlibraries dl\nsources host.c\nprefix H.app\nexecutable bin/host',
        'host',
      ),
      target('copy @pack @low Frameworks\ncopy @plug PlugIns\ncopy @app Helpers', 'host'),
    ].join(''),
    'plug.c': 'int base(void), pack(void); int answer(void) { return base() + pack(); }',
    'host.c': `#include <dlfcn.h>\n#include <stdio.h>\nint low(void);\n${host}`,
  });
  project.edit('default.rave', 'load', 'load host.rave');
  await project.run('rave build host');
  t.deepEqual(await project.steps('rave build host'), []);
  project.rename(project.built('H.app'), 'moved');
  project.remove(project.builddir);
  t.is(await project.output(['moved/bin/host', 'moved/PlugIns/P.plugin/lib/plug.so']), '122');
  t.is(await project.output('moved/Helpers/bin/app'), '12');
});

onLinux('a prebuilt shared library is linked by its path, and found when the program runs', async (t) => {
  const project = new Project(t, {
    'default.rave': target('sources main.c\nlibraries vendor/libv.so.2\nexecutable app'),
    'vendor/v.c': 'int v(void) { return 5; }',
    'main.c': printing('v()', 'int v(void);'),
  });
  await project.run('cc -shared -fPIC -Wl,-soname,libv.so.2 -o vendor/libv.so.2 vendor/v.c');
  t.is(await project.output('rave run t'), '5');
});

test('the daemon follows what a far target changes about code and run paths', async (t) => {
  const project = new Project(t, SHARED);
  const client = await project.daemon(['--no-watch']);
  const edits = [
    () => project.write({ 'far/x.rave': target('prefix F\ncopy @app a\ncopy @pack @low b', 'far') }),
    () => project.edit('pack/x.rave', 'shared_library pack 1.4.2', 'static_library pack'),
    () => project.write({ 'far/x.rave': target('require glue\nmodule m.so', 'far') }),
    () => project.remove('far'),
  ];
  for (const edit of edits) {
    edit();
    await client.call('sync');
    t.is(project.manifest, (await coldRun(project)).manifest);
  }
});

needs(
  'clang',
  'ld.lld',
  'llvm-ar',
  LIPO,
  OTOOL,
)('macOS gets universal Mach-O libraries', async (t) => {
  const project = new Project(t, {
    'default.rave': [
      `${MACH_O_ARCHS}set AR llvm-ar\nadd LN_FLAGS binder.tbd\n`,
      target('sources core.c\nstatic_library core', 'core'),
      target('require core\nsources pack.c\nshared_library pack 1.4.2.9', 'pack'),
      target('sources plug.c\nprefix P.plugin/Contents\nmodule MacOS/P\ncopy p/Info.plist .', 'plug'),
      target('require pack\nsources main.c\nprefix A.app/Contents\nexecutable MacOS/A', 'app'),
      target('copy @pack Frameworks\ncopy @plug PlugIns\ncopy a/Info.plist .', 'app'),
    ].join(''),
    'p/Info.plist': infoPlist('P'),
    'a/Info.plist': infoPlist('A'),
    'binder.tbd':
      '--- !tapi-tbd\ntbd-version: 4\ntargets: [x86_64-macos, arm64-macos]\ninstall-name: /usr/lib/libSystem.B.dylib\nexports:\n  - targets: [x86_64-macos, arm64-macos]\n    symbols: [dyld_stub_binder]\n...\n',
    'core.c': 'int core(void) { return 1; }',
    'pack.c': 'int core(void); int pack(void) { return core(); }',
    'plug.c': 'int host(void); int answer(void) { return host(); }',
    'main.c': 'int pack(void); int main(void) { return pack(); }',
  });
  const apple = useAppleTools(project);
  const otool = (flag, file) => project.output([OTOOL, flag, project.built(file)]);
  const links = async () =>
    (await project.steps('rave build app')).filter((step) => /^Link.*universal/.test(step)).length;
  await project.run('rave gen --platform macos');
  t.is(await links(), 3);
  t.regex(await project.output([LIPO, '-archs', project.built('libcore.a')]), /(?=.*arm64)(?=.*x86_64)/);
  t.regex(
    await otool('-L', 'A.app/Contents/MacOS/A'),
    /@rpath\/libpack\.1\.dylib \(compatibility version 1\.0\.0, current version 1\.4\.2\)/,
  );
  t.deepEqual(
    [...new Set((await otool('-l', 'A.app/Contents/MacOS/A')).match(/(?<= path )\S+/g))],
    ['@loader_path/../Frameworks'],
  );
  t.regex(await otool('-hv', 'A.app/Contents/PlugIns/P.plugin/Contents/MacOS/P'), /BUNDLE/);
  t.is(fs.readlinkSync(project.built('A.app/Contents/Frameworks/libpack.dylib')), 'libpack.1.dylib');
  const signed = apple.calls('codesign').map((call) => call.at(-1).slice(project.builddir.length + 1));
  t.deepEqual([signed.slice(0, 2).sort(), signed.slice(2)], [['P.plugin', 'libpack.1.dylib'], ['A.app']]);

  project.edit('core.c', '1', '2');
  t.is(await links(), 1);
  project.edit('pack.c', 'int pack', 'int more; int pack');
  t.is(await links(), 2);
});
