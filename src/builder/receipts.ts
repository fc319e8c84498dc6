/** Gathers the receipt of a build that left nothing to do. */

import { setTimeout as sleep } from 'node:timers/promises';
import { sameItems } from '../base/lists.js';
import { PROGRAM_FILE } from '../emit/installation.js';
import type { BuildParams, BuildResult } from '../ipc/protocol.js';
import type { Fact, FactKind } from '../ledger/records/facts.js';
import { closureOf } from '../ledger/records/jobs.js';
import { ledgerFile } from '../ledger/records/journal.js';
import type { Ledger } from '../ledger/records/ledger.js';
import { type Receipt, whereIs } from '../ledger/records/receipt.js';
import { ninjaLog } from '../ninja/build-log.js';
import { depsLogFile } from '../ninja/deps-log.js';
import type { Project } from '../project/project.js';
import { stampOf, statOf, TICK_MS } from '../system/disk-input.js';
import { select } from './selection.js';

/** Undefined where only a process can tell what is stale, or where something has changed again. */
export async function gatherReceipt(
  project: Project,
  ledger: Ledger,
  params: BuildParams,
  result: BuildResult,
): Promise<Receipt | undefined> {
  const { root, world, snapshot, outputs } = project;
  if (!snapshot || !outputs || world.captures.commands('all').length > 0) return undefined;
  const { nodes, names } = select(root, snapshot, params);
  const facts = new Set<Fact>();
  for (const { key } of closureOf(snapshot.manifest.plan, nodes ?? names).jobs) {
    const { reads = [], found = [], writes = [] } = ledger.entries.get(key) ?? {};
    for (const readings of [reads, found, writes]) for (const { fact } of readings) facts.add(fact);
  }
  const named = (kind: FactKind): string[] => [...facts].flatMap((fact) => (fact.kind === kind ? fact.name : []));
  if (named('xcrun').length > 0) return undefined;

  const inputs = [
    ...world.diskInputs(),
    ...ledger.directories.values(),
    ...[...facts].flatMap(({ input }) => input ?? []),
  ];
  const recent = inputs.filter(({ stamp }) => !stamp);
  if (recent.length > 0) await sleep(TICK_MS + 1);
  if (recent.some((input) => input.recheck() === 'changed' || !input.stamp)) return undefined;

  const { builddir } = ledger;
  const ours = [
    ...outputs.files(snapshot),
    ledgerFile(builddir),
    ninjaLog(builddir),
    depsLogFile(builddir),
    PROGRAM_FILE,
  ];
  const stamps = new Map([...ours, ...world.missingOutside()].map((file) => [file, stampOf(statOf(file))]));
  for (const { path, stamp = [] } of inputs) {
    // Two inputs may have seen one path at different times.
    if (!sameItems(stamps.get(path) ?? stamp, stamp) && !ours.includes(path)) return undefined;
    stamps.set(path, stamp);
  }
  const { env = {} } = params;
  const programs = [...named('program'), ...world.programsFound().keys()];
  const standing = result.diagnostics.filter(({ origin }) => origin === 'compiler').length;
  return {
    result: { ...result, standingWarnings: standing, restored: 0, steps: undefined, advice: undefined },
    stamps,
    held: Object.fromEntries(world.variablesRead()),
    variables: Object.fromEntries(named('variable').map((name) => [name, env[name]])),
    programs: new Map(programs.map((name) => [name, whereIs(name, env, root)])),
  };
}
