/** What some targets use, as of their last build, so that only a change to that builds them again. */

import { type Compile, type Edge, inputsOf, objectsOf } from '../../emit/edges.js';
import { isHeader } from '../../graph/model.js';
import { directoryName, joinPath, projectPath } from '../../graph/paths.js';
import { splitWords } from '../../graph/shell.js';
import { describeError } from '../../graph/user-error.js';
import { DiskInput, type Probe } from '../../graph/world/disk-input.js';
import { type Listing, listingProbe } from '../../graph/world/probes.js';
import type { BuildParams, BuildResult } from '../../ipc/protocol.js';
import { sameBytes } from '../project/generator.js';
import type { Project } from '../project/project.js';
import { readDepsLog } from './deps-log.js';
import { select } from './selection.js';

/** When the file last changed. Ninja goes by timestamps, so content need not be read. */
const changeProbe: Probe<number> = {
  concerns: 'content',
  read: (_file, stats) => stats?.ctimeMs ?? 0,
  same: Object.is,
};
const headersProbe = listingProbe((_directory, name) => name.startsWith('.') || !isHeader(name));

function searchedDirectories({ flags, quoteDirectories }: Compile): string[] {
  const words = splitWords(flags);
  const named = words.flatMap(
    (word, index) =>
      /^-(?:I|iquote)(.+)/.exec(word)?.[1] ?? (/^-(?:I|iquote)$/.test(words[index - 1] ?? '') ? word : []),
  );
  return [...named, ...quoteDirectories];
}

export class Usage {
  private files = new Map<string, DiskInput<number>>();
  private listings: DiskInput<Listing>[] = [];
  private edges: readonly Edge[] = [];
  private rules: readonly Buffer[] = [];
  private startedAt = 0;

  constructor(
    private readonly project: Project,
    private readonly params: BuildParams,
  ) {}

  get inputs(): DiskInput[] {
    return [...this.files.values(), ...this.listings];
  }

  /** Whether any of these (undefined is all) has changed since it was last asked about. */
  filesChanged(suspects: ReadonlySet<DiskInput> | undefined): boolean {
    const own = suspects
      ? [...suspects].filter(
          (input) => this.files.get(input.path) === input || this.listings.some((each) => each === input),
        )
      : this.inputs;
    return own.filter((input) => input.recheck() === 'changed').length > 0;
  }

  rulesChanged(): boolean {
    return !sameBytes(this.currentRules().rules, this.rules);
  }

  buildStarted(): void {
    ({ edges: this.edges, rules: this.rules } = this.currentRules());
    this.startedAt = Date.now();
  }

  /** Learns what the build read. Returns whether a file that was not watched yet changed while it ran. */
  buildFinished({ ok, diagnostics }: BuildResult): boolean {
    const { root, options, world } = this.project;
    const included = readDepsLog(root, options.builddir);
    const compiles = this.edges.filter((edge) => edge.kind === 'compile');
    const objects = compiles.flatMap((compile) => objectsOf(compile));
    const made = objects.concat(this.edges.flatMap((edge) => (edge.kind === 'step' ? edge.outputs : [])));
    const used = new Set(this.edges.flatMap(inputsOf));
    for (const output of made) for (const file of included.get(output) ?? []) used.add(file);
    const isSource = (file: string): boolean =>
      !world.isOwnOutput(file) && !this.project.snapshot?.manifest.plan.produces(file);

    // A compile that fails records no headers, so any header that it could have meant counts, new ones included.
    this.listings = [];
    if (
      !ok ||
      compiles.some(
        (compile) => compile.headerTracking !== 'none' && objectsOf(compile).some((object) => !included.has(object)),
      )
    ) {
      for (const { file, origin } of diagnostics) if (file && origin === 'compiler') used.add(file);
      for (const { job } of this.project.snapshot?.manifest.plan.forwarders.values() ?? []) {
        for (const [, targets] of job.headers) for (const target of targets) used.add(projectPath(root, target));
      }
      const directories = new Set([
        ...[...used].filter((file) => !file.startsWith('/')).map(directoryName),
        ...compiles.flatMap(searchedDirectories),
      ]);
      this.listings = [...directories]
        .filter(isSource)
        .map((directory) => new DiskInput(joinPath(root, directory), headersProbe));
      for (const { path, value } of this.listings) for (const { name } of value.entries) used.add(joinPath(path, name));
    }

    const known = this.files;
    let missedChange = false;
    this.files = new Map();
    for (const path of [...used].filter(isSource).map((file) => joinPath(root, file))) {
      const input = known.get(path) ?? this.files.get(path) ?? new DiskInput(path, changeProbe);
      missedChange ||= !known.has(path) && input.value > this.startedAt && input.value <= Date.now() + 1;
      this.files.set(path, input);
    }
    return missedChange;
  }

  /** With errors, the errors stand for the rules: the same ones again are no reason to build. */
  private currentRules(): { edges: readonly Edge[]; rules: readonly Buffer[] } {
    const { ok, snapshot, problems, root } = this.project;
    if (!ok || !snapshot) return { edges: [], rules: [Buffer.from(JSON.stringify(problems))] };
    try {
      const { plan, writer } = snapshot.manifest;
      const edges = [...plan.edgesFor(select(root, snapshot, this.params).names)];
      return { edges, rules: edges.map((edge) => writer.text(edge)) };
    } catch (error) {
      return { edges: [], rules: [Buffer.from(describeError(error))] };
    }
  }
}
