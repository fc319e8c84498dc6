/** `${name}` in words. */

import { LIMITS, mebibytes } from '../../base/limits.js';
import { append } from '../../base/lists.js';
import { baseName, directoryName, joinPath } from '../../base/paths.js';
import { markLiteral, unmark } from '../../base/shell.js';
import { type Diagnostic, didYouMean, error, type Span } from '../diagnostic.js';
import type { Script, Slot, Value } from '../model.js';
import type { Word } from '../syntax/lexer.js';
import type { World } from '../world/world.js';

const NONE: readonly never[] = [];

export function plainValue(marked: string): Value {
  return { marked, files: NONE, known: true, fromRoot: false, mentions: NONE };
}

export const UNKNOWN: Value = { ...plainValue(''), known: false };

// Existing files escape `${builddir}` so that ninja expands it, which comes to the same.
const IN_WORDS = /\\\$\{(builddir)\}|\\\$(builddir)\b|\\([$\\])|\$\{(\w+)\}|\$(\w+)/g;
const IN_SCRIPTS = /\\\$\{(builddir)\}|\\\$(builddir)\b|(?:\\|\$(?=\$))([$\\])|\$\{([^{}$]+)\}|\$(\w+)/g;

interface Mention {
  readonly name: string;
  readonly written: string;
}

function* pieces(text: string, syntax: RegExp): Generator<string | Mention> {
  let copied = 0;
  for (const match of text.matchAll(syntax)) {
    const [written, escapedBraced, escapedBare, escaped, braced, bare] = match;
    if (match.index > copied) yield text.slice(copied, match.index);
    yield escaped ?? { name: escapedBraced ?? escapedBare ?? braced ?? bare ?? '', written };
    copied = match.index + written.length;
  }
  if (copied < text.length) yield text.slice(copied);
}

/** A global line is expanded for every target, but taken apart only once. */
const takenApart = new WeakMap<Word, readonly (string | Mention)[]>();

export function namesMentioned({ text }: Word): string[] {
  return text.includes('$')
    ? [...pieces(text, IN_WORDS)].flatMap((part) => (typeof part === 'string' ? [] : part.name))
    : [];
}

export function isOff({ marked }: Value): boolean {
  return /^(?:|0|OFF|NO|FALSE)$/i.test(unmark(marked).trim());
}

export function mergeFiles(a: readonly string[], b: readonly string[]): readonly string[] {
  return a.length === 0 ? b : b.length === 0 || a === b ? a : [...new Set([...a, ...b])];
}

/** Whether a script may give the shell's variable of this name a value of its own, which it is then to keep. */
function maySet(script: string, name: string): boolean {
  const assigns = `\\b${name}=(?!['"]?\\$\\{?${name}\\b)|\\b(?:for|read)\\b[-\\w ]* ${name}\\b`;
  return new RegExp(assigns).test(script) || /(?:^|[;&|({]|\bthen\b|\bdo\b)\s*(?:\.|source|eval)\s/.test(script);
}

/** Expands words against a set of variables, and collects the errors. */
export class Expander {
  readonly variables = new Map<string, Value>();
  hasReadPlaces = false;
  private unknownNames = 0;

  constructor(
    readonly world: World,
    readonly diagnostics: Diagnostic[],
    /** They are no variables, since some steps are given all of those, and would run again for another prefix. */
    readonly places?: ReadonlyMap<string, Value>,
    /** What CC, CXX and AR mean in a COMMAND where nothing sets them. */
    private readonly tools?: ReadonlyMap<string, string>,
  ) {}

  /** What a template sees. */
  variable(name: string): Value | undefined {
    const value = this.variables.get(name);
    if (value || !this.places?.has(name)) return value;
    this.hasReadPlaces = true;
    return this.places.get(name);
  }

  word(word: Word, isCommand = false): Value {
    // A character has at most three bytes for each of its code units.
    if (word.text.length * 3 > LIMITS.valueLength && !this.fits(Buffer.byteLength(word.text), word)) return UNKNOWN;
    if (!/[$\\]/.test(word.text)) return plainValue(word.text);
    let parts = takenApart.get(word);
    if (!parts) takenApart.set(word, (parts = [...pieces(word.text, IN_WORDS)]));
    const values = parts.map((part) =>
      typeof part === 'string' ? plainValue(part) : this.mention(part, word, isCommand),
    );
    return this.join(values, '', word);
  }

  join(values: readonly Value[], separator: string, span: Span): Value {
    let marked: string | undefined;
    let files: readonly string[] = NONE;
    const mentions: Value[] = [];
    for (const value of values) {
      marked = marked === undefined ? value.marked : marked + separator + value.marked;
      if (!this.fits(marked.length, span)) return UNKNOWN;
      files = mergeFiles(files, value.files);
      append(mentions, value.mentions);
    }
    const known = values.every((value) => value.known);
    return { marked: marked ?? '', files, known, fromRoot: values[0]?.fromRoot ?? false, mentions };
  }

  fits(length: number, span: Span): boolean {
    if (length <= LIMITS.valueLength) return true;
    this.diagnostics.push(error(span, `this value is longer than the limit of ${mebibytes(LIMITS.valueLength)}`));
    return false;
  }

  /** Shell text for `define` and `transform`: `$$` is a `$`, and unknown names are left to the shell. */
  script(word: Word, slotFor: (name: string) => Slot | undefined): Script {
    const parts: (string | Slot)[] = [];
    let files: readonly string[] = NONE;
    let length = 0;
    for (const piece of pieces(word.text, IN_SCRIPTS)) {
      let part = typeof piece === 'string' ? piece : slotFor(piece.name);
      if (part === undefined && typeof piece !== 'string') {
        const value = this.inScript(piece.name, word);
        part = value?.marked ?? piece.written;
        files = mergeFiles(files, value?.files ?? NONE);
      }
      if (typeof part === 'string' && !this.fits((length += part.length), word)) break;
      parts.push(part ?? '');
    }
    return { parts, files, span: word };
  }

  private inScript(name: string, word: Word): Value | undefined {
    // The runner of one command's environment is not remembered for the next.
    if (name === 'RAVE_RUNNER') return this.variables.get(name);
    const tool = this.usualTool(name);
    if (tool !== undefined) return plainValue(maySet(word.text, name) ? `\${${name}:-${tool}}` : tool);
    return /^\w+$/.test(name) ? this.lookUp(name, word) : undefined;
  }

  private usualTool(name: string): string | undefined {
    const tool = this.tools?.get(name);
    return tool === undefined || this.variables.has(name) || this.world.variable(name) ? undefined : tool;
  }

  private mention({ name, written }: Mention, word: Word, isCommand: boolean): Value {
    const tool = isCommand ? this.usualTool(name) : undefined;
    if (tool !== undefined) return plainValue(tool);
    const value = this.lookUp(name, word);
    if (value) return value.assignment ? { ...value, mentions: [value] } : value;
    // Each report searches the line and all the variables.
    if (++this.unknownNames > LIMITS.errorsPerFile) return UNKNOWN;
    const at = word.source.indexOf(written, word.column - 1);
    const span = at < 0 ? word : { ...word, column: at + 1, length: written.length };
    const hint =
      didYouMean(name, [...this.variables.keys(), ...(this.places?.keys() ?? []), 'dir', 'dirname']) ??
      (this.variables.size === 0
        ? 'block headers and load see only dir, dirname and the environment'
        : `set it earlier or in the environment; for the shell's own $, write \\\\$ inside double quotes`);
    this.diagnostics.push(error(span, `unknown variable '${name}'`, hint));
    return UNKNOWN;
  }

  private lookUp(name: string, { file }: Span): Value | undefined {
    const variable = this.variable(name);
    if (variable) return variable;
    if (name === 'dir') return { ...plainValue(markLiteral(directoryName(file))), fromRoot: true };
    if (name === 'dirname') return plainValue(markLiteral(baseName(joinPath(this.world.root, directoryName(file)))));
    // `config` and `arch` are undefined where there is none, but they are still ours, not the environment's.
    const text = name === 'config' || name === 'arch' || name === 'target' ? undefined : this.world.variable(name);
    return text === undefined ? undefined : plainValue(text);
  }
}
