/** What ninja says during a build, matched to the steps and passed on to whoever asked. */

import { addTo } from '../base/lists.js';
import { redact } from '../base/secrets.js';
import { quote } from '../base/shell.js';
import { type Caller, NO_WORK, type Problem } from '../ipc/protocol.js';
import type { Work } from '../ledger/audit.js';
import { descriptionOf, type Job } from '../ledger/records/jobs.js';
import type { Ledger } from '../ledger/records/ledger.js';
import { problemIn } from '../ninja/problems.js';
import type { NinjaListener } from '../ninja/run.js';
import { problemLine } from '../project/problems.js';

const MOST_DIAGNOSTICS = 1000;
const LONGEST_FAILURE = 1 << 20;

export class Commentary {
  readonly problems = new Map<string, Problem>();
  /** For each step that ninja reported, its warnings. */
  readonly warnings = new Map<Job, Problem[]>();
  /** For each step that ninja reported, what it printed. */
  readonly messages = new Map<Job, string>();
  /** What ninja printed from the first failure on. */
  failure = '';
  private total = 0;

  constructor(
    private readonly build: number,
    private readonly caller: Caller,
    /** Given where each step's cause is wanted. */
    private readonly secrets: readonly string[] | undefined,
  ) {}

  say(text: string): void {
    this.caller.notify('build/output', { build: this.build, text });
  }

  /** For one run of ninja. Its steps are counted on from the last. */
  listener(work: Work): NinjaListener {
    const { build, caller, total: before } = this;
    const byDescription = new Map<string, Job[]>();
    for (const job of work.keys()) addTo(byDescription, descriptionOf(job), job);
    const jobOf = (shown: string): Job | undefined => {
      const alike = byDescription.get(shown);
      // With -v, ninja shows the command, which names the output.
      if (!alike) return [...work.keys()].findLast(({ key }) => shown.includes(` ${quote(key)}`));
      return alike.length > 1 ? alike.shift() : alike[0];
    };
    let current: Job | undefined;
    return {
      progress: (done, total, description) => {
        current = jobOf(description);
        if (current) this.warnings.set(current, []);
        if (current) this.messages.set(current, '');
        this.total = before + total;
        const why = current && work.get(current)?.cause;
        const cause = why && this.secrets && redact(why, this.secrets);
        caller.notify('build/progress', { build, done: before + done, total: this.total, description, cause });
      },
      output: (text) => {
        const earlier = current && this.messages.get(current);
        if (current && earlier !== undefined) this.messages.set(current, earlier + text.replace(/^ninja: .*\n/gm, ''));
        if (this.failure ? this.failure.length < LONGEST_FAILURE : text.includes('FAILED: ')) this.failure += text;
        if (text !== NO_WORK || before === 0) this.say(text);
      },
      problem: (problem) => {
        const own = current && this.warnings.get(current);
        if (own && problem.severity === 'warning' && own.length < MOST_DIAGNOSTICS) own.push(problem);
        this.report(problem);
      },
    };
  }

  /** What a restored step said when it ran. Its warnings stand as if it just had. */
  replay({ key }: Job, messages: string, { warnings, root }: Ledger): void {
    const problems = messages.split('\n').flatMap((line) => problemIn(line, root) ?? []);
    if (messages) this.say(messages);
    for (const problem of problems) this.report(problem);
    if (problems.length > 0) warnings.set(key, problems.slice(0, MOST_DIAGNOSTICS));
    else warnings.delete(key);
  }

  private report(problem: Problem): void {
    const line = problemLine(problem);
    if (this.problems.has(line) || this.problems.size >= MOST_DIAGNOSTICS) return;
    this.problems.set(line, problem);
    this.caller.notify('build/diagnostic', { build: this.build, ...problem });
  }
}

/** A warning in a header stands once, however many sources include it. */
export function distinctProblems(problems: Iterable<Problem>): Problem[] {
  return [...new Map([...problems].map((problem) => [problemLine(problem), problem])).values()].slice(
    0,
    MOST_DIAGNOSTICS,
  );
}
