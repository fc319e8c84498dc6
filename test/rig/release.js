/**
 * What a release stored and answered for its examples. To record one, copy its examples to test/fixtures/released/VERSION,
 * and run: npx tsx test/rig/release.js VERSION BUILT_CHECKOUT
 */

import fs from 'node:fs';
import path from 'node:path';
import { CHECKOUT, Project } from './project.js';

export const RELEASES = 'test/fixtures/released';
export const STORED = ['.rave/state.json', '../out/_Rave/owner.json', '../out/_Rave/outputs'];

export const EXAMPLES = {
  wordfreq: { target: 'wordfreq', source: 'libs/text/src/words.c', header: 'libs/text/src/words.h' },
  notes: { target: 'Notes', source: 'apps/Notes/src/main.c', header: 'apps/Notes/Info.plist' },
  kit: { target: 'tool', source: 'kit.c', header: 'kit.h' },
};

export function examplesOf(version) {
  return Object.entries(EXAMPLES).filter(([name]) => fs.existsSync(`${CHECKOUT}/${RELEASES}/${version}/${name}`));
}

/** What only building stores. Releases that have the example `kit` are held to it. */
export const STORED_BY_BUILDS = [
  ...['receipt', 'database', 'tests-ran'].map((name) => `.rave/${name}.json`),
  ...['ledger', 'written.json', 'probes.json', 'built-with.json'].map((name) => `../out/_Rave/${name}`),
  '../out/.ninja_log',
];

export async function useKit(project) {
  for (const command of ['gen -b ../out', 'build tool/publish', 'test', 'build', 'build'])
    await project.run(`rave ${command}`);
}

/** A ledger starts with its length. */
export function withTrueLength(text) {
  return text.replace(
    /^(rave ledger \d+ )\d{12}/,
    (_all, start) => start + `${Buffer.byteLength(text)}`.padStart(12, '0'),
  );
}

export function exampleOf(t, version, name) {
  return new Project(t, {}, { name, from: `${RELEASES}/${version}/${name}` });
}

/** Temporary folders differ from run to run, so fixtures have this in their place. */
export const SCRATCH = '/SCRATCH';

/** Every `--json` output and socket answer, by its question. */
export async function answersOf(project, { target, source, header }) {
  const answers = {};
  const client = await project.daemon('-b ../out -c release');
  const commands = ['targets', 'check', 'graph', `graph ${target}`, `explain ${target}`, `explain ${source}`];
  for (const command of [...commands.map((each) => `rave ${each}`), 'raved status'])
    answers[command] = await project.json(`${command} --json`);
  for (const [method, params] of [
    ...['status', 'sync', 'generate', 'subscribe', 'targets', 'graph', 'captures', 'cancel'].map((name) => [name]),
    ['sameEnvironment', { env: { CC: 'another' } }],
    ['target', { name: target }],
    ['explain', { name: `${target}/debug`, variable: 'FLAGS' }],
    ...[source, header].flatMap((file) => ['owners', 'compileCommand'].map((name) => [name, { file }])),
    ['build', { targets: [target], goal: 'run' }],
    ['build', { goal: 'test' }],
    ['owners', { file: header, config: 'release' }],
    ['diagnostics'],
    ...(target === 'tool' ? [['installation'], ['tests'], ['build', { dryRun: true, targets: ['tool/publish'] }]] : []),
    ['clean'],
  ]) {
    answers[`${method} ${JSON.stringify(params ?? {})}`] = await client.call(method, params);
  }
  for (const name of ['build/state', 'build/progress']) answers[name] = client.heard(name).at(-1);
  const text = JSON.stringify(answers).replaceAll(project.env.RAVE_RUNTIME_DIR, `${SCRATCH}/run`);
  return JSON.parse(text.replaceAll(project.scratch, SCRATCH));
}

/** Less this machine's own places, and the names in its folders. */
function withoutMachine(project, checkout, file) {
  const text = project.read(file).replaceAll(project.scratch, SCRATCH).replaceAll(checkout, '/RAVE');
  const unlisted = text.replace(/(\["directory","\/(?!SCRATCH)[^"]*",)"[^"]*"/g, '$1""');
  return withTrueLength(unlisted.replaceAll(path.dirname(process.execPath), '/usr/bin'));
}

async function record(version, checkout) {
  for (const [name, example] of examplesOf(version)) {
    const cleanUps = [];
    const [asked, stored, used] = [0, 1, 2].map(() =>
      exampleOf({ teardown: (work) => cleanUps.push(work) }, version, name),
    );
    for (const { env } of [asked, stored, used])
      env.PATH = `${checkout}/bin:${path.dirname(process.execPath)}:/usr/bin:/bin`;
    const keep = (file, text) => fs.writeFileSync(`${CHECKOUT}/${RELEASES}/${version}/${name}.${file}`, text);
    keep('answers.json', `${JSON.stringify(await answersOf(asked, example), undefined, 1)}\n`);
    await stored.run(`rave gen -b ../out -o made.ninja -d made.d -c release -t ${example.target} --capture-timeout 7`, {
      env: { CC: 'cc -DREMEMBERED' },
    });
    for (const file of STORED) keep(file.split('/').at(-1), stored.read(file).replaceAll(stored.scratch, SCRATCH));
    if (name === 'kit') await useKit(used);
    for (const file of name === 'kit' ? STORED_BY_BUILDS : [])
      keep(path.basename(file), withoutMachine(used, checkout, file));
    for (const cleanUp of cleanUps) await cleanUp();
  }
}

if (process.argv[1] === import.meta.filename) await record(...process.argv.slice(2));
