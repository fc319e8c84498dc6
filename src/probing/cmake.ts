/** Asks CMake for imported targets, all those of one toolchain in one run. */

import type { Environment } from '../base/environment.js';
import { addTo, unique } from '../base/lists.js';
import { baseName, isWithin, joinPath } from '../base/paths.js';
import { commandLine, quote, splitWords } from '../base/shell.js';
import { describeError } from '../base/user-error.js';
import { didYouMean } from '../graph/diagnostic.js';
import { directoriesIn } from '../graph/link-words.js';
import type { Usage } from '../graph/package.js';
import type { CMakeQuestion, ProbeQuestion } from '../graph/world/inquiries.js';
import { findNinja } from '../ninja/program.js';
import { statOf } from '../system/disk-input.js';
import { readIfThere, replaceFile } from '../system/files.js';
import type { ShellRun } from '../system/shell-run.js';
import { askFileApi, type FileApiReply, readFileApi } from './cmake-file-api.js';
import { packageListings } from './cmake-places.js';
import { BASELINE, componentOf, type Language, programFor, projectFiles, type Wanted } from './cmake-project.js';
import { cmakeToolchain, crossTarget } from './cmake-toolchain.js';
import { usageOf } from './cmake-usage.js';
import { type Batch, type Finding, NOT_RUN, whyStopped } from './finding.js';
import type { Listing } from './listings.js';
import { locateLibraries } from './package-libraries.js';
import { isInPrefix, prefixDirectories, searchingFirst } from './prefixes.js';

type Told = Readonly<Record<string, string | undefined>>;

/** CMake would take these from the environment. The first would replace the variant's compiler. */
const NOT_FOR_CMAKE =
  'CMAKE_TOOLCHAIN_FILE CMAKE_C_COMPILER_LAUNCHER CMAKE_CXX_COMPILER_LAUNCHER CFLAGS CXXFLAGS LDFLAGS';

function toolchainOf(question: CMakeQuestion): string {
  return JSON.stringify({ ...question, wanted: undefined });
}

function languageOf({ variable }: CMakeQuestion['compilers'][number]): Language {
  return variable === 'CC' ? 'C' : 'CXX';
}

/** The variables that the project wrote down. */
function toldIn(build: string, name: string): Told | undefined {
  const text = readIfThere(`${build}/${name}.told`)?.toString();
  return text === undefined
    ? text
    : Object.fromEntries([...text.matchAll(/^(\w+)=(.*)$/gm)].map(([, key = '', value]) => [key, value]));
}

function listIn(text: string | undefined, separator = ';'): string[] {
  return text?.split(separator).filter(Boolean) ?? [];
}

function failed(failure: string): Finding {
  return { value: '0', command: 'cmake', source: '', output: '', failure, files: [] };
}

function whyFailed(result: ShellRun, { tool, wanted }: CMakeQuestion, hasStarted: boolean): string {
  if (NOT_RUN.includes(result.exitCode))
    return `cannot run '${tool}'; install CMake, which finds the packages with '::'`;
  const [reason = result.stderr] = /^CMake Error[^]*?(?=^Call Stack|^CMake |$(?![^]))/m.exec(result.stderr) ?? [];
  const what = hasStarted ? `failed on the package ${wanted.name}` : 'cannot start with this compiler';
  return whyStopped(result) ?? `CMake ${what}: ${reason.trim().replace(/\s+/g, ' ')}`;
}

function whyMissing({ name, target }: Wanted, searches: readonly Told[]): string {
  const targets = searches.flatMap((each) => listIn(each.rave_targets));
  if (searches.some((each) => each.rave_found))
    return [`${name} has no target ${target}`, didYouMean(target, unique(targets))].filter(Boolean).join('; ');
  const { rave_config: config, rave_reason: reason } = searches.at(-1) ?? {};
  if (config) return [`${config} says that it cannot be used`, reason?.trim()].filter(Boolean).join(': ');
  return `CMake finds no package ${name}; if ${target} is in another, add 'from PACKAGE'`;
}

export class CMakeProber {
  private readonly groups = new Map<string, CMakeQuestion[]>();
  private readonly runs = new Map<string, Promise<Finding[]>>();
  private count = 0;

  constructor(
    private readonly batch: Batch,
    questions: readonly ProbeQuestion[],
    private readonly env: Environment,
  ) {
    for (const each of questions) if (each.goal === 'cmake') addTo(this.groups, toolchainOf(each), each);
  }

  async ask(question: CMakeQuestion): Promise<Finding> {
    const key = toolchainOf(question);
    const group = this.groups.get(key) ?? [question];
    const run =
      this.runs.get(key) ??
      this.find(
        question,
        group.map(({ wanted }) => wanted),
      );
    this.runs.set(
      key,
      run.catch((fault: unknown) => group.map(() => failed(describeError(fault)))),
    );
    return (await this.runs.get(key))?.[group.indexOf(question)] ?? failed('CMake gave no answer');
  }

  private async find(question: CMakeQuestion, all: readonly Wanted[], asComponents = false): Promise<Finding[]> {
    const [first] = all;
    if (!first) return [];
    // A package has one set of hints in a run.
    const clashes = all.some((a) =>
      all.some((b) => a.name === b.name && JSON.stringify(a.hints) !== JSON.stringify(b.hints)),
    );
    const oneByOne = async (): Promise<Finding[]> =>
      (await Promise.all(all.map((each) => this.find(question, [each])))).flat();
    if (clashes) return oneByOne();

    const build = `${this.batch.scratch}/cmake-${++this.count}/build`;
    const { result, languages, environment } = await this.configure(question, all, build, asComponents);
    const toolchain = toldIn(build, 'toolchain');
    if (result.exitCode === 0 && toolchain) {
      const reply = readFileApi(build);
      const grounds = this.groundsOf(reply, build, toolchain, environment);
      return Promise.all(
        all.map(async (wanted, index): Promise<Finding> => {
          const finding = await this.findingFor({ ...question, wanted }, index, { reply, build, toolchain, languages });
          return { ...finding, files: [...grounds.files, ...finding.files], listings: grounds.listings };
        }),
      );
    }
    // One package can end the whole run, and some do so when they are given no component.
    if (toolchain && !result.stop && all.length > 1) return oneByOne();
    if (toolchain && !result.stop && !asComponents) return this.find(question, all, true);
    return all.map(() => failed(whyFailed(result, { ...question, wanted: first }, toolchain !== undefined)));
  }

  private async configure(
    question: CMakeQuestion,
    all: readonly Wanted[],
    build: string,
    asComponents: boolean,
  ): Promise<{ result: ShellRun; languages: Language[]; environment: Told }> {
    const { root, scratch, run, shared } = this.batch;
    const machines = await Promise.all(
      question.compilers.map(async (compiler) => {
        const { stdout, exitCode } = await shared(commandLine(compiler.tool, compiler.flags, '-dumpmachine'), question);
        return { ...compiler, cross: crossTarget(stdout), works: exitCode === 0 };
      }),
    );
    // A project in one language may have no compiler for the other, or only this machine's.
    const main = machines.find(({ works }) => works) ?? machines[0];
    const compilers = machines.filter(
      (each) => each === main || (each.works && JSON.stringify(each.cross) === JSON.stringify(main?.cross)),
    );
    const languages = compilers.map(languageOf);

    const source = joinPath(build, '../source');
    for (const [name, text] of Object.entries(projectFiles(all, languages[0] ?? 'C', asComponents)))
      replaceFile(`${source}/${name}`, text);
    askFileApi(build);
    const environment = { ...searchingFirst(question.prefixes, question.environment) };
    for (const { hints } of all) Object.assign(environment, hints);
    const words = [
      ...['-S', source, '-B', build, '-G', 'Ninja', '-Wno-dev', `-DCMAKE_MAKE_PROGRAM=${findNinja(this.env, scratch)}`],
      ...['-DCMAKE_BUILD_TYPE=Release', `-DRAVE_LANGUAGES=${languages.toSorted().join(';')}`],
      `-DRAVE_PREFIXES=${prefixDirectories(question.prefixes).join(';')}`,
      ...compilers.map((each) => `-DCMAKE_${languageOf(each)}_FLAGS=${each.flags}`),
      ...cmakeToolchain({
        root,
        tools: Object.fromEntries(compilers.map(({ variable, tool }) => [variable, tool])),
        machine: main?.flags ?? '',
        cross: main?.cross,
      }),
    ];
    const command = `unset ${NOT_FOR_CMAKE}; ${question.tool} ${words.map(quote).join(' ')}`;
    return { result: await run(command, { ...question, environment }), languages, environment };
  }

  /** What all the answers of a run rest on. */
  private groundsOf(
    reply: FileApiReply,
    build: string,
    toolchain: Told,
    environment: Told,
  ): { files: string[]; listings: Listing[] } {
    const absolute = (list: readonly string[]): string[] => list.map((each) => joinPath(this.batch.root, each));
    const paths = (pattern: RegExp): string[] =>
      absolute(Object.entries(environment).flatMap(([name, value]) => (pattern.test(name) ? listIn(value, ':') : [])));
    const prefixes = [
      ...paths(/^CMAKE_PREFIX_PATH$|^(?!PKG_CONFIG_|DEVELOPER_).*_(?:ROOT|DIR)$/),
      ...absolute(listIn(this.env.PATH, ':').map((each) => each.replace(/\/s?bin\/?$/, '') || '/')),
      ...listIn(toolchain.CMAKE_SYSTEM_PREFIX_PATH),
    ];
    const { found, missing } = toldIn(build, 'packages') ?? {};
    const ranModule = reply.inputs.some((file) => /^Find(?!Package)\w+\.cmake$/.test(baseName(file)));
    const sysroots = unique([toolchain.CMAKE_SYSROOT ?? '', '']);
    const listings = packageListings({
      prefixes: absolute(sysroots.flatMap((sysroot) => prefixes.map((prefix) => sysroot + prefix))),
      names: unique([...listIn(found), ...listIn(missing)]),
      architecture: toolchain.CMAKE_LIBRARY_ARCHITECTURE ?? '',
      moduleDirectories: ranModule ? paths(/^CMAKE_(?:INCLUDE|LIBRARY|FRAMEWORK)_PATH$/) : undefined,
    });
    // CMake's own modules change with its program.
    const own = reply.cache.get('CMAKE_ROOT') ?? build;
    return {
      files: [...listIn(toolchain.CMAKE_COMMAND), ...reply.inputs.filter((file) => !isWithin(own, file))],
      listings,
    };
  }

  private async findingFor(
    { wanted, prefixes }: CMakeQuestion,
    index: number,
    {
      reply,
      build,
      toolchain,
      languages,
    }: { reply: FileApiReply; build: string; toolchain: Told; languages: Language[] },
  ): Promise<Finding> {
    const [alone, asComponent] = ['', componentOf(wanted)].map((each) => toldIn(build, `${index}-${each}`));
    const components = asComponent ? [componentOf(wanted)] : [];
    const command = `find_package(${[wanted.name, ...components].join(' COMPONENTS ')})`;
    const samples = languages.flatMap((language) => {
      const [program, baseline] = [index, BASELINE].map((owner) =>
        reply.targets.find(({ name }) => name === programFor(owner, language)),
      );
      const usualStandard = toolchain[`CMAKE_${language}_STANDARD_DEFAULT`];
      return program && baseline ? { language, program, baseline, usualStandard } : [];
    });
    if (samples.length === 0)
      return {
        value: '0',
        command,
        source: '',
        output: whyMissing(wanted, [alone ?? {}, asComponent ?? {}]),
        files: [],
      };

    const { rave_version: version, rave_config: config } = asComponent ?? alone ?? {};
    const resolved = usageOf(samples);
    // A Find module takes a shared library where there are both. A Config file's targets are what they are.
    const words = splitWords(resolved.linkFlags).map((word) => {
      const archive = word.replace(/\.(?:so|dylib)$/, '.a');
      return !config && isInPrefix(prefixes, word) && statOf(archive) ? archive : word;
    });
    const { libraries, places } = await locateLibraries(words, {
      root: this.batch.root,
      prefixes,
      directories: directoriesIn(words),
    });
    const usage: Usage = { ...resolved, linkFlags: words.map(quote).join(' '), libraries };
    const output = commandLine(usage.compileFlags, usage.linkFlags);
    return { value: '1', command, source: '', output, usage, version, components, files: places };
  }
}
