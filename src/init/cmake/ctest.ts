/** The meaning of CTest's properties, as shell text and as an order. */

import { addTo } from '../../base/lists.js';
import { finishingOrder, reach } from '../../base/walk.js';
import type { CTest } from './run.js';
import { shellWord } from './words.js';

/** Kept beside the description, where a test needs it. */
export const JUDGE = `#!/usr/bin/env bash
# judge [--pass REGEX] [--fail REGEX] [--skip REGEX] [--skip-code N] COMMAND...
# Runs a test, and judges it by all of its output as CTest does. With --pass, the exit code does not count.
pass= fail= skip= skip_code=
while [[ $1 == --* ]]; do
	name=\${1#--}
	printf -v "\${name/-/_}" %s "$2"
	shift 2
done
# The code goes last, so that the output keeps its final newline.
said=$("$@" 2>&1; echo " $?")
code=\${said##* } said=\${said% *}
printf %s "$said"
if [[ $code == "$skip_code" || ($skip && $said =~ $skip) ]]; then exit 77; fi
if [[ $fail && $said =~ $fail ]]; then echo "The output matches: $fail"; exit 1; fi
if [[ -z $pass ]]; then exit "$code"; fi
if [[ ! $said =~ $pass ]]; then echo "The output does not match: $pass"; exit 1; fi
# A crash fails whatever it printed.
((code <= 128 || code > 159)) || exit "$code"
`;

export function valuesOf({ properties = [] }: CTest, name: string): string[] {
  const value = properties.find((each) => each.name === name)?.value;
  return [value ?? []]
    .flat()
    .flatMap((each) => (typeof each === 'object' || each === false ? [] : `${each as string}`));
}

/** In CMake's patterns, braces are plain and a backslash only ever quotes. */
function patternWord(pattern: string): string {
  const posix = pattern.replace(/\[\^?\]?[^\]]*\]|\\[^]|[{}]/g, (found) => {
    const last = found.slice(-1);
    return found.startsWith('[') ? found : /[\\^$.|?*+()[{}]/.test(last) ? `\\${last}` : last;
  });
  if (!/[\n\r\t]/.test(posix)) return shellWord(posix);
  const escapes: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\', "'": '\\x27' };
  return `$'${posix.replace(/[\n\r\t\\']/g, (found) => escapes[found] ?? found)}'`;
}

/** The options for `JUDGE`, or none where the exit code says it all. */
export function verdictOptions(test: CTest): string[] {
  const patterns = ['pass', 'fail', 'skip'].flatMap((kind) => {
    const pattern = valuesOf(test, `${kind.toUpperCase()}_REGULAR_EXPRESSION`).join('|');
    return pattern ? `--${kind} ${patternWord(pattern)}` : [];
  });
  const codes = valuesOf(test, 'SKIP_RETURN_CODE').filter((code) => code !== '77' || patterns.length > 0);
  return [...patterns, ...codes.map((code) => `--skip-code ${shellWord(code)}`)];
}

/** The commands that change the environment as the test wants. `change` gets each value. */
export function environmentCommands(test: CTest, change: (text: string) => string): string[] {
  const settings = [
    ...valuesOf(test, 'ENVIRONMENT').map((each) => each.replace('=', '=set:')),
    ...valuesOf(test, 'ENVIRONMENT_MODIFICATION'),
  ];
  return settings.flatMap((each) => {
    const [, name, how = '', text = ''] = /^(\w+)=(\w+):([^]*)/.exec(each) ?? [];
    if (name === undefined) return [];
    if (/^(?:un|re)set$/.test(how)) return `unset ${name}`;
    const value = shellWord(change(text));
    const joint = how.startsWith('path_list') ? ':' : how.startsWith('cmake_list') ? ';' : '';
    if (how.endsWith('prepend')) return `export ${name}=${value}"\${${name}:+${joint}$${name}}"`;
    return `export ${name}=${how.endsWith('append') ? `"\${${name}:+$${name}${joint}}"` : ''}${value}`;
  });
}

/** Tests that wait for each other, as fixtures do, in the order to run them. Most are alone. */
export function sequences(tests: readonly CTest[]): CTest[][] {
  const byName = new Map(tests.map((test) => [test.name, test]));
  const before = (test: CTest): CTest[] => valuesOf(test, 'DEPENDS').flatMap((name) => byName.get(name) ?? []);
  const after = new Map<CTest, CTest[]>();
  for (const test of tests) for (const other of before(test)) addTo(after, other, test);
  const taken = new Set<CTest>();
  return tests.flatMap((test) => {
    if (taken.has(test)) return [];
    const all = reach([test], (each) => [...before(each), ...(after.get(each) ?? [])]);
    for (const each of all) taken.add(each);
    return [finishingOrder(all.size > 1 ? tests.filter((each) => all.has(each)) : all, before)];
  });
}
