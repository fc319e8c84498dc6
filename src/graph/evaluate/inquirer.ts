/** `probe` and `package`: from a slice's lines to questions for the world. */

import { unique } from '../../base/lists.js';
import { extension } from '../../base/paths.js';
import { commandLine, splitWords, toShell, unmark } from '../../base/shell.js';
import { appleArchFlag } from '../archs.js';
import { didYouMean, error, type Span } from '../diagnostic.js';
import { languageOf } from '../languages.js';
import type { Evidence, Package, Value } from '../model.js';
import { arityOf } from '../syntax/commands.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import type { Answer, CompilerQuestion, Prefix, Question } from '../world/inquiries.js';
import { type Expander, plainValue, UNKNOWN } from './expansion.js';
import type { Finder } from './finder.js';
import { checkName, expandText } from './names.js';
import { PROBE_KINDS, PROBE_LANGUAGES, type Trial } from './probe-kinds.js';

/** What evaluation needs to know of a platform. */
export interface Toolchain {
  readonly name: string;
  /** What compiles and links where `CC` or `CXX` is not set. */
  readonly CC: string;
  readonly CXX: string;
}

/** What compilers and linkers read by themselves. */
const COMPILER_ENVIRONMENT =
  'CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH OBJC_INCLUDE_PATH LIBRARY_PATH SDKROOT DEVELOPER_DIR MACOSX_DEPLOYMENT_TARGET'.split(
    ' ',
  );

const PACKAGE_ENVIRONMENT = (
  'PATH LIBDIR SYSROOT_DIR TOP_BUILD_DIR DISABLE_UNINSTALLED PURE_DEPGRAPH ' +
  'ALLOW_SYSTEM_CFLAGS ALLOW_SYSTEM_LIBS SYSTEM_INCLUDE_PATH SYSTEM_LIBRARY_PATH'
)
  .split(' ')
  .map((name) => `PKG_CONFIG_${name}`);

export class Inquirer {
  readonly packages: Package[] = [];
  /** A package's flags are not known yet, so later probes have to wait. */
  lacksPackage = false;
  /** Those of the dependencies so far, in the order of their lines. */
  readonly prefixes: Prefix[] = [];
  /** A dependency is not built yet, so whatever would search its prefix has to wait. */
  lacksPrefix = false;

  constructor(
    private readonly expander: Expander,
    private readonly finder: Finder,
    readonly toolchain: Toolchain,
    readonly arch: string | undefined,
  ) {}

  addPackage(word: Word): void {
    const spec = expandText(word, this.expander);
    if (spec === '') return;
    const answer = spec === undefined ? undefined : this.ask(this.packageQuestion(spec, word), word);
    if (answer?.value === '0') {
      const hint =
        "install it, or name the directory of its .pc file in PKG_CONFIG_PATH; 'probe NAME package' makes it optional";
      this.expander.diagnostics.push(error(word, `cannot use the package '${spec}': ${oneLine(answer.output)}`, hint));
    }
    if (spec === undefined || answer?.value !== '1') this.lacksPackage = true;
    else this.packages.push({ spec, compileFlags: answer.compileFlags ?? '', linkFlags: answer.linkFlags ?? '' });
  }

  probe({ head, args }: Line): Value & { evidence?: Evidence } {
    const words = args.slice(1).map((word) => ({ word, value: this.expander.word(word) }));
    const mentions = words.flatMap(({ value }) => value.mentions);
    const answer = words.every(({ value }) => value.known)
      ? this.ask(this.probeQuestion(words, head), head)
      : undefined;
    return answer ? { ...plainValue(answer.value), mentions, evidence: answer } : { ...UNKNOWN, mentions };
  }

  ask(question: Question | undefined, span: Span): Answer | undefined {
    const answer = question && this.expander.world.inquiries.read(question);
    if (!answer?.failure) return answer;
    this.expander.diagnostics.push({ ...error(span, answer.failure), once: true });
    return undefined;
  }

  private refuse(span: Span | undefined, message: string, hint?: string): undefined {
    this.expander.diagnostics.push(error(span, message, hint));
  }

  private probeQuestion(words: readonly Argument[], head: Word): Question | undefined {
    const language = PROBE_LANGUAGES.get(textOf(words[0]));
    const [kindWord, ...rest] = language ? words.slice(1) : words;
    const name = textOf(kindWord);
    const kind = PROBE_KINDS.get(name);
    if (!kind) {
      const hint = didYouMean(name, PROBE_KINDS.keys()) ?? `the kinds are ${[...PROBE_KINDS.keys()].join(', ')}`;
      return this.refuse(kindWord?.word, `unknown kind of probe '${name}'`, hint);
    }
    const given = rest.filter((each) => textOf(each) !== '');
    const flags = name === 'flag' ? given : given.filter((each) => textOf(each).startsWith('-'));
    const operands = name === 'flag' ? given : given.filter((each) => !flags.includes(each));
    const [first, ...others] = operands;
    const { least, most } = arityOf(kind.usage);
    if (!first || operands.length < least || operands.length > most) {
      const hint = `write 'probe NAME ${name} ${kind.usage}', with quotes around an argument that has spaces`;
      return this.refuse(operands[most]?.word ?? head, `wrong number of arguments for a '${name}' probe`, hint);
    }
    if (!operands.every((each) => checkName(textOf(each), each.word, this.expander.diagnostics))) return undefined;
    if (!kind.trial) return this.packageQuestion(textOf(first), first.word);

    const trial = kind.trial(textOf(first), others.map(textOf));
    const written = toShell(flags.map(({ value }) => value.marked).join(' '));
    // GCC accepts any -Wno-X in silence.
    const ownFlags = name === 'flag' ? written.replace(/(?<=^| )-Wno-/g, '-W') : commandLine(written, trial.ownFlags);
    const files = flags.flatMap(({ value }) => value.files);
    if (trial.text !== undefined)
      return this.compilerQuestion({ ...trial, ownFlags }, { text: trial.text }, language ?? '.c', files);
    const [file, ...more] = this.finder.find(first.value, first.word, [], { optional: true });
    if (!file || file.isDirectory || more.length > 0)
      return this.refuse(first.word, `no such file: '${textOf(first)}'`);
    if (!languageOf(file.path))
      return this.refuse(first.word, `'${file.path}' is not a kind of file that can be compiled`);
    return this.compilerQuestion({ ...trial, ownFlags }, { file: file.path }, extension(file.path), [
      ...files,
      file.path,
    ]);
  }

  private compilerQuestion(
    { goal, ownFlags = '', headers = [], libraries = [] }: Trial,
    source: CompilerQuestion['source'],
    ending: string,
    files: readonly string[],
  ): Question | undefined {
    const language = languageOf(ending);
    const driver = language?.isCxx ? 'CXX' : 'CC';
    const links = goal === 'link' || goal === 'flags';
    const tool = this.tool(driver, this.toolchain[driver]);
    const [common, own, linking] = ['FLAGS', language?.flags, links && 'LN_FLAGS'].map(
      (name) => (name && this.expander.variables.get(name)) || plainValue(''),
    ) as [Value, Value, Value];
    if (!tool || this.lacksPackage || !(common.known && own.known && linking.known)) return undefined;
    const { packages } = this;
    const named = [...files, ...common.files, ...own.files, ...linking.files];
    const flags = commandLine(
      ...packages.map((each) => each.compileFlags),
      toShell(common.marked),
      toShell(own.marked),
    );
    return {
      goal,
      tool: tool.text,
      flags: commandLine(this.toolchain.name === 'macos' && appleArchFlag(this.arch, tool.text, flags), flags),
      linkFlags: links ? commandLine(toShell(linking.marked), ...packages.map((each) => each.linkFlags)) : '',
      ownFlags,
      ending,
      source,
      headers,
      libraries,
      environment: this.environment(COMPILER_ENVIRONMENT),
      files: unique([...tool.programs, ...named.filter((file) => !this.expander.world.isOwnOutput(file))]),
    };
  }

  private packageQuestion(spec: string, span: Span): Question | undefined {
    if (spec.trimStart().startsWith('-')) return this.refuse(span, `'${spec}' is not the name of a package`);
    const tool = this.tool('PKG_CONFIG', 'pkg-config');
    const environment = this.packageEnvironment();
    if (!tool || !environment || this.lacksPrefix) return undefined;
    return { goal: 'package', tool: tool.text, spec, prefixes: [...this.prefixes], environment, files: tool.programs };
  }

  /** What tells pkg-config and CMake where to look. Undefined while some of it is not known. */
  packageEnvironment(): Record<string, string> | undefined {
    const { variables, world } = this.expander;
    const isSetting = (name: string): boolean => name.startsWith('PKG_CONFIG_') || name === 'CMAKE_PREFIX_PATH';
    // The list has those whose arrival must be noticed. Any other is remembered once it has been seen.
    const others = Object.keys(world.environment).filter(isSetting).sort();
    const environment = this.environment(unique([...PACKAGE_ENVIRONMENT, 'CMAKE_PREFIX_PATH', ...others]));
    // A cross config has its own packages, so these can be variables too.
    for (const [name, value] of variables) {
      if (!isSetting(name)) continue;
      if (!value.known) return undefined;
      environment[name] = unmark(value.marked);
    }
    return environment;
  }

  tool(name: string, usual: string): { text: string; programs: string[] } | undefined {
    const { variables, world } = this.expander;
    const value = variables.get(name);
    if (value?.known === false) return undefined;
    const text = (value ? toShell(value.marked) : world.variable(name)) || usual;
    // The first word may be a launcher, or xcrun.
    const words = splitWords(text).filter((word) => !/^-|=/.test(word));
    return { text, programs: words.flatMap((word) => world.program(word) ?? []) };
  }

  environment(names: readonly string[]): Record<string, string> {
    const environment: Record<string, string> = {};
    for (const name of names) {
      const value = this.expander.world.variable(name);
      if (value !== undefined) environment[name] = value;
    }
    return environment;
  }
}

interface Argument {
  readonly word: Word;
  readonly value: Value;
}

function textOf(argument: Argument | undefined): string {
  return unmark(argument?.value.marked ?? '');
}

function oneLine(text: string): string {
  return text.trim().replace(/\s*\n\s*/g, ' ');
}
