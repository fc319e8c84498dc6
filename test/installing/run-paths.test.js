import { infoPlist } from '../rig/apple-tools/samples.js';
import { LIPO, MACH_O_ARCHS, OTOOL, useAppleTools } from '../rig/apple.js';
import { target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { isInstalled, needs, needsThat, onLinux } from '../rig/test.js';

/** As in `RUNPATH a:b`, or nothing. */
async function runPaths(project, file) {
  const dynamic = await project.output(['readelf', '-d', project.path(file)]);
  return [...dynamic.matchAll(/\((R\w*PATH)\).*\[(.*)\]/g)].map(([, tag, paths]) => `${tag} ${paths}`).join();
}

const withLinkers = needsThat(
  process.platform === 'linux' && ['ld.gold', 'ld.lld', 'ld.mold'].every(isInstalled),
  'Linux, with gold, lld and mold',
);
const LINKERS = ['bfd', 'gold', 'lld', 'mold'];

withLinkers('with any linker, what is built loads what was built, and what is installed its own prefix', async (t) => {
  const program = (linker) =>
    target(`require main\nadd LN_FLAGS -fuse-ld=${linker}\nexecutable ${linker}\ninstall @${linker} bin`, linker);
  const project = new Project(t, {
    'default.rave': [
      target('sources core.c\nshared_library sub/core 0.3.1 0.3\ninstall @core lib', 'core'),
      target('require core\nsources main.c', 'main'),
      ...LINKERS.map(program),
      // A linker may keep the name of the symbol `own` in the end of this path.
      target('add LN_FLAGS -Wl,-rpath,/my/own', 'bfd'),
    ].join(''),
    'core.c': 'int own(void) { return 1; }',
    'main.c': printing('own()', 'int own(void);'),
  });
  await project.run('rave install --prefix ../prefix --libdir lib/a/long/way/down');
  project.edit('core.c', '1', '2');
  await project.run('rave build');
  const env = { LD_LIBRARY_PATH: project.path('../prefix/lib/a/long/way/down') };
  await project.run('rave install --prefix /usr', { env: { DESTDIR: project.path('../stage') } });
  for (const linker of LINKERS) {
    const own = linker === 'bfd' ? '/my/own' : '';
    t.is(await project.output([project.built(linker)], { env }), '2');
    t.is(await project.output(`../prefix/bin/${linker}`), '1');
    t.is(
      await runPaths(project, `../prefix/bin/${linker}`),
      `RUNPATH $ORIGIN/../lib/a/long/way/down${own && `:${own}`}`,
    );
    t.is(await runPaths(project, `../stage/usr/bin/${linker}`), own && `RUNPATH ${own}`);
    t.is(await project.output(`../stage/usr/bin/${linker}`, { env }), '1');
  }
  t.true(project.has('../stage/usr/lib/libcore.so.0.3'));
});

onLinux("a library of the checkout is loaded from the prefix, and a package's from where it is", async (t) => {
  const project = new Project(t, {
    'default.rave': target(
      'package kit\nlibraries vendor/libbare.so\nsources main.c\nexecutable app\ninstall @t bin\ninstall vendor/libbare.so lib/t',
    ),
    'main.c': printing('kit() + bare()', 'int kit(void), bare(void);'),
    'vendor/bare.c': 'int bare(void) { return 1; }',
    'vendor/bare.map': 'V1 { bare; };',
    '../kit/near.c': 'int near(void) { return 40; }',
    '../kit/kit.c': 'int near(void); int kit(void) { return near(); }',
  });
  const kit = project.path('../kit');
  project.write({ '../kit/kit.pc': `Name: kit\nDescription:\nVersion: 1\nLibs: -L${kit} -lkit\n` });
  project.env.PKG_CONFIG_PATH = kit;
  // One has no soname, and one needs its neighbour and has no run path.
  await project.run('cc -shared -fPIC bare.c -Wl,--version-script=bare.map -o libbare.so', { cwd: 'vendor' });
  await project.run('cc -shared -fPIC near.c -o libnear.so', { cwd: kit });
  await project.run('cc -shared -fPIC kit.c -L. -lnear -Wl,-soname,libkit.so -o libkit.so', { cwd: kit });

  t.notRegex(await project.run('rave install --prefix ../prefix'), /warning/);
  t.is(await project.output([project.built('app')], { cwd: '..' }), '41');
  t.is(await runPaths(project, '../prefix/bin/app'), `RPATH $ORIGIN/../lib/t:${kit}`);
  project.edit('default.rave', 'install vendor/libbare.so lib/t', '');
  t.regex(
    await project.run('rave install -n'),
    /warning: 't' loads libbare.so .* add 'install vendor\/libbare.so lib'/,
  );
  project.remove('vendor');
  t.is(await project.output('../prefix/bin/app'), '41');
});

onLinux('a library of the checkout counts however the flags name it, and only where it is linked', async (t) => {
  const program = (name, lines) => target(`${lines}\nsources main.c\nexecutable ${name}\ninstall @${name} bin`, name);
  const project = new Project(t, {
    'default.rave': [
      target('add LN_FLAGS -L ${dir}/vendor', 'searching'),
      program('by_name', 'require searching\nlibraries v'),
      program('by_flag', 'add LN_FLAGS -Lvendor -l:libv.so'),
      program('by_path', 'add LN_FLAGS vendor/libv.so'),
      program('archived', 'add LN_FLAGS -Lvendor -Wl,-Bstatic -lv -Wl,-Bdynamic'),
    ].join(''),
    'main.c': printing('v()', 'int v(void);'),
    'vendor/v.c': 'int v(void) { return 7; }',
  });
  const script = 'cc -fPIC -c v.c && ar rc libv.a v.o && cc -shared v.o -Wl,-soname,libv.so -o libv.so';
  await project.run(['sh', '-c', script], { cwd: 'vendor' });
  const loading = ['by_name', 'by_flag', 'by_path'];
  const warned = (await project.run('rave install --prefix ../prefix')).matchAll(/warning: '(\w+)' loads libv\.so/g);
  t.deepEqual([...warned].map(([, name]) => name).sort(), loading.toSorted());
  for (const name of loading) t.is(await project.output([project.built(name)], { cwd: '..' }), '7');

  project.edit('default.rave', '/vendor\n', '/vendor\ninstall vendor/libv.so lib/v\n');
  t.notRegex(await project.run('rave install --prefix ../prefix'), /warning/);
  project.remove('vendor');
  for (const name of [...loading, 'archived']) t.is(await project.output(`../prefix/bin/${name}`), '7');
});

onLinux("a product that would load a dependency's shared library is refused", async (t) => {
  const project = new Project(t, {
    'default.rave': `dependency my-kit kit\n${target('package kit\nsources main.c\nexecutable app\ninstall @t bin')}`,
    'main.c': printing('kit()', 'int kit(void);'),
    'kit/default.rave': target('sources kit.c\nshared_library kit\ninstall @t lib\npkgconfig kit 1 Kit'),
    'kit/kit.c': 'int kit(void) { return 7; }',
  });
  t.is(await project.output('rave run t'), '7');
  t.regex(
    await project.fails('rave install --prefix ../prefix'),
    /'t' would load libkit.so from the dependency 'my-kit'/,
  );
  t.false(project.has('../prefix'));
});

needs(
  'clang',
  'ld.lld',
  'llvm-ar',
  LIPO,
  OTOOL,
)('for macOS, an installed copy gets its run paths and is signed again', async (t) => {
  const project = new Project(t, {
    'default.rave': [
      `${MACH_O_ARCHS}set AR llvm-ar\nadd LN_FLAGS binder.tbd\n`,
      target('static_library empty', 'empty'),
      target('sources pack.c\nsymbols pack.txt\nshared_library sub/pack 0.3.1 0.3\ninstall @pack lib', 'pack'),
      target('require pack empty\nsources main.c\nprefix A.app/Contents\nexecutable MacOS/A', 'app'),
      target('copy Info.plist .\ninstall @app Applications', 'app'),
    ].join(''),
    'Info.plist': infoPlist('A'),
    'binder.tbd':
      '--- !tapi-tbd\ntbd-version: 4\ntargets: [x86_64-macos, arm64-macos]\ninstall-name: /usr/lib/libSystem.B.dylib\nexports:\n  - targets: [x86_64-macos, arm64-macos]\n    symbols: [dyld_stub_binder]\n...\n',
    'pack.c': 'int pack(void) { return 1; } int hidden(void) { return 2; }',
    'pack.txt': '_pack\n',
    'main.c': 'int pack(void); int main(void) { return pack(); }',
  });
  const apple = useAppleTools(project);
  await project.run('rave gen --platform macos');
  const said = await project.run('rave install -v --prefix ../prefix --libdir lib64');
  t.regex(said, /-exported_symbols_list -Xlinker pack.txt/);
  t.notRegex(said, /(?:-o |lipo).*libempty/);
  const installed = project.path('../prefix/Applications/A.app');
  for (const arch of ['arm64', 'x86_64']) {
    const commands = await project.output([OTOOL, '-arch', arch, '-l', `${installed}/Contents/MacOS/A`]);
    t.deepEqual(commands.match(/(?<= path )\S+/g), ['@loader_path/../../../../lib64']);
    t.regex(commands, /name @rpath\/libpack\.0\.3\.dylib/);
  }
  t.true(await apple.verifies(installed));
  t.regex(apple.calls('codesign', '--sign').at(-1).at(-1), /prefix\/Applications\/.*A\.app$/);
});
