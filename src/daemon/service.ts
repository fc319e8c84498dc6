/** The protocol's methods over one project. The daemon serves it on a socket; without one, a command calls it directly. */

import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { getHeapStatistics } from 'node:v8';
import { redact } from '../base/secrets.js';
import { UserError } from '../base/user-error.js';
import { Builder } from '../builder/builder.js';
import { installPlan } from '../builder/install-selection.js';
import { select, selectPaths } from '../builder/selection.js';
import { hasErrors } from '../graph/diagnostic.js';
import { socketPath } from '../ipc/address.js';
import {
  type BuildParams,
  type Caller,
  type GenerateOptions,
  type GenerateParams,
  type GenerateResult,
  type Handlers,
  type Notification,
  type Notifications,
  type OptionSummary,
  type Problem,
  PROTOCOL_VERSION,
  type SyncResult,
} from '../ipc/protocol.js';
import { VERSION } from '../ipc/version.js';
import { checkOptions } from '../project/option-checks.js';
import { checkChosen, readOptions, summaryOf } from '../project/option-list.js';
import type { Snapshot } from '../project/outputs.js';
import { problemLine } from '../project/problems.js';
import type { Project } from '../project/project.js';
import type { ProjectSettings } from '../project/refresher.js';
import { adviceOnHeaders } from '../project/unbuilt-headers.js';
import { allowStampThread } from '../system/stamp-thread.js';
import { FileQueries } from './queries/files.js';
import { describeTarget, listTargets, targetGraph } from './queries/targets.js';
import { explain } from './queries/variables.js';
import { BuildLoop } from './watch/build-loop.js';
import type { LiveProject } from './watch/live.js';
import type { WatchSettings } from './watch/watcher.js';

export const DEFAULT_WATCHING: WatchSettings = { mode: 'events', pollMs: 500 };

export class Service {
  readonly builder: Builder;
  readonly handlers: Handlers;
  private live: LiveProject | undefined;
  private files: FileQueries | undefined;
  private readonly subscribers = new Set<Caller>();
  private readonly loops = new Map<AbortController, Caller>();
  private toldDiagnostics: readonly Problem[] = [];

  constructor(
    readonly project: Project,
    onShutdown: () => void = () => undefined,
  ) {
    this.builder = new Builder(project);
    // Whoever asked for a build has heard of its state already.
    this.builder
      .on('state', (state, asker) => this.broadcast('build/state', state, asker))
      .on('diagnostics', () => this.tellDiagnostics());
    project.on('refreshed', ({ graphChanged, evaluated }) => {
      if (graphChanged) this.broadcast('graph/changed', { generation: project.generation, targets: evaluated });
      this.tellDiagnostics();
    });
    this.handlers = {
      status: () => ({
        version: VERSION,
        protocol: PROTOCOL_VERSION,
        pid: process.pid,
        root: project.root,
        builddir: project.options.builddir,
        socket: socketPath(project.root),
        generation: project.generation,
        ok: project.ok,
        watching: this.live?.watcher.mode ?? 'off',
        building: this.builder.states,
        memory: { resident: process.memoryUsage.rss(), heap: getHeapStatistics().used_heap_size },
      }),
      sync: async ({ env }) => {
        await project.sync(env);
        return this.settled(project.problems);
      },
      generate: (params, caller) => this.generate(params, caller),
      targets: async () => listTargets(await this.snapshot()),
      options: () => {
        const { options } = readOptions(project.root, { options: project.options, env: project.world.environment });
        const hidden = (each: OptionSummary): OptionSummary => ({
          ...each,
          value: redact(each.value, project.secrets),
          default: redact(each.default, project.secrets),
        });
        return [...options.values()].map(summaryOf).map(hidden);
      },
      target: async ({ name }) => describeTarget(await this.snapshot(), name),
      graph: async ({ name }) => targetGraph(await this.snapshot(), name),
      explain: async ({ name, variable }) => explain(await this.snapshot(), name, variable),
      owners: async ({ file, config }) => (await this.fileQueries()).owners(file, config),
      compileCommand: async ({ file, config }) => (await this.fileQueries()).compileCommand(file, config),
      installation: async (params) => installPlan(project.root, await this.snapshot(), params).items,
      installPlan: async (params) => installPlan(project.root, await this.snapshot(), params),
      diagnostics: async () => {
        await this.catchUp();
        return this.diagnostics();
      },
      sameEnvironment: async ({ env }) => {
        await project.sync();
        return [...project.world.variablesRead()].every(
          ([name, value]) => name === 'PWD' || !Object.hasOwn(env, name) || env[name] === value,
        );
      },
      captures: () => {
        const show = (text: string): string => redact(text, project.secrets);
        return [...project.world.captures.results()].flatMap(([command, { output, problem }]) =>
          problem?.fatal ? [] : { command: show(command), output: show(output) },
        );
      },
      tests: async (params) => select(project.root, await this.snapshot(), { ...params, goal: 'test' }).tests,
      paths: async (params) => selectPaths(project.root, await this.snapshot(), params),
      build: (params, caller) => this.builder.build(params, caller),
      watch: (params, caller) => this.buildOnSave(params, caller),
      cancel: ({ build }, caller) => {
        for (const [loop, owner] of this.loops) if (owner === caller && build === undefined) loop.abort();
        return { cancelled: this.builder.cancel(build, caller) };
      },
      suspend: ({ suspended }, caller) => {
        this.builder.pauseOf(caller).set(suspended);
        return null;
      },
      clean: async (params, caller) => ({ removed: await this.builder.clean(params, caller) }),
      subscribe: (_params, caller) => {
        if (!this.subscribers.has(caller))
          caller.signal.addEventListener('abort', () => this.subscribers.delete(caller));
        if (this.subscribers.size === 0) this.toldDiagnostics = this.diagnostics();
        if (!caller.signal.aborted) this.subscribers.add(caller);
        return { generation: project.generation };
      },
      shutdown: () => {
        // After the reply.
        setImmediate(onShutdown);
        return null;
      },
    };
  }

  /** chokidar is loaded only here, so that a command that does not watch never pays for it. */
  async watch(settings = DEFAULT_WATCHING): Promise<LiveProject> {
    const { LiveProject } = await import('./watch/live.js');
    if (!this.live) {
      allowStampThread();
      this.live = new LiveProject(this.project, settings);
    }
    return this.live;
  }

  async close(): Promise<void> {
    this.live?.close();
    for (const loop of this.loops.keys()) loop.abort();
    await this.builder.cancelAll();
  }

  private broadcast<N extends Notification>(name: N, params: Notifications[N], except?: Caller): void {
    for (const subscriber of this.subscribers) if (subscriber !== except) subscriber.notify(name, params);
  }

  private diagnostics(): Problem[] {
    return [...this.project.problems, ...this.builder.diagnostics];
  }

  private tellDiagnostics(): void {
    if (this.subscribers.size === 0) return;
    const diagnostics = this.diagnostics();
    if (!isDeepStrictEqual(diagnostics, this.toldDiagnostics)) this.broadcast('diagnostics/changed', { diagnostics });
    this.toldDiagnostics = diagnostics;
  }

  /** Takes in the events that have arrived. Only the very first graph is waited for however long it takes. */
  private async catchUp(): Promise<void> {
    if (this.project.isNew) await this.project.sync();
    this.live?.watcher.flush();
    await this.project.caughtUp();
  }

  private async snapshot(): Promise<Snapshot> {
    await this.catchUp();
    const { snapshot, problems } = this.project;
    if (snapshot) return snapshot;
    throw new UserError(`the .rave files have errors:\n${problems.map(problemLine).join('\n')}`);
  }

  private async fileQueries(): Promise<FileQueries> {
    const snapshot = await this.snapshot();
    if (this.files?.snapshot !== snapshot)
      this.files = new FileQueries(this.project.root, snapshot, () => this.builder.books.ledger());
    return this.files;
  }

  private async settled(diagnostics: readonly Problem[]): Promise<SyncResult> {
    const ok = !hasErrors(diagnostics);
    if (ok) await this.project.settle();
    return { generation: this.project.generation, ok, diagnostics };
  }

  private async generate({ options, env, strict }: GenerateParams, caller: Caller): Promise<GenerateResult> {
    const { project } = this;
    if (!options) await project.sync(env, 'all', caller);
    const result = await this.settled(
      options
        ? await project.reconfigure(
            { ...this.settingsFrom(options, env), justTyped: strict, probesAgain: true },
            caller,
          )
        : project.problems,
    );
    if (!result.ok) return result;
    await project.pruneIfIdle();
    return { ...result, advice: options && project.snapshot && adviceOnHeaders(project.snapshot) };
  }

  /** A client may know nothing of the newer choices, so those that it leaves out stay. */
  private settingsFrom(given: GenerateOptions, env = this.project.world.environment): ProjectSettings {
    const { root, options: old } = this.project;
    const { prefix, libdir, values = {}, flags } = old;
    const options = { prefix, libdir, values, flags, ...given };
    checkOptions(root, options);
    const added = Object.keys(options.values ?? {}).filter((name) => !Object.hasOwn(values, name));
    checkChosen(root, { options, env }, added);
    return { options, env };
  }

  private async buildOnSave(params: BuildParams, caller: Caller): Promise<null> {
    const { watcher } = await this.watch();
    if (watcher.mode === 'off')
      throw new UserError('this daemon was started with --no-watch, so it cannot build on save');
    const loop = new BuildLoop({ project: this.project, builder: this.builder, watcher }, params, caller);
    const stop = new AbortController();
    const onGone = (): void => stop.abort();
    stop.signal.addEventListener('abort', () => loop.stop());
    caller.signal.addEventListener('abort', onGone);
    this.loops.set(stop, caller);
    try {
      if (!caller.signal.aborted) await loop.start();
      if (!stop.signal.aborted && !caller.signal.aborted) await once(stop.signal, 'abort');
      return null;
    } finally {
      stop.abort();
      this.loops.delete(stop);
      caller.signal.removeEventListener('abort', onGone);
    }
  }
}
