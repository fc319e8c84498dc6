/** The commands that describe a target. They run after every assignment, so they see final values. */

import { append } from '../../base/lists.js';
import { joinPath } from '../../base/paths.js';
import { unmark } from '../../base/shell.js';
import { error } from '../diagnostic.js';
import type { Delivery, Match, Named, Resource, Slice, Transform, Value } from '../model.js';
import type { CommandName } from '../syntax/commands.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import { vendoredInReach } from '../vendored.js';
import { NamedCommands } from './actions.js';
import type { Expander } from './expansion.js';
import type { Finder } from './finder.js';
import { alternatives, type Generations, outputScript } from './generation.js';
import { readInstalling } from './installing.js';
import type { Matcher } from './matcher.js';
import { expandName, expandText } from './names.js';
import { readProduct } from './product.js';

type Assigned = Pick<Slice, 'arch' | 'variables' | 'expansions' | 'packages' | 'dependencies'>;

const NONE: readonly never[] = [];
const NO_ENTRIES: ReadonlyMap<string, never> = new Map<string, never>();

export class Declarations {
  constructor(
    private readonly lines: ReadonlyMap<CommandName, readonly Line[]>,
    private readonly expander: Expander,
    private readonly finder: Finder,
    private readonly matcher: Matcher,
    private readonly generations: Generations,
    private readonly platform: string,
  ) {}

  slice({ arch, variables, expansions, packages, dependencies }: Assigned): Slice {
    const transforms = this.transforms();
    const { generations } = this;
    const sources = generations.transformed(this.matches('sources', [...transforms.keys()]), transforms, true);
    const tests = generations.transformed(this.matches('tests'), transforms, false);
    const resources = this.resources(transforms);
    for (const line of this.lines.get('configure') ?? NONE) generations.configure(line);
    for (const line of this.lines.get('generate') ?? NONE) generations.generate(line);
    const commands = new NamedCommands(this.lines, this.expander);
    const actions = commands.actions();
    const { executable, library, prefix } = readProduct(this.lines, this.expander, this.platform);
    return {
      arch,
      variables,
      expansions,
      packages,
      dependencies,
      sources,
      headers: this.matches('headers'),
      includes: this.includes(),
      preludes: this.matches('prelude'),
      tests,
      oddNeighbours: sources.concat(tests).flatMap(({ entries }) => this.finder.oddHeadersBeside(entries)),
      requires: this.names('require'),
      requiredHeaders: this.names('require_headers'),
      libraries: this.names('libraries'),
      vendored: vendoredInReach(variables, this.expander.world),
      frameworks: this.names('frameworks'),
      resources,
      generated: generations.result(),
      ...readInstalling(this.lines, this.expander, this.matcher),
      symbols: this.matches('symbols'),
      transforms,
      actions,
      testCommands: commands.testCommands(actions),
      executable,
      library,
      prefix,
      notarization: this.notarization(),
    };
  }

  /** Where these lines are those of `for_tests`: the slice with what they add. */
  forTests(slice: Slice): Slice {
    const { transforms } = slice;
    const sources = this.generations.transformed(this.matches('sources', [...transforms.keys()]), transforms, false);
    return {
      ...slice,
      sources,
      includes: slice.includes.concat(this.includes()),
      oddNeighbours: slice.oddNeighbours.concat(
        sources.flatMap(({ entries }) => this.finder.oddHeadersBeside(entries)),
      ),
      requires: slice.requires.concat(this.names('require')),
      requiredHeaders: slice.requiredHeaders.concat(this.names('require_headers')),
      libraries: slice.libraries.concat(this.names('libraries')),
      vendored: vendoredInReach(this.expander.variables, this.expander.world),
      frameworks: slice.frameworks.concat(this.names('frameworks')),
      generated: this.generations.result(),
    };
  }

  private each<T>(command: CommandName, read: (word: Word) => T | undefined): readonly T[] {
    const lines = this.lines.get(command);
    if (!lines) return NONE;
    const results: T[] = [];
    for (const { args } of lines) {
      for (const word of args) {
        const result = read(word);
        if (result !== undefined) results.push(result);
      }
    }
    return results;
  }

  private names(command: CommandName): readonly Named[] {
    return this.each(command, (span) => {
      const name = expandText(span, this.expander);
      return name ? { name, span } : undefined;
    });
  }

  private matches(command: CommandName, directoryEndings: readonly string[] = NONE): readonly Match[] {
    const lines = this.lines.get(command);
    if (!lines) return NONE;
    const { matcher } = this;
    const read = (word: Word, value: Value): Match => matcher.match(word, value, directoryEndings);
    if (command === 'prelude') return this.each(command, (word) => read(word, this.expander.word(word)));
    const matches: Match[] = [];
    for (const { args } of lines)
      append(matches, command === 'sources' ? matcher.lineWithFlags(args, read) : matcher.line(args, read));
    return matches;
  }

  private includes(): readonly string[] {
    if (!this.lines.has('include')) return NONE;
    const { diagnostics } = this.expander;
    return this.each('include', (word) => {
      const value = this.expander.word(word);
      const path = unmark(value.marked);
      // What lies in the build directory may not be there yet.
      if (path.startsWith('/') && this.expander.world.isOwnOutput(path)) return [joinPath('.', path)];
      const found = this.finder.find(value, word, diagnostics, { what: 'directory' });
      const directories = found.filter(({ isDirectory }) => isDirectory);
      if (found[0] && directories.length === 0) {
        const hint = "name the directory that holds it, or write 'headers' or 'load'";
        diagnostics.push(error(word, `'include' takes directories, and '${found[0].path}' is a file`, hint));
      }
      return directories.map((entry) => entry.path);
    }).flat();
  }

  private deliveries(command: 'files' | 'copy'): readonly Delivery[] {
    const { expander, matcher } = this;
    const read = ({ args }: Line): Delivery[] => {
      const text = expandText(args.at(-1), expander);
      if (text === undefined) return [];
      const destination = joinPath('.', `./${text}`);
      return matcher.sources(args.slice(0, -1)).map((match) => ({ ...match, destination }));
    };
    return this.lines.get(command)?.flatMap(read) ?? NONE;
  }

  private resources(transforms: ReadonlyMap<string, Transform>): readonly Resource[] {
    if (!this.lines.has('files') && !this.lines.has('copy')) return NONE;
    return [
      ...this.generations
        .transformed(this.deliveries('files'), transforms, false)
        .map((each) => ({ ...each, transformed: true })),
      ...this.deliveries('copy').map((each) => ({ ...each, transformed: false })),
    ];
  }

  private transforms(): ReadonlyMap<string, Transform> {
    const lines = this.lines.get('transform');
    if (!lines) return NO_ENTRIES;
    const { expander } = this;
    const transforms = new Map<string, Transform>();
    for (const { args } of lines) {
      const [from, to] = args.slice(0, 2).map((word) => expandName(word, expander));
      if (from === undefined || to === undefined || !args[1] || !args[2]) continue;
      const endings = /\{.*\}/.test(to) ? alternatives(to, args[1], expander.diagnostics) : undefined;
      if (endings?.some((ending) => /^\.{0,2}$/.test(ending)))
        expander.diagnostics.push(error(args[1], 'each alternative in these braces must be an ending or a name'));
      transforms.set(from, { from, to, endings, script: outputScript(args[2], expander, endings?.length) });
    }
    return transforms;
  }

  private notarization(): Slice['notarization'] {
    const line = this.lines.get('notarize')?.at(-1);
    const [appleId, password] = line?.args.map((word) => unmark(this.expander.word(word).marked)) ?? NONE;
    return line && { appleId: appleId ?? '', password: password ?? '', span: line.head };
  }
}
