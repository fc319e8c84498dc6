/** The one module that knows ninja's syntax. */

import { commandLine, operand, quote, quotePath } from '../graph/shell.js';
import { HEADER_PREFIX, PRINTED_TARGET } from './depfile.js';
import type { Alias, Compile, Edge, Link, Step } from './edges.js';
import type { Plan } from './plan.js';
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
}

/** Well under the 128 KiB that Linux allows one argument, which is what a command is to `sh -c`. */
const LONGEST_LIST = 60_000;

function value(text: string): string {
  return /[$\r\n]/.test(text) ? text.replace(/[$\r\n]/g, (char) => (char === '$' ? '$$' : ' ')) : text;
}

function pathText(file: string): string {
  return /[$ :|]/.test(file) ? file.replace(/[$ :|]/g, (char) => (char === '|' ? '${rave_bar}' : `$${char}`)) : file;
}

/** Different parts give different names, in the few characters that ninja allows. */
function identifier(parts: readonly string[]): string {
  return parts
    .map((part) =>
      part.replace(/[^A-Za-z0-9]/g, (char) => (char === '_' ? '__' : `_${char.charCodeAt(0).toString(16)}_`)),
    )
    .join('-');
}

function bindings(pairs: Readonly<Record<string, string | false | undefined>>): string {
  let text = '';
  for (const name in pairs)
    if (pairs[name] !== undefined && pairs[name] !== false) text += `  ${name} = ${pairs[name]}\n`;
  return text;
}

const RULES = `rule rave_step
  command = $rave_command
rule rave_link
  command = $rave_driver -o $out $in $rave_flags
rule rave_link_many
  command = $rave_driver -o $out @$out.rsp $rave_flags
  rspfile = $out.rsp
  rspfile_content = $in
`;

/** An edge is immutable, so its text is made once and reused by every later manifest. */
export class ManifestWriter {
  private readonly rendered = new WeakMap<Edge, Buffer>();
  private readonly objectLists = new WeakMap<Compile, string>();
  private readonly inside: string;

  constructor(private readonly builddir: string) {
    this.inside = `${builddir}/`;
  }

  render({ plan, regeneration, defaults, includesLocal }: ManifestContents): Buffer[] {
    const pieces = [Buffer.from(this.head(regeneration))] as Buffer[];
    // Compiles come first, because links refer to the variables that they define.
    for (const compile of plan.compiles) pieces.push(this.text(compile));
    for (const edge of plan.edges) pieces.push(this.text(edge));
    // With no default, ninja would build everything, runs and actions included.
    const fallback = this.path(`${this.builddir}/_Default`);
    const tail = `\nbuild ${fallback}: phony${this.paths(defaults)}\ndefault ${fallback}\n`;
    pieces.push(Buffer.from(includesLocal ? `${tail}\ninclude local.ninja\n` : tail));
    return pieces;
  }

  text(edge: Edge): Buffer {
    let text = this.rendered.get(edge);
    if (!text) this.rendered.set(edge, (text = Buffer.from(this.edge(edge))));
    return text;
  }

  private edge(edge: Edge): string {
    switch (edge.kind) {
      case 'compile':
        return this.compile(edge);
      case 'link':
        return this.link(edge);
      case 'step':
        return this.step(edge);
      case 'alias':
        return this.alias(edge);
    }
  }

  private head({ manifest, command, stamp, depfile, inputs }: Regeneration): string {
    return (
      '# Written by rave from the .rave files. Edits here are lost; your own rules go in local.ninja.\n' +
      `ninja_required_version = 1.9\nbuilddir = ${value(this.builddir)}\nrave_bar = |\n\n${RULES}\n` +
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

  private objects(compiles: readonly Compile[]): string {
    let text = '';
    for (const compile of compiles) {
      let list = this.objectLists.get(compile);
      if (list === undefined) {
        const start = ` $${identifier(compile.id)}/`;
        list = start + compile.names.map(pathText).join(compile.suffix + start) + compile.suffix;
        this.objectLists.set(compile, list);
      }
      text += list;
    }
    return text;
  }

  /** Short variables stand for the directories, since these lines are most of a large manifest. */
  private compile(edge: Compile): string {
    const { sourceDirectory, includes, headerTracking, inputs, after, suffix } = edge;
    const id = identifier(edge.id);
    let text = `\n${id} = ${this.path(edge.objectDirectory)}\no = $${id}\n`;
    if (sourceDirectory !== '.') text += `s = ${this.path(sourceDirectory)}\n`;
    if (includes.length > 0) {
      text += `i = ${value(quote(edge.includeRoot))}\n${id}-I = -I$i/${includes.map((name) => value(quote(name))).join(' -I$i/')}\n`;
    }
    let waits = '';
    for (const [index, file] of inputs.concat(after).entries()) {
      text += `w${index} = ${this.path(file)}\n`;
      waits += `${index === inputs.length ? ' ||' : index === 0 ? ' |' : ''} $w${index}`;
    }

    const first = sourceDirectory === '.' ? (edge.names[0] ?? '') : sourceDirectory;
    const isLong = includes.length * (edge.includeRoot.length + 32) > LONGEST_LIST;
    const command = commandLine(
      value(
        commandLine(edge.launcher, edge.compiler, edge.prelude && `-include ${quote(edge.prelude.stub)}`, edge.flags),
      ),
      ...edge.quoteDirectories.map((directory) => `-iquote ${value(quotePath(directory))}`),
      includes.length > 0 && (isLong ? '@$out.rsp' : `$${id}-I`),
      // Ninja takes the colours out again where its output is no terminal.
      '-fdiagnostics-color=always',
      headerTracking !== 'none' && '-MMD -MF $out.d',
      headerTracking === 'printed' && `-MT ${PRINTED_TARGET}`,
      `-c ${operand(first) === first ? '' : './'}$in -o $out`,
      headerTracking === 'printed' && `&& ${value(helperCommand('print-headers'))} $out.d`,
    );
    text += `rule ${id}\n`;
    text += bindings({
      command,
      description: `Compile $in ${value(edge.description)}`,
      depfile: headerTracking === 'depfile' && '$out.d',
      deps: { none: undefined, depfile: 'gcc', printed: 'msvc' }[headerTracking],
      msvc_deps_prefix: headerTracking === 'printed' && HEADER_PREFIX,
      rspfile: isLong && '$out.rsp',
      rspfile_content: isLong && `$${id}-I`,
    });
    const middle = `${suffix}: ${id} ${sourceDirectory === '.' ? '' : '$s/'}`;
    for (const name of edge.names) {
      const file = pathText(name);
      text += `build $o/${file}${middle}${file}${waits}\n`;
    }
    return text;
  }

  private link({ outputs, objects, inputs, driver, flags, description }: Link): string {
    const length = objects.reduce(
      (sum, { names, objectDirectory }) => sum + names.length * (objectDirectory.length + 64),
      0,
    );
    const rule = length > LONGEST_LIST ? 'rave_link_many' : 'rave_link';
    return (
      `\nbuild${this.paths(outputs)}: ${rule}${this.objects(objects)}${this.paths(inputs, ' |')}\n` +
      bindings({ rave_driver: value(driver), rave_flags: value(flags), description: value(description) })
    );
  }

  private step({ outputs, inputs, after, command, description, data, restat, terminal }: Step): string {
    return (
      `\nbuild${this.paths(outputs)}: rave_step${this.paths(inputs)}${this.paths(after, ' ||')}\n` +
      bindings({
        rave_command: value(command),
        description: value(description),
        rspfile: data && value(data.file),
        rspfile_content: data && value(data.content),
        restat: restat && '1',
        pool: terminal && 'console',
      })
    );
  }

  private alias({ outputs, inputs, objects }: Alias): string {
    return `build${this.paths(outputs)}: phony${this.paths(inputs)}${this.objects(objects)}\n`;
  }
}
