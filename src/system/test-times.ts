/** When tests last ran, by which a watch tells the files that they write from those that people save. */

import { readIfThere, replaceFile } from './files.js';

function fileIn(root: string): string {
  return `${root}/.rave/tests-ran.json`;
}

export async function notingTestRun<T>(root: string, run: () => Promise<T>): Promise<T> {
  const start = Date.now();
  const note = (end: number | null): void =>
    replaceFile(fileIn(root), JSON.stringify({ version: 1, pid: process.pid, start, end }));
  note(null);
  try {
    return await run();
  } finally {
    note(Date.now() + 1);
  }
}

export function lastTestRun(root: string): readonly [start: number, end: number] | undefined {
  try {
    const text = readIfThere(fileIn(root))?.toString() ?? '';
    const { version, pid, start, end } = JSON.parse(text) as Record<string, number | null>;
    // With no end, they are still running, unless this finds that their process is gone.
    if (end === null) process.kill(Number(pid), 0);
    return version === 1 ? [Number(start), end ?? Infinity] : undefined;
  } catch {
    return undefined;
  }
}
