/** `npm run bench -- GROUP…` prints a Markdown table for each group of rows. See docs/performance.md. */

import os from 'node:os';
import { Argument, Command } from 'commander';
import { wholeNumber } from '../src/cli/command-line.js';
import { building } from './building.js';
import { dependencies } from './dependencies.js';
import { generating, withoutModules } from './generating.js';
import { Bench, type Settings } from './measure.js';
import { modules } from './modules.js';
import { probes } from './probes.js';
import { storing } from './storing.js';
import { tests } from './tests.js';

const GROUPS: Readonly<Record<string, (bench: Bench) => Promise<void>>> = {
  small: (bench) => building(bench, 'library C++', 100),
  large: (bench) => building(bench, 'C', 10_000),
  'store-small': (bench) => storing(bench, 'library C++', 100),
  'store-large': (bench) => storing(bench, 'C', 1000),
  generation: generating,
  probes,
  tests,
  dependencies,
  modules,
  'no-modules': withoutModules,
};

/** Daemons would outlive us. */
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

const command = new Command('npm run bench --')
  .addArgument(new Argument('<group...>', 'the rows to measure').choices(Object.keys(GROUPS)))
  .option('--beside <checkout>', 'compare with another Rave too, which has been built')
  .option('--size <count>', 'sources, modules, tests or files, in place of the usual number', wholeNumber)
  .option('--rounds <count>', "in place of each row's own number", wholeNumber)
  .showHelpAfterError()
  .parse();

console.log(`${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, Node ${process.versions.node}.`);
for (const name of command.args) {
  const bench = new Bench(command.opts<Settings>());
  const interrupt = (): never => {
    bench.close();
    process.exit(130);
  };
  for (const signal of SIGNALS) process.removeAllListeners(signal).on(signal, interrupt);
  console.log(`\n### ${name}`);
  try {
    await GROUPS[name]?.(bench);
  } catch (error) {
    // The other groups are still worth having.
    console.error(error);
    process.exitCode = 1;
  } finally {
    bench.close();
  }
}
