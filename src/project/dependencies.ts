/** A project's questions about dependencies. What answers them is loaded with the first, as most projects have none. */

import type { Answerer, Attempt } from '../dependencies/answerer.js';
import type { Site } from '../dependencies/site.js';
import type { Answer, DependencyQuestion, Inquiries, Question } from '../graph/world/inquiries.js';

function isDependency(question: Question): question is DependencyQuestion {
  return question.goal === 'dependency';
}

export class ProjectDependencies {
  private answerer: Answerer | undefined;

  constructor(
    private readonly site: Site,
    private readonly inquiries: Inquiries,
  ) {}

  wanted(): DependencyQuestion[] {
    return this.inquiries.wanted().filter(isDependency);
  }

  /** Returns how many there were. */
  forgetFailures(): number {
    return this.answerer?.forgetFailures() ?? 0;
  }

  async lookAt(question: DependencyQuestion): Promise<Answer | undefined> {
    return (await this.load()).look({ question, inUse: this.inquiries.used().filter(isDependency) });
  }

  /** One at a time, since each takes all the processors. */
  async buildWanted(attempt: Attempt): Promise<void> {
    const inUse = this.inquiries.used().filter(isDependency);
    for (const question of this.wanted()) await (await this.load()).build({ question, inUse }, attempt);
  }

  private async load(): Promise<Answerer> {
    const { Answerer } = await import('../dependencies/answerer.js');
    return (this.answerer ??= new Answerer(this.site));
  }
}
