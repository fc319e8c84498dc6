/** `generate`, `configure` and transforms with braces: the files that a target makes, and that its dependents see too. */

import path from 'node:path';
import { LIMITS } from '../../base/limits.js';
import { unique } from '../../base/lists.js';
import { baseName, contained, directoryName, joinPath, projectPath } from '../../base/paths.js';
import { unmark } from '../../base/shell.js';
import { type Diagnostic, error, type Span } from '../diagnostic.js';
import type { Configured, GeneratedFiles, Generation, Match, Script, Slot, Transform, Tree } from '../model.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import { expandBraces } from '../world/braces.js';
import { escapeGlob } from '../world/glob.js';
import type { Expander } from './expansion.js';
import type { Matcher } from './matcher.js';
import { checkName } from './names.js';
import { fillTemplate } from './template.js';

export interface OutputFolders {
  /** The build directory, with the config. */
  readonly base: string;
  readonly folder: string;
  /** Where the target has several. */
  readonly arch: string | undefined;
}

export function toolSlot(name: string): Slot | undefined {
  return /^@[^:]/.test(name) ? { kind: 'tool', name: name.slice(1) } : undefined;
}

/** A COMMAND that makes `count` outputs. Undefined is for a transform with no braces, which has fewer names. */
export function outputScript(word: Word, expander: Expander, count: number | undefined): Script {
  return expander.script(word, (name) => {
    if (name === 'in') return { kind: name };
    if (name === 'out') return { kind: name, index: 0 };
    if (count === undefined) return toolSlot(name);
    if (name === 'outdir' || name === 'depfile') return { kind: name };
    const number = Number(/^out([1-9]\d*)$/.exec(name)?.[1]);
    if (number > count) expander.diagnostics.push(error(word, `\${${name}} is past the last output, of ${count}`));
    return number ? { kind: 'out', index: number - 1 } : toolSlot(name);
  });
}

/** The names that the braces of this text stand for. */
export function alternatives(text: string, word: Word, diagnostics: Diagnostic[]): string[] {
  const names = expandBraces(text)?.map((name) => name.replace(/\\(.)/g, '$1'));
  if (!names)
    diagnostics.push(error(word, `these braces are past the limit of ${LIMITS.braceAlternatives} alternatives`));
  else if (unique(names).length < names.length) diagnostics.push(error(word, 'these braces name one file twice'));
  return names ?? [];
}

export function hasEnding(name: string, ending: string): boolean {
  return name.endsWith(ending) && !(/^\w/.test(ending) && /\w/.test(name.charAt(name.length - ending.length - 1)));
}

/** With a leading dot, `to` replaces the ending. Else it is the whole name. */
export function renamed(name: string, from: string, to: string): string {
  return to.startsWith('.') ? name.slice(0, -from.length) + to : to;
}

export class Generations {
  private readonly generations: Generation[] = [];
  private readonly configured: Configured[] = [];
  private readonly outputs = new Map<string, string>();

  constructor(
    private readonly expander: Expander,
    private readonly matcher: Matcher,
    private readonly folders: OutputFolders,
  ) {}

  result(): GeneratedFiles | undefined {
    const { generations, configured, outputs } = this;
    if (generations.length + configured.length === 0) return undefined;
    return { generations, configured, outputs, ready: this.folder('Ready', true) };
  }

  generate({ args: [output, ...inputs] }: Line): void {
    const command = inputs.pop();
    const names = output && this.outputNames(output);
    if (!output || !command || !names?.length) return;
    const directory = this.folder('Outputs');
    this.generations.push({
      kind: 'generate',
      inputs: this.matcher.sources(inputs),
      outputs: names.map((name) => this.offer(name, directory)),
      directory,
      script: outputScript(command, this.expander, names.length),
      span: output,
    });
  }

  configure({ args: [word, span] }: Line): void {
    const { world, diagnostics } = this.expander;
    const [name, ...more] = (span && this.outputNames(span)) ?? [];
    const value = word && this.expander.word(word);
    if (!word || !span || name === undefined || !value?.known) return;
    if (more.length > 0) diagnostics.push(error(span, "'configure' makes one file"));
    const template = projectPath(
      world.root,
      joinPath(value.fromRoot ? '.' : directoryName(word.file), unmark(value.marked)),
    );
    if (!checkName(template, word, diagnostics)) return;
    const content = world.isOwnOutput(template)
      ? { problem: 'it is in the build directory' }
      : world.template(template);
    const output = this.offer(
      name,
      this.folders.arch === undefined ? this.folder('Outputs') : this.folder('Configured', true),
    );
    if ('problem' in content) diagnostics.push(error(word, `cannot read '${template}': ${content.problem}`));
    else
      this.configured.push({
        ...content,
        ...fillTemplate(template, content.bytes, this.expander),
        template,
        output,
        span,
      });
  }

  /** The matches, with what transforms with braces make of their files. Only what `sources` make is for dependents. */
  transformed<M extends Match>(
    matches: readonly M[],
    transforms: ReadonlyMap<string, Transform>,
    isPublic: boolean,
  ): readonly M[] {
    if (transforms.size === 0 || ![...transforms.values()].some(({ endings }) => endings)) return matches;
    const directory = this.folder(isPublic ? 'Outputs' : 'Transformed');

    const visit = (tree: Tree, span: Span, unused: readonly Transform[], place?: string): Tree => {
      const name = baseName(tree.path);
      const transform = firstOfBracedChain(name, unused);
      if (!transform)
        return tree.children ? { ...tree, children: tree.children.map((each) => visit(each, span, unused)) } : tree;
      const { from, to, endings = [to], script } = transform;
      const below =
        place ??
        contained(
          path.relative(this.absolute(directoryName(script.span.file)), this.absolute(directoryName(tree.path))),
        );
      const names = endings.map((ending) => joinPath(below || '.', renamed(name, from, ending)));
      const outputs = names.map((each) => (isPublic ? this.offer(each, directory) : `${directory}/${each}`));
      this.generations.push({
        kind: 'transform',
        inputs: [{ span, entries: [tree] }],
        outputs,
        directory,
        script,
        span,
      });
      const rest = unused.filter((each) => each !== transform);
      const made = outputs.map((output) => visit({ path: output }, span, rest, below));
      return { ...tree, made: made.flatMap((each) => each.made ?? each) };
    };
    return matches.map((match) => ({
      ...match,
      entries: match.entries.map((entry) => visit(entry, match.span, [...transforms.values()])),
    }));
  }

  private absolute(file: string): string {
    return joinPath(this.expander.world.root, file);
  }

  private folder(kind: string, byArch = false): string {
    const { base, folder, arch } = this.folders;
    return `${base}/_${kind}/${folder}${byArch && arch !== undefined ? `/${arch}` : ''}`;
  }

  private offer(name: string, directory: string): string {
    this.outputs.set(name, `${directory}/${name}`);
    return `${directory}/${name}`;
  }

  private outputNames(word: Word): string[] {
    const { diagnostics } = this.expander;
    const { marked, known } = this.expander.word(word);
    if (!known || !checkName(unmark(marked), word, diagnostics)) return [];
    const written = alternatives(unmark(marked, escapeGlob), word, diagnostics);
    const wrong = written.find((name) =>
      /^\/|\/$|^\.$|^\.\.(?:\/|$)/.test(name.endsWith('/') ? name : joinPath('.', name)),
    );
    if (wrong === undefined) return written.map((name) => joinPath('.', name));
    const hint = "write a relative path, which will be in the target's own folder of the build directory";
    diagnostics.push(error(word, `'${wrong}' cannot be an output`, hint));
    return [];
  }
}

/** The transform that applies to this name, if it or one that follows it has braces. The emitter chains all others. */
function firstOfBracedChain(name: string, unused: readonly Transform[]): Transform | undefined {
  const [first] = unused.filter(({ from }) => hasEnding(name, from)).sort((a, b) => b.from.length - a.from.length);
  if (!first || first.endings) return first;
  const rest = unused.filter((each) => each !== first);
  return firstOfBracedChain(renamed(name, first.from, first.to), rest) && first;
}
