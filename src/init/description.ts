/** The groups as the text of a default.rave. */

import path from 'node:path';
import { addTo, unique } from '../base/lists.js';
import { baseName, directoryName } from '../base/paths.js';
import { quote } from '../base/shell.js';
import { PLATFORMS } from '../emit/platform.js';
import { spell } from '../graph/syntax/lexer.js';
import type { Group, Groups } from './grouping.js';
import type { Search } from './includes.js';
import { block, blockOf, line, LOCAL_SETTINGS, paragraphs } from './lines.js';
import { namesSystem, stemOf, systemOf } from './names.js';
import { literally, patternsFor } from './patterns.js';
import type { Survey } from './survey.js';
import { frameworkOf, librariesFor } from './system-headers.js';
import { cxxStandard, searchFlags, type Unit } from './units.js';

const SYSTEMS = [undefined, ...Object.keys(PLATFORMS).sort()];

function onlyOn(system: string | undefined, lines: readonly string[]): readonly string[] {
  return system === undefined ? lines : block(`platform ${system}`, lines);
}

export class Description {
  /** The targets' names: the programs first, in order. */
  readonly names: string[] = [];
  /** For each program that only one platform has so far, that platform. */
  private readonly systems = new Map<string, string | undefined>();
  private readonly project: string;
  private readonly all: readonly string[];
  private library: { name: string; searches: readonly Search[]; libraries: readonly string[] } | undefined;

  /** `offered` is where the library's public headers are. */
  constructor(
    survey: Survey,
    private readonly groups: Groups,
    private readonly offered: readonly Search[],
  ) {
    this.project =
      path
        .basename(survey.root)
        .replace(/(?<=.)-v?\d[\w.+~]*$/, '')
        .replace(/\p{Cc}/gu, '_') || 'main';
    this.all = [...survey.sources, ...survey.skipped];
  }

  text(): string {
    const { library, programs, tests } = this.groups;
    const units = [...library, ...[...programs, ...tests].flatMap(({ mains, parts }) => [...mains, ...parts])];
    const programNames = programs.flatMap(({ mains }) => mains).map((main) => this.programName(main));
    return paragraphs([
      [
        'add FLAGS -Wall',
        ...line('add CXX_FLAGS', units.some(({ isCxx }) => isCxx) ? [cxxStandard(units)] : []),
        ...onlyOn('linux', [
          ...(units.some(({ trial }) => trial?.needsGnuSource) ? ['add C_FLAGS -D_GNU_SOURCE'] : []),
          ...(units.some(({ trial }) => trial?.needsLibcxx)
            ? ['add CXX_FLAGS -stdlib=libc++', 'add LN_FLAGS -stdlib=libc++']
            : []),
        ]),
      ],
      block('config debug', ['add FLAGS -g']),
      block('config release', ['add FLAGS "-O2 -DNDEBUG"']),
      this.libraryTarget(),
      ...this.programTargets(programNames),
      ...tests.map((each) => this.testTarget(each)),
      LOCAL_SETTINGS,
    ]);
  }

  /** The first of these that is free, or else the last with a number. */
  private claim(...wishes: string[]): string {
    let name = wishes.find((wish) => !this.names.some((taken) => taken.toLowerCase() === wish.toLowerCase()));
    for (let count = 2; name === undefined || this.names.includes(name); count++) name = `${wishes.at(-1)}${count}`;
    this.names.push(name);
    return name;
  }

  /** A program that each platform has its own `main` for has one name. */
  private programName({ path: file, system }: Unit): string {
    const folders = directoryName(file).split('/');
    const folder =
      folders.findLast((name) => !/^(?:\.|src|sources?)$/.test(name) && !namesSystem(name)) ?? this.project;
    const stem = stemOf(file).replace(/[_-]([a-z]+)$/, (whole, last: string) => (namesSystem(last) ? '' : whole));
    const wishes = stem === 'main' ? [folder] : [stem, `${folder}-${stem}`];
    const twin = wishes.find((wish) => system && this.systems.get(wish) && this.systems.get(wish) !== system);
    const name = twin ?? this.claim(...wishes);
    this.systems.set(name, twin ? undefined : system);
    return name;
  }

  private libraryTarget(): string[] {
    const { library: units, programs, tests } = this.groups;
    if (units.length === 0 && (programs.length > 0 || this.offered.length === 0)) return [];
    const base = this.project.replace(/^lib(?=..)/, '');
    const name = this.claim(this.project, `lib${base}`);
    const users = [...programs, ...tests].flatMap(({ mains }) => mains).flatMap((unit) => unit.searches);
    const isOurs = ({ directory }: Search): boolean => units.some(({ path }) => directoryName(path) === directory);
    const searches = unique([...this.offered, ...units.flatMap((unit) => unit.searches), ...users.filter(isOurs)]);
    const lines = this.contents({ sources: units }, searches, 'export');
    const libraries = librariesFor(units.flatMap(({ foreign, system }) => (system ? [] : foreign)));
    this.library = { name, searches, libraries };
    return block(`target ${spell(name)}`, [...lines, ...(units.length > 0 ? [`static_library ${spell(base)}`] : [])]);
  }

  /** Programs that differ only by their name share a block. */
  private programTargets(names: readonly string[]): (readonly string[])[] {
    const alike = new Map<string, { name: string; system: string | undefined; alone: string[]; shared: string[] }[]>();
    this.groups.programs.forEach(({ mains, parts }, index) => {
      const [main] = mains;
      const name = names[index] ?? '';
      if (!main) return;
      // The platform block goes around the whole target.
      const sources = [main, ...parts].map((unit) =>
        unit.system === main.system ? { ...unit, system: undefined } : unit,
      );
      const alone = [...this.user({ sources }), 'executable "${target}"'];
      const namesake = /^[\w-]+$/.test(name) && new RegExp(`(?<=[ /])${name}(?=[./])`, 'g');
      const shared = alone.map((each) =>
        namesake && /^sources [^'\\]*$/.test(each) ? each.replace(namesake, '${target}') : each,
      );
      addTo(alike, [main.system, ...shared].join('\n'), { name, system: main.system, alone, shared });
    });
    return [...alike.values()].map((all) => {
      const lines = (all.length > 1 ? all[0]?.shared : all[0]?.alone) ?? [];
      const names = all.map(({ name }) => spell(name));
      return onlyOn(all[0]?.system, blockOf('target', names, lines));
    });
  }

  private testTarget({ mains, parts }: Group): string[] {
    const name = this.claim(
      'tests',
      `${baseName(directoryName(mains[0]?.path ?? '')).replace(/^\.$/, this.project)}-tests`,
    );
    return block(`target ${spell(name)}`, this.user({ sources: parts, tests: mains }));
  }

  /** The lines of a target that uses the library. */
  private user(files: Readonly<Record<string, readonly Unit[]>>): string[] {
    const searches = unique(
      Object.values(files)
        .flat()
        .flatMap((unit) => unit.searches),
    );
    return [
      ...line('require', this.library ? [spell(this.library.name)] : []),
      ...this.contents(
        files,
        searches.filter((search) => !this.library?.searches.includes(search)),
        'add',
      ),
    ];
  }

  /** `files` are by command. What only one platform has goes in its block. */
  private contents(
    files: Readonly<Record<string, readonly Unit[]>>,
    searches: readonly Search[],
    adding: string,
  ): string[] {
    const librariesOf = (units: readonly Unit[]): string[] => librariesFor(units.flatMap(({ foreign }) => foreign));
    const units = Object.values(files).flat();
    const everywhere = librariesOf(units.filter(({ system }) => !system));
    return SYSTEMS.flatMap((system) => {
      const own = units.filter((unit) => unit.system === system);
      const here = searches.filter(({ directory }) => systemOf(`${directory}/`) === system);
      const careful = here.filter(({ flag }) => flag !== '-I');
      const has = (name: string): boolean =>
        (this.library?.libraries.includes(name) ?? false) || (system !== undefined && everywhere.includes(name));
      const frameworks =
        system === 'linux' ? [] : own.flatMap(({ foreign }) => foreign.flatMap((name) => frameworkOf(name) ?? []));
      return onlyOn(system, [
        ...line(
          'include',
          here.filter(({ flag }) => flag === '-I').map(({ directory }) => spell(literally(directory))),
        ),
        ...careful.flatMap((search) => [
          "# Not 'include', which would hide a system header.",
          `${adding} FLAGS ${spell(searchFlags(search).map(quote).join(' '))}`,
        ]),
        ...Object.entries(files).flatMap(([command, all]) =>
          line(
            command,
            patternsFor(
              all.flatMap((unit) => (unit.system === system ? unit.path : [])),
              this.all,
            ),
          ),
        ),
        ...line(
          'libraries',
          librariesOf(own).filter((name) => !has(name)),
        ),
        ...line('frameworks', unique(frameworks)),
      ]);
    });
  }
}
