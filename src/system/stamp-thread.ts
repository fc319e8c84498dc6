/**
 * A second thread for checking many inputs, since that is nearly all waiting for `stat`. It starts at the end of the list
 * and the caller at the front, until they meet. Nobody waits for it, so a slow or dead thread only costs time.
 */

import { Worker } from 'node:worker_threads';
import type { DiskInput } from './disk-input.js';

/** Fewer are checked before the thread has woken. A test lowers it, and the caller then waits until it has. */
const USUAL_FEWEST = 300;
const FEWEST_INPUTS = Number(process.env.RAVE_THREAD_FROM ?? USUAL_FEWEST);
const WAKING_MS = 1000;
const STAMP_LENGTH = 4;

interface Request {
  /** Separated by NULs. */
  readonly paths: string;
  /** The last index that the caller has reached, and the first whose stamp the thread has taken. */
  readonly progress: Int32Array;
  readonly stamps: Float64Array;
}

/** It runs from its text, so it can use nothing else of this file. */
function takeStamps(): void {
  const { statSync } = process.getBuiltinModule('node:fs');
  // It gives way to compilers. Only Linux has a priority for each thread.
  if (process.platform === 'linux') process.getBuiltinModule('node:os').setPriority(19);
  process.getBuiltinModule('node:worker_threads').parentPort?.on('message', ({ paths, progress, stamps }: Request) => {
    const files = paths.split('\0');
    const stampLength = stamps.length / files.length;
    for (let index = files.length - 1; index > Atomics.load(progress, 0); index--) {
      try {
        const stats = statSync(files[index] ?? '', { throwIfNoEntry: false });
        if (stats) stamps.set([stats.ctimeMs, stats.mtimeMs, stats.size, stats.ino], index * stampLength);
      } catch {
        // Its stamp stays at zero, which no file has, so the caller looks for itself.
      }
      Atomics.store(progress, 1, index);
    }
    Atomics.notify(progress, 1);
  });
}

let isAllowed = false;
let thread: Worker | undefined;

/** Starting it takes longer than it saves in one check, so it is for a process that stays. */
export function allowStampThread(): void {
  isAllowed = process.getBuiltinModule('node:os').availableParallelism() > 1;
}

function startThread(): Worker {
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  const worker = new Worker(`(${takeStamps.toString()})()`, {
    eval: true,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 2 },
  });
  worker.on('error', () => (isAllowed = false)).unref();
  return worker;
}

/** Calls `check` on each input in turn. `isSame` says that the thread has just found it unchanged. */
export function checkEach<I extends DiskInput>(
  inputs: readonly I[],
  check: (input: I, isSame: boolean, index: number) => void,
): void {
  if (!isAllowed || inputs.length < FEWEST_INPUTS) return inputs.forEach((input, index) => check(input, false, index));
  const progress = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
  const stamps = new Float64Array(new SharedArrayBuffer(inputs.length * STAMP_LENGTH * Float64Array.BYTES_PER_ELEMENT));
  progress[1] = inputs.length;
  const paths = inputs.map(({ path, decisiveStamp }) => (decisiveStamp?.length ? path : '')).join('\0');
  (thread ??= startThread()).postMessage({ paths, progress, stamps } satisfies Request);
  if (FEWEST_INPUTS < USUAL_FEWEST) Atomics.wait(progress, 1, inputs.length, WAKING_MS);
  inputs.forEach((input, index) => {
    Atomics.store(progress, 0, index);
    const isTaken = index >= Atomics.load(progress, 1);
    const stamp = isTaken ? input.decisiveStamp : undefined;
    const isSame =
      stamp?.length === STAMP_LENGTH && stamp.every((part, at) => part === stamps[index * STAMP_LENGTH + at]);
    check(input, isSame, index);
  });
}
