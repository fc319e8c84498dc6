/**
 * Which target makes each generated file, and under which name. CMake has one tree for them all, where Rave gives each
 * target a folder that its dependents search.
 */

import path from 'node:path';
import { unique } from '../../base/lists.js';
import { baseName, directoryName, isWithin } from '../../base/paths.js';
import { reach } from '../../base/walk.js';
import { languageOf } from '../../graph/languages.js';
import { isHeader } from '../../graph/model.js';
import { includesIn } from '../survey.js';
import type { CustomCommand } from './manifest.js';
import type { Draft } from './draft.js';
import { directoryOf, THEN } from './flag-words.js';
import { generateLine, type Output } from './generate-line.js';
import type { Links } from './links.js';
import type { Target } from './targets.js';
import type { Templates } from './templates.js';

const MAY_INCLUDE = /\.(?:in|y|yy|l|ll|re|rl)$/;

export class Generated {
  private readonly commands = new Map<string, CustomCommand>();
  private readonly outputs = new Map<string, Output>();
  private readonly carried = new Set<CustomCommand>();
  /** The names that `#include` lines have. */
  private readonly spellings: ReadonlySet<string>;
  /** The files that a generated one includes from its own place. */
  private readonly besideOthers: ReadonlySet<string>;
  /** Where each target's sources can find a header. */
  private readonly searched = new Map<Target, string[]>();
  private readonly included = new Map<Target, ReadonlySet<string>>();
  /** Targets that only make files, for several others. */
  private readonly shared: Target[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly links: Links,
    private readonly templates: Templates,
  ) {
    const { report, survey } = draft;
    for (const command of report.commands) for (const file of command.outputs) this.commands.set(file, command);
    const isCode = (file: string): boolean => Boolean(languageOf(file)) || isHeader(file) || MAY_INCLUDE.test(file);
    const inWritten = [...report.written].flatMap(([file, content]) =>
      isCode(file) ? includesIn(content.toString()).map((each) => ({ ...each, file })) : [],
    );
    const includes = [...survey.files.filter(isCode).flatMap((file) => survey.includes(file)), ...inWritten];
    this.besideOthers = new Set(inWritten.map(({ file, name }) => path.resolve(directoryName(file), name)));
    this.spellings = new Set(includes.map(({ name }) => name));
    for (const target of draft.targets) {
      const flags = unique(target.units.flatMap((unit) => unit.flags));
      const beside = target.units.map(({ file }) => directoryName(file));
      this.searched.set(target, unique([...flags.flatMap((flag) => directoryOf(flag) ?? []), ...beside]));
    }
  }

  has(file: string): boolean {
    return this.draft.report.written.has(file) || this.commands.has(file);
  }

  /** Whether a line for it has been written. */
  isMade(file: string): boolean {
    return this.outputs.has(file);
  }

  /** Writes the lines for all that is compiled or included. */
  writeForCompiles(): void {
    for (const file of [...this.draft.report.written.keys(), ...this.commands.keys()])
      if (this.compiling(file).length > 0 || this.namesOf(file).length > 0) this.outputFor(file);
  }

  /** Has the file made, if it is one that CMake makes. */
  outputFor = (file: string): Output | undefined => {
    const command = this.commands.get(file);
    if (!this.outputs.has(file) && command) this.writeCommand(command);
    else if (!this.outputs.has(file) && this.has(file)) this.writeTemplate(file);
    return this.outputs.get(file);
  };

  /** The same, for a line of this target, which then reaches the one that makes it. */
  nameIn(user: Target, file: string): string | undefined {
    const output = this.outputFor(file);
    if (output && output.owner !== user) user.requiresHeaders.add(output.owner);
    return output?.name;
  }

  /** The outputs of the commands that nothing has asked for. */
  unused(): string[] {
    return [...this.commands].flatMap(([file, command]) => (this.carried.has(command) ? [] : file));
  }

  private compiling(file: string): Target[] {
    return this.draft.targets.filter(({ units }) => units.some((unit) => unit.file === file));
  }

  /** The names by which targets include it, the most exact first. */
  private namesOf(file: string): { name: string; target: Target }[] {
    if (languageOf(file)) return [];
    const candidates = [...this.searched].flatMap(([target, directories]) => [
      ...directories.flatMap((each) => (isWithin(each, file) ? { target, name: path.relative(each, file) } : [])),
      ...(target.units.some(({ flags }) => flags.includes(`-include${THEN}${file}`))
        ? [{ target, name: baseName(file) }]
        : []),
    ]);
    // A tool may search the directory of what it makes, and must not wait for that.
    const all = candidates.filter(
      ({ target, name }) =>
        !this.commands.has(file) || this.waitsFor(target, file) || this.includedBy(target).has(name),
    );
    const spelled = all.filter(({ name }) => this.spellings.has(name));
    // A macro, or a file that is not made yet, may name it.
    const mayBeMeant = (name: string): boolean =>
      this.besideOthers.has(file) || (isHeader(name) && !name.includes('/'));
    const found = spelled.length > 0 ? spelled : all.filter(({ name }) => mayBeMeant(name));
    return found.sort((a, b) => b.name.length - a.name.length);
  }

  /** Whether CMake makes the file before it compiles the target. */
  private waitsFor(target: Target, file: string): boolean {
    const { targets, source } = this.draft.report.debug;
    const rule = `${this.commands.get(file)?.outputs[0]}.rule`;
    const before = reach([target.model.debug], (model) =>
      (model?.dependencies ?? []).map(({ id }) => targets.find((each) => each.id === id)),
    );
    return [...before].some((model) =>
      model?.sources.some((each) => [file, rule].includes(path.resolve(source, each.path))),
    );
  }

  /** The names that its sources may include, however indirectly. */
  private includedBy(target: Target): ReadonlySet<string> {
    const { survey, paths } = this.draft;
    let names = this.included.get(target);
    if (names) return names;
    const namesIn = (files: readonly string[]): string[] =>
      files.flatMap((file) => survey.includes(file).map(({ name }) => name));
    const starts = target.units
      .flatMap(({ file }) => this.commands.get(file)?.inputs ?? file)
      .flatMap((file) => paths.inSource(file) ?? []);
    this.included.set(target, (names = reach(namesIn(starts), (name) => namesIn(survey.named(baseName(name))))));
    return names;
  }

  /** The user that all the others reach anyway. */
  private commonAmong(users: readonly Target[]): Target | undefined {
    return users.find((owner) => users.every((other) => other.reached().has(owner)));
  }

  private sharedFor(name: string): Target {
    const isTaken = (owner: Target): boolean =>
      [...this.outputs.values()].some((each) => each.owner === owner && each.name === name);
    const free = this.shared.find((owner) => !isTaken(owner));
    if (!free) this.shared.push(this.draft.addTarget('configured'));
    return free ?? this.sharedFor(name);
  }

  private writeTemplate(file: string): void {
    const found = this.namesOf(file);
    const names = found.length > 0 ? unique(found.map(({ name }) => name)) : [baseName(file)];
    const users = unique(found.map(({ target }) => target));
    const [name = ''] = names;
    const compiling = this.compiling(file);
    for (const owner of compiling.length > 0 ? compiling : [this.commonAmong(users) ?? this.sharedFor(name)]) {
      for (const each of names) this.templates.make(owner, file, each);
      for (const user of users) if (user !== owner) user.requiresHeaders.add(owner);
      this.outputs.set(file, { owner, name });
    }
  }

  private writeCommand(command: CustomCommand): void {
    const { draft, links, outputFor } = this;
    const { outputs } = command;
    this.carried.add(command);
    const found = outputs.flatMap((file) => this.namesOf(file).map((each) => ({ ...each, file })));
    let base = found[0] ? found[0].file.slice(0, -found[0].name.length - 1) : directoryName(outputs[0] ?? '');
    while (!outputs.every((file) => isWithin(base, file)) && base !== '/') base = directoryName(base);

    const users = unique(found.map(({ target }) => target));
    const compiling = unique(outputs.flatMap((file) => this.compiling(file)));
    const own = (): Target => draft.addTarget(baseName(outputs[0] ?? '').replace(/\W/g, '_'));
    const owners = compiling.length > 0 ? compiling : [this.commonAmong(users) ?? own()];
    for (const owner of owners.toReversed()) {
      for (const file of outputs) this.outputs.set(file, { owner, name: path.relative(base, file) });
      const nameOf = (file: string): string | undefined => this.nameIn(owner, file);
      owner.lines.generating.push(generateLine(command, { draft, links, owner, base, outputFor, nameOf }));
    }
    for (const user of users)
      if (owners[0] && !owners.some((owner) => user.reached().has(owner))) user.requiresHeaders.add(owners[0]);
  }
}
