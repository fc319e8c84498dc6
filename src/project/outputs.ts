/** Everything that a project writes, for one set of options. */

import { append } from '../base/lists.js';
import { joinPath } from '../base/paths.js';
import { privateDirectory } from '../emit/layout.js';
import type { Plan, Steps } from '../emit/plan.js';
import { configureJob } from '../emit/rules/generated.js';
import type { Graph } from '../graph/graph.js';
import type { Configured } from '../graph/model.js';
import type { World } from '../graph/world/world.js';
import { STATE_FILE } from '../ipc/address.js';
import type { GenerateOptions } from '../ipc/protocol.js';
import { statOf } from '../system/disk-input.js';
import { writeBytes } from '../system/files.js';
import { pathsIn, removeLost, removeOutputs } from '../system/lost-outputs.js';
import { writeAnswers } from './answer-store.js';
import { claimBuildDirectory, ownerFile } from './build-directory.js';
import { betweenBuilds } from './build-lock.js';
import { EditorFiles } from './editor-files.js';
import { ManifestFiles, removeOrphanedPartials } from './manifest-files.js';
import type { Manifest } from './manifest.js';
import { remember } from './state.js';

/** A graph without errors, and its manifest. */
export interface Snapshot {
  readonly graph: Graph;
  readonly manifest: Manifest;
  readonly options: GenerateOptions;
}

function configuredFiles({ variants }: Graph): Configured[] {
  const files: Configured[] = [];
  for (const { slices } of variants)
    for (const { generated } of slices) if (generated) append(files, generated.configured);
  return files;
}

export class Outputs {
  readonly manifest: ManifestFiles;
  readonly editors: EditorFiles;
  private pruned: Plan | undefined;
  private configured = new WeakSet<Configured>();
  private isFirst = true;

  constructor(
    private readonly root: string,
    private readonly options: GenerateOptions,
    private readonly keepsOptions: boolean,
  ) {
    this.manifest = new ManifestFiles(root, options);
    this.editors = new EditorFiles(root, options);
  }

  /** What a command writes again if it is gone. */
  files({ manifest: { regeneration } }: Snapshot): string[] {
    const files = [ownerFile(this.options.builddir), STATE_FILE, regeneration.depfile, regeneration.stamp];
    return [...files, this.options.output, this.editors.databaseFile()].map((file) => joinPath(this.root, file));
  }

  /** Whether everything that `publish` wrote is still there. */
  areIntact({ manifest: { regeneration } }: Snapshot): boolean {
    const files = [ownerFile(this.options.builddir), STATE_FILE, regeneration.depfile, regeneration.stamp];
    return this.manifest.isIntact() && files.every((file) => statOf(joinPath(this.root, file)));
  }

  /** Makes the build directory this checkout's. */
  claim(): void {
    if (!claimBuildDirectory(this.options.builddir, this.root)) return;
    this.pruned = undefined;
    this.configured = new WeakSet();
    this.editors.forget();
  }

  /** The manifest goes first, and the stamp last: a crash in between only makes ninja regenerate. */
  publish({ graph, manifest }: Snapshot, world: World): boolean {
    this.claim();
    const rewritten = this.manifest.write(manifest, graph.secrets.length > 0);
    remember(this.root, { options: this.options, variables: world.variablesRead(), keepsOptions: this.keepsOptions });
    const answers = world.inquiries.keepUsed();
    if (answers) writeAnswers(this.options.builddir, answers);
    this.manifest.writeDepfile(manifest);
    this.manifest.stamp(manifest);
    if (this.isFirst) removeOrphanedPartials(this.root);
    this.isFirst = false;
    return rewritten;
  }

  async writeEditorFiles({ graph, manifest }: Snapshot, shouldStop: () => boolean): Promise<void> {
    const jobs = this.editors.pendingHeaders(graph, manifest.plan);
    const configured = configuredFiles(graph).filter((each) => !this.configured.has(each));
    // A build that is running writes these files itself.
    if (jobs.length + configured.length > 0) {
      await betweenBuilds(this.options.builddir, () => {
        for (const job of jobs) this.editors.writeHeaders(job);
        for (const each of configured) writeBytes(configureJob(each));
        for (const each of configured) this.configured.add(each);
      });
    }
    await this.editors.writeDatabase(graph, manifest.plan, shouldStop);
  }

  /** Deletes the outputs that the graph has lost. The caller has the build directory's lock. */
  prune({ manifest: { plan } }: Snapshot): void {
    const { builddir } = this.options;
    if (this.pruned !== plan)
      removeLost(builddir, `${privateDirectory(builddir)}/outputs`, plan.disposableOutputs(builddir));
    this.pruned = plan;
  }

  /** Deletes the outputs of these steps, or of all, but for the actions'. The caller has the build directory's lock. */
  clean(snapshot: Snapshot, steps: Steps | undefined): number {
    this.prune(snapshot);
    const { graph, manifest } = snapshot;
    // Editors need the forwarding and the configured headers, built or not.
    this.editors.forget();
    const kept = new Set(
      this.editors
        .pendingHeaders(graph, manifest.plan)
        .flatMap(({ list, headers }) => [list, ...headers.map(([file]) => file)]),
    );
    for (const { output } of configuredFiles(graph)) kept.add(output);
    const { builddir } = this.options;
    const outputs = pathsIn(builddir, manifest.plan.disposableOutputs(builddir, steps));
    return removeOutputs(
      builddir,
      outputs.filter((file) => !kept.has(file)),
    );
  }
}
