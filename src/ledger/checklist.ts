/**
 * Which steps of a closure need a verdict. A step that was found current is ticked, until something that it read or wrote
 * differs or its record changes. So a build looks at each file once, and not at each step's list of them.
 */

import type { Entry } from './entries.js';
import type { Fact, Facts } from './facts.js';
import type { Job } from './jobs.js';

interface Users {
  /** The value that they all saw. */
  readonly value: string;
  readonly keys: Set<string>;
}

export class Checklist {
  private readonly ticked = new Set<string>();
  private readonly users = new Map<Fact, Users>();

  constructor(readonly jobs: readonly Job[]) {}

  /** In the order of `jobs`. */
  unticked(facts: Facts): Job[] {
    facts.lookAtAll(this.users.keys());
    this.users.forEach(({ value, keys }, fact) => {
      if (facts.now(fact) === value) return;
      for (const key of keys) this.ticked.delete(key);
      this.users.delete(fact);
    });
    return this.jobs.filter(({ key }) => !this.ticked.has(key));
  }

  /** A step can be current although a fact differs, as with a file that it writes itself. That one stays unticked. */
  tick({ key }: Job, { reads, found, writes }: Entry): void {
    for (const readings of [reads, found, writes]) {
      for (const { fact, value } of readings) {
        let users = this.users.get(fact);
        if (value !== fact.value || (users && users.value !== value)) return;
        if (!users) this.users.set(fact, (users = { value, keys: new Set() }));
        users.keys.add(key);
      }
    }
    this.ticked.add(key);
  }

  /** With no key, all of them. */
  untick(key?: string): void {
    if (key === undefined) this.ticked.clear();
    else this.ticked.delete(key);
  }

  isTicked({ key }: Job): boolean {
    return this.ticked.has(key);
  }

  /** The keys of at least every ticked step that read or wrote it. */
  usersOf(fact: Fact): Iterable<string> {
    return this.users.get(fact)?.keys ?? [];
  }
}
