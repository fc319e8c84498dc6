/** The command that ninja would run for a step, to the letter, as it needs to be for ninja's log. */

import path from 'node:path';

export interface Command {
  readonly text: string;
  /** The content of its response file. */
  readonly response: string;
  /** Whether ninja expects a list of what it read in .ninja_deps. */
  readonly hasDeps: boolean;
}

type Scope = (name: string) => string;

function expand(text: string, scope: Scope): string {
  return text.replace(
    /\$(?:([$ :])|\{([\w.-]+)\}|([\w-]+))/g,
    (_all, char?: string, braced?: string, bare?: string) => char ?? scope(braced ?? bare ?? ''),
  );
}

/** The paths before any `|`, as `$in` and `$out` give them. */
function explicit(words: readonly string[], scope: Scope): string {
  const end = words.findIndex((word) => word[0] === '|');
  return (end < 0 ? words : words.slice(0, end))
    .map((word) => path.normalize(expand(word, scope)))
    .map((file) => (/^[\w+./-]*$/.test(file) ? file : `'${file.replaceAll("'", "'\\''")}'`))
    .join(' ');
}

/** `manifest` is one that Rave wrote, with one `build` line. */
export function onlyCommandIn(manifest: string): Command {
  const file = new Map<string, string>();
  const inFile: Scope = (name) => file.get(name) ?? '';
  const rules = new Map<string, Map<string, string>>();
  const own = new Map<string, string>();
  let rule: Map<string, string> | undefined;
  let block = new Map<string, string>();
  for (const line of manifest.split('\n')) {
    const [, indent, name = '', value = ''] = /^( *)([\w.-]+) = *([^]*)$/.exec(line) ?? [];
    if (indent === '') file.set(name, expand(value, inFile));
    else if (indent) block.set(name, block === own ? expand(value, inFile) : value);
    else if (!line.startsWith('build ')) rules.set(line.replace(/^rule /, ''), (block = new Map<string, string>()));
    else {
      const words: string[] = line.match(/(?:\$.|[^ :$])+|:/g) ?? [];
      const colon = words.indexOf(':');
      block = own
        .set('out', explicit(words.slice(1, colon), inFile))
        .set('in', explicit(words.slice(colon + 2), inFile));
      rule = rules.get(words[colon + 1] ?? '');
    }
  }
  const inStep: Scope = (name) =>
    own.get(name) ?? (rule?.has(name) ? expand(rule.get(name) ?? '', inStep) : inFile(name));
  return { text: inStep('command'), response: inStep('rspfile_content'), hasDeps: inStep('deps') !== '' };
}
