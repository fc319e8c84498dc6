/** `set`, `add`, `export`, `capture`, `capture_text`, `expand`, `probe` and `option`. */

import { contained, projectPath } from '../../base/paths.js';
import { markLiteral, toShell, unmark } from '../../base/shell.js';
import type { Choices } from '../choices.js';
import { error, warning } from '../diagnostic.js';
import type { Evidence, Expansion, Value } from '../model.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import type { Dependencies } from './dependencies.js';
import { type Expander, mergeFiles, plainValue, UNKNOWN } from './expansion.js';
import type { Inquirer } from './inquirer.js';
import { checkName } from './names.js';
import { readOption } from './options.js';

export interface AssignmentContext {
  readonly expander: Expander;
  readonly inquirer: Inquirer;
  readonly dependencies: Dependencies;
  /** Where `expand` puts its copies. */
  readonly expandedDirectory: string;
  readonly expansions: Expansion[];
  readonly values: Choices['values'];
}

type Assigner = (context: AssignmentContext, argument: Word, line: Line) => Value & { evidence?: Evidence };

const LONGEST_PATH = 4096;

function withOwnFile({ world }: Expander, value: Value): Value {
  if (!value.known || value.marked.length > LONGEST_PATH || /^$|[\n\r\t]|\/$/.test(value.marked)) return value;
  const file = projectPath(world.root, unmark(value.marked));
  // Every ancestor of the root is a directory, and asking about one would put its parent on record.
  if (/^(?:\.|\/|\.\.(?:\/\.\.)*)$/.test(file) || world.kind(file) !== 'file') return value;
  return { ...value, files: mergeFiles(value.files, [file]) };
}

const joinValues: Assigner = ({ expander }, argument, { args }) => {
  const values = args.slice(1).map((word) => withOwnFile(expander, expander.word(word)));
  return values.length === 1 && values[0] ? values[0] : withOwnFile(expander, expander.join(values, ' ', argument));
};

const capture: Assigner = ({ expander }, argument, { command }) => {
  const { marked, files, known, mentions } = expander.word(argument, true);
  const result = known ? expander.world.captures.read(toShell(marked), files) : undefined;
  if (result?.problem) {
    const { message, hint, fatal } = result.problem;
    expander.diagnostics.push((fatal ? error : warning)(argument, message, hint));
  }
  if (!result || result.problem?.fatal) return { ...UNKNOWN, mentions };
  const output = command === 'capture_text' ? markLiteral(result.output) : result.output;
  // The command's files belong to the generation, not to the steps that use its output.
  return withOwnFile(expander, { ...plainValue(output), mentions });
};

const expand: Assigner = ({ expander, expandedDirectory, expansions }, argument) => {
  const { marked, known, mentions } = expander.word(argument);
  const input = projectPath(expander.world.root, unmark(marked));
  if (!known || !checkName(input, argument, expander.diagnostics)) return UNKNOWN;
  if (expander.world.kind(input) !== 'file' && !expansions.some(({ output }) => output === input)) {
    expander.diagnostics.push(error(argument, `no such file: '${input}'`, 'give it from the root, as "${dir}/name"'));
    return UNKNOWN;
  }
  const output = `${expandedDirectory}/${contained(input)}`;
  expansions.push({ input, output, span: argument });
  return { ...plainValue(markLiteral(output)), files: [output], mentions };
};

const probe: Assigner = ({ inquirer }, _argument, line) => inquirer.probe(line);

const option: Assigner = ({ expander, values }, _argument, line) =>
  withOwnFile(expander, readOption(line, expander, values)?.value ?? UNKNOWN);

const ASSIGNERS = {
  set: joinValues,
  add: joinValues,
  export: joinValues,
  capture,
  capture_text: capture,
  expand,
  probe,
  option,
};

export type AssignmentCommand = keyof typeof ASSIGNERS;

export function isAssignment(command: string): command is AssignmentCommand {
  return command in ASSIGNERS;
}

export function replaces({ command }: Line): boolean {
  return isAssignment(command) && command !== 'add' && command !== 'export';
}

export const EXPORTABLE = ['FLAGS', 'C_FLAGS', 'CXX_FLAGS', 'OBJC_FLAGS', 'OBJCXX_FLAGS'];

function exportHint(name: string): string {
  if (/^(?:LN_|LD)FLAGS$/.test(name)) return "write 'add LN_FLAGS …', which reaches all that require this target";
  const meant = { CFLAGS: 'C_FLAGS', CXXFLAGS: 'CXX_FLAGS', CPPFLAGS: 'FLAGS' }[name.toUpperCase()];
  return meant
    ? `write 'export ${meant} …'`
    : `it takes ${EXPORTABLE.join(', ')}; write 'export FLAGS -D${name}=…' for a macro, or 'set ${name} …' for a variable`;
}

export function assign(context: AssignmentContext, command: AssignmentCommand, line: Line): void {
  const { expander } = context;
  const [nameWord, argument] = line.args;
  if (!nameWord || !argument) return;
  const name = unmark(expander.word(nameWord).marked);
  if (command === 'export' && !EXPORTABLE.includes(name)) {
    expander.diagnostics.push(error(nameWord, `'${name}' cannot be exported`, exportHint(name)));
    return;
  }
  const own = ASSIGNERS[command](context, argument, line);
  const previous = command === 'add' || command === 'export' ? expander.variables.get(name) : undefined;
  const fits = !previous || expander.fits(previous.marked.length + own.marked.length, argument);
  expander.variables.set(name, {
    marked: !fits ? '' : previous ? `${previous.marked} ${own.marked}` : own.marked,
    files: previous ? mergeFiles(previous.files, own.files) : own.files,
    known: fits && own.known && (previous?.known ?? true),
    fromRoot: (previous ?? own).fromRoot,
    mentions: own.mentions,
    assignment: {
      name,
      command,
      span: nameWord,
      piece: own.marked,
      files: own.files,
      previous,
      evidence: own.evidence,
    },
  });
}
