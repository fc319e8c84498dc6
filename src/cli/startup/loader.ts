/**
 * Loads the bundles with V8's code cache, which saves compiling them anew for every command. A bundle is read when one
 * of its modules is first needed, so a command pays only for those that it uses.
 */

import './node-version.js';
import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';
import { runtimeDirectory } from '../../ipc/address.js';
import { remove } from '../../system/files.js';
import type { PROGRAMS } from './entry.js';

interface Bundle {
  readonly file: string;
  /** V8 itself checks only the length. */
  readonly hash: string;
  readonly modules: readonly string[];
}

/** Put in by the build. */
declare const BUNDLES: readonly Bundle[];

type Wrapped = (module: { exports: unknown }, load: (name: string) => unknown, directory: string) => void;

/** The cache is only for speed, so trouble with it is no error. */
function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function saveCache(file: string, label: string, script: Script): void {
  const partial = `${file}.${process.pid}`;
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(partial, Buffer.concat([Buffer.from(label), script.createCachedData()]));
    fs.renameSync(partial, file);
  } finally {
    remove(partial);
  }
}

/** `cachePrefix` is in a directory that only its owner can write. */
function compile({ file, hash }: Bundle, cachePrefix: string | undefined): Readonly<Record<string, Wrapped>> {
  const cacheFile = cachePrefix && `${cachePrefix}-${file}`;
  const label = `${hash} ${process.version}`.padEnd(64);
  const stored = cacheFile ? quietly(() => fs.readFileSync(cacheFile)) : undefined;
  const cachedData = stored?.toString('latin1', 0, label.length) === label ? stored.subarray(label.length) : undefined;
  const filename = `${import.meta.dirname}/${file}`;
  // The build makes it ASCII and wraps each module in a function, so it needs neither decoding nor another copy.
  const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
  if (cacheFile && (!cachedData || script.cachedDataRejected)) {
    // At the end, when it has all the functions that the command needed.
    process.on('exit', (code) => code === 0 && quietly(() => saveCache(cacheFile, label, script)));
  }
  return script.runInThisContext() as Record<string, Wrapped>;
}

function loader(cachePrefix: string | undefined): (name: string) => unknown {
  const compiled: Record<string, Wrapped> = {};
  const loaded = new Map<string, unknown>();
  return function load(name): unknown {
    if (loaded.has(name)) return loaded.get(name);
    const bundle = BUNDLES.find(({ modules }) => modules.includes(name));
    if (!bundle) return process.getBuiltinModule(name);
    if (!compiled[name]) Object.assign(compiled, compile(bundle, cachePrefix));
    const wrapped = compiled[name];
    if (!wrapped) throw new Error('rave was replaced by another version while it ran; run the command again');
    const module = { exports: {} };
    wrapped(module, load, import.meta.dirname);
    loaded.set(name, module.exports);
    return module.exports;
  };
}

export function start(program: keyof typeof PROGRAMS): void {
  const args = process.argv.slice(2);
  // Each command compiles other functions.
  const command =
    args.findLast((arg) => /^(?:gen|build|run|test|start|lsp|fill|markdown|--help)$/.test(arg)) ?? 'other';
  const load = loader(quietly(() => `${runtimeDirectory()}/code/${program}-${command}`));
  void (load('./entry.js') as { PROGRAMS: typeof PROGRAMS }).PROGRAMS[program]().then(({ main }) => main(args));
}
