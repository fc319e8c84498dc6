/** Lines whose words are meant as in make, the shell or C, and lines that come to nothing. */

import { unique } from '../../base/lists.js';
import { extension } from '../../base/paths.js';
import { unmark } from '../../base/shell.js';
import { type Diagnostic, type Span, warning } from '../diagnostic.js';
import { languageOf } from '../languages.js';
import type { Match, Section, Slice, Value } from '../model.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import { hasWildcard } from '../world/glob.js';
import { isCondition, shellTextIn } from './condition-mistakes.js';
import { Expander, namesMentioned } from './expansion.js';
import type { Check, Suspicion, WholeProject } from './suspicion.js';

/** Their words are prose, or a password. */
const HOLD_ANY_TEXT = ['error', 'warning', 'option', 'notarize', 'pkgconfig'];

const notable = new WeakMap<Section, readonly Line[]>();

function notableAmong(lines: readonly Line[]): Line[] {
  return lines.flatMap((line) => {
    const counts =
      isCondition(line) || (!HOLD_ANY_TEXT.includes(line.command) && line.args.some(({ text }) => text.includes('$(')));
    return [...(counts ? [line] : []), ...notableAmong(line.block ?? [])];
  });
}

/** The conditions, and the lines with a `$(`. */
function notableLines(sections: readonly Section[]): Line[] {
  return sections.flatMap((section) => {
    const lines = notable.get(section) ?? notableAmong(section.lines);
    notable.set(section, lines);
    return lines;
  });
}

const MAKE_FUNCTIONS = new Map([
  ['shell', "write 'capture NAME COMMAND', and then use ${NAME}"],
  ['wildcard', 'write the pattern by itself'],
]);

function makeStyleIn(word: Word, { command }: Line, { variables }: Slice): Suspicion[] {
  const text = word.text.replace(/\\\$|\$\$/g, '');
  // A command may hand the text on in single quotes, as to make or sed.
  const unquoted = text.replace(/'[^']*'/g, '');
  const isAssigned = command === 'set' || command === 'add' || command === 'export';
  return [...text.matchAll(/\$\((\w+)(\)| |$)/g)].flatMap(([written, name = '', end]): Suspicion | [] => {
    const isOurs = variables.has(name) || name === 'dir' || name === 'dirname';
    if (!unquoted.includes(written) && !(isOurs && isAssigned)) return [];
    const hint = MAKE_FUNCTIONS.get(name);
    if (end !== ')')
      return hint ? () => warning(word, `$(${name} …) is make's, and a shell would run '${name}'`, hint) : [];
    const isUpperCase = /^[A-Z][A-Z\d_]*$/.test(name);
    if (!isOurs && !isUpperCase) return [];
    // `$(date)` may be the command, even where there is a variable of that name.
    return ({ world }) =>
      ((isOurs && isUpperCase) || name === 'dir' || !world.program(name)) &&
      warning(word, `${written} is no variable, and a shell would run '${name}'`, `write \${${name}}`);
  });
}

/** A variable that holds nothing but shell text, which only a step would have a shell expand. */
function shellValuesIn(word: Word, { variables }: Slice): Suspicion[] {
  return namesMentioned(word).flatMap((name): Suspicion | [] => {
    const value = variables.get(name)?.marked ?? '';
    const found = /^(?:\$\{[^{}]*\}|\$\(.*\)|`.*`)$/.test(value) && shellTextIn(value, word);
    return found ? () => ({ ...found, message: `${name} holds ${value}, and ${found.message}` }) : [];
  });
}

export const shellHabits: Check = (slice, { sections }) =>
  notableLines(sections).flatMap((line) =>
    line.args.flatMap((word) =>
      isCondition(line)
        ? shellValuesIn(word, slice.forTests ?? slice)
        : makeStyleIn(word, line, slice.forTests ?? slice),
    ),
  );

/** A number, a literal or an expression in C, or a word for on or off. */
const MACRO_VALUE = /^(?:|[-+]?\d[\w.]*|"[^"/]*"|\([-\d\s<>+*/|&~]+\)|ON|OFF|YES|NO|TRUE|FALSE|NULL)$/;

export const macrosAsActions: Check = ({ actions }) =>
  [...actions].flatMap(([name, { parts, span }]): Suspicion | [] => {
    if (!/^[A-Za-z_]\w*$/.test(name) || !parts.every((part) => typeof part === 'string')) return [];
    const value = unmark(parts.join(''));
    const isMacroName = /^[A-Z_][A-Z\d_]*$/.test(name);
    const isPlain = MACRO_VALUE.test(value) || (isMacroName && /^(?:true|false)$/.test(value));
    if (!isPlain && !(isMacroName && /^\w+$/.test(value))) return [];
    const flag = `-D${name}=${value}`;
    const written = /^[\w=.+-]+$/.test(flag) ? flag : `"'${flag.replaceAll('"', '\\"')}'"`;
    return ({ world }) =>
      (value === '' ? isMacroName : isPlain || !world.program(value)) &&
      warning(span, `'define' makes an action, not a macro`, `write 'add FLAGS ${written}'`);
  });

function valueOf(word: Word, { variables }: Slice, { world }: WholeProject): Value {
  const expander = new Expander(world, []);
  for (const [name, value] of variables) expander.variables.set(name, value);
  return expander.word(word);
}

function isWord(span: Span): span is Word {
  return 'text' in span;
}

function wordsWithoutFiles(matches: readonly Match[]): Word[] {
  return matches.flatMap(({ span, entries }) => (entries.length === 0 && isWord(span) ? span : []));
}

function folderIn(command: string, word: Word, slice: Slice, project: WholeProject): Diagnostic | undefined {
  const value = valueOf(word, slice, project);
  const find = (marked: string): readonly { path: string; isDirectory: boolean }[] =>
    project.finder.find({ ...value, marked }, word, [], { optional: true });
  const found = find(value.marked);
  if (!found[0] || !found.every(({ isDirectory }) => isDirectory)) return undefined;
  const folder = word.text.replace(/\/+$/, '');
  const endings = unique(
    find(`${value.marked}/*`).flatMap(({ path }) => (languageOf(path) ? extension(path).slice(1) : [])),
  );
  const pattern = endings.length > 1 ? `*.{${endings.join()}}` : endings[0] ? `*.${endings[0]}` : '**/*.{c,cc,cpp}';
  const hint =
    command === 'headers' ? `'include ${folder}', or 'headers ${folder}/*.h'` : `'${command} ${folder}/${pattern}'`;
  return warning(word, `'${command}' takes files, and '${found[0].path}' is a directory`, `write ${hint}`);
}

export const foldersForFiles: Check = (slice) =>
  Object.entries({
    sources: slice.sources.concat(slice.forTests?.sources ?? []),
    headers: slice.headers,
    tests: slice.tests,
  }).flatMap(([command, matches]) =>
    wordsWithoutFiles(matches)
      // A pattern for an ending often has no match, and means no folder.
      .filter(({ text }) => !/\*[^/]*\.[^/]+$/.test(text))
      .map(
        (word): Suspicion =>
          (project) =>
            folderIn(command, word, slice, project),
      ),
  );

/** A line that several targets share is of use as long as one of them has a match. */
export const testsWithoutFiles: Check = (slice) =>
  wordsWithoutFiles(slice.tests).map((word) => (project) => {
    const value = valueOf(word, slice, project);
    const matched = project.once('matched tests', () => {
      const matches = project.variants.flatMap(({ slices }) => slices.flatMap(({ tests }) => tests));
      return new Set(matches.flatMap(({ span, entries }) => (entries.length > 0 ? span : [])));
    });
    // A plain path that is missing has its own warning.
    if (!value.known || matched.has(word) || !hasWildcard(unmark(value.marked, () => 'x'))) return undefined;
    return (
      project.finder.find(value, word, [], { optional: true }).length === 0 &&
      warning(word, `no test matches '${word.text}'`, 'a pattern starts in the directory of this file')
    );
  });
