/**
 * What tools were asked, for `probe`, `package` and `dependency`. As with captures, evaluation never waits for an
 * answer. Unlike a capture's, an answer names the files that it rests on, so it can be kept from one run to the next.
 */

import { Cell, type Passes } from '../../base/cells.js';
import { digest } from '../../base/digest.js';
import type { Evidence } from '../model.js';
import type { Usage } from '../package.js';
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

interface Probing extends Asked {
  /** Those of the dependencies before it. */
  readonly prefixes: readonly Prefix[];
}

export interface CompilerQuestion extends Probing {
  /** `flags` is `link` wherever anything links, with no new warning. `size` is the number in the object. */
  readonly goal: 'compile' | 'link' | 'flags' | 'size';
  /** The compiler that links. Like all the flags, it is shell text. */
  readonly linker: string;
  /** The target's. */
  readonly flags: string;
  readonly linkFlags: string;
  /** Used wherever an empty program links with them. */
  readonly strictLinkFlags: string;
  /** Those on the probe's line, and those that its kind adds. */
  readonly ownFlags: string;
  readonly kindFlags: string;
  readonly ending: string;
  /** The user's file, or else a program's text. */
  readonly source: { readonly file: string } | { readonly text: string };
}

export interface PackageQuestion extends Probing {
  readonly goal: 'package';
  readonly spec: string;
}

/** Those that differ only in what is `wanted` share a run of CMake. */
export interface CMakeQuestion extends Probing {
  readonly goal: 'cmake';
  /** With the flags that choose the machine. The first decides which machine that is. */
  readonly compilers: readonly { readonly variable: 'CC' | 'CXX'; readonly tool: string; readonly flags: string }[];
  /** `hints` are the variables that say where this package is. */
  readonly wanted: { readonly name: string; readonly target: string; readonly hints: Readonly<Record<string, string>> };
}

/** What a compiler can do about C++20 modules. The answer's value is JSON. */
export interface ModulesQuestion extends Asked {
  readonly goal: 'modules';
  readonly flags: string;
}

export interface DependencyQuestion extends Asked {
  readonly goal: 'dependency';
  readonly recipe: Recipe;
  readonly password: Password | undefined;
  readonly earlier: readonly Prefix[];
}

/** One that a short run of a tool answers. */
export type ProbeQuestion = CompilerQuestion | PackageQuestion | CMakeQuestion | ModulesQuestion;

export type Question = ProbeQuestion | DependencyQuestion;

export interface Answer extends Evidence {
  /** 1 or 0, or a size. */
  readonly value: string;
  /** For a package that was found. CMake also gives its version, and the components that it took. */
  readonly usage?: Usage | undefined;
  readonly version?: string | undefined;
  readonly components?: readonly string[] | undefined;
  /** Where a dependency is installed, after those that it brought along. */
  readonly prefixes?: readonly Prefix[] | undefined;
  /** Why there is no answer: the tool itself does not work. */
  readonly failure?: string | undefined;
  /** Each file that it read or looked for, with its stamp. */
  readonly files: readonly (readonly [file: string, stamp: string])[];
  /** Each directory in which it would have taken any name that matches, with the `digestOfMatches` that it saw. */
  readonly listings?: readonly (readonly [directory: string, pattern: string, matches: string])[] | undefined;
}

export function matching(names: readonly string[], pattern: string): string[] {
  const expression = new RegExp(pattern, 'i');
  return names.filter((name) => expression.test(name));
}

export function digestOfMatches(names: readonly string[], pattern: string): string {
  return digest(matching(names, pattern).sort().join('/'));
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
    /** Undefined for a directory that evaluation must not see. */
    private readonly namesIn: (directory: string) => readonly string[] | undefined = () => undefined,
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

  /** Of those whose answers the last pass lacked, the ones to ask now. */
  wanted(): Question[] {
    const all = [...this.known.values()].flatMap((each) =>
      each.wanted && this.passes.isUsed(each) ? each.question : [],
    );
    // CMake is slow to start, and the other answers may lead to more questions for the same run.
    const others = all.filter(({ goal }) => goal !== 'cmake');
    return others.some(({ goal }) => goal !== 'dependency') ? others : all;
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
      const answer = this.passes.read(inquiry);
      const changed = answer?.files.filter(([file, stamp]) => this.stampOf(file) !== stamp);
      const relisted = answer?.listings?.filter(([directory, pattern, matches]) => {
        const names = this.namesIn(directory);
        return names !== undefined && digestOfMatches(names, pattern) !== matches;
      });
      return { holds: changed?.length === 0 && !relisted?.length };
    }).holds;
  }
}
