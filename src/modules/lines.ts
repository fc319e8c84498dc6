/** What a C++ source says about modules, read without a preprocessor, or from a preprocessor's output. */

export interface ModuleLine {
  /** `M`, `M:PART`, or for a header unit its name with the quotes or brackets. */
  readonly name: string;
  readonly line: number;
  /** It stands in an `#if`. */
  readonly isConditional: boolean;
}

export interface ModuleLines {
  /** The module that it is a unit of, without the partition. */
  readonly module?: string | undefined;
  /** What others can import it as. An implementation unit has none. */
  readonly provides?: ModuleLine | undefined;
  /** For an implementation unit, its own module is the first. */
  readonly imports: readonly ModuleLine[];
  /** An `#if` decides which unit it is, or one of its own macros what it imports. */
  readonly needsPreprocessor: boolean;
}

/** Those of a source that has none. */
export const NO_LINES: ModuleLines = { imports: [], needsPreprocessor: false };

/** A number is here because of its digit separators, and a name so that `xR"` starts no raw string. */
const NOT_CODE = new RegExp(
  [
    String.raw`//(?:\\\n|.)*`,
    String.raw`/\*[^]*?(?:\*/|$)`,
    String.raw`\b(?:u8|[uUL])?R"([^\s()\\]{0,16})\([^]*?(?:\)\1"|$)`,
    String.raw`"(?:\\\n|\\.|[^"\\\n])*"`,
    String.raw`\b\d(?:'?[\w.])*`,
    String.raw`'(?:\\.|[^'\\\n])+'`,
    String.raw`\\\n`,
  ].join('|'),
  'g',
);

/** Stands for a line break that does not end a line. */
const JOINED = '\v';

const NAME = String.raw`[\p{ID_Start}_$][\p{ID_Continue}$]*`;
const DOTTED = String.raw`${NAME}(?:\s*\.\s*${NAME})*`;
const END = String.raw`\s*(?:\[\[.*\]\]\s*)?;`;
const DECLARATION = new RegExp(String.raw`^(export\s+)?module\s+(${DOTTED})\s*(:\s*${DOTTED})?${END}`, 'u');
const IMPORT = new RegExp(
  String.raw`^(?:export\s+)?import(?:\s+(${DOTTED})|\s*(:\s*${DOTTED})|\s*(<[^>]+>|"[^"]+"))${END}`,
  'u',
);
const MACRO_CALL = new RegExp(String.raw`^(?:export\s+module|(?:export\s+)?import)\s+${NAME}\s*\(.*\)\s*;`, 'u');

function withoutComments(text: string): string {
  // To a compiler, a lone carriage return ends a line too.
  return text.replace(/\r\n?/g, '\n').replace(NOT_CODE, (found) => {
    if (!/^[/\\]|\n/.test(found)) return found;
    const breaks = JOINED.repeat(found.split('\n').length - 1);
    return (found[0] === '/' ? ' ' : found[0] === '\\' ? '' : '""') + breaks;
  });
}

/** The lines that are not blank, each with its number. It heeds the markers in a preprocessor's output. */
function* logicalLines(text: string): Generator<[code: string, line: number]> {
  let line = 1;
  for (const written of withoutComments(text).split('\n')) {
    const pieces = written.split(JOINED);
    const code = pieces.join('').trim();
    const marker = /^# (\d+) "/.exec(code);
    if (code && !marker) yield [code, line + pieces.findIndex((piece) => piece.trim())];
    line = marker ? Number(marker[1]) : line + pieces.length;
  }
}

function tight(name: string | undefined): string {
  return name?.replace(/\s/g, '') ?? '';
}

export function isHeaderUnit({ name }: ModuleLine): boolean {
  return /^[<"]/.test(name);
}

export function readModuleLines(text: string): ModuleLines {
  if (!/\b(?:import|module)\b/.test(text)) return NO_LINES;
  let module: string | undefined;
  let provides: ModuleLine | undefined;
  let needsPreprocessor = false;
  const imports: ModuleLine[] = [];
  const macros = new Set<string>();
  let depth = 0;
  // Further down, `module m;` declares a variable, to compilers that have modules turned off.
  let mayDeclare = true;
  let hasFragment = false;

  for (const [code, line] of logicalLines(text)) {
    if (code[0] === '#') {
      const [, directive = '', name = ''] = /^#\s*(\w+)\s*(\w*)/.exec(code) ?? [];
      if (directive === 'define') macros.add(name);
      depth += directive.startsWith('if') ? 1 : directive === 'endif' && depth > 0 ? -1 : 0;
      continue;
    }
    const isConditional = depth > 0;
    const [, exported, primary, partition] = DECLARATION.exec(code) ?? [];
    const [imported, named, part, header] = IMPORT.exec(code) ?? [];
    if (primary && (exported || mayDeclare || hasFragment)) {
      module = tight(primary);
      const declared = { name: module + tight(partition), line, isConditional };
      if (exported || partition) provides = declared;
      else imports.push(declared);
      needsPreprocessor ||= isConditional;
    } else if (imported) {
      imports.push({ name: header ?? (named ? tight(named) : (module ?? '') + tight(part)), line, isConditional });
    } else {
      needsPreprocessor ||= MACRO_CALL.test(code);
    }
    hasFragment ||= /^module\s*;/.test(code);
    mayDeclare &&= isConditional;
  }

  const named = provides ? [provides, ...imports] : imports;
  needsPreprocessor ||= named.some(({ name }) => name.split(/[.:]/).some((word) => macros.has(word)));
  return named.length > 0 || needsPreprocessor ? { module, provides, imports, needsPreprocessor } : NO_LINES;
}
