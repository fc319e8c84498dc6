/** Runs a dependency's tools, and keeps what they say. */

import fs from 'node:fs';
import readline from 'node:readline';
import { stripVTControlCharacters } from 'node:util';
import type { Environment } from '../base/environment.js';
import { baseName } from '../base/paths.js';
import { quote } from '../base/shell.js';
import { RAVE } from '../emit/installation.js';
import { type Group, spawnGroup } from '../system/process-group.js';
import { findProgram } from '../system/programs.js';
import { Failure } from './failure.js';

export type Command = readonly [string, ...string[]];

export interface RunSettings {
  readonly cwd: string;
  /** Over the log's own. */
  readonly env?: Environment;
}

const INTERPRETERS = ['/bin/sh', RAVE[0]];
const TAIL_LINES = 20;
const TAIL_LENGTH = 1800;
const LONGEST_LINE = 300;

export class Log {
  /** Applied to each line before anybody sees it. */
  readonly edits: ((line: string) => string)[] = [];
  /** Of the last command. */
  private lines: string[] = [];

  constructor(
    readonly file: string,
    readonly env: Environment,
    readonly signal: AbortSignal,
    private readonly onLine: (line: string) => void,
  ) {
    fs.writeFileSync(file, '');
  }

  /** Returns the end of its output, and throws where it fails. */
  async run(command: Command, settings: RunSettings): Promise<readonly string[]> {
    const group = this.start(command, settings);
    this.listen(group.subprocess.stdout);
    await this.finish(command, group);
    return this.lines;
  }

  /** Its standard output is the caller's to read. */
  start(command: Command, { cwd, env }: RunSettings): Group {
    this.signal.throwIfAborted();
    const [program] = command;
    if (!findProgram(program, this.env.PATH, cwd))
      throw new Failure(`it needs '${program}', which is not on PATH`, 'install it', true);
    this.write(`$ ${command.map(quote).join(' ')}`);
    this.lines = [];
    const group = spawnGroup(command, { cwd, env: { ...this.env, ...env } });
    this.listen(group.subprocess.stderr);
    this.signal.addEventListener('abort', group.end);
    return group;
  }

  async finish([program, ...args]: Command, { finished, end }: Group): Promise<void> {
    const { exitCode, signal, originalMessage } = await finished;
    this.signal.removeEventListener('abort', end);
    this.signal.throwIfAborted();
    if (exitCode === 0) return;
    const name = baseName((INTERPRETERS.includes(program) && args[0]) || program);
    const how = exitCode === undefined ? `was stopped (${signal ?? originalMessage})` : `exited with code ${exitCode}`;
    const tail = this.lines.map((line) => `\n    ${line}`);
    while (tail.join('').length > TAIL_LENGTH) tail.shift();
    throw new Failure(`${name} ${how}${tail.length > 0 ? ':' : ''}${tail.join('')}`, `the whole log is ${this.file}`);
  }

  private listen(input: NodeJS.ReadableStream): void {
    readline.createInterface({ input, crlfDelay: Infinity }).on('line', (text) => {
      const line = this.write(stripVTControlCharacters(text)).slice(0, LONGEST_LINE);
      if (line.trim() === '') return;
      this.lines = [...this.lines.slice(1 - TAIL_LINES), line];
      this.onLine(line);
    });
  }

  private write(text: string): string {
    const line = this.edits.reduce((edited, edit) => edit(edited), text);
    try {
      fs.appendFileSync(this.file, `${line}\n`);
    } catch {
      // A full disk or a deleted build directory makes the tool itself fail, with a better message.
    }
    return line;
  }
}
