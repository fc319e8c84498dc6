/** .ninja_log. A line is: start, end, a time in nanoseconds, the output, the command's hash. */

import fs from 'node:fs';
import { digest } from '../base/digest.js';
import { headOf } from '../system/files.js';
import { GrowingFile } from '../system/growing-file.js';
import { hashOf } from './command-hash.js';
import type { Command } from './commands.js';

const HEAD = /^# ninja log v(\d+)\n/;
/** Those of ninja 1.10 to 1.13. */
const VERSIONS = [5, 6, 7];
/** No command has this hash, so ninja runs a step that is logged with it. */
const NO_COMMAND = '0';

export function ninjaLog(builddir: string): string {
  return `${builddir}/.ninja_log`;
}

function versionIn(text: string): number | undefined {
  return Number(HEAD.exec(text)?.[1]) || undefined;
}

/** The last time that ninja ran a step. */
export interface Run {
  /** Another run has another one. */
  readonly id: string;
  /** Milliseconds since its ninja started. */
  readonly start: number;
  readonly end: number;
  /** Version 5 logs the output's time, or the newest input's if it was left alone. Later ones mostly log the start. */
  readonly time: number;
  /** The latest time in the lines above it. */
  readonly notBefore: number;
  readonly commandHash: string;
}

export function isOutdated({ commandHash }: Run): boolean {
  return commandHash === NO_COMMAND;
}

export class BuildLog {
  readonly runs = new Map<string, Run>();
  /** 5 is that of ninja 1.10 and 1.11. */
  version: number | undefined;
  readonly file: GrowingFile;
  private latest = 0;

  constructor(builddir: string) {
    this.file = new GrowingFile(ninjaLog(builddir));
  }

  get isReadable(): boolean {
    return this.version !== undefined && VERSIONS.includes(this.version);
  }

  refresh(): void {
    this.file.read((bytes, isAnother, stats) => {
      const whole = bytes.lastIndexOf('\n') + 1;
      const text = bytes.toString('utf8', 0, whole);
      if (isAnother) {
        this.runs.clear();
        this.version = versionIn(text);
        this.latest = stats?.birthtimeMs ?? 0;
      }
      for (const line of text.split('\n')) this.take(line);
      return whole;
    });
  }

  /** Tells ninja that these commands have just made these outputs. The log must be readable. */
  addRuns(runs: readonly { readonly outputs: readonly string[]; readonly command: Command }[]): void {
    const lines = runs.flatMap(({ outputs, command }) => {
      const hash = hashOf(command, this.version ?? 0);
      return outputs.map((output) => `0\t0\t${fs.statSync(output, { bigint: true }).mtimeNs}\t${output}\t${hash}\n`);
    });
    fs.appendFileSync(this.file.path, (this.file.isAllTaken ? '' : '\n') + lines.join(''));
    this.refresh();
  }

  /**
   * For an output that its step left alone, version 5 logs the time of the newest input that this ninja knew of. Later
   * versions log the step's start, which holds for the inputs of any manifest. This makes it so for all.
   */
  dateFromStart(outputs: readonly string[], startedAt: number): void {
    const lines = outputs.flatMap((output) => {
      const run = this.runs.get(output);
      if (this.version !== 5 || !run || run.time >= startedAt) return [];
      return `${run.start}\t${run.end}\t${Math.floor(startedAt)}000000\t${output}\t${run.commandHash}\n`;
    });
    if (lines.length > 0) fs.appendFileSync(this.file.path, lines.join(''));
    this.refresh();
  }

  private take(line: string): void {
    const [start, end, nanoseconds, output = '', commandHash] = line.split('\t');
    if (!commandHash) return;
    const time = Number(nanoseconds) / 1e6;
    const id = digest(`${start} ${end} ${nanoseconds} ${commandHash}`);
    const notBefore = this.latest;
    this.runs.set(output, { id, start: Number(start), end: Number(end), time, notBefore, commandHash });
    if (time < Date.now()) this.latest = Math.max(this.latest, time);
  }
}

/** `ninja -t restat` would rewrite the log under a running build. A line added is safe. */
function append(builddir: string, lines: string): void {
  if (lines && VERSIONS.includes(versionIn(headOf(ninjaLog(builddir), 16)) ?? 0))
    fs.appendFileSync(ninjaLog(builddir), lines);
}

/** Tells ninja that an output is as new as its file says. */
export function logAsCurrent(builddir: string, output: string, file: string, commandHash = NO_COMMAND): void {
  append(builddir, `0\t0\t${fs.statSync(file, { bigint: true }).mtimeNs}\t${output}\t${commandHash}\n`);
}

/** Makes any ninja run these outputs' steps again, whatever the timestamps say. */
export function logAsOutdated(builddir: string, outputs: readonly string[]): void {
  append(builddir, outputs.map((output) => `0\t0\t1\t${output}\t${NO_COMMAND}\n`).join(''));
}
