/**
 * Loads the bundle with V8's code cache, which saves compiling it anew for every command. From Node 22 on,
 * `module.enableCompileCache` does this.
 */

import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';
import { runtimeDirectory } from '../ipc/address.js';
import type { PROGRAMS } from './programs.js';

/** A hash of the bundle, put in by the build. V8 itself checks only the length. */
declare const BUNDLE_ID: string;

interface Bundle {
  exports: { PROGRAMS?: typeof PROGRAMS };
}

/** The cache is only for speed, so trouble with it is no error. */
function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function start(program: keyof typeof PROGRAMS): void {
  const args = process.argv.slice(2);
  const filename = `${import.meta.dirname}/programs.cjs`;
  // Each command compiles other functions. The directory is one that only its owner can write.
  const command = args.find((arg) => /^(?:gen|build|run|start|lsp|fill|markdown)$/.test(arg)) ?? 'other';
  const cacheFile = quietly(() => `${runtimeDirectory()}/code/${program}-${command}`);
  const label = `${BUNDLE_ID} ${process.version}`.padEnd(64);
  const stored = cacheFile === undefined ? undefined : quietly(() => fs.readFileSync(cacheFile));
  const cachedData = stored?.toString('latin1', 0, label.length) === label ? stored.subarray(label.length) : undefined;

  // The build makes it ASCII and wraps it in a function, so it needs neither decoding nor another copy.
  const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
  if (cacheFile !== undefined && (!cachedData || script.cachedDataRejected)) {
    // At the end, when it has all the functions that the command needed.
    process.on('exit', (code) =>
      quietly(() => {
        if (code !== 0 || args.includes('--help')) return;
        const partial = `${cacheFile}.${process.pid}`;
        fs.mkdirSync(path.dirname(cacheFile), { recursive: true });
        try {
          fs.writeFileSync(partial, Buffer.concat([Buffer.from(label), script.createCachedData()]));
          fs.renameSync(partial, cacheFile);
        } finally {
          fs.rmSync(partial, { force: true });
        }
      }),
    );
  }
  const bundle: Bundle = { exports: {} };
  (script.runInThisContext() as (module: Bundle, load: NodeJS.Require, directory: string) => void)(
    bundle,
    require,
    import.meta.dirname,
  );
  void bundle.exports.PROGRAMS?.[program]().then(({ main }) => main(args));
}
