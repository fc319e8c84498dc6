/** What the ledger holds. */

import { type Reading, UNSETTLED } from './facts.js';

/** Where a step's tool looks for what the command does not name in full. Paths are absolute. */
export interface Search {
  readonly kind: 'headers' | 'libraries';
  /** For `#include "…"` only, and before the others. */
  readonly quoted: readonly string[];
  readonly directories: readonly string[];
}

/** One finished step. */
export interface Entry {
  /** Of its command. */
  readonly signature: string;
  /** The line of ninja's log that this is about. */
  readonly run: string;
  readonly ran: readonly [start: number, end: number];
  /** What its command declares and mentions, its tools, and their environment. */
  readonly reads: readonly Reading[];
  /** What its tool said that it read, and what lies in the directories that it read. */
  readonly found: readonly Reading[];
  readonly writes: readonly Reading[];
  readonly search?: Search | undefined;
  /** The files that it was seen to write besides its outputs. Their readings are from after it ran. */
  readonly rewrites?: readonly string[] | undefined;
  /** What it looked for that no depfile lists, found or not: absolute paths, and names for the search path. */
  readonly asked?: readonly string[] | undefined;
  /** It may have read more than is known, so that the same readings need not give the same result. */
  readonly isOpaque?: boolean | undefined;
  /** Why it is stale, whatever its readings say. */
  readonly doubt?: string | undefined;
  /** It was left to a client to run, and the readings are from before that. */
  readonly isHandedOver?: boolean | undefined;
}

/** What a compiler says of itself. */
export interface Toolchain {
  readonly programs: readonly string[];
  readonly directories: readonly string[];
  /** It holds while these do. */
  readonly reads: readonly Reading[];
}

/** A map that knows which of its keys have changed since it was saved. */
export class Table<T> extends Map<string, T> {
  readonly unsaved = new Set<string>();

  override set(key: string, value: T): this {
    this.unsaved.add(key);
    return super.set(key, value);
  }

  override delete(key: string): boolean {
    if (this.has(key)) this.unsaved.add(key);
    return super.delete(key);
  }
}

export function doubtful(run: string, doubt: string): Entry {
  return { signature: '', run, ran: [0, 0], reads: [], found: [], writes: [], doubt };
}

/** Whether a file changed under the step, so that nobody knows what it read. */
export function isUnsettled(entry: Entry | undefined): boolean {
  return [entry?.reads, entry?.found].some((readings) => readings?.some(({ value }) => value === UNSETTLED));
}
