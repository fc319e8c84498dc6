import fs from 'node:fs';
import glob from 'fast-glob';
import { COMPILER_VARIABLES, SDK_VARIABLES } from '../../src/base/compiler-environment.ts';
import { ENVIRONMENT_FLAGS } from '../../src/graph/environment-flags.ts';
import { TOOL_VARIABLES } from '../../src/graph/graph.ts';
import { VARIABLES } from '../../src/graph/syntax/variables.ts';
import { variablesOf } from '../../src/ledger/inputs/search-paths.ts';
import { CHECKOUT } from '../rig/project.js';
import { test } from '../rig/test.js';

/** Rave passes these between its own processes, or only its tests set them. */
const INTERNAL = [
  'RAVE_BUILDING',
  'RAVE_DEPENDENTS',
  'RAVE_RUN_ID',
  'RAVE_STATE_DIRECTORY',
  'RAVE_THREAD_FROM',
  'RAVE_UNSET',
];

const read = (file) => fs.readFileSync(`${CHECKOUT}/${file}`, 'utf8');
const SOURCE = glob.sync('src/**/*.ts', { cwd: CHECKOUT }).map(read).join('\n');

/** Each name of the page's second table, with where it is from. */
const LISTED = new Map(
  [...read('docs/variables.md').matchAll(/^\| (`.*?) \| (.*?) \| .* \|$/gm)].flatMap(([, names, from]) =>
    [...names.matchAll(/`(\w+)`/g)].map(([, name]) => [name, from]),
  ),
);

const READS = [
  /\b(?:env|environment)\??\.([A-Z][A-Z_]+)\b/g,
  /\b(?:variable|variables\.(?:get|has)|tool)\('([A-Z][A-Z_]+)'/g,
  /'(RAVE_[A-Z_]+)'/g,
  /\{ ([A-Z][\w:, ]+) \}(?: = process\.env|: Environment)/g,
];

test('the table has every variable that the code reads', (t) => {
  const inSource = READS.flatMap((form) =>
    [...SOURCE.matchAll(form)].flatMap(([, names]) => names.match(/\b[A-Z_]+\b/g) ?? []),
  );
  const inLists = [
    VARIABLES.keys(),
    TOOL_VARIABLES,
    ENVIRONMENT_FLAGS,
    COMPILER_VARIABLES,
    SDK_VARIABLES,
    variablesOf('script'),
  ];
  const names = new Set([...inSource, ...inLists.flatMap((list) => [...list])]);
  t.deepEqual([...names].filter((name) => !LISTED.has(name)).sort(), INTERNAL);
});

test('the table has no variable that the code lacks', (t) => {
  // The code puts CMake's names together.
  const isKnown = (name) => new RegExp(`\\b${name}\\b|'${name.replace(/^CMAKE_/, '')}'`).test(SOURCE);
  t.deepEqual(
    [...LISTED.keys()].filter((name) => !isKnown(name)),
    [],
  );
});

test('the table says where each variable is from', (t) => {
  const from = (place) => [...LISTED].flatMap(([name, each]) => (each === place ? name : []));
  t.deepEqual(from('`gen`').sort(), [...ENVIRONMENT_FLAGS].sort());
  for (const name of TOOL_VARIABLES) t.is(LISTED.get(name), 'Either', name);
  for (const name of [...from('Files'), ...from('Rave')]) t.true(VARIABLES.has(name), name);
  for (const name of from('Environment')) t.false(VARIABLES.has(name), name);
});
