// Each case is a project, and facts about the manifest that the original generator writes for it.
import fs from 'node:fs';
import path from 'node:path';
import { splitWords } from '../../src/base/shell.ts';
import { CHECKOUT, Project } from '../rig/project.js';
import { needs } from '../rig/test.js';

const CASES = 'test/fixtures/conformance';
const sorted = (items) => [...new Set(items)].sort();

/** A compile or a link, less what is each generator's own business. */
function describeCall({ command, file, output }, builddir) {
  const all = splitWords(command);
  const start = all.findIndex((word) => /^clang(\+\+)?$/.test(word));
  if (start < 0 || output.endsWith('.gch')) return undefined;
  const words = all
    .slice(start + 1)
    .join('\0')
    .replaceAll('-framework\0', '-framework ')
    .replace(/(^|\0)(-o|-MF|-iquote)\0[^\0]*/g, '')
    .replace(/-include\0[^\0]*/, `-I${builddir}/<prelude>`)
    .split('\0');
  const includes = words.filter((word) => word.startsWith(`-I${builddir}`));
  const flags = words
    .filter(
      (word) => word && word !== file && !includes.includes(word) && !/^-c$|^-MD$|^-fdiagnostics-color|\.o$/.test(word),
    )
    .map((word) => word.replace(builddir, '<build>'));
  if (!words.includes('-c')) return { links: sorted(flags).join(' ') };
  const source = file.startsWith(builddir) ? `<generated>/${path.basename(file).split('.')[0]}` : file;
  return {
    compiles: `${source}: ${flags.join(' ')} | ${sorted(includes.map((word) => path.basename(word))).join(' ')}`,
  };
}

for (const name of fs.readdirSync(`${CHECKOUT}/${CASES}`)) {
  needs('ninja')(`the ${name} project gets the original's inputs, products and flags`, async (t) => {
    const facts = JSON.parse(fs.readFileSync(`${CHECKOUT}/${CASES}/${name}/facts.json`));
    const project = new Project(t, {}, { from: `${CASES}/${name}/project` });
    const { builddir } = project;
    await project.run(['rave', 'gen', '--platform', 'macos', ...facts.options]);
    const edges = await project.json('ninja -t compdb -x');

    for (const [target, expected] of Object.entries(facts.targets)) {
      const nodes = [...(await project.output(`ninja -t graph ${target}`)).matchAll(/^"\w+" \[label="(.*)"\]$/gm)].map(
        ([, node]) => node,
      );
      const calls = edges.filter(({ output }) => nodes.includes(output)).map((edge) => describeCall(edge, builddir));
      const made = nodes.filter((node) => node.startsWith(builddir)).map((node) => path.relative(builddir, node));
      const found = {
        reads: sorted(
          nodes.filter((node) => !node.startsWith('/') && project.has(node) && project.stat(node).isFile()),
        ),
        products: sorted(made.filter((file) => file.includes('_Actions/') || !/^([^/]+\/)?_/.test(file))),
        compiles: sorted(calls.flatMap((call) => call?.compiles ?? [])),
        links: sorted(calls.flatMap((call) => call?.links ?? [])),
      };
      t.deepEqual(found, expected, target);
    }
  });
}
