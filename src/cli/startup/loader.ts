/**
 * Loads the bundles with V8's code cache, which saves compiling them anew for every command. The large libraries are
 * bundles of their own, so a command pays only for those that it uses.
 */

import './node-version.js';
import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';
import { runtimeDirectory } from '../../ipc/address.js';
import { remove } from '../../system/files.js';
import type { PROGRAMS } from './entry.js';

/** Put in by the build: each bundle's file name and hash. V8 itself checks only the length. */
declare const BUNDLES: Readonly<Record<string, { readonly file: string; readonly hash: string }>>;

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
function loader(cachePrefix: string | undefined): (name: string) => unknown {
  const loaded = new Map<string, unknown>();
  return function load(name): unknown {
    const bundle = BUNDLES[name];
    if (!bundle) return process.getBuiltinModule(name);
    if (loaded.has(name)) return loaded.get(name);

    const cacheFile = cachePrefix && `${cachePrefix}-${bundle.file}`;
    const label = `${bundle.hash} ${process.version}`.padEnd(64);
    const stored = cacheFile ? quietly(() => fs.readFileSync(cacheFile)) : undefined;
    const cachedData =
      stored?.toString('latin1', 0, label.length) === label ? stored.subarray(label.length) : undefined;
    const filename = `${import.meta.dirname}/${bundle.file}`;
    // The build makes it ASCII and wraps it in a function, so it needs neither decoding nor another copy.
    const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
    if (cacheFile && (!cachedData || script.cachedDataRejected)) {
      // At the end, when it has all the functions that the command needed.
      process.on('exit', (code) => code === 0 && quietly(() => saveCache(cacheFile, label, script)));
    }
    const module = { exports: {} };
    (script.runInThisContext() as Wrapped)(module, load, import.meta.dirname);
    loaded.set(name, module.exports);
    return module.exports;
  };
}

export function start(program: keyof typeof PROGRAMS): void {
  const args = process.argv.slice(2);
  // Each command compiles other functions.
  const command = args.findLast((arg) => /^(?:gen|build|run|start|lsp|fill|markdown|--help)$/.test(arg)) ?? 'other';
  const cachePrefix = (): string => {
    const directory = runtimeDirectory();
    // A daemon's client needs a third of the code, and a cache takes time to load by its size.
    const mayBeClient = fs.readdirSync(directory).some((name) => name.endsWith('.sock'));
    return `${directory}/code/${program}-${command}${mayBeClient ? '-client' : ''}`;
  };
  const load = loader(quietly(cachePrefix));
  void (load('programs') as { PROGRAMS: typeof PROGRAMS }).PROGRAMS[program]().then(({ main }) => main(args));
}
