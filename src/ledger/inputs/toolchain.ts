/** Asks a compiler which programs it runs and which directories it searches, and xcrun what it would run. */

import { digest } from '../../base/digest.js';
import type { Environment } from '../../base/environment.js';
import { unique } from '../../base/lists.js';
import { baseName } from '../../base/paths.js';
import { commandLine, quote, splitWords } from '../../base/shell.js';
import type { Compile, Link } from '../../emit/edges.js';
import { privateDirectory } from '../../emit/layout.js';
import { remove } from '../../system/files.js';
import type { Toolchain } from '../records/entries.js';
import { languageNameOf, valuesOf } from './search-paths.js';

export interface Asking {
  readonly root: string;
  readonly builddir: string;
  readonly env: Environment;
  readonly signal: AbortSignal;
}

const PATIENCE_MS = 20_000;

/** The flags that can change the answer. Leaving out the rest lets most targets share one question. */
const WITH_VALUE = /^(?:-isysroot|--sysroot|-target|-arch|-B|-gcc-toolchain|-specs|-resource-dir)$/;
const ALONE =
  /^(?:-isysroot|--sysroot=|--target=|-B|-m(?:32|64|x32|abi=)|-stdlib=|-nostd|--gcc-|-?-specs=|-fuse-ld=|--ld-path=|-f(?:no-)?integrated-as)/;

/** A shell command. */
export function questionFor(edge: Compile | Link, words: readonly string[]): string {
  const flags = words.filter(
    (word, index) => WITH_VALUE.test(word) || WITH_VALUE.test(words[index - 1] ?? '') || ALONE.test(word),
  );
  const call = commandLine(edge.kind === 'compile' ? edge.compiler : edge.driver, ...flags.map(quote));
  if (edge.kind === 'compile') return `${call} -v -c -x ${languageNameOf(edge)} /dev/null -o "$1"`;
  // GCC names only collect2, which finds the linker by itself.
  const linker = ['ld', ...valuesOf(flags, /^-fuse-ld=/).slice(-1)].join('.');
  return `${call} -### /dev/null -o "$1"; printf 'linker '; ${call} ${quote(`-print-prog-name=${linker}`)}`;
}

/** Both of its outputs. A tool that fails or hangs has simply said less. */
async function ask(command: string, { root, builddir, env, signal }: Asking): Promise<string> {
  const { spawnGroup } = await import('../../system/process-group.js');
  const scratch = `${privateDirectory(builddir)}/${process.pid}-${digest(command)}.o`;
  const { subprocess, end, finished } = spawnGroup(['/bin/sh', '-c', `exec 2>&1; ${command}`, 'rave', scratch], {
    cwd: root,
    env: { ...env, LC_ALL: 'C' },
  });
  const timer = setTimeout(end, PATIENCE_MS);
  signal.addEventListener('abort', end);
  const chunks: Buffer[] = [];
  subprocess.stdout.on('data', (chunk: Buffer) => chunks.push(chunk));
  await finished;
  clearTimeout(timer);
  signal.removeEventListener('abort', end);
  remove(scratch);
  return Buffer.concat(chunks).toString();
}

export async function askCompiler(question: string, asking: Asking): Promise<Omit<Toolchain, 'reads'>> {
  const said = await ask(question, asking);
  const all = (pattern: RegExp, text = said): string[] => [...text.matchAll(pattern)].map(([, found = '']) => found);
  const [, searched = ''] = /^#include <\.\.\.> search starts here:\n([^]*?)^End of search list/m.exec(said) ?? [];
  const commands = all(/^ (["\w/].* .*)$/gm, said.replace(searched, '')).map(splitWords);
  const programs = commands.flatMap((words) => words.slice(0, 1));
  const usesCollect2 = programs.some((program) => baseName(program) === 'collect2');
  const isLink = /^linker /m.test(said);
  const [linkerWords = []] = commands.slice(-1);
  const roots = valuesOf(linkerWords, /^-syslibroot$|^--sysroot=/);
  const libraries = [
    ...valuesOf(linkerWords, /^-L/),
    ...['usr/local/lib', 'usr/lib', 'System/Library/Frameworks'].map((each) => `${roots[0] ?? ''}/${each}`),
  ];
  return {
    programs: unique([...programs, ...all(/^COLLECT_GCC=(.+)$/gm), ...(usesCollect2 ? all(/^linker (.+)$/gm) : [])]),
    directories: isLink
      ? libraries
      : // It does not say where in the order the missing ones would stand.
        [
          ...all(/^ignoring nonexistent directory "(.*)"$/gm),
          ...all(/^ (.*?)(?: \(framework directory\))?$/gm, searched),
        ],
  };
}

/** `question` is xcrun's arguments, as shell text. */
export async function askXcrun(question: string, asking: Asking): Promise<string> {
  return (await ask(`xcrun ${question} 2>/dev/null`, asking)).trim();
}
