/** What some targets use, as the ledger has it, so that only a change to that builds them again. */

import type { Environment } from '../../base/environment.js';
import { sameItems } from '../../base/lists.js';
import { isWithin } from '../../base/paths.js';
import { quote } from '../../base/shell.js';
import { describeError } from '../../base/user-error.js';
import { select, type Selection } from '../../builder/selection.js';
import type { BuildParams } from '../../ipc/protocol.js';
import { Recorder } from '../../ledger/recorder.js';
import { namesReader } from '../../ledger/records/directory-names.js';
import { type Fact, namedReader, type Reading, visibleNamesReader } from '../../ledger/records/facts.js';
import { closureOf, hasEffects, type Job, signatureOf } from '../../ledger/records/jobs.js';
import type { Ledger } from '../../ledger/records/ledger.js';
import type { Project } from '../../project/project.js';
import { DiskInput, type DiskReader, stampOf, statOf, TICK_MS } from '../../system/disk-input.js';
import { fingerprintReader } from '../../system/disk-readers.js';
import { realPath } from '../../system/files.js';
import { placesOf, resolveProgram } from '../../system/programs.js';
import { lastTestRun } from '../../system/test-times.js';
import { possibleHeaders } from './include-scan.js';

/** Which program a place on PATH holds, if any. Its content is a named file's business. */
const programReader: DiskReader<string> = {
  concerns: 'existence',
  read: (file, stats) => (stats?.isFile() && stats.mode & 0o111 ? realPath(file) : ''),
  same: Object.is,
};

export class Usage {
  /** The paths that have changed since the last build began. */
  readonly changed = new Map<string, DiskReader<string>>();
  private watched = new Map<DiskReader<string>, Map<string, DiskInput<string>>>();
  private jobs: readonly Job[] = [];
  private tests: Selection['tests'] = [];
  private rules: readonly string[] = [];
  private startedAt = 0;
  private endedAt = 0;
  private namedByTests = new Set<string>();
  private namedByUnrecorded = new Set<string>();
  /** The named files that changed during a round, and made another. */
  private retried = new Set<string>();

  constructor(
    private readonly project: Project,
    private readonly params: BuildParams,
  ) {}

  get inputs(): DiskInput[] {
    return [...this.watched.values()].flatMap((inputs) => [...inputs.values()]);
  }

  /** Whether any of these (undefined is all) has changed since it was last asked about. */
  filesChanged(suspects: ReadonlySet<DiskInput> | undefined): boolean {
    let found = false;
    for (const [reader, inputs] of this.watched) {
      for (const { path } of suspects ?? inputs.values()) {
        const input = inputs.get(path);
        if (input?.changedAmong(suspects)) found = this.changed.set(path, reader) && true;
      }
    }
    return found;
  }

  /** A named file may be one that a step writes, and a new name in a directory may hide nothing. */
  get isChangeInDoubt(): boolean {
    return [...this.changed.values()].every((reader) => reader === namedReader || reader === namesReader);
  }

  /** Settles that doubt, given a ledger that has just been reviewed. */
  changeMatters(ledger: Ledger, before: ReadonlySet<string>): boolean {
    const named = [...this.changed].flatMap(([path, reader]) => (reader === namedReader ? path : []));
    const tested = lastTestRun(ledger.root) ?? [0, 0];
    const changedIn = (path: string, [start, end]: readonly [number, number]): boolean => {
      const changedAt = statOf(path)?.ctimeMs ?? NaN;
      return changedAt >= start - TICK_MS && changedAt <= end;
    };
    const isInRound = (path: string): boolean => changedIn(path, [this.startedAt, Math.max(this.endedAt, tested[1])]);
    const matters = (path: string): boolean =>
      // One that has changed under two rounds in a row is written by a step that fails, or by a test.
      !(isInRound(path) && this.retried.has(path)) &&
      (this.isStaleFor(path, ledger) || (this.namedByTests.has(path) && !changedIn(path, tested)));
    const causes = named.filter(matters);
    if (causes.length > 0) this.retried = new Set(named.filter(isInRound));
    return causes.length > 0 || [...this.doubted(ledger)].some((key) => !before.has(key));
  }

  private isStaleFor(path: string, { facts, entries }: Ledger): boolean {
    const differs = ({ fact, value }: Reading): boolean => fact.name === path && facts.now(fact) !== value;
    return this.namedByUnrecorded.has(path) || this.jobs.some(({ key }) => entries.get(key)?.reads.some(differs));
  }

  doubted({ entries }: Pick<Ledger, 'entries'>): Set<string> {
    return new Set(this.jobs.flatMap(({ key }) => (entries.get(key)?.doubt ? key : [])));
  }

  rulesChanged(): boolean {
    return !sameItems(this.current().rules, this.rules);
  }

  buildStarted(): void {
    ({ jobs: this.jobs, tests: this.tests, rules: this.rules } = this.current());
    this.changed.clear();
    this.startedAt = Date.now();
  }

  buildEnded(): void {
    this.endedAt = Date.now();
  }

  /** Learns what the last build read. A file that was not watched yet, and has changed since it began, counts as changed. */
  learn(ledger: Ledger, env: Environment): void {
    const { root, world, snapshot } = this.project;
    const known = this.watched;
    this.watched = new Map(
      [fingerprintReader, namedReader, namesReader, visibleNamesReader, programReader].map((reader) => [
        reader,
        new Map<string, DiskInput<string>>(),
      ]),
    );
    const watch = (reader: DiskReader<string>, path: string, seen?: DiskInput<string>): void => {
      const inputs = this.watched.get(reader);
      if (!inputs || inputs.has(path)) return;
      const old = known.get(reader)?.get(path);
      if (!old && world.isOwnOutput(path)) return;
      const input = old ?? new DiskInput(path, reader, seen);
      inputs.set(path, input);
      const changedAt = old || reader !== fingerprintReader ? 0 : ((input.stamp ?? stampOf(statOf(path)))[0] ?? 0);
      if (changedAt > this.startedAt && changedAt <= Date.now() + 1) this.changed.set(path, reader);
    };

    const { facts, unbuilt } = this.factsUsed(ledger);
    for (const fact of facts) {
      if (fact.kind === 'program') {
        for (const place of placesOf(fact.name, env.PATH, root)) {
          watch(programReader, place);
          if (this.watched.get(programReader)?.get(place)?.value) break;
        }
        if (ledger.facts.now(fact) !== resolveProgram(fact.name, env.PATH, root))
          this.changed.set(fact.name, programReader);
      } else if (fact.reader && !isWithin(ledger.builddir, fact.name)) {
        ledger.facts.now(fact);
        watch(fact.reader, fact.name, fact.input);
      }
    }
    for (const [directory, input] of ledger.directories) watch(namesReader, directory, input);
    if (snapshot)
      for (const file of possibleHeaders(root, snapshot.manifest.plan, unbuilt, env)) watch(fingerprintReader, file);
    for (const [path, reader] of this.changed)
      if (reader === namedReader && !this.watched.get(reader)?.has(path)) this.changed.delete(path);
  }

  /** `unbuilt` are the compiles that have not said what they read. */
  private factsUsed(ledger: Ledger): { facts: Set<Fact>; unbuilt: Job[] } {
    const { snapshot } = this.project;
    const facts = new Set<Fact>();
    const unbuilt: Job[] = [];
    const [byTests, byUnrecorded] = [new Set<Fact>(), new Set<Fact>()];
    if (!snapshot) return { facts, unbuilt };
    const recorder = new Recorder(ledger, snapshot.manifest, AbortSignal.abort());
    for (const job of this.jobs) {
      const entry = ledger.entries.get(job.key);
      for (const { fact } of entry?.reads ?? []) facts.add(fact);
      for (const { fact } of entry?.found ?? []) facts.add(fact);
      const isRecorded =
        entry?.run === ledger.log.runs.get(job.key)?.id &&
        entry?.signature === signatureOf(job, snapshot.manifest.writer);
      // What a client has run is recorded by the next review. A test step that it replaces never is.
      if (isRecorded || (hasEffects(job) && (entry ?? this.tests.length > 0))) continue;
      for (const fact of recorder.inputsOf(job, recorder.surroundings.mentioned(job.edge))) byUnrecorded.add(fact);
      if (job.source !== undefined) unbuilt.push(job);
    }
    for (const { command } of this.tests)
      for (const fact of recorder.surroundings.filesOfTest(command.map(quote).join(' '))) byTests.add(fact);
    this.namedByTests = new Set([...byTests].map(({ name }) => name));
    this.namedByUnrecorded = new Set([...byUnrecorded].map(({ name }) => name));
    return { facts: new Set([...facts, ...byUnrecorded, ...byTests]), unbuilt };
  }

  /** With errors, the errors stand for the rules: the same ones again are no reason to build. */
  private current(): { jobs: readonly Job[]; tests: Selection['tests']; rules: readonly string[] } {
    const { ok, snapshot, problems, root } = this.project;
    if (!ok || !snapshot) return { jobs: [], tests: [], rules: [JSON.stringify(problems)] };
    try {
      const { plan, writer } = snapshot.manifest;
      const { names, tests } = select(root, snapshot, this.params);
      const { jobs } = closureOf(plan, names);
      return { jobs, tests, rules: jobs.flatMap((job) => [job.key, signatureOf(job, writer)]) };
    } catch (error) {
      return { jobs: [], tests: [], rules: [describeError(error)] };
    }
  }
}
