/** Answers a project's questions about dependencies from what is built, and builds them when it is asked to. */

import type { Environment } from '../base/environment.js';
import { commandLine } from '../base/shell.js';
import { describeError } from '../base/user-error.js';
import type { Answer, DependencyQuestion } from '../graph/world/inquiries.js';
import { lock } from '../ipc/lock.js';
import type { Caller } from '../ipc/protocol.js';
import { realPath } from '../system/files.js';
import type { BuildSettings } from './build.js';
import { Failure } from './failure.js';
import { homeFor, keyOf, stemOf } from './home.js';
import type { Site } from './site.js';
import { inputsOf, standingAnswer, stillHold } from './standing.js';

/** Each build after the first is for a source that changed meanwhile. */
const MOST_BUILDS = 4;

/** `inUse` are all the questions that the project has. */
export interface Asking {
  readonly question: DependencyQuestion;
  readonly inUse: readonly DependencyQuestion[];
}

export interface Attempt extends Caller {
  readonly env: Environment;
  /** How often this command has built each question. */
  readonly builds: Map<string, number>;
}

export class Answerer {
  /** By their questions' JSON. Each holds until its files change, or it is forgotten. */
  private readonly failures = new Map<string, Answer>();
  /** Those that are told once even so. */
  private readonly givenUp = new Set<string>();

  constructor(private readonly site: Site) {}

  /** Returns how many there were. */
  forgetFailures(): number {
    const { size } = this.failures;
    this.failures.clear();
    return size;
  }

  /** Undefined where it has to be built first. */
  async look({ question, inUse }: Asking): Promise<Answer | undefined> {
    const { site } = this;
    const key = JSON.stringify(question);
    const failure = this.failures.get(key);
    if (failure && (this.givenUp.delete(key) || stillHold(site.root, failure.files))) return failure;
    const home = homeFor(site.builddir, question, inUse);
    if (!home.read()?.installed) return undefined;
    // What cannot be read is the build's to report.
    const inputs = await inputsOf(site, question, home).catch(() => undefined);
    return inputs && standingAnswer(site, home, inputs);
  }

  /** Unless it is stopped, `look` then has an answer, or the source has changed again. */
  async build({ question, inUse }: Asking, { env, signal, notify, builds }: Attempt): Promise<void> {
    const { site } = this;
    const key = JSON.stringify(question);
    const { name, tools, flags } = question.recipe;
    const isOneOfSeveral = inUse.some((each) => each.recipe.name === name && keyOf(each) !== keyOf(question));
    const builtWith = isOneOfSeveral ? commandLine(tools.CC, flags.CFLAGS) : undefined;
    const tell: BuildSettings['tell'] = (progress) => notify('dependency/progress', { name, builtWith, ...progress });
    const subject = `dependency ${realPath(stemOf(site.builddir, question))}`;
    const release = await lock(subject, signal, () => tell({ state: 'waiting' }));
    if (!release) return;
    let files: Answer['files'] = [];
    try {
      const count = (builds.get(key) ?? 0) + 1;
      builds.set(key, count);
      const home = homeFor(site.builddir, question, inUse);
      const inputs = await inputsOf(site, question, home);
      files = inputs.stamps;
      if (count > MOST_BUILDS) {
        this.givenUp.add(key);
        throw new Failure('its files keep changing while it is built');
      }
      // Another command may have built it during the wait.
      if (!standingAnswer(site, home, inputs)) {
        const { Build } = await import('./build.js');
        await new Build(site, question, home, inputs, { env, signal, tell }).run();
      }
      tell({ state: 'built' });
    } catch (error) {
      const output = (error instanceof Failure && error.hint) || '';
      const failure = describeError(error);
      if (!signal.aborted) this.failures.set(key, { value: '0', command: '', source: '', output, failure, files });
      tell({ state: 'failed' });
    } finally {
      release();
    }
  }
}
