/** The headers that sources may mean. A compile that fails records none, so they are looked for in the text. */

import fs from 'node:fs';
import { type Compile, sourceOf } from '../../emit/edges.js';
import type { Plan } from '../../emit/plan.js';
import { unique } from '../../graph/lists.js';
import { directoryName, joinPath } from '../../graph/paths.js';
import { splitWords } from '../../graph/shell.js';
import { reach } from '../../graph/walk.js';
import { statOf } from '../../graph/world/disk-input.js';

const INCLUDE = /^[ \t]*#[ \t]*(?:include|import)[ \t]*(?:"([^"\n]+)"|<([^>\n]+)>)/gm;

function searchedDirectories({ flags, quoteDirectories }: Compile): string[] {
  const words = splitWords(flags);
  const named = words.flatMap((word, index) => {
    const joined = /^-(?:I|iquote|isystem)(.+)/.exec(word)?.[1];
    return joined ?? (/^-(?:I|iquote|isystem)$/.test(words[index - 1] ?? '') ? word : []);
  });
  return [...named, ...quoteDirectories];
}

function textOf(file: string): string {
  try {
    return statOf(file)?.isFile() ? fs.readFileSync(file, 'utf8') : '';
  } catch {
    return '';
  }
}

/** Every absolute path at which an `#include` could find its file, whether or not there is one yet. */
export function possibleHeaders(root: string, plan: Plan, compiles: readonly Compile[]): Set<string> {
  const searched = unique(compiles.flatMap(searchedDirectories)).map((directory) => joinPath(root, directory));
  const exported = new Map<string, readonly string[]>();
  for (const { job } of plan.forwarders.values()) {
    for (const [file, real] of job.headers) exported.set(file.split('/').slice(-2).join('/'), real);
  }
  const starts = compiles.flatMap((compile) => [
    ...compile.names.map((name) => sourceOf(compile, name)),
    ...compile.inputs,
  ]);
  return reach(
    starts.filter((file) => !file.endsWith('.gch')).map((file) => joinPath(root, file)),
    (file) =>
      [...textOf(file).matchAll(INCLUDE)].flatMap(([, quoted, angled]) => {
        const name = quoted ?? angled ?? '';
        const directories = quoted === undefined ? searched : [directoryName(file), ...searched];
        return [...directories.map((directory) => joinPath(directory, name)), ...(exported.get(name) ?? [])];
      }),
  );
}
