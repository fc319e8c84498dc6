/**
 * Rounds of random changes. Each draws a change, its moment, whether it is undone, and who builds meanwhile. After each, a
 * build must equal a clean build, and a second one must run nothing.
 */

import { deepStrictEqual } from 'node:assert';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { coldRun } from './cold.js';
import { ended } from './processes.js';
import { ChangingProject } from './random-changes.js';
import { seeded } from './random-edits.js';
import { until } from './until.js';

function productsIn(builddir) {
  // An `ar` that is killed leaves its temporary file, which is no product.
  const files = fs
    .readdirSync(builddir)
    .filter((file) => !/^[_.]|^st\w{6}$/.test(file))
    .concat('res/a.txt');
  return files.sort().flatMap((file) => {
    const stats = fs.statSync(`${builddir}/${file}`);
    const hash =
      stats.isFile() &&
      createHash('sha1')
        .update(fs.readFileSync(`${builddir}/${file}`))
        .digest('hex');
    return hash ? `${file} ${stats.mode.toString(8)} ${hash}` : [];
  });
}

/** By ninja alone, in an empty directory, so that the ledger and the store have no part in it. */
async function cleanProducts(project) {
  const builddir = project.path('../clean');
  fs.rmSync(builddir, { recursive: true, force: true });
  const { manifest, messages } = await coldRun(project, { builddir });
  if (!manifest) throw new Error(messages.join('\n'));
  project.write({ '../clean/_Rave/clean.ninja': manifest });
  project.write({ '../reference': '' });
  await project.run('ninja -f ../clean/_Rave/clean.ninja app');
  project.remove('../reference');
  return productsIn(builddir);
}

const MOMENTS = ['before', 'before', 'before', 'before', 'compile', 'generator', 'test', 'action'];
const BUILDERS = ['the daemon', 'the daemon', 'no daemon', 'no daemon', 'plain ninja'];
const GOALS = { test: 'app/test', action: 'app/update' };

/** The ways through a build that depend on a project's size or state. */
export const SHORTCUTS = [
  'took the receipt',
  'took the second thread',
  'took from the store',
  'took from another checkout',
];

export class CleanBuildTrial {
  /** How often each kind of change and of round has come up, and each shortcut was taken. */
  counts = {};
  #history = [];
  #client;
  /** Each restores an earlier state. */
  #backups = [];
  #cleanProducts = new Map();

  constructor(project, seed, options) {
    this.project = project;
    this.random = seeded(seed * 7919);
    this.subject = new ChangingProject(project, this.random, options);
    Object.assign(project.env, { RAVE_STORE: project.path('../store'), RAVE_THREAD_FROM: '1' });
  }

  async round() {
    try {
      await this.#round();
    } catch (error) {
      throw new Error(`${error.message}\nafter:\n${this.#history.slice(-12).join('\n')}`, { cause: error });
    }
  }

  async #round() {
    const { project, subject, random } = this;
    const others = ['harmless', 'killed', 'cleaned', 'earlier state', 'earlier state', 'second checkout'];
    const kind = this.#history.length === 0 ? 'first' : random() < 0.7 ? 'change' : subject.pick(others);
    const builder = subject.pick(BUILDERS);
    this.#note(`${kind} round`, `with ${builder}`);
    if (builder === 'the daemon' && !this.#client) await this.#startDaemon();
    if (builder === 'no daemon' && this.#client) await this.#dropDaemon();

    if (kind === 'change') await this.#changeRound(builder);
    else if (kind === 'killed') await this.#killedRound();
    else if (kind === 'cleaned') await project.run('rave clean');
    else if (kind === 'earlier state') subject.pick(this.#backups)?.();
    else if (kind === 'harmless') {
      this.#change(subject.harmless);
      deepStrictEqual(await this.#build(), [], 'a harmless change was built');
    }

    await this.#build();
    const products = productsIn(project.builddir);
    deepStrictEqual(await this.#build(), [], 'a second build ran steps');
    if (random() < 0.3 && !subject.hasFileDatedAhead) {
      const steps = (await project.steps('ninja app')).filter((step) => !step.startsWith('Regenerate'));
      deepStrictEqual(steps, [], 'plain ninja found work');
    }
    const { state } = subject;
    if (!this.#cleanProducts.has(state)) this.#cleanProducts.set(state, await cleanProducts(project));
    deepStrictEqual(products, this.#cleanProducts.get(state));
    if (kind === 'second checkout') deepStrictEqual(await this.#secondCheckout(), products);
  }

  async #changeRound(builder) {
    const { project, subject, random } = this;
    const moment = subject.pick(MOMENTS);
    const undoes = random() < 0.35;
    this.#note(`moment: ${moment}`, '');
    this.#note(`builder: ${builder}`, '');
    subject.provoke(moment);
    const undo = subject.backUp();
    this.#backups = [...this.#backups.slice(-4), undo];
    // No running step sees a new environment, and what plain ninja built is taken to have had today's.
    const isFit = (kind) =>
      (kind !== 'environment' || (moment === 'before' && builder !== 'plain ninja')) &&
      (kind !== 'output' || moment === 'before');
    const change = () => {
      do this.#change(Object.fromEntries(Object.entries(subject.changes).filter(([kind]) => isFit(kind))));
      while (random() < 0.3);
    };
    const undoing = () => (this.#note('undone', ''), undo());
    const command = `${builder === 'plain ninja' ? 'ninja' : 'rave build'} ${GOALS[moment] ?? 'app'}`;
    if (moment !== 'before') return this.#during(moment, command, undoes ? [change, undoing] : [() => {}, change]);
    change();
    if (undoes || builder === 'plain ninja') await project.try(command);
    project.tick();
    if (undoes) undoing();
    else if (builder === 'plain ninja' && random() < 0.6) change();
  }

  /** Does the first thing just before that moment's step reads, and the second just after. The build may fail. */
  async #during(moment, command, deeds) {
    const { project } = this;
    project.write({ [`../stop-${moment}`]: '' });
    let isOver = false;
    const build = project.try(command).then(() => (isOver = true));
    for (const [index, deed] of deeds.entries()) {
      await until(() => isOver || (project.has('../stopped') && project.read('../stopped')));
      // Only the clock's ticks tell a change from the step's start.
      for (let tick = 0; tick < 5; tick++) project.tick();
      deed();
      if (index === 1) project.remove(`../stop-${moment}`);
      fs.rmSync(project.path('../stopped'), { force: true });
    }
    await build;
  }

  async #secondCheckout() {
    const { project } = this;
    // What Rave writes is left out, as a daemon may be replacing it.
    const own = fs.readdirSync(project.root).filter((name) => !/^\.|^build\.ninja|^compile_commands/.test(name));
    await project.run([
      'sh',
      '-c',
      'rm -rf ../second ../second-out && mkdir ../second && cp -a "$@" ../second',
      '-',
      ...own,
    ]);
    const said = await project.run(['sh', '-c', 'rave gen -b ../second-out && rave build app'], { cwd: '../second' });
    if (/restored from the store/.test(said)) this.#count('took from another checkout');
    return productsIn(project.path('../second-out'));
  }

  #count(kind) {
    this.counts[kind] = (this.counts[kind] ?? 0) + 1;
  }

  #note(kind, what) {
    this.#count(kind);
    this.#history.push(`${kind} ${what}`);
  }

  #change(kinds) {
    const [kind, change] = this.subject.pick(Object.entries(kinds));
    this.#note(kind, change());
  }

  /** Returns the steps that ran or were restored, each with its cause. */
  async #build() {
    const steps = await (this.#client ? this.#buildInDaemon() : this.#buildHere());
    if (steps.some((step) => step.startsWith('Restore'))) this.#count('took from the store');
    return steps;
  }

  async #buildHere() {
    const { project } = this;
    const stamp = () => project.has('.rave/build.ninja.stamp') && project.stat('.rave/build.ninja.stamp').mtimeMs;
    const before = stamp();
    const said = await project.run('rave build --why app');
    if (stamp() === before) this.#count('took the receipt');
    return said.match(/^.*\n {2}because .*$/gm) ?? [];
  }

  async #buildInDaemon() {
    const { project } = this;
    const vouched = () => project.log.findLast((record) => 'vouchedFor' in record)?.vouchedFor ?? 0;
    const before = vouched();
    const { ok, steps } = await this.#client.call('build', { targets: ['app'], env: project.env, why: true });
    if (vouched() > before) this.#count('took the second thread');
    if (!ok)
      throw new Error(
        this.#client
          .heard('build/output')
          .slice(-3)
          .map(({ text }) => text)
          .join(''),
      );
    return steps.map(({ description, cause, restored }) => `${restored ? 'Restore: ' : ''}${description}: ${cause}`);
  }

  async #startDaemon() {
    this.#client = await this.project.daemon();
  }

  async #dropDaemon() {
    const { pid } = this.#client.status;
    process.kill(pid, 'SIGKILL');
    await ended(pid);
    this.#client = undefined;
  }

  /** At a random moment after the first step. */
  async #killedRound() {
    this.#change(this.subject.changes);
    const build = this.project.start('rave build app');
    await build.says('\\[\\d+/|no work|restored');
    await sleep(this.random() * 60);
    const hadDaemon = Boolean(this.#client);
    if (hadDaemon) await this.#dropDaemon();
    else build.kill('SIGKILL');
    await build.exited;
    if (hadDaemon) await this.#startDaemon();
    if (this.random() < 0.6) this.#change(this.subject.changes);
  }
}
