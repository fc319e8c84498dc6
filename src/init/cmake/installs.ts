/** CMake's install rules as `install`, `pkgconfig` and `cmake_package` lines. */

import path from 'node:path';
import { addTo, unique } from '../../base/lists.js';
import { baseName, directoryName, isWithin, joinPath } from '../../base/paths.js';
import type { Installer } from '../../probing/cmake-file-api.js';
import { line } from '../lines.js';
import type { Draft } from './draft.js';
import { fileWords } from './file-words.js';
import type { Generated } from './generated.js';
import type { Links } from './links.js';
import { pathWord } from './paths.js';
import type { Target } from './targets.js';
import type { Templates } from './templates.js';
import { itemsOf } from './trace.js';
import { word } from './words.js';

const PACKAGE_FILE = /^(.*?)(?:Config|-config)\.cmake$/;

/** The code model does not have the patterns of `install(DIRECTORY)`, so they come from the trace. */
function filterOf({ trace }: Draft, directory: string): (file: string) => boolean {
  const isMeant = (item: string): boolean =>
    `${directory}/`.endsWith(`/${joinPath('.', item).replace(/^\/|^(?:\.\.\/)+/, '')}/`);
  const calls = trace.own('install').map(({ args }) => itemsOf(args));
  const items =
    calls.find(([kind, ...rest]) => kind === 'DIRECTORY' && rest.slice(0, rest.indexOf('DESTINATION')).some(isMeant)) ??
    [];
  const rules = items.flatMap((item, at) => {
    const text = items[at + 1] ?? '';
    const glob = text
      .replace(/[.+^$(){}|\\]/g, '\\$&')
      .replace(/\*/g, '[^/]*')
      .replace(/\?/g, '[^/]');
    const pattern = item === 'PATTERN' ? `/${glob}$` : item === 'REGEX' ? text : undefined;
    return pattern === undefined ? [] : { pattern: new RegExp(pattern), excludes: items[at + 2] === 'EXCLUDE' };
  });
  const above = (file: string): string[] =>
    file.length > directory.length ? [file, ...above(directoryName(file))] : [];
  return (file) =>
    !rules.some(({ pattern, excludes }) => excludes && above(file).some((each) => pattern.test(each))) &&
    (!items.includes('FILES_MATCHING') || rules.some(({ pattern }) => pattern.test(file)));
}

export class Installs {
  private readonly installers: readonly Installer[];
  /** The project's own files, by where they go. */
  private readonly plain = new Map<string, string[]>();
  private readonly made = new Map<Target, Map<string, string[]>>();
  private readonly installed: Target[];
  private holder: Target | undefined;

  constructor(
    private readonly draft: Draft,
    private readonly links: Links,
    private readonly generated: Generated,
    private readonly templates: Templates,
  ) {
    const { release, byDefault, folders } = draft.report;
    this.installers = release.installers.filter(
      ({ isExcludeFromAll, directory }) =>
        !isExcludeFromAll && byDefault.has(path.resolve(folders.build, directory, 'all')),
    );
    this.installed = unique(this.installers.flatMap(({ targetId }) => draft.find(targetId) ?? []));
  }

  write(): void {
    const { draft, installers } = this;
    const products = new Map<Target, string>();
    for (const installer of installers) {
      const target = draft.find(installer.targetId);
      const destination = this.inPrefix(installer.destination ?? '.');
      if (installer.type === 'export') this.writePackage(installer);
      else if (!/^(?:target|file|directory|fileSet)$/.test(installer.type))
        draft.remarks.about(`install(${installer.type.toUpperCase()})`, 'Not carried over');
      else if (destination === undefined)
        for (const [from] of this.pairsOf(installer))
          draft.remarks.about(draft.paths.short(from), 'Not installed, as its place is outside the prefix');
      else if (installer.type !== 'target')
        for (const [from, to] of this.filesOf(installer)) this.addFile(from, joinPath(destination, to));
      else if (target) products.set(target, destination);
    }
    for (const [target, destination] of products)
      target.lines.installing.unshift(`install @${target.name} ${word(destination)}`);
    for (const [destination, files] of this.plain) {
      const made = this.made.get(this.main());
      const words = [...fileWords(files, draft.survey), ...(made?.get(destination) ?? []).map(pathWord)];
      made?.delete(destination);
      this.main().lines.installing.push(...line('install', [...words, word(destination)]));
    }
    for (const [owner, all] of this.made)
      for (const [destination, names] of all)
        owner.lines.installing.push(...line('install', [...names.map(pathWord), word(destination)]));
  }

  /** The target for the lines that belong to none. */
  private main(): Target {
    const { installed, draft } = this;
    return (this.holder ??=
      installed.find(({ type }) => type !== 'EXECUTABLE') ??
      draft.targets.find(({ type }) => type === 'INTERFACE_LIBRARY') ??
      installed[0] ??
      draft.addTarget(draft.project, 'installed_files'));
  }

  private inPrefix(destination: string): string | undefined {
    const prefix = this.draft.report.release.cache.get('CMAKE_INSTALL_PREFIX') ?? '/';
    const inside = path.relative(prefix, path.resolve(prefix, destination));
    return isWithin('..', inside) ? undefined : inside || '.';
  }

  private pairsOf({ type, paths = [] }: Installer): [from: string, to: string][] {
    const { source } = this.draft.report.release;
    return paths.map((each) =>
      typeof each === 'string'
        ? [path.resolve(source, each), type === 'fileSet' ? each : baseName(each)]
        : [path.resolve(source, each.from), each.to],
    );
  }

  private filesOf(installer: Installer): [from: string, to: string][] {
    const { draft } = this;
    const pairs = this.pairsOf(installer);
    if (installer.type === 'fileSet') {
      const bases = (installer.fileSetDirectories ?? []).map((each) => path.resolve(draft.report.release.source, each));
      return pairs.map(([from]) => [
        from,
        path.relative(bases.find((each) => isWithin(each, from)) ?? directoryName(from), from),
      ]);
    }
    if (installer.type !== 'directory') return pairs;
    const { copy } = draft.report.folders;
    const all = unique([...draft.survey.files.map((file) => `${copy}/${file}`), ...draft.report.written.keys()]);
    return pairs.flatMap(([from, to]) => {
      const files = all.filter((file) => isWithin(from, file)).filter(filterOf(draft, from));
      if (files.length === 0) draft.remarks.about(draft.paths.short(from), 'Not installed, as nothing makes it');
      return files.map((file): [string, string] => [file, joinPath(to, path.relative(from, file))]);
    });
  }

  private addFile(from: string, to: string): void {
    const { draft, generated } = this;
    const content = draft.report.written.get(from)?.toString();
    if (content !== undefined && to.endsWith('.pc') && this.writePkgConfig(baseName(to).slice(0, -3), content)) return;
    // `cmake_package` writes these.
    if (content !== undefined && to.endsWith('.cmake')) {
      if (!this.installers.some(({ type }) => type === 'export'))
        draft.remarks.about(baseName(to), "Not installed; 'cmake_package' can write one");
      return;
    }
    const original = this.templates.originalOf(from);
    const output = original === undefined ? generated.outputFor(from) : undefined;
    const name = original ?? output?.name ?? draft.paths.inSource(from);
    const owner = output && (this.main().reached().has(output.owner) ? this.main() : output.owner);
    if (name === undefined) return draft.remarks.about(draft.paths.short(from), 'Not installed, as nothing makes it');
    if (baseName(name) !== baseName(to))
      return void (owner ?? this.main()).lines.installing.push(`install_as ${pathWord(name)} ${word(to)}`);
    if (!owner) return addTo(this.plain, directoryName(to), name);
    const all = this.made.get(owner) ?? new Map<string, string[]>();
    this.made.set(owner, all);
    if (!all.get(directoryName(to))?.includes(name)) addTo(all, directoryName(to), name);
  }

  private writePkgConfig(name: string, content: string): boolean {
    const field = (key: string): string => new RegExp(`^${key}:[ \t]*(.*)`, 'm').exec(content)?.[1]?.trim() ?? '';
    const named = field('Libs').split(/\s+/);
    const isNamed = (target: Target): boolean =>
      named.includes(baseName(this.links.productPath(target)).replace(/^lib(.*)\.\w+$/, '-l$1'));
    const owner = this.installed.find(isNamed) ?? this.main();
    if (!/^[\w.+~-]+$/.test(field('Version'))) return false;
    owner.lines.installing.push(`pkgconfig ${[name, field('Version'), field('Description')].map(word).join(' ')}`);
    return true;
  }

  private writePackage({ exportTargets = [], exportName, destination = '' }: Installer): void {
    const { draft, installers } = this;
    const beside = installers.filter((each) => each.destination === destination).flatMap((each) => this.pairsOf(each));
    const name = beside.map(([, to]) => PACKAGE_FILE.exec(baseName(to))?.[1]).find(Boolean) ?? draft.project;
    const versions = beside.map(
      ([from]) => /PACKAGE_VERSION "?([\d.]+)/.exec(draft.report.written.get(from)?.toString() ?? '')?.[1],
    );
    const version = versions.find(Boolean) ?? draft.report.release.cache.get('CMAKE_PROJECT_VERSION') ?? '0';
    const rules = draft.trace.own('install').map(({ args }) => itemsOf(args));
    const rule = rules.find(([kind, name]) => kind === 'EXPORT' && name === exportName) ?? [];
    const namespace = rule.find((_, at) => rule[at - 1] === 'NAMESPACE') ?? '';
    const text = `cmake_package ${word(name)} ${word(version)}`;
    for (const { id } of exportTargets) {
      const target = draft.find(id) ?? draft.find(id.split('::')[0]);
      if (!target || target.type === 'EXECUTABLE' || target.lines.installing.includes(text)) continue;
      target.lines.installing.push(text);
      const theirs = namespace + (draft.trace.property(target.name, 'EXPORT_NAME') ?? target.name);
      if (theirs !== `${name}::${target.name}`)
        draft.remarks.about(`${theirs} is ${name}::${target.name}`, "Other names for find_package's users");
    }
  }
}
