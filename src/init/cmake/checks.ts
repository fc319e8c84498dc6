/** CMake's standard checks, as the arguments of `probe`. */

import { unique } from '../../base/lists.js';
import { splitWords } from '../../base/shell.js';
import type { Draft } from './draft.js';
import { type Call, itemsOf } from './trace.js';
import { isFalse, word } from './words.js';

export interface Check {
  /** What the probe should give here. */
  readonly answer: string;
  /** It may keep a source file, so it is called only for a probe that is written. */
  readonly words: () => string[];
}

/** What CMAKE_REQUIRED_FLAGS and its kin added. */
interface Context {
  readonly flags: readonly string[];
  readonly libraries: readonly string[];
  readonly headers: readonly string[];
  readonly keep: (source: string, isCxx: boolean) => string;
}

interface Kind {
  readonly command: RegExp;
  /** Which argument names the variable. */
  readonly result: number;
  readonly probe: (args: readonly string[], context: Context, isCxx: boolean) => string[];
}

const list = (arg = ''): string[] => itemsOf([arg]);

const KINDS: readonly Kind[] = [
  {
    command: /^check_include_file(?:s|_cxx)?$/,
    result: 1,
    probe: ([headers], { flags }) => ['header', ...list(headers), ...flags],
  },
  {
    command: /^check_(?:cxx_)?symbol_exists$/,
    result: 2,
    probe: ([name = '', headers], { flags, libraries }) => ['symbol', name, ...list(headers), ...flags, ...libraries],
  },
  {
    command: /^check_function_exists$/,
    result: 1,
    probe: ([name = ''], { libraries }) => ['library', 'c', name, ...libraries],
  },
  {
    command: /^check_library_exists$/,
    result: 3,
    probe: ([library = '', name = ''], { libraries }) => ['library', library, name, ...libraries],
  },
  {
    command: /^check_type_size$/,
    result: 1,
    probe: ([type = ''], { flags, headers }) => ['sizeof', type, ...headers, ...flags],
  },
  {
    command: /^check_struct_has_member$/,
    result: 3,
    probe: ([type, member, headers], { flags }) => [
      'holds',
      `sizeof((${type} *)0)->${member}`,
      ...list(headers),
      ...flags,
    ],
  },
  { command: /^test_big_endian$/, result: 0, probe: () => ['holds', '__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__'] },
  {
    command: /^check_(?:c|cxx)_compiler_flag$/,
    result: 1,
    probe: ([flags]) => ['flag', ...list(flags).flatMap(splitWords)],
  },
  {
    command: /^check_(?:c|cxx)_source_compiles$/,
    result: 1,
    probe: ([source = ''], { flags, libraries, keep }, isCxx) => ['links', keep(source, isCxx), ...flags, ...libraries],
  },
];

/** `check_source_compiles(C …)` is `check_c_source_compiles(…)`. */
function withLanguageInName(call: Call): Call {
  const [, rest] = /^check_(source_compiles|compiler_flag)$/.exec(call.command) ?? [];
  const [language = '', ...args] = call.args;
  return rest ? { ...call, command: `check_${language.toLowerCase()}_${rest}`, args } : call;
}

function contextOf(draft: Draft, name: string, start: Call, tried: Call | undefined): Context {
  const items = itemsOf(tried?.args ?? []);
  const after = (keyword: string): string[] => {
    const rest = items.includes(keyword) ? items.slice(items.indexOf(keyword) + 1) : [];
    return rest.slice(0, rest.findIndex((item) => /^[A-Z]+_[A-Z_]+$/.test(item)) >>> 0);
  };
  const isEverywhere = (flag: string): boolean =>
    draft.targets.every(({ units }) => units.every(({ flags }) => flags.includes(flag)));
  const more = items.flatMap((item) => /^-DCOMPILE_DEFINITIONS:STRING=(.*)/.exec(item)?.[1] ?? []);
  const included = draft.trace.calls
    .slice(start.index, tried?.index ?? 0)
    .flatMap(({ args }) => /^#include "(.*)"/.exec(args[2] ?? '')?.[1] ?? []);
  return {
    flags: [...after('COMPILE_DEFINITIONS'), ...more]
      .flatMap(splitWords)
      .filter((flag) => /^-[^/]*$/.test(flag) && flag !== `-D${name}` && !isEverywhere(flag)),
    libraries: after('LINK_LIBRARIES').flatMap((item) => (/[/:]/.test(item) ? [] : item.replace(/^(?!-)/, '-l'))),
    headers: unique(included),
    keep: (source, isCxx) => draft.keep(`checks/${name}.${isCxx ? 'cc' : 'c'}`, Buffer.from(`${source.trim()}\n`)),
  };
}

/** By the name of the variable. Of several checks for one, the last counts. */
export function findChecks(draft: Draft): Map<string, Check> {
  const { cache } = draft.report.debug;
  const tries = draft.trace.all('try_compile');
  const checks = new Map<string, Check>();
  for (const call of draft.trace.calls.filter(({ command, isOwn }) => isOwn && /^(?:check|test)_/.test(command))) {
    const { command, args } = withLanguageInName(call);
    const kind = KINDS.find((each) => each.command.test(command));
    const name = kind && args[kind.result];
    // CMake skips a check whose answer it has.
    const tried =
      name &&
      tries.find(({ args: [result = ''], index }) => index > call.index && [name, `HAVE_${name}`].includes(result));
    if (!name || (!tried && checks.has(name))) continue;
    const isCxx = command.includes('cxx') || itemsOf(args).join().includes('LANGUAGE,CXX');
    const words = (): string[] => {
      const probe = kind.probe(args, contextOf(draft, name, call, tried || undefined), isCxx);
      return [...(isCxx && probe[0] !== 'links' ? ['c++'] : []), ...probe].map(word);
    };
    const answer = isFalse(cache.get(name)) ? '0' : (cache.get(name) ?? '');
    const isSize = command === 'check_type_size';
    checks.set(name, { answer: isSize || answer === '0' ? answer : '1', words });
    if (isSize) checks.set(`HAVE_${name}`, { answer, words });
  }
  return checks;
}
