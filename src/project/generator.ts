/** From the disk to a manifest in memory, for one set of options. It writes nothing. */

import { digest } from '../base/digest.js';
import type { Environment } from '../base/environment.js';
import { ListFilter } from '../base/list-memos.js';
import { unique } from '../base/lists.js';
import { baseName, directoryName, isWithin, joinPath, projectPath } from '../base/paths.js';
import { quote } from '../base/shell.js';
import { checkDefaults, defaultNames } from '../emit/defaults.js';
import { ImpliedInputs } from '../emit/implied-inputs.js';
import { privateDirectory } from '../emit/layout.js';
import { ManifestWriter } from '../emit/ninja.js';
import type { Plan } from '../emit/plan.js';
import { Planner } from '../emit/planner.js';
import { PLATFORMS } from '../emit/platform.js';
import { type Diagnostic, distinct, hasErrors, warning } from '../graph/diagnostic.js';
import type { Evaluator } from '../graph/evaluator.js';
import type { Graph } from '../graph/graph.js';
import type { CaptureResult } from '../graph/world/captures.js';
import type { Answer, DependencyQuestion, ProbeQuestion } from '../graph/world/inquiries.js';
import { World } from '../graph/world/world.js';
import { STATE_DIRECTORY } from '../ipc/address.js';
import type { GenerateOptions } from '../ipc/protocol.js';
import { readSeenWritten } from '../ledger/records/authorship.js';
import { SourceLines } from '../modules/source-lines.js';
import { fitsDepfile } from '../system/depfile.js';
import { realPath } from '../system/files.js';
import { readAnswers } from './answer-store.js';
import { ownerFile } from './build-directory.js';
import { dependencyProblems } from './dependency-problems.js';
import { evaluatorFor } from './evaluation.js';
import { type Manifest, sameBytes } from './manifest.js';
import { regenerationCommand } from './options.js';

export const DATABASE = joinPath(directoryName(STATE_DIRECTORY), 'compile_commands.json');

export interface Generated {
  readonly graph: Graph;
  readonly diagnostics: readonly Diagnostic[];
  /** Undefined where there are errors. */
  readonly manifest: Manifest | undefined;
}

/** Undefined leaves the value unknown. */
export type CaptureRunner = (command: string) => Promise<CaptureResult | undefined>;

export interface Prober {
  answer(questions: readonly ProbeQuestion[]): Promise<readonly Answer[]>;
  /** Undefined where it is not built. Generating never waits for that. */
  lookAt(question: DependencyQuestion): Promise<Answer | undefined>;
  /** The answers in the build directory do not count. */
  readonly startsAfresh?: boolean | undefined;
}

/** Clocks that differ by less than this cost ninja a regeneration or two, not a loop. */
const CLOCK_SKEW_MS = 1000;

export class Generator {
  readonly world: World;
  readonly evaluator: Evaluator;
  readonly sourceLines: SourceLines;
  private readonly planner: Planner;
  private readonly writer: ManifestWriter;
  private readonly implied: ImpliedInputs;
  private readonly withAwkwardName = new ListFilter((files: readonly string[]) => !files.every(fitsDepfile));
  private lastPieces: readonly Buffer[] | undefined;

  constructor(
    readonly root: string,
    readonly options: GenerateOptions,
    environment: Environment,
    private readonly runCapture: CaptureRunner,
    /** Without one, probes and packages that the build directory has no answer for stay unknown. */
    private readonly prober?: Prober,
  ) {
    const { builddir, output, depfile, platform, config } = options;
    const ownOutputs = [builddir, realPath(builddir), output, depfile ?? output, STATE_DIRECTORY, DATABASE];
    this.world = new World(root, environment, unique(ownOutputs.map((each) => joinPath(root, each))));
    if (!prober?.startsAfresh) this.world.inquiries.recall = () => readAnswers(builddir);
    this.evaluator = evaluatorFor(this.world, options);
    this.sourceLines = new SourceLines(`${privateDirectory(builddir)}/modules.json`);
    this.planner = new Planner({ root, builddir, platform: PLATFORMS[platform], config }, this.world, this.sourceLines);
    this.writer = new ManifestWriter(builddir);
    this.implied = new ImpliedInputs(this.world, builddir);
  }

  /** `rerun` are captures to run again although their files are the same. */
  async generate({
    rerun = [],
    justTyped = false,
  }: { rerun?: readonly string[]; justTyped?: boolean } = {}): Promise<Generated> {
    const { captures } = this.world;
    captures.beginRound();
    this.world.inquiries.beginRound();
    await this.capture(rerun);
    let generated = this.render(await this.evaluate(), justTyped);
    // A capture with no files has nothing to say when it is stale, so it runs whenever the manifest changes anyway.
    const fileless = captures.commands('fileless');
    if (
      fileless.length > 0 &&
      generated.manifest &&
      !sameBytes(generated.manifest.pieces, this.lastPieces) &&
      (await this.capture(fileless))
    ) {
      generated = this.render(await this.evaluate(), justTyped);
    }
    this.lastPieces = generated.manifest?.pieces;
    return generated;
  }

  private async evaluate(): Promise<Graph> {
    for (;;) {
      const graph = this.evaluator.evaluate();
      const captured = await this.capture(this.world.captures.commands('wanted'));
      if ((await this.probe()) || captured) continue;
      // Planning asks what a compiler can do about modules.
      if (!hasErrors(graph.diagnostics)) this.planner.plan(graph);
      if (!(await this.probe())) return graph;
    }
  }

  /** Returns whether another pass is needed. */
  private async probe(): Promise<boolean> {
    const { inquiries } = this.world;
    const wanted = inquiries.wanted();
    const probes = wanted.filter((question) => question.goal !== 'dependency');
    const answers = (probes.length > 0 && (await this.prober?.answer(probes))) || [];
    for (const [index, question] of probes.entries()) if (answers[index]) inquiries.supply(question, answers[index]);
    for (const question of wanted) {
      const answer = question.goal === 'dependency' && (await this.prober?.lookAt(question));
      if (answer) inquiries.supply(question, answer);
    }
    return inquiries.wanted().length < wanted.length;
  }

  /** One at a time and in order, since captures may have effects. Returns whether another pass is needed. */
  private async capture(commands: readonly string[]): Promise<boolean> {
    let changed = false;
    for (const command of commands) {
      const result = await this.runCapture(command);
      if (result && this.world.captures.supply(command, result)) changed = true;
    }
    return changed;
  }

  private render(graph: Graph, justTyped: boolean): Generated {
    const evaluated = graph.diagnostics.concat(dependencyProblems(graph));
    if (hasErrors(evaluated)) return { graph, diagnostics: distinct(evaluated), manifest: undefined };
    const plan = this.planner.plan(graph);
    this.implied.update(plan, readSeenWritten(this.options.builddir));
    const { awkward, future, dependencies } = this.record(plan);
    const diagnostics = distinct([
      ...evaluated,
      ...plan.diagnostics,
      ...checkDefaults(graph, plan, this.options, justTyped),
      ...future.map((file) =>
        warning(
          undefined,
          `'${projectPath(this.root, file)}' is dated in the future, so plain ninja will miss its changes`,
          'touch it',
        ),
      ),
    ]);
    if (hasErrors(diagnostics)) return { graph, diagnostics, manifest: undefined };

    const { output, depfile } = this.options;
    const stem = `${STATE_DIRECTORY}/${/^[\w.-]+$/.test(output) ? output : `${baseName(output).replace(/[^\w.]/g, '_')}-${digest(output)}`}`;
    const command = regenerationCommand(this.options).map(quote).join(' ');
    const regeneration = {
      manifest: output,
      command,
      stamp: `${stem}.stamp`,
      depfile: depfile ?? `${stem}.d`,
      inputs: awkward,
    };
    const { target } = this.options;
    const isKnown = target === undefined || graph.hasLocalManifest || plan.produces(target);
    const defaults = isKnown ? defaultNames(graph, this.options) : [];
    const pieces = this.writer.render({
      plan,
      regeneration,
      defaults,
      includesLocal: graph.hasLocalManifest,
      implied: this.implied,
    });
    return {
      graph,
      diagnostics,
      manifest: { plan, writer: this.writer, implied: this.implied, pieces, regeneration, dependencies },
    };
  }

  /** The world's record, as the inputs with which ninja regenerates the manifest. */
  private record(plan: Plan): { awkward: string[]; future: string[]; dependencies: () => string[] } {
    const inputs = this.world.diskInputs();
    const horizon = Date.now() + CLOCK_SKEW_MS;
    // An input from the future is always newer than the stamp, and ninja would regenerate for ever.
    const future = new Set(inputs.filter(({ modified }) => modified > horizon).flatMap(({ datedBy }) => datedBy));
    // The owner file goes missing with the build directory, which then has to be set up again.
    const owner = ownerFile(this.options.builddir);
    const awkward = new Set(fitsDepfile(owner) ? [] : [owner]);
    for (const datedBy of this.withAwkwardName.filter(inputs.map((input) => input.datedBy))) {
      for (const file of datedBy)
        if (!fitsDepfile(file) && !future.has(file) && !/[\n\r]/.test(file)) awkward.add(file);
    }
    const dependencies = (): string[] => {
      const files = new Set([owner]);
      for (const { datedBy, reader, path } of inputs) {
        for (const file of datedBy) {
          // Files are relative, so that a copied checkout looks at its own. A directory `app` must not be the phony `app`.
          const relative =
            reader.concerns === 'content' && file === path && isWithin(this.root, file)
              ? file.slice(this.root.length + 1)
              : file;
          if (!future.has(file) && !awkward.has(file)) files.add(plan.produces(relative) ? file : relative);
        }
      }
      // Ninja takes it for a missing file, and would regenerate for ever.
      files.delete('/');
      return [...files].filter(fitsDepfile);
    };
    return { awkward: [...awkward].sort(), future: [...future], dependencies };
  }
}
