/** Edges to a manifest. Only the files named ninja* know ninja's syntax. */

import { digest } from '../base/digest.js';
import { ListMemo } from '../base/list-memos.js';
import { commandLine, fitsOneArgument, operand, quote, quotePath } from '../base/shell.js';
import { HEADER_PREFIX, PRINTED_TARGET } from '../system/depfile.js';
import { type Alias, type Compile, type Edge, type Link, objectFiles, objectsOf, type Step } from './edges.js';
import type { ImpliedInputs } from './implied-inputs.js';
import { ARCHIVE_SCRIPT, LINK_SCRIPT } from './installation.js';
import { privateDirectory } from './layout.js';
import { RULES, UNSET } from './ninja-rules.js';
import { arePlain, bindings, identifier, pathText, value } from './ninja-text.js';
import type { Plan } from './plan.js';
import { STOCK_COMPILERS } from './platform.js';
import { helperCommand } from './scope.js';

export interface Regeneration {
  readonly manifest: string;
  readonly command: string;
  /** Its timestamp says when the inputs were last read, so that the manifest's own can stay put. */
  readonly stamp: string;
  readonly depfile: string;
  /** Inputs that the depfile cannot name. */
  readonly inputs: readonly string[];
}

export interface ManifestContents {
  readonly plan: Plan;
  readonly regeneration: Regeneration;
  readonly defaults: readonly string[];
  readonly includesLocal: boolean;
  readonly implied: ImpliedInputs;
}

/** Some of an edge's steps. */
export interface Part {
  readonly edge: Edge;
  /** For a compile: which sources, and whether its list of objects too. */
  readonly names: readonly string[];
  readonly hasList: boolean;
}

export const MANIFEST_SIGNATURE = '# Written by rave';

/** Well under the 128 KiB that Linux allows one argument, which is what a command is to `sh -c`. */
const LONGEST_LIST = 60_000;
/** What the paths that ninja fills in may add to a command. A longer command runs from a file. */
const ROOM_FOR_PATHS = 20_000;
/** GCC stops at 2,000 `@file` arguments, nested ones and the user's included. */
const MOST_LISTS = 1000;

/** With system headers: after an SDK update, clang refuses a prelude that was not compiled again. */
const HEADER_TRACKING = {
  none: { flags: '', then: '', bindings: '' },
  depfile: { flags: ' -MD -MF $out.d', then: '', bindings: bindings({ depfile: '$out.d', deps: 'gcc' }) },
  printed: {
    flags: ` -MD -MF $out.d -MT ${PRINTED_TARGET}`,
    then: ` && ${value(helperCommand('print-headers'))} $out.d`,
    bindings: bindings({ deps: 'msvc', msvc_deps_prefix: HEADER_PREFIX }),
  },
};

/** An edge is immutable, so its text is made once and reused by every later manifest. */
export class ManifestWriter {
  private readonly rendered = new WeakMap<Edge, { implied: readonly string[]; text: Buffer }>();
  private texts: { revision: number; memo: ListMemo<Edge, Buffer> } | undefined;
  private readonly inside: string;

  constructor(private readonly builddir: string) {
    this.inside = `${builddir}/`;
  }

  render({ plan, regeneration, defaults, includesLocal, implied }: ManifestContents): Buffer[] {
    const { revision } = implied;
    if (this.texts?.revision !== revision)
      this.texts = { revision, memo: new ListMemo((edge) => this.text(edge, implied.of(edge))) };
    const head: Buffer = Buffer.from(this.head(plan) + this.regeneration(regeneration));
    // With no default, ninja would build everything, runs and actions included.
    const fallback = this.path(`${this.builddir}/_Default`);
    const tail = `\nbuild ${fallback}: phony${this.paths(defaults)}\ndefault ${fallback}\n`;
    return [head].concat(this.texts.memo.map(plan.allEdges), [
      Buffer.from(includesLocal ? `${tail}\ninclude local.ninja\n` : tail),
    ]);
  }

  /** A manifest of only these steps, all of which ninja builds by default. */
  renderParts(plan: Plan, parts: readonly Part[]): string {
    const texts = parts.map(({ edge, names, hasList }) =>
      edge.kind === 'compile' ? this.compile(edge, [], names, hasList) : this.edge(edge, []),
    );
    return this.head(plan) + texts.join('');
  }

  /** What an edge says about its command. For a compile, that leaves out which sources it has. */
  recipe(edge: Edge): string {
    return edge.kind === 'compile' ? this.compileRule('', edge) : this.edge(edge, []);
  }

  private text(edge: Edge, implied: readonly string[]): Buffer {
    let known = this.rendered.get(edge);
    if (known?.implied !== implied)
      this.rendered.set(edge, (known = { implied, text: Buffer.from(this.edge(edge, implied)) }));
    return known.text;
  }

  private edge(edge: Edge, implied: readonly string[]): string {
    switch (edge.kind) {
      case 'compile':
        return this.compile(edge, implied);
      case 'link':
        return this.link(edge, implied);
      case 'step':
        return edge.objects ? this.archive(edge, edge.objects, implied) : this.step(edge, implied);
      case 'alias':
        return this.alias(edge);
    }
  }

  private head({ linkJobs }: Plan): string {
    return (
      `${MANIFEST_SIGNATURE} from the .rave files. Edits here are lost; your own rules go in local.ninja.\n` +
      `ninja_required_version = 1.10\nbuilddir = ${value(this.builddir)}\nrave_bar = |\n\n${RULES}\n` +
      (linkJobs ? `pool rave_links\n  depth = ${linkJobs}\n\n` : '')
    );
  }

  private regeneration({ manifest, command, stamp, depfile, inputs }: Regeneration): string {
    return (
      `build ${this.path(stamp)}: rave_step${this.paths(inputs, ' |')}\n` +
      bindings({
        rave_command: value(command),
        description: `Regenerate ${value(manifest)}`,
        depfile: value(depfile),
        generator: '1',
        pool: 'console',
      }) +
      `build ${pathText(manifest)}: phony ${this.path(stamp)}\n  generator = 1\n` +
      // A phony input may be missing, which then regenerates the manifest instead of failing.
      inputs.map((input) => `build ${this.path(input)}: phony\n`).join('')
    );
  }

  private path(file: string): string {
    return file.startsWith(this.inside) ? `$builddir/${pathText(file.slice(this.inside.length))}` : pathText(file);
  }

  private paths(files: readonly string[] | undefined, separator = ''): string {
    if (!files?.length) return '';
    let text = separator;
    for (const file of files) text += ` ${this.path(file)}`;
    return text;
  }

  /** Short variables stand for the directories, since these lines are most of a large manifest. */
  private compile(edge: Compile, implied: readonly string[], chosen = edge.names, hasList = true): string {
    const { sourceDirectory, after, suffix, list, modules } = edge;
    const inputs = edge.inputs.concat(implied);
    const id = identifier(edge.id);
    let text = `\n${this.compileRule(id, edge)}o = ${this.path(edge.objectDirectory)}\n`;
    if (sourceDirectory !== '.') text += `s = ${this.path(sourceDirectory)}\n`;
    let waits = '';
    inputs.concat(after).forEach((file, index) => {
      text += `w${index} = ${this.path(file)}\n`;
      waits += `${index === inputs.length ? ' ||' : index === 0 ? ' |' : ''} $w${index}`;
    });
    if (modules?.dyndep) waits += `\n  dyndep = ${this.path(modules.dyndep.file)}`;
    const names = arePlain(edge.names) ? edge.names : edge.names.map(pathText);
    const middle = `${suffix}${modules?.interface ? ` | ${this.path(modules.interface)}` : ''}: ${id} ${sourceDirectory === '.' ? '' : '$s/'}`;
    const built = chosen === edge.names ? names : chosen.map(pathText);
    if (built.length > 0)
      text += `build $o/${built.map((name) => name + middle + name).join(`${waits}\nbuild $o/`)}${waits}\n`;
    if (!list || !hasList) return text;
    return `${text}build ${this.path(list)}: rave_list $o/${names.join(`${suffix} $o/`)}${suffix}\n  description = List objects ${value(edge.description)}\n`;
  }

  private compileRule(id: string, edge: Compile): string {
    const { sourceDirectory, includes, includeRoot, headerTracking, prelude, preludeText, modules } = edge;
    const included = (prelude ? [prelude.stub] : preludeText)?.map((header) => `-include ${quotePath(header)}`);
    let before = '';
    let command = value(commandLine(edge.environment, edge.launcher, edge.compiler, included?.join(' '), edge.flags));
    if (modules) command = commandLine(command, value(modules.flags));
    let more = '';
    for (const directory of edge.quoteDirectories) command += ` -iquote ${value(quotePath(directory))}`;
    const isLong = !fitsOneArgument(command, ROOM_FOR_PATHS + (includes.length > 0 ? LONGEST_LIST : 0));
    if (includes.length > 0) {
      // A rule sees a variable's last value, so each config has its own.
      const root = `I-${identifier([edge.id[1]])}`;
      const flags = `-I$${root}/${(arePlain(includes) ? includes : includes.map((name) => value(quote(name)))).join(` -I$${root}/`)}`;
      before = `${root} = ${value(quote(includeRoot))}\n`;
      if (!isLong && flags.length + includes.length * includeRoot.length > LONGEST_LIST)
        more = `  rspfile = $out.rsp\n  rspfile_content = ${flags}\n`;
      command += more ? ' @$out.rsp' : ` ${flags}`;
    }
    const first = sourceDirectory === '.' ? (edge.names[0] ?? '') : sourceDirectory;
    const tracking = HEADER_TRACKING[headerTracking];
    // Ninja takes the colours out again where its output is no terminal.
    const source = `${operand(first) === first ? '' : './'}$in`;
    const work = edge.scans
      ? `-MQ $out -E -x c++ ${source} -o $out && ${value(helperCommand('scan'))} $out`
      : `-c ${source} -o $out`;
    command += ` -fdiagnostics-color=always${tracking.flags} ${work}${tracking.then}`;
    // Such a source may turn out to be no interface.
    if (modules?.dyndep && modules.interface) command += ` && touch ${value(quote(modules.interface))}`;
    // Tools that read `ninja -t compdb` take the first word for the compiler, and the stock ones heed no such variable.
    if (edge.launcher || !STOCK_COMPILERS.has(edge.compiler)) command = UNSET + command;
    if (isLong) {
      more = bindings({ rspfile: '$out.sh', rspfile_content: command });
      command = 'sh $out.sh';
    }
    return `${before}rule ${id}\n  command = ${command}\n  description = ${edge.scans ? 'Scan' : 'Compile'} $in ${value(edge.description)}\n${tracking.bindings}${more}`;
  }

  private link(
    { outputs, objects, archives, inputs, after, driver, flags, description, report, jobs }: Link,
    implied: readonly string[],
  ): string {
    const usesLists = objects.filter(({ list }) => list).length <= MOST_LISTS;
    const words = objects
      .flatMap((compile) => (compile.list && usesLists ? quote(`@${compile.list}`) : objectsOf(compile).map(quote)))
      .concat(archives || [])
      .join(' ');
    const isLong = !fitsOneArgument(flags, ROOM_FOR_PATHS + LONGEST_LIST);
    const rule = isLong ? 'rave_link_long' : words.length > LONGEST_LIST ? 'rave_link_many' : 'rave_link';
    return (
      `\nbuild${this.paths(outputs)}: ${rule}${this.paths(objectFiles(objects))}${this.paths(inputs.concat(implied), ' |')}${this.paths(after, ' ||')}\n` +
      bindings({
        rave_driver: value(
          `${['/bin/sh', LINK_SCRIPT, report.style, report.file, this.builddir].map(quote).join(' ')} ${driver}`,
        ),
        pool: jobs !== undefined && 'rave_links',
        rave_objects: value(words),
        rave_flags: value(flags),
        description: value(description),
      })
    );
  }

  private step(edge: Step, implied: readonly string[]): string {
    const { outputs, inputs, after, command, description, data, restat, terminal, printsInputs, depfile } =
      this.startable(edge);
    return (
      `\nbuild${this.paths(outputs)}: rave_step${this.paths(inputs)}${this.paths(implied, ' |')}${this.paths(after, ' ||')}\n` +
      bindings({
        // Ninja leaves a terminal step's output alone, so there is nothing to unset.
        rave_command: (terminal ? '' : UNSET) + value(command),
        description: value(description),
        rspfile: data && value(data.file),
        rspfile_content: data && value(data.content),
        depfile: depfile && value(depfile),
        deps: depfile && 'gcc',
        restat: restat && '1',
        pool: terminal && 'console',
      }) +
      (printsInputs ? HEADER_TRACKING.printed.bindings : '')
    );
  }

  /** A command that is too long for `sh -c` becomes its step's data, and then writes the data that it had itself. */
  private startable(step: Step): Step {
    const { command, data, outputs } = step;
    if (fitsOneArgument(command, UNSET.length)) return step;
    const file = `${privateDirectory(this.builddir)}/${digest(outputs[0] ?? '')}.sh`;
    const setUp =
      data &&
      `trap ${quote(`rm -f ${quote(data.file)}`)} EXIT; printf %s ${quote(data.content)} > ${quote(data.file)};`;
    return { ...step, command: `sh ${quote(file)}`, data: { file, content: commandLine(setUp, command) } };
  }

  private archive(edge: Step, objects: readonly Compile[], implied: readonly string[]): string {
    let text = '\n';
    let files = '';
    let length = 0;
    objects.forEach(({ objectDirectory, names, suffix }, index) => {
      text += `o${index} = ${this.path(objectDirectory)}\n`;
      files += ` $o${index}/${(arePlain(names) ? names : names.map(pathText)).join(`${suffix} $o${index}/`)}${suffix}`;
      length += objectDirectory.length * names.length;
    });
    const isLong = length + files.length > LONGEST_LIST;
    const rule = isLong ? 'rave_archive_many' : 'rave_archive';
    // The script has to see all the objects at once.
    const command = edge.usesGnuAr && !isLong ? `/bin/sh ${quote(ARCHIVE_SCRIPT)} ${edge.command}` : edge.command;
    return (
      `${text}build${this.paths(edge.outputs)}: ${rule}${files}${this.paths(edge.inputs.concat(implied), ' |')}\n` +
      bindings({ rave_command: value(command), description: value(edge.description) })
    );
  }

  private alias({ outputs, inputs, objects }: Alias): string {
    return `build${this.paths(outputs)}: phony${this.paths(inputs)}${this.paths(objectFiles(objects))}\n`;
  }
}
