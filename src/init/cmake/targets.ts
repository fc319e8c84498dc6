/** The targets of the description, while their lines are gathered. */

import path from 'node:path';
import { unique } from '../../base/lists.js';
import { reach } from '../../base/walk.js';
import { languageOf } from '../../graph/languages.js';
import type { CMakeTarget, FileApiReply } from '../../probing/cmake-file-api.js';
import { block } from '../lines.js';
import { flagsOf, THEN } from './flag-words.js';

export const CONFIGS = ['debug', 'release'] as const;
export type Config = (typeof CONFIGS)[number];

/** As in the compiler's `-x`. CMake also calls Objective-C sources C or CXX, and means no more by it. */
const LANGUAGES: Partial<Record<string, string>> = { C: 'c', CXX: 'c++' };

/** One source as CMake compiles it for one target in one config. */
export interface Unit {
  readonly target: Target;
  readonly config: Config;
  /** Absolute. */
  readonly file: string;
  /** The variable for its language's flags. */
  readonly variable: string | undefined;
  readonly flags: readonly string[];
}

/** One word of a line such as `add FLAGS`. */
export interface Setting {
  readonly config: Config | undefined;
  readonly command: string;
  readonly word: string;
}

export class Target {
  /** Undefined for those that CMake does not build. */
  readonly model: Partial<Record<Config, CMakeTarget>> = {};
  readonly units: Unit[] = [];
  /** What CMake lists as its sources, compiled or not. */
  readonly listed = new Set<string>();
  /** Where CMake would put its product. */
  artifact: string | undefined;
  readonly requires = new Set<Target>();
  readonly requiresHeaders = new Set<Target>();
  readonly settings: Setting[] = [];
  /** In the order in which they are written, after its requirements and flags. */
  readonly lines: Record<'generating' | 'sources' | 'linking' | 'product' | 'tests' | 'installing', string[]> = {
    generating: [],
    sources: [],
    linking: [],
    product: [],
    tests: [],
    installing: [],
  };
  /** Lines with paths of this machine, for local.rave. */
  readonly local = new Set<string>();

  constructor(
    readonly name: string,
    readonly type: CMakeTarget['type'],
  ) {}

  add(config: Config, model: CMakeTarget, { source }: FileApiReply, build: string): void {
    this.model[config] = model;
    const files = model.sources.map((each) => path.resolve(source, each.path));
    for (const file of files) this.listed.add(file);
    if (this.type !== 'OBJECT_LIBRARY') this.artifact ??= path.resolve(build, model.artifacts?.[0]?.path ?? '');
    for (const group of model.compileGroups ?? []) {
      const common = flagsOf(group);
      const wanted = LANGUAGES[group.language];
      for (const file of group.sourceIndexes.flatMap((index) => files[index] ?? [])) {
        const language = languageOf(file);
        // A source's LANGUAGE property wins over its ending.
        const flags =
          wanted && /^c(?:\+\+)?$/.test(language?.name ?? '') && wanted !== language?.name
            ? unique([...common, `-x${THEN}${wanted}`])
            : common;
        if (!file.includes('/cmake_pch.'))
          this.units.push({ target: this, config, file, variable: language?.flags, flags });
      }
    }
  }

  /** Its product can be run or loaded. */
  isLoadable(): boolean {
    return /^(?:EXECUTABLE|SHARED|MODULE)/.test(this.type);
  }

  /** Itself, and all whose headers and exports it gets. */
  reached(): Set<Target> {
    return reach<Target>([this], ({ requires, requiresHeaders }) => [...requires, ...requiresHeaders]);
  }

  /** Itself, and all that bring something to its link. A shared library keeps what it links. */
  linked(): Set<Target> {
    return reach<Target>([this], (each) => (each === this || each.type !== 'SHARED_LIBRARY' ? each.requires : []));
  }
}

/** What both configs have comes first, and the rest in their blocks. */
export function byConfig<T>(itemsOf: (config: Config) => readonly T[], write: (items: T[]) => string[]): string[] {
  const all = CONFIGS.map((config) => new Set(itemsOf(config)));
  const isCommon = (item: T): boolean => all.every((items) => items.has(item));
  return [
    ...write([...(all[0] ?? [])].filter(isCommon)),
    ...CONFIGS.flatMap((config, at) =>
      block(`config ${config}`, write([...(all[at] ?? [])].filter((item) => !isCommon(item)))),
    ),
  ];
}
