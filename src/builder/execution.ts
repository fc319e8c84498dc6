/** The part of a build that comes once it has the lock and a current manifest. */

import type { Environment } from '../base/environment.js';
import { redact } from '../base/secrets.js';
import type { Plan } from '../emit/plan.js';
import type { BuildParams, BuildResult, Problem, StepReport } from '../ipc/protocol.js';
import type { Audit } from '../ledger/audit.js';
import { type Closure, closureOf, type Job, jobsOf } from '../ledger/records/jobs.js';
import type { Ledger } from '../ledger/records/ledger.js';
import { holdingLock } from '../project/build-lock.js';
import type { Snapshot } from '../project/outputs.js';
import { problemLine } from '../project/problems.js';
import { isOurs, placeOfStore } from '../store/place.js';
import { isToolStep } from '../store/storable.js';
import { Store } from '../store/store.js';
import type { Pause } from '../system/suspension.js';
import { type Commentary, distinctProblems } from './commentary.js';
import { Restoring } from './restoring.js';
import { Rounds } from './rounds.js';
import type { Selection } from './selection.js';
import { finishedSteps, foreseenSteps, linkerAdvice } from './step-reports.js';

export type Outcome = Partial<Omit<BuildResult, 'build' | 'cancelled'>>;

export interface Execution {
  readonly root: string;
  readonly snapshot: Snapshot;
  readonly selection: Selection;
  readonly params: BuildParams;
  readonly env: Environment;
  readonly audit: Audit;
  readonly commentary: Commentary;
  readonly signal: AbortSignal;
  readonly pause: Pause;
}

/** The warnings that these steps, or any of the plan, gave when they last ran. */
export function standingWarnings({ warnings }: Ledger, plan: Plan, closure?: Closure): Problem[] {
  const keys = warnings.size > 0 && closure ? new Set(closure.jobs.map(({ key }) => key)) : undefined;
  return distinctProblems([...warnings].flatMap(([key, own]) => ((keys?.has(key) ?? plan.producerOf(key)) ? own : [])));
}

/** The outputs of the named actions and objects, and of the named targets' own compiles, archives and links. */
function forcedBy({ names, actions }: Selection, plan: Plan): string[] {
  const named = names.flatMap((name) => plan.buildables.get(name) ?? []).filter(({ kind }) => kind === 'product');
  const own = plan.variants
    .filter(({ variant }) => named.some(({ target, config }) => target === variant.name && config === variant.config))
    .flatMap(({ compiles, edges }) => [...compiles, ...edges].flatMap(jobsOf).filter(isToolStep));
  return [
    ...actions.map(({ output }) => output),
    ...names.filter((name) => !plan.buildables.has(name)),
    ...own.map(({ key }) => key),
  ];
}

/** `isSettled` says that the same build would now find nothing to do. */
export async function execute(execution: Execution): Promise<{ outcome: Outcome; isSettled: boolean }> {
  const { root, snapshot, selection, params, env, audit, commentary, signal, pause } = execution;
  const { builddir } = snapshot.options;
  const { plan } = snapshot.manifest;
  const { nodes, names, needTerminal, tests, actions } = selection;
  const keepGoing = params.keepGoing ?? (params.goal === 'test' ? 0 : undefined);
  const call = { ...params, keepGoing, root, builddir, pause, env: holdingLock(env, builddir) };
  const forced = new Set(params.force ? forcedBy(selection, plan) : []);
  const place = placeOfStore(env, root);
  const store = place && isOurs(place) ? new Store(place, audit) : undefined;
  const restoring = store && new Restoring({ store, audit, commentary, signal, params, forced });
  const rounds = new Rounds({ snapshot, audit, call, commentary, signal, forced, restoring });
  const restored = restoring?.restored ?? new Map<Job, string>();
  const show = (steps: StepReport[]): StepReport[] =>
    steps.map((step) => ({ ...step, cause: redact(step.cause, snapshot.graph.secrets) }));

  if (params.dryRun) {
    const closure = closureOf(plan, [...(nodes ?? names), ...needTerminal]);
    const work = await rounds.foresee(closure);
    await restoring?.sort(closure, work, new Set());
    const steps = foreseenSteps(
      [...work].map(([job, { cause }]) => [job, cause]),
      restored,
    );
    return { outcome: { ok: true, steps: show(steps), restored: restored.size }, isSettled: false };
  }

  const closure = closureOf(plan, nodes ?? names);
  const ok = await rounds.build(closure, nodes).finally(() => store?.close());
  const steps = params.why || params.timings ? finishedSteps(audit, rounds.causes) : undefined;
  // After a failure, the programs on disk under these names are old.
  const unbuilt = ok || tests.length === 0 || signal.aborted ? [] : [...(await rounds.foresee(closure)).keys()];
  rounds.causes.clear();
  const manifest =
    ok && needTerminal.length > 0 && (await rounds.handOver(closureOf(plan, needTerminal), needTerminal));
  const standing = standingWarnings(audit.ledger, plan, closure).filter(
    (each) => !commentary.problems.has(problemLine(each)),
  );
  const hints =
    commentary.failure && !signal.aborted
      ? await (await import('./missing-requires.js')).missingRequires(snapshot, commentary.failure, env, signal)
      : [];
  const outcome: Outcome = {
    ok,
    diagnostics: [...commentary.problems.values(), ...standing, ...hints, ...(restoring?.differences ?? [])],
    restored: restored.size,
    verified: params.verify ? (restoring?.verified ?? 0) : undefined,
    standingWarnings: standing.length,
    programs: ok ? selection.programs : [],
    tests: tests.map((test) => ({ ...test, built: !unbuilt.some(({ key }) => key === test.program) })),
    actions: ok ? actions : [],
    remaining: manifest ? { targets: needTerminal, builddir, manifest } : null,
    steps: steps && show([...foreseenSteps(restored, restored), ...steps, ...foreseenSteps(rounds.causes)]),
    advice: steps && params.timings ? linkerAdvice(steps, audit.ledger, env) : undefined,
  };
  return { outcome, isSettled: rounds.isSettled && !manifest && !params.force && !params.verify };
}
