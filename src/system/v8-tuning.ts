/** Tunes V8 for how long a process lives. */

import { setFlagsFromString } from 'node:v8';

const USUAL_BUDGET = 67_584;

function setFlag(name: string, value: number, usual: number): void {
  setFlagsFromString(`--${name}=${value}`);
  // The code cache is saved at exit, and is only good for the flags that it was saved with.
  process.prependListener('exit', () => setFlagsFromString(`--${name}=${usual}`));
}

/** Later versions of Node have other flags, another collector for young objects, and a cheaper compiler. */
export function tuneForShortRun(): void {
  if (!process.versions.node.startsWith('20.')) return;
  // V8 optimises many functions that are about to finish, and on few cores its compiler threads hold up the work. A
  // larger budget leaves it the functions that stay hot.
  setFlag('interrupt-budget', USUAL_BUDGET * 20, USUAL_BUDGET);
  // Touching 30 MB more for young objects costs a short run more than collecting them more often.
  setFlag('semi-space-growth-factor', 1, 2);
}

/** By itself, V8 lets the heap grow to four times what is live before it collects. */
export function tuneForLongRun(): void {
  setFlag('heap-growing-percent', 30, 0);
}
