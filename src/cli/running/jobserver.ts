/** A share of the jobs of the make that runs us. Each job past a recipe's first is a byte, taken from a pipe. */

import fs from 'node:fs';
import { execa } from 'execa';
import { note } from '../terminal/output.js';

export interface JobShare {
  readonly jobs: number;
  /** May be called again. */
  readonly giveBack: () => Promise<unknown>;
}

const ONE_JOB: JobShare = { jobs: 1, giveBack: () => Promise.resolve() };

/** Make's own limit. */
const MOST_TOKENS = 4096;

/** Its input closes however we end, even by SIGKILL. Lost tokens would slow all of make down. */
const GUARD = `trap '' INT TERM HUP; read _; printf "$1"`;

/** `fifo:PATH`, or the two descriptors of a pipe. The last mention counts, and variables follow a `--`. */
function addressIn(makeflags: string): string | undefined {
  const words: string[] = makeflags.match(/(?:\\.|\S)+/g) ?? [];
  const options = words.slice(0, words.includes('--') ? words.indexOf('--') : undefined);
  return options
    .flatMap((word) => /^--jobserver-(?:auth|fds)=(.+)/.exec(word)?.[1] ?? [])
    .at(-1)
    ?.replace(/\\(.)/g, '$1');
}

/**
 * A pipe is opened anew through /proc, since making the inherited descriptor non-blocking would do so for make too.
 * Make closes it for a recipe with no `+`, and its numbers may then be Node's own, which our parent does not share.
 */
function pathOf(address: string): string | undefined {
  if (address.startsWith('fifo:')) return address.slice('fifo:'.length);
  const [, reading, writing] = /^(\d+),(\d+)$/.exec(address) ?? [];
  if (reading === undefined) return undefined;
  const own = `/proc/self/fd/${reading}`;
  const pipe = fs.readlinkSync(own);
  const others = [`/proc/self/fd/${writing}`, `/proc/${process.ppid}/fd/${reading}`];
  return others.every((other) => fs.readlinkSync(other) === pipe) ? own : undefined;
}

function open(address: string): number | undefined {
  try {
    const path = pathOf(address);
    return path && fs.statSync(path).isFIFO()
      ? fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_NONBLOCK)
      : undefined;
  } catch {
    return undefined;
  }
}

function freeTokens(pipe: number): Buffer {
  const tokens = Buffer.alloc(MOST_TOKENS);
  try {
    return tokens.subarray(0, fs.readSync(pipe, tokens));
  } catch {
    return tokens.subarray(0, 0);
  }
}

/** Undefined where there is no jobserver. A command that never ends takes no token, or other recipes would starve. */
export function shareOfJobs(makeflags: string, isEndless: boolean): JobShare | undefined {
  const address = addressIn(makeflags);
  if (address === undefined) return undefined;
  if (isEndless) return ONE_JOB;
  const pipe = open(address);
  if (pipe === undefined) {
    note("make's jobserver is out of reach, so this runs one job; start the recipe with '+', or give -j");
    return ONE_JOB;
  }
  try {
    const tokens = freeTokens(pipe);
    if (tokens.length === 0) return ONE_JOB;
    const escaped = [...tokens].map((byte) => `\\${byte.toString(8)}`).join('');
    // execa's types know only the first few descriptors.
    const stdio = ['pipe', pipe as 3, 'ignore'] as const;
    const guard = execa('/bin/sh', ['-c', GUARD, 'rave', escaped], { stdio, detached: true, reject: false });
    return { jobs: tokens.length + 1, giveBack: () => (guard.stdin.end(), guard) };
  } finally {
    fs.closeSync(pipe);
  }
}
