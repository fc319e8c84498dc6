/** What each method's parameters must look like. */

import * as v from 'valibot';
import { ENVIRONMENT_FLAGS } from '../graph/environment-flags.js';
import type { Method, Params } from './protocol.js';

const text = v.pipe(v.string(), v.nonEmpty('it is empty'), v.excludes('\0', 'it holds a NUL'));
const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const nothing = v.strictObject({});

// Not v.record, which drops a variable named `constructor`.
const environment = v.custom<Record<string, string>>(
  (input) =>
    typeof input === 'object' &&
    input !== null &&
    !Array.isArray(input) &&
    Object.entries(input).every(([name, value]) => typeof value === 'string' && !(name + value).includes('\0')),
  'it must be an object of strings',
);

const env = v.optional(environment);

export const OPTIONS = v.object({
  file: text,
  builddir: v.pipe(text, v.startsWith('/')),
  output: text,
  depfile: v.optional(text),
  config: v.optional(text),
  target: v.optional(text),
  platform: v.picklist(['macos', 'linux']),
  captureTimeout: v.pipe(v.number(), v.gtValue(0)),
  prefix: v.optional(v.pipe(text, v.startsWith('/'))),
  libdir: v.optional(text),
  values: v.optional(environment),
  flags: v.optional(v.strictObject(v.entriesFromList(ENVIRONMENT_FLAGS, v.optional(text)))),
});

const aboutFile = v.strictObject({ file: text, config: v.optional(text) });

const build = v.strictObject({
  targets: v.optional(v.array(text)),
  goal: v.optional(v.picklist(['build', 'run', 'test', 'install'])),
  config: v.optional(text),
  directory: v.optional(v.pipe(text, v.startsWith('/'))),
  filter: v.optional(v.array(v.string())),
  runEnv: v.optional(
    v.pipe(
      environment,
      v.check((all) => Object.keys(all).every((name) => /^[A-Za-z_]\w*$/.test(name)), 'a name in it is no identifier'),
    ),
  ),
  under: v.optional(v.array(v.string())),
  runner: v.optional(v.array(v.string())),
  debugger: v.optional(v.picklist(['gdb', 'lldb'])),
  leaveTests: v.optional(v.boolean()),
  jobs: v.optional(count),
  keepGoing: v.optional(count),
  verbose: v.optional(v.boolean()),
  env,
  umask: v.optional(v.pipe(count, v.maxValue(0o777))),
  terminal: v.optional(v.boolean()),
  oneProgram: v.optional(v.boolean()),
  dryRun: v.optional(v.boolean()),
  force: v.optional(v.boolean()),
  verify: v.optional(v.boolean()),
  why: v.optional(v.boolean()),
  timings: v.optional(v.boolean()),
});

const installation = v.strictObject({
  ...v.pick(build, ['targets', 'config']).entries,
  ...v.pick(OPTIONS, ['prefix', 'libdir']).entries,
});

export const SCHEMAS: { readonly [M in Method]: v.GenericSchema<unknown, Params<M>> } = {
  status: nothing,
  sync: v.strictObject({ env }),
  targets: nothing,
  options: nothing,
  target: v.strictObject({ name: text }),
  graph: v.strictObject({ name: v.optional(text) }),
  explain: v.strictObject({ name: text, variable: v.optional(text) }),
  owners: aboutFile,
  compileCommand: aboutFile,
  installation,
  installPlan: installation,
  diagnostics: nothing,
  sameEnvironment: v.strictObject({ env: environment }),
  captures: nothing,
  generate: v.strictObject({ options: v.optional(OPTIONS), env, strict: v.optional(v.boolean()) }),
  tests: v.pick(build, ['targets', 'config', 'filter']),
  paths: v.pick(build, ['targets', 'config', 'filter']),
  build,
  watch: build,
  cancel: v.strictObject({ build: v.optional(count) }),
  suspend: v.strictObject({ suspended: v.boolean() }),
  clean: v.pick(build, ['targets', 'config']),
  subscribe: nothing,
  shutdown: nothing,
};
