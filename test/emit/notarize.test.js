import fs from 'node:fs';
import { infoPlist } from '../rig/apple-tools/samples.js';
import { useAppleTools } from '../rig/apple.js';
import { target } from '../rig/evaluation.js';
import { Project } from '../rig/project.js';
import { test } from '../rig/test.js';
import { until } from '../rig/until.js';

async function notarized(t, password, answers, platform = 'macos') {
  const lines = `set CS_IDENTITY "Developer ID (TEAM1)"\nset secret "${password}"\nprefix A.app/Contents\nfiles Info.plist .\nnotarize me@example.org $secret org.example\ndefine ship "ls '\${application}/Contents'"`;
  const project = new Project(t, { 'default.rave': target(lines), 'Info.plist': infoPlist() });
  const apple = useAppleTools(project, answers);
  await project.run(`rave gen --platform ${platform}`);
  return { project, apple };
}

test('an action waits through progress, a network failure and a late staple', async (t) => {
  const { project, apple } = await notarized(t, '@keychain:Notary', {
    submit: ['network', 'ok'],
    info: ['In Progress', 'network', 'Accepted'],
    staple: ['late', 'late', 'done'],
  });
  await project.run('rave build t/ship');
  t.deepEqual(
    apple.calls().map(([tool, verb]) => `${tool} ${verb}`),
    [
      'codesign --sign',
      'ditto -c',
      ...Array(2).fill('notarytool submit'),
      ...Array(3).fill('notarytool info'),
      ...Array(3).fill('stapler staple'),
    ],
  );
  t.deepEqual(apple.calls('notarytool', 'submit')[0].slice(3), [
    '--keychain-profile',
    'Notary',
    '--output-format',
    'json',
  ]);
  t.regex(project.read(project.built('_Actions/t.ship')), /^CodeResources$/m);
  t.deepEqual(await project.steps('rave build t/notarize t/ship'), []);
});

test('a refusal with exit code 0 fails, and shows the log', async (t) => {
  const { project, apple } = await notarized(t, '@env:PASS', { info: ['Invalid'] });
  t.regex(await project.fails('rave build t/notarize'), /PASS is not set/);
  t.regex(
    await project.fails('rave build t/notarize', { env: { PASS: 'late' } }),
    /Apple refused A.app: Invalid\n.*secure timestamp/,
  );
  t.deepEqual(apple.calls('notarytool', 'submit')[0].slice(3, 9), [
    '--apple-id',
    'me@example.org',
    '--password',
    'late',
    '--team-id',
    'TEAM1',
  ]);
  t.deepEqual(apple.calls('stapler'), []);
});

test('an interrupted wait resumes without a second upload, but a new signature uploads again', async (t) => {
  const { project, apple } = await notarized(t, '@keychain:N', { info: ['In Progress'] });
  const build = project.start('rave build t/notarize');
  await until(() => apple.calls('notarytool', 'info').length > 0);
  await build.stop();
  apple.answer({});
  t.regex(await project.run('rave build t/notarize'), /Resuming/);
  t.is(apple.calls('notarytool', 'submit').length, 1);
  project.write({ 'Info.plist': `${infoPlist()}\n` });
  await project.run('rave build t/notarize');
  t.is(apple.calls('notarytool', 'submit').length, 2);
});

test('stapling gives up within a bound', async (t) => {
  const { project } = await notarized(t, '@keychain:N', { staple: ['late'] });
  t.regex(await project.fails('rave build t/notarize'), /stapling failed:\n.*Record not found/);
});

test('a password shows nowhere, and the manifest that holds it is private', async (t) => {
  const password = 'hunter2-xyzzy';
  const { project, apple } = await notarized(t, password, { submit: ['denied'] });
  const client = await project.daemon();
  const shown = [
    await project.fails('rave build -v t/notarize'),
    await project.run('rave explain t'),
    await client.call('target', { name: 't' }),
    await client.call('build', { targets: ['t/notarize'] }),
    client.heard('build/output'),
  ];
  t.is(project.stat('build.ninja').mode & 0o777, 0o600);
  // A save first empties the file, and the daemon may read it just then.
  const text = project.read('default.rave');
  project.write({ 'default.rave': '' });
  await client.call('sync');
  project.write({ 'default.rave': text.replace(`"${password}"`, `"${password}" $unknown`) });
  shown.push(await project.fails('rave check'), await client.call('diagnostics'), project.log);
  t.true(apple.calls('notarytool')[0].includes(password));
  t.regex(shown[0], /401/);
  t.false(JSON.stringify(shown).includes(password));
  const leftovers = fs.readdirSync(project.builddir, { recursive: true }).map((file) => project.built(file));
  t.deepEqual(
    leftovers.filter((file) => project.stat(file).isFile() && project.read(file).includes(password)),
    [],
  );
});

test('on Linux the product builds, and notarizing fails with the reason', async (t) => {
  const { project } = await notarized(t, '@keychain:N', {}, 'linux');
  await project.run('rave build');
  t.regex(await project.fails('rave build t/notarize'), /needs macOS/);
});
