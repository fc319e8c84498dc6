/** `dependency`: from a slice's lines to questions for the world. */

import { digest } from '../../base/digest.js';
import { unique } from '../../base/lists.js';
import { commandLine, quote, splitWords, toShell, unmark } from '../../base/shell.js';
import { appleArchFlag } from '../archs.js';
import type { Dependency } from '../dependency.js';
import { error, place, type Span } from '../diagnostic.js';
import { environmentFlags } from '../environment-flags.js';
import type { Line } from '../syntax/parser.js';
import type { DependencyQuestion } from '../world/inquiries.js';
import { dependenciesDirectory, type Recipe } from '../world/recipe.js';
import { type ParsedSource, parseSource, showSource } from './dependency-source.js';
import type { Expander } from './expansion.js';
import { COMPILER_ENVIRONMENT, type Inquirer } from './inquirer.js';
import { machineFlags } from './machine-flags.js';
import { expandText } from './names.js';

const OWN_FLAGS = 'RAVE_DEPENDENCY_FLAGS';

export class Dependencies {
  readonly list: Dependency[] = [];
  /** They say which slice this is, until some line assigns them. */
  private readonly builtIn;

  constructor(
    private readonly expander: Expander,
    private readonly inquirer: Inquirer,
  ) {
    this.builtIn = ['builddir', 'target', 'config', 'arch'].map((name) => expander.variables.get(name));
  }

  add({ head, args: [nameWord, sourceWord, ...rest] }: Line): void {
    const { expander, inquirer } = this;
    const name = expandText(nameWord, expander);
    const parsed = this.source(sourceWord);
    const args = rest.map((word) => expandText(word, expander));
    if (name !== undefined && !/^\w[\w.+-]*$/.test(name))
      return this.refuse(nameWord, `'${name}' cannot be a dependency's name`, "use letters, digits and '_.+-'");
    if (name === undefined || !parsed || !args.every((each) => each !== undefined)) return this.holdUp();

    const source = showSource(parsed.source);
    const twin = this.list.find((each) => each.name === name);
    if (twin && twin.source !== source)
      return this.refuse(sourceWord, `the dependency '${name}' has another source at ${place(twin.span)}`);
    const given = args.filter(Boolean);
    if (twin?.args.join('\0') === given.join('\0')) return;

    const question = this.question(name, parsed, given);
    const answer = question && expander.world.inquiries.read(question);
    const [builddir = '', ...slice] = this.builtIn.map((value) => unmark(value?.marked ?? ''));
    const failure = answer?.failure && {
      message: `cannot build the dependency '${name}': ${answer.failure}`,
      hint: answer.output || undefined,
      neverWritten: `${dependenciesDirectory(builddir)}/.failed/${digest(slice.join('/'))}`,
    };
    const prefixes = answer?.prefixes;
    this.list.push({ name, source, args: given, span: head, prefixes, ...(failure && { failure }) });
    if (prefixes) inquirer.prefixes.push(...prefixes);
    else this.holdUp();
  }

  private holdUp(): void {
    this.inquirer.lacksPackage = this.inquirer.lacksPrefix = true;
  }

  private refuse(span: Span | undefined, message: string, hint?: string): void {
    this.expander.diagnostics.push(error(span, message, hint));
    this.holdUp();
  }

  private source(word: Line['args'][number] | undefined): ParsedSource | undefined {
    const { expander } = this;
    const text = expandText(word, expander);
    if (!word || text === undefined) return undefined;
    const parsed = parseSource(text, expander.word(word).fromRoot, word, expander.world);
    if ('source' in parsed) return parsed;
    expander.diagnostics.push(parsed);
    return undefined;
  }

  private question(name: string, { source, password }: ParsedSource, args: string[]): DependencyQuestion | undefined {
    const { inquirer } = this;
    const [CC, CXX] = (['CC', 'CXX'] as const).map((each) => inquirer.tool(each, inquirer.toolchain[each]));
    const AR = inquirer.tool('AR', 'ar');
    const pkgConfig = inquirer.tool('PKG_CONFIG', 'pkg-config');
    const cmake = inquirer.tool('RAVE_CMAKE', 'cmake');
    const searching = inquirer.packageEnvironment();
    const flags = CC && this.flags(CC.text);
    if (inquirer.lacksPrefix || !(CC && CXX && AR && pkgConfig && cmake && searching && flags)) return undefined;
    return {
      goal: 'dependency',
      recipe: { name, source, args, tools: { CC: CC.text, CXX: CXX.text, AR: AR.text }, ...flags },
      password,
      earlier: [...inquirer.prefixes],
      tool: CC.text,
      environment: {
        ...inquirer.environment(COMPILER_ENVIRONMENT),
        ...searching,
        PKG_CONFIG: pkgConfig.text,
        RAVE_CMAKE: cmake.text,
      },
      files: unique([CC, CXX, AR].flatMap(({ programs }) => programs)),
    };
  }

  private flags(compiler: string): Pick<Recipe, 'flags' | 'machine'> | undefined {
    const { variables, world } = this.expander;
    const { toolchain, arch } = this.inquirer;
    if (['FLAGS', 'C_FLAGS', 'CXX_FLAGS', 'LN_FLAGS', OWN_FLAGS].some((name) => variables.get(name)?.known === false))
      return undefined;
    const textOf = (name: string): string => toShell(variables.get(name)?.marked ?? '');
    const machineOf = (name: string): string => {
      const all = commandLine(textOf('FLAGS'), textOf(name));
      const chosen = machineFlags(splitWords(all)).map(quote);
      return commandLine(toolchain.name === 'macos' && appleArchFlag(arch, compiler, all), ...chosen);
    };
    const own = variables.has(OWN_FLAGS) ? textOf(OWN_FLAGS) : world.variable(OWN_FLAGS);
    const { CPPFLAGS, CFLAGS, CXXFLAGS, LDFLAGS } = environmentFlags(variables);
    return {
      machine: machineOf('C_FLAGS'),
      flags: {
        CFLAGS: commandLine(machineOf('C_FLAGS'), own, CPPFLAGS, CFLAGS),
        CXXFLAGS: commandLine(machineOf('CXX_FLAGS'), own, CPPFLAGS, CXXFLAGS),
        LDFLAGS: commandLine(machineOf('LN_FLAGS'), own, LDFLAGS),
      },
    };
  }
}
