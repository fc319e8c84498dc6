/** What a release stored opens whole, and what it answered is still answered. */

import fs from 'node:fs';
import path from 'node:path';
import { execaSync } from 'execa';
import { Ledger } from '../src/ledger/records/ledger.ts';
import { readAnswers } from '../src/project/answer-store.ts';
import { CHECKOUT, MAIN, Project } from './rig/project.js';
import {
  answersOf,
  exampleOf,
  examplesOf,
  RELEASES,
  SCRATCH,
  STORED,
  STORED_BY_BUILDS,
  useKit,
  withTrueLength,
} from './rig/release.js';
import { onLinux, test } from './rig/test.js';

/** These members must stay, but their values belong to one run, or count Rave's own steps and files. */
const VARYING = /\.(?:pid|version|socket|resident|heap|generation|removed|done|total|description)$/;

/** The members of `released` that `now` lacks or has otherwise. More members and more items are fine. */
function losses(released, now, at = '') {
  if (VARYING.test(at) && typeof released === typeof now) return [];
  if (released === null || typeof released !== 'object')
    return released === now ? [] : [`${at}: ${JSON.stringify(released)} became ${JSON.stringify(now)}`];
  if (now === null || typeof now !== 'object') return [`${at} is gone`];
  if (!Array.isArray(released))
    return Object.entries(released).flatMap(([key, value]) => losses(value, now[key], `${at}.${key}`));
  // Where intermediate files lie is no promise.
  const promised = at.endsWith('.arguments') ? released.filter((word) => !word.includes(`${SCRATCH}/out/`)) : released;
  return promised.flatMap((item, index) =>
    now.some((other) => losses(item, other, at).length === 0) ? [] : losses(item, now[index], `${at}[${index}]`),
  );
}

for (const version of fs.readdirSync(`${CHECKOUT}/${RELEASES}`)) {
  for (const [name, example] of examplesOf(version)) {
    const fixture = (file) => fs.readFileSync(`${CHECKOUT}/${RELEASES}/${version}/${name}.${file}`, 'utf8');

    onLinux(`every answer that ${version} gave for ${name} is still given`, async (t) => {
      const released = JSON.parse(fixture('answers.json'));
      t.deepEqual(losses(released, await answersOf(exampleOf(t, version, name), example)), []);
    });

    onLinux(`what ${version} stored for ${name} opens whole`, async (t) => {
      const project = exampleOf(t, version, name);
      for (const file of STORED)
        project.write({ [file]: fixture(path.basename(file)).replaceAll(SCRATCH, project.scratch) });
      const stored = JSON.parse(project.read(STORED[0]));
      const lost = `../out${fixture('outputs').match(/^\/debug\/.*\.o$/m)[0]}`;
      project.write({ [lost]: '', '../out/release/_Actions/kept': '' });
      project.edit('default.rave', 'config debug', 'config other');

      const rival = new Project(t, { 'default.rave': '' });
      t.regex(await rival.fails(['rave', 'gen', '-b', stored.options.builddir]), /belongs to the checkout/);
      const built = await project.run('rave build -v');
      t.regex(built, /cc -DREMEMBERED .*out\/release\/_Objects/);
      t.true(project.has('made.ninja') && project.has('made.d'));
      t.deepEqual(losses(stored, JSON.parse(project.read(STORED[0]))), []);
      t.deepEqual(
        [lost, '../out/release/_Actions/kept'].map((file) => project.has(file)),
        [false, true],
      );
    });
  }
}

onLinux("the ledger, the probes and the other files of 0.2.1's builds open whole", async (t) => {
  const project = exampleOf(t, '0.2.1', 'kit');
  await project.run('rave gen -b ../out');
  for (const file of STORED_BY_BUILDS) {
    const text = fs.readFileSync(`${CHECKOUT}/${RELEASES}/0.2.1/kit.${path.basename(file)}`, 'utf8');
    project.write({ [file]: withTrueLength(text.replaceAll(SCRATCH, project.scratch)) });
  }
  const builddir = project.path('../out');
  const { entries, warnings } = Ledger.open(project.root, builddir);
  const steps = new Set([...project.read('../out/_Rave/ledger').matchAll(/\["step","([^"]*)"/g)].map(([, key]) => key));
  t.deepEqual(
    new Set([...entries].flatMap(([key, { writes, doubt }]) => (writes.length > 0 && !doubt ? key : []))),
    steps,
  );
  t.regex([...warnings.values()].flat()[0].message, /forgotten/);
  t.deepEqual(
    [...readAnswers(builddir).values()].map(({ value }) => value),
    ['1'],
  );
  t.regex(await project.run('rave test'), /2 passed, 0 failed/);
  await project.run('rave build');
  t.deepEqual(await project.steps('rave build'), []);
});

const RELEASED = '1c719d6';
const hasHistory = !execaSync('git', ['cat-file', '-e', RELEASED], { cwd: CHECKOUT, reject: false }).failed;

(hasHistory ? onLinux : test.skip)(
  'after an upgrade from the real 0.2.1, nothing is compiled and no action repeated',
  async (t) => {
    const old = new Project(t);
    await old.run([
      'sh',
      '-c',
      `git -C "$0" archive ${RELEASED} | tar -x && ln -s "$0/node_modules" . && node scripts/build.js`,
      CHECKOUT,
    ]);
    const project = exampleOf(t, '0.2.1', 'kit');
    const { PATH } = project.env;
    project.env.PATH = `${old.root}/bin:${PATH}`;
    await useKit(project);
    project.env.PATH = PATH;
    const steps = await project.steps('rave build tool tool/publish');
    t.deepEqual(
      steps.filter((step) => /^(?:Compile|Action)/.test(step)),
      [],
    );
    t.deepEqual(project.lines('published.log'), ['once']);
    t.deepEqual(await project.steps('rave build tool tool/publish'), []);
  },
);

test('over the socket, the goal run with no target gives every program, as in 0.1.0', async (t) => {
  const project = new Project(t, { 'default.rave': 'target a b {\nsources m.c\nexecutable $target\n}', 'm.c': MAIN });
  const { programs } = await (await project.daemon()).call('build', { goal: 'run' });
  t.deepEqual(programs, [[project.built('a')], [project.built('b')]]);
});
