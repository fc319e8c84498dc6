/** Each flag, macro and header directory once, at the widest place where it holds. */

import fs from 'node:fs';
import { addTo, unique } from '../../base/lists.js';
import { joinPath } from '../../base/paths.js';
import { operand } from '../../base/shell.js';
import { languageOf } from '../../graph/languages.js';
import { line } from '../lines.js';
import { stemOf } from '../names.js';
import type { Draft } from './draft.js';
import { fileWords } from './file-words.js';
import { directoryOf, subjectOf, THEN } from './flag-words.js';
import type { Generated } from './generated.js';
import type { Links } from './links.js';
import { pathWord } from './paths.js';
import { byConfig, type Config, CONFIGS, type Setting, type Target, type Unit } from './targets.js';
import { shellWord, word } from './words.js';

interface Place {
  /** Undefined for the whole project. */
  readonly target?: Target;
  readonly isExported?: boolean;
  readonly config: Config | undefined;
  readonly variable: string;
  readonly units: readonly Unit[];
}

const OF_ONE_LANGUAGE = /^-(?:std=|x\0)/;

function shellFlag(flag: string): string {
  return word(flag.split(THEN).map(shellWord).join(' '));
}

export class Flags {
  /** For the whole project. */
  readonly settings: Setting[] = [];
  private readonly perFile = new Map<Unit, string[]>();
  private readonly units: readonly Unit[];
  /** Each target and its dependents. */
  private readonly users = new Map<Target, Target[]>();
  private readonly holders = new Map<string, Set<Unit>>();
  private readonly declared = new Map<Target, { open: string[]; closed: string[] }>();

  constructor(
    private readonly draft: Draft,
    links: Links,
    private readonly generated: Generated,
  ) {
    this.units = draft.targets.flatMap(({ units }) => units);
    for (const target of draft.targets) {
      for (const other of target.reached()) addTo(this.users, other, target);
      const isKnown = links.fromPackages(target);
      const ours = new Map(
        unique(target.units.flatMap(({ flags }) => flags)).map((flag) => [
          flag,
          isKnown(flag) ? undefined : this.ours(flag, target),
        ]),
      );
      for (const unit of target.units)
        for (const flag of unit.flags.flatMap((each) => ours.get(each) ?? []))
          this.holders.set(flag, (this.holders.get(flag) ?? new Set<Unit>()).add(unit));
      this.declared.set(target, {
        open: this.given(target, ['PUBLIC', 'INTERFACE']),
        closed: this.given(target, ['PRIVATE']),
      });
    }
  }

  write(): void {
    for (const [flag, holders] of this.holders) this.place(flag, holders);
    for (const target of this.draft.targets) {
      // A library of headers that nothing here uses.
      if (target.type === 'INTERFACE_LIBRARY' && this.users.get(target)?.every(({ units }) => units.length === 0))
        for (const flag of this.declared.get(target)?.open ?? [])
          this.add(flag, { target, isExported: true, config: undefined, variable: 'FLAGS', units: [] });
      this.writeSources(target);
    }
  }

  /** The flag as the description has it, if it does. */
  private ours(flag: string, target: Target): string | undefined {
    const { paths, report } = this.draft;
    const directory = directoryOf(flag);
    if (flag === '-fPIE' || (flag === '-fPIC' && /^(?:SHARED|MODULE)/.test(target.type))) return undefined;
    if (directory === undefined) {
      const [first, file] = flag.split(THEN);
      const name = file && (this.generated.outputFor(file)?.name ?? paths.inSource(file));
      return name ? `${first}${THEN}${name}` : paths.portable(flag);
    }
    if (paths.isOutside(directory)) return void target.local.add(`add FLAGS ${shellFlag(flag)}`);
    // Rave adds the folders of generated files itself.
    const inside = paths.inSource(joinPath('/', directory));
    const exists = inside !== undefined && fs.existsSync(`${report.folders.root}/${inside}`);
    return exists ? flag.slice(0, -directory.length) + operand(inside) : undefined;
  }

  /** What the project gives the target itself, after these keywords. */
  private given(target: Target, keywords: readonly string[]): string[] {
    const { trace, paths } = this.draft;
    const directories = trace
      .given('target_include_directories', target.name, keywords)
      .map((each) => (each.startsWith('$<') ? each : joinPath(trace.directoryOf(target.name), each)))
      .flatMap((each) => (paths.inSource(each) === undefined ? [] : `-I${each}`));
    const macros = trace
      .given('target_compile_definitions', target.name, keywords)
      .map((each) => each.replace(/^(?:-D)?/, '-D'));
    const options = trace.given('target_compile_options', target.name, keywords);
    const plain = [...directories, ...macros, ...options].filter((flag) => !flag.includes('$<'));
    return unique(plain.flatMap((flag) => this.ours(flag, target) ?? []));
  }

  private mayExport(flag: string, target: Target): boolean {
    const { open = [], closed = [] } = this.declared.get(target) ?? {};
    if (open.includes(flag.replace(`-isystem${THEN}`, '-I'))) return true;
    // `include` is the plain way to say it.
    return flag.startsWith('-I') && target.units.length > 0 && (target.type === 'EXECUTABLE' || !closed.includes(flag));
  }

  /** Not a macro, which the compiler would warn of, and not by an export, which comes before all the rest. */
  private isOverruled(flag: string, units: readonly Unit[]): boolean {
    const overrules = (other: string): boolean => subjectOf(other) === subjectOf(flag);
    const isExported = [...this.declared.values()].some(({ open }) => open.some(overrules));
    const isRival = (other: string): boolean =>
      overrules(other) && (this.holders.get(other)?.size ?? 0) < (this.holders.get(flag)?.size ?? 0);
    return !/^-[DU]/.test(flag) && !isExported && units.every(({ flags }) => flags.some(isRival));
  }

  private place(flag: string, holders: ReadonlySet<Unit>): void {
    const targets = unique([...holders].map(({ target }) => target));
    const variables = unique([...holders].flatMap(({ variable }) => variable ?? []));
    const within = (units: readonly Unit[], where: Pick<Place, 'target' | 'isExported'>): Place[] =>
      [undefined, ...CONFIGS].flatMap((config) =>
        [...(OF_ONE_LANGUAGE.test(flag) ? [] : ['FLAGS']), ...variables].flatMap((variable) => {
          const covered = units.filter(
            (unit) => (config ?? unit.config) === unit.config && ['FLAGS', unit.variable].includes(variable),
          );
          const others = covered.filter((unit) => !holders.has(unit));
          // Lines for the whole project come first, so the few that differ can overrule them.
          const holds =
            others.length === 0 ||
            (!where.target && !config && others.length * 2 < covered.length && this.isOverruled(flag, others));
          return covered.length > 0 && holds ? { ...where, config, variable, units: covered } : [];
        }),
      );
    const exported = this.draft.targets
      .filter((target) => this.mayExport(flag, target))
      .flatMap((target) =>
        within(this.users.get(target)?.flatMap(({ units }) => units) ?? [], { target, isExported: true }),
      )
      // That it holds for all the users' sources in one language is chance.
      .filter(({ variable }) => variable === 'FLAGS' || OF_ONE_LANGUAGE.test(flag));
    const own = targets.flatMap((target) => within(target.units, { target }));
    // Of places that are equally wide, the first is taken.
    const places = [...exported, ...within(this.units, {}), ...own].sort((a, b) => b.units.length - a.units.length);

    const taken: Place[] = [];
    const cover = new Map<Unit, number>();
    const count = ({ units }: Place, step: number): void =>
      units.forEach((unit) => cover.set(unit, (cover.get(unit) ?? 0) + step));
    for (const place of places) {
      if (!place.units.some((unit) => holders.has(unit) && !cover.has(unit))) continue;
      count(place, 1);
      taken.push(place);
    }
    for (const place of taken) {
      // Narrower places that were needed anyway may have covered it.
      if (place.units.every((unit) => (cover.get(unit) ?? 0) > 1)) count(place, -1);
      else this.add(flag, place);
    }
    for (const unit of [...holders].filter((each) => !cover.has(each))) {
      if (this.generated.has(unit.file))
        this.add(flag, { target: unit.target, config: undefined, variable: unit.variable ?? 'FLAGS', units: [] });
      else addTo(this.perFile, unit, flag);
    }
  }

  private add(flag: string, { target, isExported, config, variable }: Place): void {
    const isInclude = flag.startsWith('-I') && variable === 'FLAGS' && (isExported || !target);
    const setting = isInclude
      ? { config, command: 'include', word: pathWord(joinPath('.', flag.slice(2))) }
      : { config, command: `${isExported ? 'export' : 'add'} ${variable}`, word: shellFlag(flag) };
    (target ?? this).settings.push(setting);
  }

  private writeSources(target: Target): void {
    const { paths, remarks, survey } = this.draft;
    const entries = (config: Config): string[] =>
      target.units.flatMap((unit) => {
        const file = paths.inSource(unit.file);
        if (unit.config !== config || this.generated.has(unit.file)) return [];
        if (file !== undefined && languageOf(file))
          return [file, ...(this.perFile.get(unit) ?? []).map(shellFlag)].join('\n');
        remarks.willNotBuild(
          paths.short(unit.file),
          `Left out, as it is ${file ? 'no kind of source that Rave compiles' : 'not in the project'}`,
        );
        return [];
      });
    // It goes first, so that targets which differ only in that file have the same line.
    const isNamesake = (file: string): number => Number(!file.startsWith('!') && stemOf(file) === target.name);
    const write = (some: readonly string[]): string[] => {
      const byFlags = new Map<string, string[]>();
      for (const [file = '', ...flags] of some.map((each) => each.split('\n'))) addTo(byFlags, flags.join('\n'), file);
      return [...byFlags].flatMap(([flags, files]) => {
        const words = fileWords(files, survey).sort((a, b) => isNamesake(b) - isNamesake(a));
        return line('sources', [...words, ...(flags ? flags.split('\n') : [])]);
      });
    };
    target.lines.sources.push(...byConfig(entries, write));
  }
}
