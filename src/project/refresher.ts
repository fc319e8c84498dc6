/** For one set of options: takes changes into the graph, and the graph to the disk. One call at a time. */

import { setImmediate as nextTurn } from 'node:timers/promises';
import { withoutCompilerVariables } from '../base/compiler-environment.js';
import type { Environment } from '../base/environment.js';
import { append, unique } from '../base/lists.js';
import { projectPath } from '../base/paths.js';
import { describeError } from '../base/user-error.js';
import type { Attempt } from '../dependencies/answerer.js';
import { type Diagnostic, error, hasErrors } from '../graph/diagnostic.js';
import type { World } from '../graph/world/world.js';
import type { Caller, GenerateOptions, Problem } from '../ipc/protocol.js';
import type { DiskInput } from '../system/disk-input.js';
import type { ShellSettings } from '../system/shell-run.js';
import { withoutLock } from './build-lock.js';
import { ProjectDependencies } from './dependencies.js';
import { type Generated, Generator } from './generator.js';
import { Outputs, type Snapshot } from './outputs.js';
import { toProblems } from './problems.js';

export interface ProjectSettings {
  readonly options: GenerateOptions;
  readonly env: Environment;
  /** The config and target were just typed, so it is an error if they name nothing. */
  readonly justTyped?: boolean;
  /** For `rave gen`, which runs every probe again. */
  readonly probesAgain?: boolean;
  /** `regenerate` is ninja's call, which leaves the remembered options alone. */
  readonly mode?: 'write' | 'regenerate' | 'read only';
}

export interface RefreshRequest {
  /** Undefined is all of them. */
  readonly inputs?: readonly DiskInput[] | undefined;
  readonly env?: Environment | undefined;
  readonly rerun?: 'all' | 'failed';
  /** Also put back the outputs that are missing, and try again what failed. */
  readonly repairs?: boolean;
  readonly isForced?: boolean;
}

export interface Refresh {
  /** What changed: paths, and names in the environment. */
  readonly paths: readonly string[];
  readonly variables: readonly string[];
  readonly evaluated: readonly string[];
  readonly graphChanged: boolean;
  readonly rewritten: boolean;
  readonly milliseconds: number;
}

const VERIFIED_PER_TURN = 100;

export class Refresher {
  readonly world: World;
  readonly outputs: Outputs | undefined;
  /** Undefined before the first refresh. */
  problems: readonly Problem[] | undefined;
  /** The last graph without errors. */
  snapshot: Snapshot | undefined;
  /** The passwords of all graphs so far, the longest first. A graph with errors, or of a half-saved file, may lack one. */
  secrets: readonly string[] = [];
  /** How much of the snapshot is on disk. Settled adds the editors' files, and a stamp that is known to hide nothing. */
  stage: 'in memory' | 'published' | 'settled' = 'in memory';
  /** Some dependency is not built. The snapshot is then good for questions alone, and stays in memory. */
  isWaiting = false;
  private readonly generator: Generator;
  private readonly dependencies: ProjectDependencies;
  /** Inputs that were found changed, and are not in the graph yet. */
  private readonly unapplied: DiskInput[] = [];
  /** The last value of each environment variable that any graph read. */
  private held: Environment = {};
  /** What a command with no daemon would have had, without the variables that only the daemon was started with. */
  private clientEnv: Environment | undefined;

  constructor(
    private readonly root: string,
    readonly settings: ProjectSettings,
  ) {
    const { options, env, mode } = settings;
    const shell = (): ShellSettings => ({ root, env: this.commandEnv, timeoutSeconds: options.captureTimeout });
    // execa takes long to load, and many projects have no capture and no probe.
    this.generator = new Generator(
      root,
      options,
      withoutLock(env),
      async (command) => (await import('./capture.js')).runCapture(command, shell()),
      {
        answer: async (questions) => (await import('../probing/answer.js')).answerAll(questions, shell()),
        lookAt: (question) => this.dependencies.lookAt(question),
        startsAfresh: settings.probesAgain,
      },
    );
    this.world = this.generator.world;
    this.dependencies = new ProjectDependencies({ root, builddir: options.builddir }, this.world.inquiries);
    this.outputs = mode === 'read only' ? undefined : new Outputs(root, options, mode === 'regenerate');
  }

  get ok(): boolean {
    return this.problems !== undefined && !hasErrors(this.problems);
  }

  private get commandEnv(): Environment {
    return this.clientEnv ?? this.world.environment;
  }

  /** Unlike the rest, this may run beside other calls. A forced refresh takes in what it has done. */
  buildDependencies({ signal, notify }: Caller, builds: Attempt['builds']): Promise<void> {
    this.outputs?.claim();
    return this.dependencies.buildWanted({ signal, notify, env: this.commandEnv, builds });
  }

  /** Undefined where there was nothing to do. */
  async refresh({ inputs, env, rerun, repairs = false, isForced }: RefreshRequest): Promise<Refresh | undefined> {
    const started = performance.now();
    const { world, generator, snapshot: before, problems } = this;
    this.recheck(inputs);
    const paths = unique(this.unapplied.splice(0).map(({ path }) => projectPath(this.root, path)));
    // A socket client may send only the variables that it cares about.
    if (env)
      this.clientEnv =
        env.PATH === undefined ? undefined : withoutLock({ ...withoutCompilerVariables(this.held), ...env });
    const variables = env ? world.setEnvironment(withoutLock({ ...this.heldBeneath(env), ...env })) : [];
    const programs = inputs === undefined || paths.length > 0 ? world.lookAgain() : [];
    const captures = rerun ? world.captures.commands(rerun) : [];
    const retries = rerun === 'all' ? this.dependencies.forgetFailures() : 0;
    const causes = paths.length + variables.length + programs.length + captures.length + retries;
    if (problems && causes === 0 && !isForced && !(repairs && this.needsRepair())) return undefined;

    generator.evaluator.evaluated.clear();
    const generated = await generator
      .generate({ rerun: captures, justTyped: this.settings.justTyped && (!problems || this.isWaiting) })
      .catch((fault: unknown) => {
        this.isWaiting = false;
        // The changes are taken in but not applied, so the old graph must not pass for current.
        this.problems = toProblems(
          [error(undefined, `cannot evaluate the project: ${describeError(fault)}`)],
          this.secrets,
        );
        throw fault;
      });
    this.isWaiting = this.dependencies.wanted().length > 0;
    const { rewritten, failure } = this.adopt(generated, repairs);
    const milliseconds = performance.now() - started;
    this.secrets = unique([...generated.graph.secrets, ...this.secrets]).sort((a, b) => b.length - a.length);
    this.problems = toProblems(generated.diagnostics.concat(failure ?? []), this.secrets);
    this.held = { ...this.held, ...Object.fromEntries(world.variablesRead()) };
    world.passes.sweep();

    const evaluated = [...generator.evaluator.evaluated];
    const { graph } = this.snapshot ?? {};
    const graphChanged =
      graph !== before?.graph &&
      (evaluated.length > 0 || graph?.variants.length !== before?.graph.variants.length || rewritten);
    return { paths, variables, evaluated, graphChanged, rewritten, milliseconds };
  }

  /** One try at going from published to settled. Changes that it finds are left for a refresh. */
  async settle(shouldStop: () => boolean): Promise<void> {
    const { snapshot, outputs, world } = this;
    if (!snapshot || !outputs) return;
    await outputs.writeEditorFiles(snapshot, shouldStop);
    if (shouldStop()) return;
    // The database is in the root, whose timestamp it moves.
    outputs.manifest.stamp(snapshot.manifest);
    const inputs = world.diskInputs();
    let isQuiet = true;
    for (let start = 0; start < inputs.length; start += VERIFIED_PER_TURN) {
      if (!this.recheck(inputs.slice(start, start + VERIFIED_PER_TURN))) isQuiet = false;
      await nextTurn();
      if (shouldStop()) return;
    }
    if (isQuiet) this.stage = 'settled';
  }

  /** Steps get `CPATH` and its kin from the building command alone, so probes must not keep an earlier one's. */
  private heldBeneath(env: Environment): Environment {
    const held = { ...this.settings.env, ...this.held };
    return env.PATH === undefined ? held : withoutCompilerVariables(held);
  }

  /** Returns whether nothing has changed, and nothing is newer than the stamp, which would make ninja regenerate. */
  private recheck(inputs: readonly DiskInput[] | undefined): boolean {
    const { changed, touched } = this.world.recheck(inputs);
    append(this.unapplied, changed);
    const isQuiet =
      changed.length === 0 && !touched.some(({ modified }) => this.outputs?.manifest.isOlderThan(modified));
    if (!isQuiet && this.stage === 'settled') this.stage = 'published';
    return isQuiet;
  }

  private needsRepair(): boolean {
    const { outputs, snapshot } = this;
    if (this.isWaiting) return false;
    return (
      !this.ok ||
      (outputs !== undefined && snapshot !== undefined && (this.stage === 'in memory' || !outputs.areIntact(snapshot)))
    );
  }

  private adopt({ graph, manifest }: Generated, repairs: boolean): { rewritten: boolean; failure?: Diagnostic } {
    const { outputs, snapshot: before } = this;
    const { options } = this.settings;
    this.stage = 'in memory';
    try {
      if (!manifest || this.isWaiting) {
        if (before) outputs?.manifest.unstamp(before.manifest);
        if (manifest) this.snapshot = { graph, manifest, options };
        return { rewritten: false };
      }
      const snapshot = { graph, manifest, options };
      // A missing manifest may be the start of `rm -r`, which a new file would make fail. A later sync puts it back.
      const publishes = outputs && (repairs || !before || outputs.manifest.isIntact());
      const rewritten = publishes ? outputs.publish(snapshot, this.world) : false;
      if (publishes) {
        this.generator.sourceLines.save();
        this.stage = 'published';
      }
      this.snapshot = snapshot;
      return { rewritten };
    } catch (fault) {
      return { rewritten: false, failure: error(undefined, `cannot write ${options.output}: ${describeError(fault)}`) };
    }
  }
}
