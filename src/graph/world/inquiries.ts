/**
 * What compilers and pkg-config were asked, for `probe` and `package`. As with captures, evaluation never waits for an
 * answer. Unlike a capture's, an answer names the files that it rests on, so it can be kept from one run to the next.
 */

import { Cell, type Passes } from '../../base/cells.js';
import type { Evidence } from '../model.js';
import type { Password, Recipe } from './recipe.js';

/** Where a dependency is installed. */
export interface Prefix {
  readonly directory: string;
  /** Changes when its files do. A question that may look there holds this, so those files need no stamps. */
  readonly version: string;
}

interface Asked {
  /** Shell text. */
  readonly tool: string;
  /** The variables that the tool reads, as far as they are set. */
  readonly environment: Readonly<Record<string, string>>;
  /** The tool's programs, and the files that its flags name. */
  readonly files: readonly string[];
}

export interface CompilerQuestion extends Asked {
  /** `flags` is `link`, with no new warning. `size` is the number in the object. */
  readonly goal: 'compile' | 'link' | 'flags' | 'size';
  /** The target's flags. Like the next two, they are shell text. */
  readonly flags: string;
  readonly linkFlags: string;
  /** For this question alone. */
  readonly ownFlags: string;
  readonly ending: string;
  /** The user's file, or else a program's text. */
  readonly source: { readonly file: string } | { readonly text: string };
  /** What it looks for on the search paths. */
  readonly headers: readonly string[];
  readonly libraries: readonly string[];
}

export interface PackageQuestion extends Asked {
  readonly goal: 'package';
  readonly spec: string;
  readonly prefixes: readonly Prefix[];
}

export interface DependencyQuestion extends Asked {
  readonly goal: 'dependency';
  readonly recipe: Recipe;
  readonly password: Password | undefined;
  readonly earlier: readonly Prefix[];
}

/** One that a short run of a tool answers. */
export type ProbeQuestion = CompilerQuestion | PackageQuestion;

export type Question = ProbeQuestion | DependencyQuestion;

export interface Answer extends Evidence {
  /** 1 or 0, or a size. */
  readonly value: string;
  /** A package's flags, as shell text. */
  readonly compileFlags?: string | undefined;
  readonly linkFlags?: string | undefined;
  /** Where a dependency is installed, after those that it brought along. */
  readonly prefixes?: readonly Prefix[] | undefined;
  /** Why there is no answer: the tool itself does not work. */
  readonly failure?: string | undefined;
  /** Each file that it read or looked for, with its stamp. */
  readonly files: readonly (readonly [file: string, stamp: string])[];
}

class Inquiry extends Cell<Answer | undefined> {
  answeredIn = -1;
  wanted = false;

  constructor(
    readonly question: Question,
    answer: Answer | undefined,
  ) {
    super(answer);
  }
}

export class Inquiries {
  /** Gives the answers of earlier runs, by their questions' JSON. It is called at the first question, if at all. */
  recall: () => Map<string, Answer> = () => new Map();
  /** They outlive the cells, which a pass that waits for one answer may have no use for. */
  private answers: Map<string, Answer> | undefined;
  private readonly known: Map<string, Inquiry>;
  private readonly verdicts;
  private round = 0;

  constructor(
    private readonly passes: Passes,
    private readonly stampOf: (file: string) => string,
  ) {
    this.known = passes.table();
    this.verdicts = passes.memo<{ holds: boolean }>();
  }

  /** Within a round, a question is asked at most once. A tool that failed gets another try in each. */
  beginRound(): void {
    this.round++;
    for (const inquiry of this.known.values()) if (inquiry.value?.failure) inquiry.value = undefined;
  }

  read(question: Question): Answer | undefined {
    const key = JSON.stringify(question);
    let inquiry = this.known.get(key);
    if (!inquiry) this.known.set(key, (inquiry = new Inquiry(question, (this.answers ??= this.recall()).get(key))));
    const answer = this.passes.read(inquiry);
    inquiry.wanted = !this.holds(key, inquiry) && inquiry.answeredIn !== this.round;
    return inquiry.wanted ? undefined : answer;
  }

  /** Those whose answers the last pass lacked. */
  wanted(): Question[] {
    return [...this.known.values()].flatMap((each) => (each.wanted && this.passes.isUsed(each) ? each.question : []));
  }

  /** All that the last pass read, answered or not. */
  used(): Question[] {
    return [...this.known.values()].flatMap((each) => (this.passes.isUsed(each) ? each.question : []));
  }

  supply(question: Question, answer: Answer): void {
    const key = JSON.stringify(question);
    const inquiry = this.known.get(key);
    if (inquiry) Object.assign(inquiry, { value: answer, answeredIn: this.round, wanted: false });
    if (!answer.failure) this.answers?.set(key, answer);
  }

  /** Forgets the answers that the last pass did not use, and returns the others. Undefined where none was ever asked for. */
  keepUsed(): ReadonlyMap<string, Answer> | undefined {
    for (const key of this.answers?.keys() ?? []) {
      const inquiry = this.known.get(key);
      if (!inquiry || !this.passes.isUsed(inquiry)) this.answers?.delete(key);
    }
    return this.answers;
  }

  /** A global probe is read by every target, but its files only once. Each verdict is a new object, so all readers hear of it. */
  private holds(key: string, inquiry: Inquiry): boolean {
    return this.verdicts(key, () => {
      for (const file of inquiry.question.files) this.stampOf(file);
      const changed = this.passes.read(inquiry)?.files.filter(([file, stamp]) => this.stampOf(file) !== stamp);
      return { holds: changed?.length === 0 };
    }).holds;
  }
}
