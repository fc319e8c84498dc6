/** The files that CMake wrote while it configured, and the lines that make them again. */

import { addTo } from '../../base/lists.js';
import { baseName } from '../../base/paths.js';
import { type Diagnostic, hasErrors } from '../../graph/diagnostic.js';
import { plainValue } from '../../graph/evaluate/expansion.js';
import { type Filled, fillTemplate } from '../../graph/evaluate/template.js';
import { block } from '../lines.js';
import { withoutComments } from '../survey.js';
import { type Check, findChecks } from './checks.js';
import type { Draft } from './draft.js';
import { findOptions, type Option } from './options.js';
import { pathWord, SOURCE_DIR } from './paths.js';
import type { Target } from './targets.js';
import type { Call } from './trace.js';
import { expanded, isFalse, shellWord, word } from './words.js';

interface Filling {
  /** Absolute. */
  readonly template: string;
  readonly values: Map<string, string>;
}

/** To set one of these for a template would change the build. */
const RAVES_OWN = new RegExp(
  `^(?:CC|CXX|AR|LAUNCHER|PKG_CONFIG|(?:C_|CXX_|LN_)?FLAGS|target|config|arch|dir|dirname|builddir|${SOURCE_DIR})$`,
);

/** By their outputs. */
function fillingsIn(calls: readonly Call[], written: ReadonlyMap<string, Buffer>): Map<string, Filling> {
  const fillings = new Map<string, Filling>();
  let values = new Map<string, string>();
  for (const { command, args } of calls) {
    const [first = '', second = ''] = args;
    if (command === 'rave_value') values.set(first, second);
    if (command !== 'rave_template') continue;
    // OUTPUT may be a directory.
    const output = written.has(second) ? second : `${second}/${baseName(first)}`;
    fillings.set(output, { template: first, values: (values = new Map<string, string>()) });
  }
  return fillings;
}

/** What Rave makes of a template with these values, if it can fill it in. */
function filled(file: string, content: Buffer, valueOf: (name: string) => string | undefined): Filled | undefined {
  const names = new Set(content.toString('latin1').match(/(?<=@|\$\{|define(?:01)?[ \t]+)\w+/g));
  const variables = new Map(
    [...names].flatMap((name) =>
      valueOf(name) === undefined ? [] : [[name, plainValue(valueOf(name) ?? '')] as const],
    ),
  );
  const diagnostics: Diagnostic[] = [];
  const result = fillTemplate(file, content.toString('latin1'), { variables, diagnostics });
  return hasErrors(diagnostics) ? undefined : result;
}

/** CMake has its own ideas of line ends and of the spaces in a directive, and also fills in those in comments. */
function isSameText(bytes: string | undefined, content: Buffer, isCode: boolean): boolean {
  const plain = (text: string): string =>
    (isCode ? withoutComments(text).replace(/^[ \t]*(?:#[ \t]*(\w+)[ \t]*)?/gm, '$1 ') : text)
      .replace(/\r\n/g, '\n')
      .trimEnd();
  return bytes !== undefined && plain(bytes) === plain(content.toString('latin1'));
}

export class Templates {
  /** The answer that each probe should give. */
  readonly answers = new Map<string, string>();
  private readonly fillings: ReadonlyMap<string, Filling>;
  private readonly inRelease: ReadonlyMap<string, Filling>;
  private readonly checks: ReadonlyMap<string, Check>;
  private readonly options: ReadonlyMap<string, Option>;
  private readonly offered = new Set<string>();
  /** The line that gives each of a target's variables its value. */
  private readonly assignments = new Map<Target, Map<string, string>>();
  /** The lines for the values that are others in a release build. */
  private readonly overrides = new Map<Target, string[]>();

  /** `doubted` are the checks whose probe has turned out to give another answer. */
  constructor(
    private readonly draft: Draft,
    private readonly doubted: ReadonlySet<string>,
  ) {
    this.checks = findChecks(draft);
    this.options = findOptions(draft);
    this.fillings = fillingsIn(draft.report.calls, draft.report.written);
    this.inRelease = fillingsIn(draft.report.releaseCalls, draft.report.written);
  }

  /** The project's file that this one is a copy of, from the root. */
  originalOf(file: string): string | undefined {
    const { survey, report, paths } = this.draft;
    const content = report.written.get(file);
    const template = paths.inSource(this.fillings.get(file)?.template ?? '');
    const namesakes = survey.named(baseName(file)).filter((each) => each !== paths.inSource(file));
    const nearest = namesakes.toSorted((a, b) => Number(file.endsWith(`/${b}`)) - Number(file.endsWith(`/${a}`)));
    return [template ?? [], nearest].flat().find((each) => content && survey.bytes(each)?.equals(content));
  }

  /** Has the target make the file, under this name. */
  make(target: Target, file: string, name: string): void {
    const { paths, report, remarks, survey } = this.draft;
    const content = report.written.get(file) ?? Buffer.alloc(0);
    const { template = '' } = this.fillings.get(file) ?? {};
    const own = paths.inSource(template);
    const bytes = own === undefined || report.written.has(template) ? undefined : survey.bytes(own);
    const lines = target.lines.generating;
    if (own && bytes && this.assign(target, own, bytes, file))
      return void lines.push(`configure ${word(own)} ${pathWord(name)}`);
    // Rave reads `${NAME}` only where a macro is defined.
    const respelled = Buffer.from(bytes?.toString('latin1').replace(/\$\{(\w+)\}/g, '@$1@') ?? '', 'latin1');
    if (own && bytes && this.assign(target, own, respelled, file)) {
      remarks.about(own, 'Copied to from-cmake/, with @NAME@ for ${NAME}');
      return void lines.push(`configure ${word(this.draft.keep(own, respelled))} ${pathWord(name)}`);
    }

    const text = content.toString('latin1');
    const portable = Buffer.from(
      expanded(paths.portable(text), (each) => `@${each}@`),
      'latin1',
    );
    const original = this.originalOf(file);
    if (original === undefined) remarks.about(name, 'Kept as CMake wrote it, in from-cmake/');
    const kept = original ?? this.draft.keep(name, portable);
    if (!portable.equals(content) || filled(kept, content, () => undefined)?.bytes === text)
      lines.push(`configure ${word(kept)} ${pathWord(name)}`);
    else lines.push(`generate ${pathWord(name)} ${pathWord(kept)} "cp \${in} \${out}"`);
  }

  /** The probes, and then the values that are fixed. */
  linesOf(target: Target): string[] {
    const all = [...new Set(this.assignments.get(target)?.values())].filter(Boolean);
    const overrides = block('config release', [...new Set(this.overrides.get(target))]);
    const fixed = all.filter((each) => !each.startsWith('probe '));
    return [
      ...all.filter((each) => !fixed.includes(each)),
      ...(fixed.length + overrides.length > 0 ? ['# As they came out in CMake:', ...fixed, ...overrides] : []),
    ];
  }

  optionLines(): string[] {
    return [...this.options].flatMap(([name, option]) => (this.offered.has(name) ? option.line : []));
  }

  fixedOptions(): string[] {
    return [...this.options].flatMap(([name, { isSwitch, chosen }]) =>
      isSwitch && !this.offered.has(name) ? `${name}=${chosen}` : [],
    );
  }

  /** Gives the target the template's variables, unless Rave would not make of it what CMake did. */
  private assign(target: Target, file: string, bytes: Buffer, output: string): boolean {
    const content = this.draft.report.written.get(output) ?? Buffer.alloc(0);
    const mentioned = new Set(bytes.toString('latin1').match(/(?<=@)\w+(?=@)|(?<=\$\{)\w+/g));
    const isCode = /^[ \t]*#[ \t]*cmakedefine/m.test(bytes.toString());
    // Rave has fewer words for "off".
    const fixed = (name: string, fillings = this.fillings): string | undefined => {
      const value = (fillings.get(output) ?? this.fillings.get(output))?.values.get(name);
      return mentioned.has(name) ? (value ?? '') : isFalse(value) ? undefined : value;
    };
    const names = filled(file, bytes, (name) => fixed(name))?.names;
    const holdsWith = (name: string, value: string | undefined): boolean =>
      isSameText(filled(file, bytes, (each) => (each === name ? value : fixed(each)))?.bytes, content, isCode);
    if (!names || !holdsWith('', undefined)) return false;

    const known = this.assignments.get(target) ?? new Map<string, string>();
    const fresh = [...names]
      // In `#undef NAME`, which CMake leaves alone.
      .filter(
        (name) => mentioned.has(name) || new RegExp(`cmakedefine(?:01)?\\s+${name}\\b`).test(bytes.toString('latin1')),
      )
      .map((name) => ({ name, ...this.sourceOf(name, fixed(name), (value) => holdsWith(name, value)) }));
    const clashes = ({ name, text }: (typeof fresh)[number]): boolean =>
      RAVES_OWN.test(name) || (known.get(name) ?? text) !== text;
    if (fresh.some(clashes)) return false;
    for (const { name, text, kind } of fresh) {
      known.set(name, text);
      const other = fixed(name, this.inRelease);
      if (kind === 'fixed' && other !== fixed(name)) addTo(this.overrides, target, this.lineFor(name, other ?? ''));
      if (kind === 'option') this.offered.add(name);
      if (kind === 'probe') this.answers.set(name, this.checks.get(name)?.answer ?? '');
    }
    this.assignments.set(target, known);
    return true;
  }

  private sourceOf(
    name: string,
    value: string | undefined,
    wouldDo: (value: string) => boolean,
  ): { kind: 'option' | 'probe' | 'fixed'; text: string } {
    const option = this.options.get(name);
    if (option?.isFree && wouldDo(option.answer)) return { kind: 'option', text: '' };
    const check = this.doubted.has(name) ? undefined : this.checks.get(name);
    if (check && wouldDo(check.answer)) return { kind: 'probe', text: `probe ${name} ${check.words().join(' ')}` };
    return { kind: 'fixed', text: value === undefined ? '' : this.lineFor(name, value) };
  }

  private lineFor(name: string, value: string): string {
    const { paths } = this.draft;
    const rows = paths.portable(value).split('\n');
    const [first = ''] = rows;
    // A script's `#!` line needs the program's whole path.
    if (paths.isOutside(value) && first === baseName(value)) return `probe ${name} program ${word(first)}`;
    const printing = `printf '%s\\n' ${rows.map(shellWord).join(' ')}`;
    return rows.length > 1 ? `capture_text ${name} ${word(printing)}` : `set ${name} ${word(first)}`;
  }
}
