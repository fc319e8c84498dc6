import fs from 'node:fs';
import { foldName } from '../../src/base/paths.ts';
import { catalog, infoPlist } from '../rig/apple-tools/samples.js';
import { useAppleTools } from '../rig/apple.js';
import { evaluate, target } from '../rig/evaluation.js';
import { MAIN, printing, Project } from '../rig/project.js';
import { needs, onLinux, test } from '../rig/test.js';

const forMac = (t, files) => evaluate(t, files, { platform: 'macos' });

/** The files and folders among the manifest's outputs that a Mac would take for an earlier one. */
async function twinOutputs(project) {
  const listed = await project.output('ninja -t targets all');
  const paths = new Set();
  for (const [, output] of listed.matchAll(/^(\/.*): (?!phony)\S+$/gm))
    output.split('/').forEach((_part, index, parts) => paths.add(parts.slice(0, index + 1).join('/')));
  const folded = [...paths].map(foldName);
  return [...paths].filter((path, index) => folded.indexOf(foldName(path)) !== index);
}

const EVERYTHING =
  'sources main.c\nheaders a.h\ntests main.c\ntest x true\nexpand e a.h\ndefine pack true\nconfigure a.h c.h\ngenerate g.h "touch ${out}"\n';

needs('ninja', 'clang')('targets whose names are twins share no path, and each gets its own program', async (t) => {
  const project = new Project(t, {
    'default.rave': [
      target(`${EVERYTHING}add FLAGS -DN=1\nexecutable notes\ndefine Pack true\ntest X true`, 'notes'),
      target(`${EVERYTHING}add FLAGS -DN=2\nexecutable MacOS/Notes\ndefine tgz true`, 'Notes'),
      target('require_headers Notes\nprefix Notes.app/Contents\ncopy @notes Helpers\ncopy Info.plist .', 'Notes'),
      target('sources main.c\nadd FLAGS -DN=3', 'caf\u00e9 cafe\u0301'),
    ].join(''),
    'main.c': printing('N', '#if N == 2\n#include <Notes/a.h>\n#endif'),
    'a.h': '',
    'Info.plist': infoPlist('Notes'),
  });
  useAppleTools(project);
  await project.run('rave gen --platform macos');
  t.deepEqual(await twinOutputs(project), []);
  await project.run('rave build Notes Notes/tgz');
  const printed = (file) => project.output([project.built(`Notes.app/Contents/${file}`)]);
  t.deepEqual([await printed('Helpers/notes'), await printed('MacOS/Notes')], ['1', '2']);
  t.true(project.has(project.built('_Actions/Notes.tgz')));
});

onLinux('sources whose paths are twins share no object', async (t) => {
  const project = new Project(t, {
    'default.rave': target('transform .txt .c "cp ${in} ${out}"\nsources {a,A}.{c,txt} {src,Src}/*.c\ntests {a,A}.c'),
    ...Object.fromEntries(['a.c', 'A.c', 'a.txt', 'A.txt', 'src/b.c', 'Src/c.c'].map((file) => [file, MAIN])),
  });
  await project.run('rave gen --platform macos');
  t.deepEqual(await twinOutputs(project), []);
  t.is((await project.output('ninja -t commands t')).match(/ -MD /g).length, 6);
});

test('a twin that comes or goes gives what a cold run gives', async (t) => {
  const first = target('headers a.h\nsources main.c\nrequire Notes\ndefine x true', 'Notes');
  const files = { 'default.rave': first, 'main.c': MAIN, 'a.h': '' };
  const { project, refresh, manifest } = await forMac(t, files);
  for (const text of [first + target('', 'notes'), first + target('define x true', 'notes')]) {
    project.write({ 'default.rave': text });
    const cold = await forMac(t, { ...files, 'default.rave': text });
    t.is(cold.manifest.includes('_Actions/Notes.x'), !text.endsWith('true\n}\n'));
    const outputs = ({ edges }) =>
      edges.flatMap((edge) => edge.outputs.map((file) => file.replace(/^.*\/build\//, '')));
    t.deepEqual(outputs(await refresh()), outputs(cold));
  }
  project.write(files);
  t.is((await refresh()).manifest, manifest);
});

for (const [what, text, pattern] of [
  [
    'products',
    target('executable Tool', 'a') + target('executable tool', 'b'),
    /:5:.*'Tool' \(default.rave:2.* and 'tool'/,
  ],
  ['bundles', target('prefix A.app', 'a') + target('prefix a.app', 'b'), /:5:.*'A.app' .* one bundle/],
  ['resources', target('prefix A.app\ncopy x/a.h .\ncopy y/A.h .'), /:4:.*'A.app\/a.h' \(default.rave:3.* one file/],
  ['a file and a folder', target('executable tool', 'a') + target('executable Tool/b', 'b'), /'tool' .* and 'Tool' /],
  ['exported headers', target('headers x/a.h\nheaders y/A.h'), /:3:.*one exported header/],
  ['configs', `config debug Debug {\n}\n${target('')}`, /:1:14: .*one config's folder/],
]) {
  test(`${what} whose names are twins are an error for macOS only`, async (t) => {
    const files = { 'default.rave': text, 'x/a.h': '', 'y/A.h': '' };
    t.regex((await forMac(t, files)).problems.join('\n'), pattern);
    t.deepEqual((await evaluate(t, files)).problems, []);
  });
}

test("Apple's arch names add -arch, unless the command says what to build for", async (t) => {
  const flagged = async (archs, lines, platform = 'macos') => {
    const text = `arch ${archs} {\n}\n${target(`sources a.c\nprelude p.c\nexecutable t\n${lines}`)}`;
    const { manifest } = await evaluate(t, { 'default.rave': text, 'a.c': '', 'p.c': '' }, { platform });
    return manifest.match(/-arch \w+/g)?.length ?? 0;
  };
  t.is(await flagged('arm64 x86_64', ''), 6);
  t.is(await flagged('arm64e', 'add FLAGS -arch $arch\nadd LN_FLAGS -arch $arch'), 3);
  t.is(await flagged('arm64', 'add FLAGS -target arm64-apple-macos12'), 1);
  t.is(await flagged('arm64', 'set CC clang --target=arm64-apple-macos12'), 0);
  t.is(await flagged('intel', ''), 0);
  t.is(await flagged('x86_64', '', 'linux'), 0);
});

async function withCatalog(t, lines, sets = ['A.imageset', 'Icon.appiconset', 'Other.appiconset']) {
  const project = new Project(t, {
    'default.rave': target(`prefix A.app/Contents\ncopy Info.plist .\nfiles M.xcassets Resources\n${lines}`),
    'Info.plist': infoPlist(),
    ...catalog('M.xcassets', ...sets),
  });
  const apple = useAppleTools(project);
  await project.run('rave gen --platform macos');
  const resources = project.built('A.app/Contents/Resources');
  return { project, apple, resources, made: () => (project.has(resources) ? fs.readdirSync(resources) : []) };
}

test("actool's version comes from AC_FLAGS, else the flags, the environment or the SDK", async (t) => {
  const versions = async (lines, env) => {
    const { project, apple } = await withCatalog(t, lines);
    await project.run('rave build', { env });
    return apple.calls('actool')[0].filter((_word, index, all) => all[index - 1] === '--minimum-deployment-target');
  };
  const env = { MACOSX_DEPLOYMENT_TARGET: '11.3' };
  t.deepEqual(await versions('add AC_FLAGS --minimum-deployment-target 13.0 --platform macosx', env), ['13.0']);
  t.deepEqual(await versions('add FLAGS -mmacosx-version-min=12.0', env), ['12.0']);
  t.deepEqual(await versions('add LN_FLAGS -target arm64-apple-macos12.1', env), ['12.1']);
  t.deepEqual(await versions('', env), ['11.3']);
  t.regex((await versions('')).join(), /^\d+\.\d+$/);
});

test('a catalog that gives no Assets.car fails, with what actool said', async (t) => {
  const { project } = await withCatalog(t, '', []);
  t.regex(await project.fails('rave build'), /com.apple.actool[^]*actool wrote no Assets.car/);
});

for (const build of ['rave build', 'ninja']) {
  needs('ninja')(`${build}: what else actool writes is made again, and removed`, async (t) => {
    const { project, resources, made } = await withCatalog(t, 'add AC_FLAGS --app-icon Icon');
    await project.run(build);
    project.remove(`${resources}/Icon.icns`);
    await project.run(build);
    t.deepEqual(made(), ['Assets.car', 'Icon.icns']);
    t.deepEqual(await project.steps(build), []);
    // Only the shell knows this name.
    project.edit('default.rave', '--app-icon Icon', '--app-icon "`echo Other`"');
    await project.run(build);
    t.deepEqual(made(), ['Assets.car', 'Other.icns']);
    project.edit('default.rave', 'files M.xcassets Resources', '');
    await project.run(build);
    t.deepEqual(made(), []);
  });
}

needs('python3')('embedding keeps the signature that a script has in its extended attributes', async (t) => {
  const project = new Project(t, {
    'default.rave':
      target('add CS_FLAGS --deep\nprefix P.plugin/Contents\ncopy Info.plist .\ncopy run.sh Helpers', 'plug') +
      target('prefix A.app/Contents\ncopy Info.plist .\ncopy @plug PlugIns\ncopy signed.sh Helpers', 'A'),
    'Info.plist': infoPlist(),
    'run.sh': '#!/bin/sh\n',
    'signed.sh': '#!/bin/sh\n',
  });
  const apple = useAppleTools(project);
  await project.run('codesign --sign - signed.sh');
  await project.run('rave gen --platform macos');
  await project.run('rave build A');
  t.true(await apple.verifies(project.built('A.app')));
  t.deepEqual(await project.steps('rave build A'), []);
});
