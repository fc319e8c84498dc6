/** A project in a temporary folder, and the real commands to run in it. */

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import packagedNinja from 'ninja-runtime';
import { connect } from 'rave-build';
import { ended, inPipes, inTerminal } from './processes.js';

export const CHECKOUT = path.resolve(import.meta.dirname, '../..');
export const MAIN = 'int main(void) { return 0; }\n';

/** A program that prints a C expression of type int. */
export function printing(expression, before = '') {
  return `#include <stdio.h>\n${before}\nint main(void) { printf("%d\\n", ${expression}); return 0; }\n`;
}

/** The smallest project: one program, `app`, from src/*.c. */
export function app(lines = '', files = {}) {
  return {
    'default.rave': `target app {\n\tsources src/*.c\n\texecutable app\n${lines}\n}\n`,
    'src/main.c': MAIN,
    ...files,
  };
}

// Short, for the sockets; and set here too, for the client that the tests use.
const runtime = (process.env.RAVE_RUNTIME_DIR = fs.mkdtempSync('/tmp/rave-test-'));
process.on('exit', () => fs.rmSync(runtime, { recursive: true, force: true }));

/** npm puts the packaged ninja's launcher first, and users do not have it there. */
const PATH = process.env.PATH.split(':')
  .filter((directory) => !directory.includes('node_modules'))
  .join(':');

export class Project {
  #cleanUps = [];

  constructor(t, files = {}, { name = 'project', from } = {}) {
    this.scratch = fs.realpathSync(fs.mkdtempSync(`${os.tmpdir()}/rave-`));
    this.root = `${this.scratch}/${name}`;
    this.builddir = `${this.scratch}/home/build/${path.basename(name)}`;
    this.env = {
      PATH: `${this.scratch}/bin:${CHECKOUT}/bin:${PATH}`,
      HOME: `${this.scratch}/home`,
      RAVE_RUNTIME_DIR: runtime,
      // Most tests see which steps run. Those of the store, and the clean-build test, turn it on.
      RAVE_STORE: process.env.TEST_STORE ?? 'off',
      TERM: 'xterm',
      LC_ALL: process.platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8',
      // Most tests' bundles are too bare for the real codesign. `useAppleTools` brings it back.
      ...(process.platform === 'darwin' && { CODESIGN: 'true' }),
    };
    for (const directory of [this.root, this.env.HOME]) fs.mkdirSync(directory, { recursive: true });
    const generated = ['build.ninja', 'compile_commands.json', '.rave'];
    if (from)
      fs.cpSync(`${CHECKOUT}/${from}`, this.root, {
        recursive: true,
        filter: (file) => !generated.includes(path.basename(file)),
      });
    this.write(files);
    if (process.env.PACKAGED_NINJA) this.usePackagedNinja();
    t.teardown(async () => {
      for (const cleanUp of this.#cleanUps.reverse()) await cleanUp();
      fs.rmSync(this.scratch, { recursive: true, force: true });
    });
  }

  /** Runs before the folder is removed. */
  afterwards(cleanUp) {
    this.#cleanUps.push(cleanUp);
  }

  path(file) {
    return path.resolve(this.root, file);
  }

  built(file) {
    return `${this.builddir}/${file}`;
  }

  /** Text that starts with `#!` is made executable. */
  write(files) {
    for (const [file, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
      fs.writeFileSync(this.path(file), content, { mode: String(content).startsWith('#!') ? 0o755 : 0o644 });
    }
  }

  edit(file, from, to) {
    if (!this.read(file).includes(from)) throw new Error(`${file} has no ${from}`);
    this.write({ [file]: this.read(file).replace(from, () => to) });
  }

  /** Waits for a new tick of the file system's clock: to ninja, an input as old as its output has not changed. */
  tick() {
    const now = () => {
      fs.writeFileSync(`${this.scratch}/clock`, '.');
      return fs.statSync(`${this.scratch}/clock`, { bigint: true }).mtimeNs;
    };
    for (const before = now(); now() === before;);
  }

  touch(file) {
    this.tick();
    fs.writeFileSync(this.path(file), fs.readFileSync(this.path(file)));
  }

  remove(file) {
    fs.rmSync(this.path(file), { recursive: true });
  }

  rename(from, to) {
    fs.renameSync(this.path(from), this.path(to));
  }

  link(target, file) {
    fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
    fs.symlinkSync(target, this.path(file));
  }

  has(file) {
    return fs.existsSync(this.path(file));
  }

  read(file, encoding = 'utf8') {
    return fs.readFileSync(this.path(file), encoding);
  }

  lines(file) {
    return this.has(file) ? this.read(file).split('\n').slice(0, -1) : [];
  }

  stat(file) {
    return fs.statSync(this.path(file));
  }

  get manifest() {
    return this.read('build.ninja');
  }

  #options({ cwd = '.', env, ...rest } = {}) {
    return { cwd: this.path(cwd), env: { ...this.env, ...env }, extendEnv: false, ...rest };
  }

  /** `command` is a list of words, or a string of them with no quoting. It may fail. */
  try(command, options) {
    const [program, ...args] = wordsOf(command);
    return execa(program, args, {
      all: true,
      reject: false,
      ...(options?.input === undefined && { stdin: 'ignore' }),
      ...this.#options(options),
    });
  }

  /** It must succeed. Returns what it printed. */
  async run(command, options) {
    const { failed, all, shortMessage } = await this.try(command, options);
    if (failed) throw new Error(`${shortMessage}\n${all}`);
    return all;
  }

  /** It must fail. Returns what it printed. */
  async fails(command, options) {
    const { failed, all } = await this.try(command, options);
    if (!failed) throw new Error(`${command} succeeded:\n${all}`);
    return all;
  }

  /** It must succeed. Returns its standard output alone. */
  async output(command, options) {
    const { failed, all, stdout } = await this.try(command, options);
    if (failed) throw new Error(`${command} failed:\n${all}`);
    return stdout;
  }

  async json(command, options) {
    return JSON.parse(await this.output(command, options));
  }

  /** The descriptions of the steps that a build ran, sorted. */
  async steps(command, options) {
    const steps = [...(await this.run(command, options)).matchAll(/^\[\d+\/\d+\] (.*)$/gm)].map(([, step]) => step);
    // A Mac signs every product. Tests that are not about signing know that step by its name on Linux.
    const isAboutSigning = this.signs || options?.env?.CODESIGN || process.platform !== 'darwin';
    return steps.map((step) => (isAboutSigning ? step : step.replace(/^Sign /, 'Finish '))).sort();
  }

  start(command, { terminal = false, ...options } = {}) {
    const running = (terminal ? inTerminal : inPipes)(wordsOf(command), this.#options(options));
    this.afterwards(() => running.stop());
    return running;
  }

  /** Starts the daemon, and returns a client of it with the daemon's status and what it has been told. */
  async daemon(flags = [], options) {
    await this.run(['raved', 'start', '--detach', ...wordsOf(flags)], options);
    return this.client();
  }

  async client() {
    const client = await connect(this.root);
    const status = await client.call('status');
    this.afterwards(async () => {
      client.close();
      try {
        process.kill(status.pid, 'SIGCONT');
        process.kill(status.pid, 'SIGTERM');
      } catch {
        // The test has stopped it.
      }
      await ended(status.pid);
    });
    const heard = [];
    for (const name of [
      'build/state',
      'build/progress',
      'build/output',
      'build/diagnostic',
      'build/result',
      'build/round',
      'graph/changed',
      'diagnostics/changed',
    ]) {
      client.on(name, (params) => heard.push({ name, ...params }));
    }
    return Object.assign(client, { status, heard: (name) => heard.filter((each) => each.name === name) });
  }

  /** Puts the ninja that ships with the package first on PATH. It is newer than most systems', and decides some things otherwise. */
  usePackagedNinja() {
    this.write({ '../bin/ninja': fs.readFileSync(packagedNinja()) });
    fs.chmodSync(this.path('../bin/ninja'), 0o755);
  }

  get log() {
    return this.lines('.rave/daemon.log').map((line) => JSON.parse(line));
  }

  /** A compiler that notes its process and waits for `open()` before it compiles. Returns the variables that select it. */
  gatedCompiler(prologue = '') {
    const { scratch } = this;
    this.write({
      '../bin/gated-cc': `#!/bin/sh\n${prologue}\necho $$ >> '${scratch}/compilers'\nwhile [ ! -e '${scratch}/gate' ]; do sleep 0.02; done\nexec cc "$@"\n`,
    });
    const open = () => this.write({ '../gate': '' });
    this.afterwards(open);
    return {
      env: { CC: 'gated-cc' },
      open,
      close: () => this.remove('../gate'),
      pids: () => this.lines('../compilers').map(Number),
    };
  }
}

function wordsOf(command) {
  return typeof command === 'string' ? command.split(' ') : command;
}
