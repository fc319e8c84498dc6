/** `probe` and `package`: from a slice's lines to questions for the world, and from its answers to values. */

import { COMPILER_VARIABLES, SDK_VARIABLES } from '../../base/compiler-environment.js';
import { unique } from '../../base/lists.js';
import { extension } from '../../base/paths.js';
import { markLiteral, splitWords, toShell, unmark } from '../../base/shell.js';
import { findProgram } from '../../system/programs.js';
import { didYouMean, error, type Span } from '../diagnostic.js';
import { languageOf } from '../languages.js';
import type { Evidence, Value } from '../model.js';
import type { Package } from '../package.js';
import { arityOf } from '../syntax/commands.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import type { Answer, Prefix, Question } from '../world/inquiries.js';
import { isCMakeSpec, parseCMakeSpec, versionProblem } from './cmake-spec.js';
import { type Expander, plainValue, UNKNOWN } from './expansion.js';
import type { Finder } from './finder.js';
import { checkName, expandText } from './names.js';
import { PROBE_KINDS, PROBE_LANGUAGES, type Trial } from './probe-kinds.js';
import {
  type Asker,
  cmakeQuestion,
  compilerQuestion,
  pkgConfigQuestion,
  type Tool,
  type Toolchain,
} from './questions.js';

export type { Toolchain };

export const COMPILER_ENVIRONMENT = [...COMPILER_VARIABLES, ...SDK_VARIABLES];

const PACKAGE_ENVIRONMENT = (
  'PATH LIBDIR SYSROOT_DIR TOP_BUILD_DIR DISABLE_UNINSTALLED PURE_DEPGRAPH ' +
  'ALLOW_SYSTEM_CFLAGS ALLOW_SYSTEM_LIBS SYSTEM_INCLUDE_PATH SYSTEM_LIBRARY_PATH'
)
  .split(' ')
  .map((name) => `PKG_CONFIG_${name}`);

type Result = Value & { evidence?: Evidence };

interface Argument {
  readonly word: Word;
  readonly value: Value;
}

export class Inquirer implements Asker {
  readonly packages: Package[] = [];
  /** A package's flags are not known yet, so later probes have to wait. */
  lacksPackage = false;
  /** Those of the dependencies so far, in the order of their lines. */
  readonly prefixes: Prefix[] = [];
  /** A dependency is not built yet, so whatever would search its prefix has to wait. */
  lacksPrefix = false;

  constructor(
    readonly expander: Expander,
    private readonly finder: Finder,
    readonly toolchain: Toolchain,
    readonly arch: string | undefined,
  ) {}

  addPackage(word: Word): void {
    const spec = expandText(word, this.expander);
    if (spec === '') return;
    const result = spec === undefined ? undefined : this.findPackage(spec, word);
    if (result?.found) this.packages.push(result.found);
    else this.lacksPackage = true;
    if (!result || result.found) return;
    const place = isCMakeSpec(spec ?? '')
      ? 'its prefix in the environment variable CMAKE_PREFIX_PATH'
      : 'the directory of its .pc file in PKG_CONFIG_PATH';
    const hint = `install it, or name ${place}; 'probe NAME package' makes it optional`;
    this.refuse(word, `cannot use the package '${spec}': ${oneLine(result.evidence.output)}`, hint);
  }

  probe({ head, args }: Line): Result {
    const words = args.slice(1).map((word) => ({ word, value: this.expander.word(word) }));
    const result = words.every(({ value }) => value.known) ? this.runProbe(words, head) : undefined;
    return { ...(result ?? UNKNOWN), mentions: words.flatMap(({ value }) => value.mentions) };
  }

  ask(question: Question | undefined, span: Span): Answer | undefined {
    const answer = question && this.expander.world.inquiries.read(question);
    if (!answer?.failure) return answer;
    this.expander.diagnostics.push({ ...error(span, answer.failure), once: true });
    return undefined;
  }

  tool(name: string, usual: string): Tool | undefined {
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

  private refuse(span: Span | undefined, message: string, hint?: string): undefined {
    this.expander.diagnostics.push(error(span, message, hint));
  }

  private runProbe(words: readonly Argument[], head: Word): Result | undefined {
    const language = PROBE_LANGUAGES.get(textOf(words[0]));
    const [kindWord, ...rest] = language ? words.slice(1) : words;
    const name = textOf(kindWord);
    const kind = PROBE_KINDS.get(name);
    if (!kind) {
      const hint = didYouMean(name, PROBE_KINDS.keys()) ?? `the kinds are ${[...PROBE_KINDS.keys()].join(', ')}`;
      return this.refuse(kindWord?.word, `unknown kind of probe '${name}'`, hint);
    }
    const given = rest.filter((each) => textOf(each) !== '');
    const operands = given.filter((each, index) => kind.isOperand?.(index) || !textOf(each).startsWith('-'));
    const [first, ...others] = operands;
    const { least, most } = arityOf(kind.usage);
    if (!first || operands.length < least || operands.length > most) {
      const hint = `write 'probe NAME ${name} ${kind.usage}', with quotes around an argument that has spaces`;
      return this.refuse(operands[most]?.word ?? head, `wrong number of arguments for a '${name}' probe`, hint);
    }
    if (!operands.every((each) => checkName(textOf(each), each.word, this.expander.diagnostics))) return undefined;

    if (name === 'program') return this.findProgram(operands.map(textOf));
    if (!kind.trial) {
      const result = this.findPackage(textOf(first), first.word, head);
      return result && { ...plainValue(result.found ? '1' : '0'), evidence: result.evidence };
    }
    const flags = name === 'flag' ? given : given.filter((each) => !operands.includes(each));
    const question = this.trialQuestion(kind.trial(textOf(first), others.map(textOf)), first, flags, language ?? '.c');
    const answer = this.ask(question, head);
    return answer && { ...plainValue(answer.value), evidence: answer };
  }

  private trialQuestion(
    { goal, text, kindFlags = '' }: Trial,
    first: Argument,
    flags: readonly Argument[],
    ending: string,
  ): Question | undefined {
    const file = text === undefined ? this.sourceNamed(first) : '';
    if (file === undefined || this.lacksPackage) return undefined;
    return compilerQuestion(this, {
      goal,
      ownFlags: toShell(flags.map(({ value }) => value.marked).join(' ')),
      kindFlags,
      source: text === undefined ? { file } : { text },
      ending: file ? extension(file) : ending,
      files: flags.flatMap(({ value }) => value.files).concat(file || []),
    });
  }

  private sourceNamed(argument: Argument): string | undefined {
    const { value, word } = argument;
    const [file, ...more] = this.finder.find(value, word, [], { optional: true });
    if (!file || file.isDirectory || more.length > 0) return this.refuse(word, `no such file: '${textOf(argument)}'`);
    if (!languageOf(file.path)) return this.refuse(word, `'${file.path}' is not a kind of file that can be compiled`);
    return file.path;
  }

  /** `place` is where a failure of the tool is reported. */
  private findPackage(spec: string, word: Span, place = word): { found?: Package; evidence: Evidence } | undefined {
    if (spec.trimStart().startsWith('-')) return this.refuse(word, `'${spec}' is not the name of a package`);
    const cmake = parseCMakeSpec(spec);
    if (!cmake && isCMakeSpec(spec)) {
      const hint = 'write one in each SPEC, as "Package::Target", "Package::Target >= 1.2" or "A::b from Package"';
      return this.refuse(word, `'${spec}' does not name a CMake target`, hint);
    }
    if (this.lacksPrefix) return undefined;
    const question = cmake ? cmakeQuestion(this, cmake) : pkgConfigQuestion(this, spec);
    const answer = this.ask(question, place);
    if (!answer?.usage) return answer && { evidence: answer };
    const found = { spec, ...answer.usage, sysroot: question?.environment.PKG_CONFIG_SYSROOT_DIR };
    if (!cmake) return { found, evidence: answer };

    const problem = versionProblem(cmake, answer.version);
    if (problem) return { evidence: { ...answer, output: problem } };
    const { name, target } = cmake;
    return { found: { ...found, cmake: { name, target, components: answer.components ?? [] } }, evidence: answer };
  }

  private findProgram(names: readonly string[]): Result | undefined {
    if (this.lacksPrefix) return undefined;
    const { world } = this.expander;
    // What lies in a prefix is on record through its dependency's answer.
    const bins = this.prefixes.map(({ directory }) => `${directory}/bin`).reverse();
    const inPrefix = (name: string): string | undefined =>
      bins.map((bin) => findProgram(`${bin}/${name}`, undefined, world.root)).find(Boolean);
    for (const name of names) {
      const file = inPrefix(name) ?? world.program(name);
      if (file !== undefined) return { ...plainValue(markLiteral(file)), files: [file] };
    }
    return plainValue('0');
  }
}

function textOf(argument: Argument | undefined): string {
  return unmark(argument?.value.marked ?? '');
}

function oneLine(text: string): string {
  return text.trim().replace(/\s*\n\s*/g, ' ');
}
