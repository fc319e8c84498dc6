import { execaSync } from 'execa';
import { markLiteral, toShell } from '../../src/base/shell.ts';
import { target } from '../rig/evaluation.js';
import { Project } from '../rig/project.js';
import { test } from '../rig/test.js';

const TEXT = `Bob's "$(touch ran)" \`touch ran\` '$(touch ran)' \\" \\\\ } \${x} <b> & ; * é #`;

test('a supplied text stays itself in every kind of quoting, in sh and in bash', (t) => {
  const project = new Project(t);
  const forms = [
    'T',
    "'T'",
    '"T"',
    '"$(printf %s T)"',
    '"$(printf %s "T")"',
    '"${unset:-T}"',
    '"${unset:-"T"}"',
    '${unset:-T}',
  ];
  const scripts = [
    ...forms.map((form) => `printf %s ${form}`),
    ...['T', "'T'", '"T"'].map((form) => `x=\`printf %s ${form}\`; printf %s "$x"`),
    'printf %s "`printf %s \'T\'`"',
    ': "${unset:-\'}\'}"; printf %s "${unset}T"',
  ];
  for (const shell of ['sh', 'bash']) {
    for (const script of scripts) {
      const command = toShell(script.replace('T', () => markLiteral(TEXT)));
      t.is(execaSync(shell, ['-c', command], { cwd: project.root }).stdout, TEXT, `${shell}: ${script}`);
    }
  }
  t.false(project.has('ran'));
});

test('capture_text stays text through variables, captures, actions, transforms and plists', async (t) => {
  const project = new Project(t, {
    'default.rave': target(`capture_text title "cat title"
      capture_text nothing true
      set other "<$title>"
      capture_text again "printf %s '$title'"
      add PLIST_FLAGS -dFLAG=$again
      prefix A.bundle
      transform .in .txt "printf %s \\"$title\\" > '\${out}'"
      files a.in Info.plist .
      define say "printf '[%s]' $title '$other' $nothing"`),
    title: `${TEXT}\n`,
    'a.in': '',
    'Info.plist': '<plist>${title}|${FLAG}</plist>',
  });
  await project.run('rave build t t/say');
  t.is(project.read(project.built('_Actions/t.say')), `[${TEXT}][<${TEXT}>][]`);
  t.is(project.read(project.built('A.bundle/a.txt')), TEXT);
  const [direct, byFlag] = project.read(project.built('A.bundle/Info.plist')).slice(7, -8).split('|');
  t.regex(direct, /^Bob&#39;s &quot;\$\(touch ran\).*&lt;b&gt; &amp; ; \* é #$/);
  t.is(byFlag, direct);
  t.false(project.has('ran'));
});

test("the example's version may be any text", async (t) => {
  const project = new Project(t, {}, { from: 'examples/notes' });
  const version = `2 Bob's "new" \`touch ran\` \\n $HOME`;
  project.write({ 'apps/Notes/Changes.md': `## Today (v${version})\n` });
  await project.run('rave build Notes/debug');
  t.is(await project.output([project.built('debug/apps/Notes/Notes.app/Contents/MacOS/Notes')]), `Notes ${version}`);
  t.false(project.has('ran'));
});
