/** One build of one dependency, from its source to its prefix. */

import fs from 'node:fs';
import type { Environment } from '../base/environment.js';
import { unique } from '../base/lists.js';
import { isWithin, joinPath } from '../base/paths.js';
import { redact } from '../base/secrets.js';
import type { DependencyQuestion } from '../graph/world/inquiries.js';
import { dependenciesDirectory } from '../graph/world/recipe.js';
import type { Notifications } from '../ipc/protocol.js';
import { statOf } from '../system/disk-input.js';
import { realPath, remove } from '../system/files.js';
import type { BuildSystem } from './build-systems.js';
import { type BuildRecord, type Home, keyOf } from './home.js';
import { inherited, jobFor } from './job.js';
import { Log } from './log.js';
import { installAfresh, recoverPrefix } from './prefix.js';
import type { Site } from './site.js';
import { buildSystemOf, checkForCycle, obtain } from './sources.js';
import { type Inputs, stamped, type Stamps } from './standing.js';
import { bringInStep, differences, doubtingChanged, type Tree, versionOf } from './tree.js';

export interface BuildSettings {
  readonly env: Environment;
  readonly signal: AbortSignal;
  readonly tell: (progress: Omit<Notifications['dependency/progress'], 'name'>) => void;
}

/** Has a line name the files that the user edits. `source` is the folder that is built, and `original` the user's. */
function naming(original: string, source: string): (line: string) => string {
  return (line) =>
    line
      .replaceAll(source, () => original)
      .replace(/(?<=^|[\s'"])\.\.\/source\//g, () => `${original}/`)
      .replace(/(?<=^|^CMake \w+ (?:\(dev\) )?at |included from )[^\s:/][^:]*(?=:\d)/, (file) =>
        statOf(`${source}/${file}`)?.isFile() ? joinPath(original, file) : file,
      );
}

export class Build {
  private readonly log: Log;
  private readonly started = Date.now();
  private state: 'fetching' | 'building' = 'building';

  constructor(
    private readonly site: Site,
    private readonly question: DependencyQuestion,
    private readonly home: Home,
    private readonly inputs: Inputs,
    private readonly settings: BuildSettings,
  ) {
    fs.mkdirSync(home.directory, { recursive: true });
    const { env, signal, tell } = settings;
    this.log = new Log(home.log, inherited(env), signal, (detail) => tell({ state: this.state, detail }));
    this.log.edits.push((line) => redact(line, []));
  }

  /** It throws where it fails. The record never says more than is so, at whatever moment we are killed. */
  async run(): Promise<void> {
    const { site, question, home, inputs } = this;
    const key = keyOf(question);
    const dependents = checkForCycle(site, question.recipe.source, this.log.env);
    home.write({ key });
    recoverPrefix(home);
    remove(home.scratch);
    fs.mkdirSync(home.scratch, { mode: 0o700 });
    let installed: BuildRecord['installed'];
    try {
      const { system, source } = await this.prepareSource();
      try {
        installed = await this.buildAndInstall(system, source, dependents);
      } finally {
        const tree = doubtingChanged(joinPath(site.root, question.recipe.source.location), inputs.source);
        if (!this.log.signal.aborted)
          home.write({ key, surroundings: inputs.surroundings, source: [...tree], installed });
      }
    } finally {
      remove(home.scratch);
    }
  }

  private enter(state: Build['state']): void {
    this.settings.tell({ state: (this.state = state) });
  }

  /** What the last build was made from, where this one can carry on from it. */
  private carriedOn({ followsEdit, buildsInPlace }: BuildSystem): Tree | undefined {
    const { record, surroundings, source } = this.inputs;
    if (!record?.source || record.surroundings !== surroundings) return undefined;
    const old = new Map(record.source);
    const changed = differences(old, source);
    const isEdit = (name: string): boolean => old.has(name) && source.has(name) && followsEdit(name);
    // With no change, the last try failed for some reason outside, which its build system may have noted as a fact.
    const carries = changed.length > 0 && changed.every(isEdit) && fs.existsSync(this.home.source);
    return buildsInPlace || carries ? old : undefined;
  }

  private async prepareSource(): Promise<{ system: BuildSystem; source: string }> {
    const { site, home, log, inputs } = this;
    const { recipe, password } = this.question;
    const { kind, location } = recipe.source;
    const wipe = (): Promise<unknown> =>
      Promise.all([home.source, home.build].map((each) => fs.promises.rm(each, { recursive: true, force: true })));
    if (kind !== 'folder') {
      await wipe();
      const onFetch = (): void => this.enter('fetching');
      await obtain(site, { recipe, password, log, scratch: home.scratch, onFetch }, home.source);
      const source = realPath(home.source);
      log.edits.push(naming(source, source));
      return { system: buildSystemOf(source, 'its source'), source };
    }
    const folder = realPath(joinPath(site.root, location));
    const system = buildSystemOf(folder, location);
    const old = this.carriedOn(system);
    if (!old) await wipe();
    if (!system.buildsInPlace) await bringInStep(folder, inputs.source, home.source, old);
    const source = system.buildsInPlace ? folder : realPath(home.source);
    log.edits.push(naming(folder, source));
    return { system, source };
  }

  private async buildAndInstall(
    system: BuildSystem,
    source: string,
    dependents: Environment,
  ): Promise<BuildRecord['installed']> {
    const { home, log } = this;
    this.enter('building');
    fs.mkdirSync(home.build, { recursive: true });
    const job = await jobFor(this.site, this.question, home, source, log);
    const { commands, env, report } = system.steps(job);
    const settings = { cwd: source, env: { ...job.env, ...dependents, ...env } };
    // A project that installs parts of itself while it builds must not find them under DESTDIR.
    for (const command of commands.slice(0, -1))
      await log.run(command, { ...settings, env: { ...settings.env, DESTDIR: undefined } });
    const tree = await installAfresh(job, async () => {
      for (const command of commands.slice(-1)) await log.run(command, settings);
    });
    const { prefixes = [], read = [] } = report?.() ?? {};
    return {
      prefixes: [...prefixes, { directory: home.prefix, version: versionOf(tree) }],
      files: [...tree].flatMap(([name, { kind }]) => (kind === 'folder' ? [] : name)),
      outside: this.stampedOutside(read, source),
    };
  }

  /** A file that has changed since the start gets a stamp that none has. */
  private stampedOutside(files: readonly string[], source: string): Stamps {
    const { root, builddir } = this.site;
    const known = [source, dependenciesDirectory(builddir), realPath(dependenciesDirectory(builddir))];
    const outside = unique(files).filter((file) => !known.some((folder) => isWithin(folder, file)));
    return stamped(root, outside).map(([file, stamp]) => {
      const changedAt = file.endsWith('/') ? 0 : (statOf(file)?.ctimeMs ?? 0);
      return [file, changedAt >= this.started && changedAt <= Date.now() ? '?' : stamp];
    });
  }
}
