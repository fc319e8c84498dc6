/** What is still to be written to the store. It goes on beside a build and after it, and never fails one. */

import { setImmediate as nextTurn } from 'node:timers/promises';

let pending: Promise<unknown> = Promise.resolve();

export function later(work: () => unknown): void {
  pending = pending
    .then(() => nextTurn())
    .then(work)
    // The store is full, read-only or gone, or the output has changed.
    .catch(() => undefined);
}

/** For whoever is about to change outputs, or to end the process. */
export async function finishStoring(): Promise<void> {
  await pending;
}
