/** A plan's edges as single steps, which is how ninja runs them and the ledger records them. */

import { digest } from '../../base/digest.js';
import { addTo } from '../../base/lists.js';
import { reach } from '../../base/walk.js';
import { type Alias, type Compile, type Edge, objectFiles, objectsOf, outputsOf, sourceOf } from '../../emit/edges.js';
import type { ManifestWriter, Part } from '../../emit/ninja.js';
import type { Plan } from '../../emit/plan.js';

export interface Job {
  readonly edge: Exclude<Edge, Alias>;
  /** Which of a compile's sources. A compile's job without one writes its list of objects. */
  readonly source: string | undefined;
  /** Its first output, by which ninja's logs and the ledger know it. */
  readonly key: string;
  readonly outputs: readonly string[];
}

export interface Finished {
  readonly job: Job;
  readonly ran: readonly [start: number, end: number];
  /** In milliseconds, as ninja measured it. */
  readonly took: number;
}

/** What is being built. */
export interface Subject {
  readonly plan: Plan;
  readonly writer: ManifestWriter;
}

const jobsByEdge = new WeakMap<Edge, readonly Job[]>();
const signatures = new WeakMap<Edge, string>();

export function jobsOf(edge: Edge): readonly Job[] {
  if (edge.kind === 'alias') return [];
  let jobs = jobsByEdge.get(edge);
  if (jobs) return jobs;
  const job = (outputs: readonly string[], source?: string): Job => ({ edge, source, key: outputs[0] ?? '', outputs });
  jobs =
    edge.kind === 'compile'
      ? [...edge.names.map((name) => job(outputsOf(edge, name), name)), ...(edge.list ? [job([edge.list])] : [])]
      : [job(edge.outputs)];
  jobsByEdge.set(edge, jobs);
  return jobs;
}

export function isList({ edge, source }: Job): boolean {
  return edge.kind === 'compile' && source === undefined;
}

/** An action, a test or a run, which is not to be repeated for a mere doubt. */
export function hasEffects({ edge }: Job): boolean {
  return edge.kind === 'step' && edge.terminal === true;
}

export function declaredInputs({ edge, source }: Job): readonly string[] {
  if (edge.kind === 'compile') return source === undefined ? objectsOf(edge) : [sourceOf(edge, source), ...edge.inputs];
  const objects = edge.kind === 'link' ? objectFiles(edge.objects) : edge.objects?.flatMap(objectsOf);
  return objects?.concat(edge.inputs) ?? edge.inputs;
}

/** Whether its tool says what else it read, which ninja keeps in .ninja_deps. */
export function findsInputs(job: Job): boolean {
  const { edge } = job;
  if (edge.kind === 'compile') return edge.headerTracking !== 'none' && !isList(job);
  return edge.kind === 'link' || edge.printsInputs === true || edge.depfile !== undefined;
}

/** Where its tool lists what it read, if it does. */
export function reportOf(job: Job): string | undefined {
  const { edge, key } = job;
  if (edge.kind === 'compile') return findsInputs(job) ? `${key}.d` : undefined;
  return edge.kind === 'link' ? edge.report.file : edge.depfile;
}

export function signatureOf(job: Job, writer: Pick<ManifestWriter, 'recipe'>): string {
  if (job.edge.kind === 'compile' && isList(job)) return digest(job.edge.names.join());
  let signature = signatures.get(job.edge);
  if (signature === undefined) signatures.set(job.edge, (signature = digest(writer.recipe(job.edge))));
  return signature;
}

/** As ninja shows it. */
export function descriptionOf({ edge, source }: Job): string {
  if (edge.kind !== 'compile') return edge.description;
  if (source === undefined) return `List objects ${edge.description}`;
  const file = sourceOf(edge, source);
  return `${edge.scans ? 'Scan' : 'Compile'} ${/^[\w+./-]*$/.test(file) ? file : `'${file.replaceAll("'", "'\\''")}'`} ${edge.description}`;
}

/** Everything that building some nodes can run. */
export class Closure {
  /** Each after those that it waits for. */
  readonly jobs: Job[] = [];
  private readonly before = new Map<Edge, readonly Edge[]>();
  private readonly wanted: readonly Edge[];

  constructor(plan: Plan, nodes: readonly string[]) {
    const producers = nodes.map((node) => plan.producerOf(node));
    this.wanted = producers.filter((edge) => edge !== undefined);
    for (const edge of plan.inOrder(this.wanted)) this.before.set(edge, plan.before(edge));
    const awaited = new Set([...this.before.values()].flat());
    // An archive takes the objects themselves.
    const listed = new Set(
      [...this.before.keys()].flatMap((edge) =>
        edge.kind === 'link' || edge.kind === 'alias' ? plan.objectsOf(edge) : [],
      ),
    );
    for (const edge of this.before.keys()) {
      const isWhole = edge.kind !== 'compile' || awaited.has(edge);
      for (const job of jobsOf(edge))
        if (isWhole ? !isList(job) || listed.has(job.edge as Compile) : nodes.includes(job.key)) this.jobs.push(job);
    }
  }

  waitsOf(edge: Edge): readonly Edge[] {
    return this.before.get(edge) ?? [];
  }

  /** These jobs, and what keeps them in order. `withNames` adds the names that were asked for. */
  parts(jobs: Iterable<Job>, { withNames = false } = {}): Part[] {
    const chosen = new Map<Edge, Job[]>();
    for (const job of jobs) addTo(chosen, job.edge, job);
    const waits = new Set<Edge>();
    for (const [edge, before] of this.before)
      if (chosen.has(edge) || before.some((other) => waits.has(other))) waits.add(edge);
    const needed = reach([...chosen.keys(), ...(withNames ? this.wanted : [])], (edge) =>
      (this.before.get(edge) ?? []).filter((other) => other.kind === 'alias' || waits.has(other)),
    );
    return [...needed].flatMap((edge) => {
      const own = chosen.get(edge) ?? [];
      if (edge.kind === 'compile' && own.length === 0) return [];
      return { edge, names: own.flatMap(({ source }) => source ?? []), hasList: own.some(isList) };
    });
  }
}

const lastClosures = new WeakMap<Plan, Map<string, Closure>>();
const CLOSURES_KEPT = 8;

export function closureOf(plan: Plan, nodes: readonly string[]): Closure {
  const known = lastClosures.get(plan) ?? new Map<string, Closure>();
  const key = nodes.join('\n');
  const closure = known.get(key) ?? new Closure(plan, nodes);
  if (known.size >= CLOSURES_KEPT) known.clear();
  lastClosures.set(plan, known.set(key, closure));
  return closure;
}
