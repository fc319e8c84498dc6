import { isDeepStrictEqual } from 'node:util';
import { coldRun } from '../rig/cold.js';
import { target } from '../rig/evaluation.js';
import { Project } from '../rig/project.js';
import { randomEditor, seeded, START } from '../rig/random-edits.js';
import { test } from '../rig/test.js';
import { until } from '../rig/until.js';

const FIRST_SEED = Number(process.env.SEED ?? 1);
const EDITS = Number(process.env.EDITS ?? 120);

for (const [offset, flags] of [[], [], ['-b', 'out'], ['--no-watch'], ['--no-watch']].entries()) {
  const seed = FIRST_SEED + offset;
  const isSilenced = flags.includes('--no-watch');
  test(`seed ${seed}, ${isSilenced ? 'watcher silenced' : 'by the watcher alone'}: the manifest is always the cold one`, async (t) => {
    const project = new Project(t, START);
    const client = await project.daemon(flags);
    const random = seeded(seed * 7919);
    const edit = randomEditor(project.root, random);
    const history = [];
    let good = 0;
    for (let count = 0; count < EDITS; count++) {
      do history.push(edit());
      while (random() < 0.3);
      const cold = await coldRun(project);
      const agrees = async () => {
        const messages = (await client.call('diagnostics')).map(({ message }) => message);
        return isDeepStrictEqual(messages, cold.messages) && (cold.manifest ?? project.manifest) === project.manifest;
      };
      if (isSilenced) await client.call('sync');
      t.true(await (isSilenced ? agrees() : until(agrees, history.slice(-5).join('\n'))), history.slice(-5).join('\n'));
      if (cold.manifest) good++;
    }
    t.true(good > EDITS / 3, 'too few edits left the project without errors');
    project.write({ 'local.rave': '' });
    project.remove('libs');
    await client.call('sync');
    t.is(`${await project.output('rave gen -o -')}\n`, project.manifest);
  });
}

test('a change to what a library exports or requires reaches those who see it through another', async (t) => {
  const project = new Project(t, {
    'default.rave': `load */*.rave\n${target('require middle\nsources top.c', 'top')}${target('require base', 'middle')}${target('headers extra.h', 'extra')}`,
    'base/default.rave': target('headers **/*.h\n# more', 'base'),
    'top.c': '',
    'extra.h': '',
  });
  const client = await project.daemon(['--no-watch']);
  const edits = {
    'its first header': () => project.write({ 'base/a.h': '' }),
    'a header in another directory': () => project.write({ 'base/more/b.h': '' }),
    'a header that no depfile can name': () => project.write({ 'base/c&d.h': '' }),
    'a new requirement': () => project.edit('base/default.rave', '# more', 'require extra'),
    'no headers': () => project.edit('base/default.rave', 'headers **/*.h', ''),
  };
  const compileOfTop = () => /^rule top-[^]*?top\.c\.o.*/m.exec(project.manifest)[0];
  for (const [name, edit] of Object.entries(edits)) {
    const before = compileOfTop();
    edit();
    await client.call('sync');
    t.not(compileOfTop(), before, name);
    t.is(project.manifest, (await coldRun(project)).manifest, name);
  }
});
