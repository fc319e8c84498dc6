/** Asks the compiler what a source comes to on this system. It builds and runs nothing. */

import { execa } from 'execa';
import { operand } from '../base/shell.js';
import { HOST, PLATFORMS } from '../emit/platform.js';
import { languageOf } from '../graph/languages.js';
import { type ModuleLines, readModuleLines } from '../modules/lines.js';

export interface Trial {
  /** The project's own code after preprocessing, and the paths of all that was included. */
  readonly active?: { readonly code: string; readonly files: readonly string[] };
  /** The compiler's first error. */
  readonly failure?: string;
  readonly missingHeader?: string | undefined;
  readonly needsGnuSource?: boolean;
  /** It imports `std`, and the compiler has that only with this library. */
  readonly needsLibcxx?: boolean;
}

export const MAIN = /\b(?:int|void|auto)\s+main\s*\([^;{]*\)[^;{]{0,20}\{/;

const PATIENCE_MS = 60_000;
const NOT_FOUND = 127;

function ownPart(output: string): NonNullable<Trial['active']> {
  const files = new Set<string>();
  const pieces = output.split(/^# \d+ "(.*)"(.*)$/m);
  let code = '';
  let foreign = '';
  for (let at = 1; at < pieces.length; at += 3) {
    const file = pieces[at] ?? '';
    files.add(file);
    // Ours are relative, since the compiler runs in the root.
    if (!/^[/<]/.test(file)) code += pieces[at + 2];
    else foreign += pieces[at + 2];
  }
  // A test framework's header may bring one.
  if (MAIN.test(foreign)) code += '\nint main() {}';
  return { code, files: [...files] };
}

export function importsStd({ imports }: ModuleLines): boolean {
  return imports.some(({ name }) => /^std(?:\.compat)?$/.test(name));
}

function failureOf(stderr: string): Trial {
  const missingHeader = /error: '?([^':\n]+)(?:' file not found|: No such file)/.exec(stderr)?.[1];
  const error = /error: (.*)/.exec(stderr)?.[1] ?? stderr.split('\n')[0];
  return { missingHeader, failure: missingHeader ? `needs the header ${missingHeader}` : `does not compile: ${error}` };
}

/** Undefined where there is no compiler. C++ is only preprocessed, because checking it takes as long as a build. */
export async function tryCompiler(root: string, source: string, flags: readonly string[]): Promise<Trial | undefined> {
  const language = languageOf(source);
  const isCxx = language?.isCxx ?? true;
  const tool = isCxx ? 'CXX' : 'CC';
  const compiler = process.env[tool] || PLATFORMS[HOST].tools[tool];
  const run = (...more: string[]): Promise<{ exitCode?: number; stdout: string; stderr: string }> =>
    execa('/bin/sh', ['-c', `exec ${compiler} "$@"`, 'rave', ...flags, ...more, operand(source)], {
      cwd: root,
      env: { LC_ALL: 'C' },
      stdin: 'ignore',
      reject: false,
      timeout: PATIENCE_MS,
    });

  // Not every compiler knows the endings of module interfaces.
  const preprocessed = await run('-E', ...((language?.name ?? 'c++') === 'c++' ? ['-x', 'c++'] : []));
  if (preprocessed.exitCode === NOT_FOUND) return undefined;
  if (preprocessed.exitCode !== 0) return failureOf(preprocessed.stderr);
  const active = ownPart(preprocessed.stdout);
  if (isCxx && HOST === 'linux' && importsStd(readModuleLines(active.code))) {
    const { stdout } = await run('-stdlib=libc++', '-print-file-name=libc++.modules.json');
    return { active, needsLibcxx: stdout.startsWith('/') };
  }
  if (language?.name !== 'c') return { active };

  const check = ['-fsyntax-only', '-Wimplicit-function-declaration'];
  const isClean = ({ exitCode, stderr }: Awaited<ReturnType<typeof run>>): boolean =>
    exitCode === 0 && !stderr.includes('implicit-function-declaration');
  const plain = await run(...check);
  if (isClean(plain)) return { active };
  if (HOST === 'linux' && isClean(await run(...check, '-D_GNU_SOURCE'))) return { active, needsGnuSource: true };
  return plain.exitCode === 0 ? { active } : { active, ...failureOf(plain.stderr) };
}
