/** The helpers that build steps call: `bin/step NAME ARGUMENT…`. Each loads only what it needs. */

import fs from 'node:fs';
import { describeError, UserError } from '../base/user-error.js';
import type { CollateJob } from '../modules/collate.js';
import { remove, writeBytes, type WriteJob } from '../system/files.js';
import { forward, type ForwardJob } from '../system/forward.js';
import { sweep, type SweepJob } from '../system/lost-outputs.js';
import { type AssetsJob, collectAssets } from './assets.js';
import { fill, type FillJob } from './fill.js';
import { printHeaders, printImports } from './includes.js';
import type { NotarizeJob } from './notarize-await.js';
import { PlacedError } from './resource-text.js';

/** Ninja leaves a step's data behind when the step fails, and it may hold a password. */
function takeJob(file: string): unknown {
  const job: unknown = JSON.parse(fs.readFileSync(file, 'utf8'));
  remove(file);
  return job;
}

const HELPERS = new Map<string, (first: string, ...rest: string[]) => void | Promise<void>>([
  ['fill', (job, ...flags) => fill(takeJob(job) as FillJob, flags)],
  ['assets', (job) => collectAssets(takeJob(job) as AssetsJob)],
  ['forward', (job) => forward(takeJob(job) as ForwardJob)],
  ['write', (job) => writeBytes(takeJob(job) as WriteJob)],
  ['sweep', (job) => sweep(takeJob(job) as SweepJob)],
  [
    'markdown',
    async (input, output = '', ...flags) => (await import('./markdown.js')).convertMarkdown(input, output, flags),
  ],
  ['launch', async (...words) => (await import('./launch.js')).launch(words)],
  ['notarize_await', async (job) => (await import('./notarize-await.js')).notarizeAwait(takeJob(job) as NotarizeJob)],
  [
    'dylib-interface',
    async (library, output = '') => (await import('./dylib-interface.js')).writeDylibInterface(library, output),
  ],
  ['scan', async (file) => (await import('../modules/collate.js')).scan(file)],
  [
    'collate',
    async (job) => {
      const errors = (await import('../modules/collate.js')).collate(takeJob(job) as CollateJob);
      if (errors.length > 0) throw new PlacedError(errors.join('\n'));
    },
  ],
  ['print-headers', printHeaders],
  ['print-imports', printImports],
  ['test', async (job) => (await import('./tests/step.js')).testStep(takeJob(job))],
]);

export async function main([name = '', first, ...rest]: readonly string[]): Promise<void> {
  try {
    const helper = HELPERS.get(name);
    if (!helper || first === undefined)
      throw new UserError("this manifest is from another version of rave; run 'rave gen'");
    await helper(first, ...rest);
  } catch (error) {
    console.error(error instanceof PlacedError ? error.message : `rave: error: ${describeError(error)}`);
    process.exitCode = 1;
  }
}
