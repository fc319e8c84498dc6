/** The part of a build that comes once it has the lock and a current manifest. */

import type { Environment } from '../base/environment.js';
import { redact } from '../base/secrets.js';
import type { Plan } from '../emit/plan.js';
import type { BuildParams, BuildResult, Problem, StepReport } from '../ipc/protocol.js';
import type { Audit } from '../ledger/audit.js';
import { type Closure, closureOf } from '../ledger/jobs.js';
import type { Ledger } from '../ledger/ledger.js';
import { holdingLock } from '../project/build-lock.js';
import type { Snapshot } from '../project/outputs.js';
import { problemLine } from '../project/problems.js';
import type { Pause } from '../system/suspension.js';
import { type Commentary, distinctProblems } from './commentary.js';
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

/** `isSettled` says that the same build would now find nothing to do. */
export async function execute(execution: Execution): Promise<{ outcome: Outcome; isSettled: boolean }> {
  const { root, snapshot, selection, params, env, audit, commentary, signal, pause } = execution;
  const { builddir } = snapshot.options;
  const { plan } = snapshot.manifest;
  const { nodes, names, needTerminal, tests, actions } = selection;
  const keepGoing = params.keepGoing ?? (params.goal === 'test' ? 0 : undefined);
  const call = { ...params, keepGoing, root, builddir, pause, env: holdingLock(env, builddir) };
  const forced = params.force ? actions.map(({ output }) => output) : [];
  const rounds = new Rounds({ snapshot, audit, call, commentary, signal, forced });
  const show = (steps: StepReport[]): StepReport[] =>
    steps.map((step) => ({ ...step, cause: redact(step.cause, snapshot.graph.secrets) }));

  if (params.dryRun) {
    const work = await rounds.foresee(closureOf(plan, [...(nodes ?? names), ...needTerminal]));
    const steps = foreseenSteps([...work].map(([job, { cause }]) => [job, cause]));
    return { outcome: { ok: true, steps: show(steps) }, isSettled: false };
  }

  const closure = closureOf(plan, nodes ?? names);
  const ok = await rounds.build(closure, nodes);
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
    diagnostics: [...commentary.problems.values(), ...standing, ...hints],
    standingWarnings: standing.length,
    programs: ok ? selection.programs : [],
    tests: tests.map((test) => ({ ...test, built: !unbuilt.some(({ key }) => key === test.program) })),
    actions: ok ? actions : [],
    remaining: manifest ? { targets: needTerminal, builddir, manifest } : null,
    steps: steps && show([...steps, ...foreseenSteps(rounds.causes)]),
    advice: steps && params.timings ? linkerAdvice(steps, audit.ledger, env) : undefined,
  };
  return { outcome, isSettled: rounds.isSettled && !manifest };
}
