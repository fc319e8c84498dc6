/** Semantic tokens. They need only the text, so colours never wait for the project. */

import { type SemanticTokens, SemanticTokensBuilder } from 'vscode-languageserver/node';
import { append } from '../base/lists.js';
import type { Span } from '../graph/diagnostic.js';
import { isCommand } from '../graph/syntax/commands.js';
import { rowsOf } from '../graph/syntax/format.js';
import { lex, type Word } from '../graph/syntax/lexer.js';
import { VARIABLES } from '../graph/syntax/variables.js';
import { mentionsIn, spansOf } from './mentions.js';
import { mayExclude, type Role, roleOf } from './roles.js';

const TYPES = ['keyword', 'comment', 'string', 'variable', 'class', 'function', 'enumMember', 'operator'] as const;
const MODIFIERS = ['declaration', 'defaultLibrary'] as const;
export const LEGEND = { tokenTypes: [...TYPES], tokenModifiers: [...MODIFIERS] };

/** The kinds of token that an editor knows. */
export interface Understood {
  readonly tokenTypes: readonly string[];
  readonly tokenModifiers: readonly string[];
}

interface Style {
  readonly type: (typeof TYPES)[number];
  readonly modifier?: (typeof MODIFIERS)[number] | undefined;
}

type Token = Style & Pick<Span, 'line' | 'column' | 'length'>;

const TYPE_OF: Partial<Record<Role, Style['type']>> = {
  brace: 'operator',
  operator: 'operator',
  target: 'class',
  action: 'function',
  config: 'enumMember',
  platform: 'enumMember',
  'probe language': 'keyword',
  'probe kind': 'keyword',
};

function variableStyle(name: string): Style {
  return { type: 'variable', modifier: VARIABLES.has(name) ? 'defaultLibrary' : undefined };
}

/** Undefined leaves the word plain, which is how a mistyped command shows. */
function styleOf({ text }: Word, role: Role, command: string | undefined): Style | undefined {
  if (role === 'command') return isCommand(text) ? { type: 'keyword' } : undefined;
  if (role === 'variable') return variableStyle(text);
  const declares = role === 'action' || (role === 'target' && command === 'target');
  return { type: TYPE_OF[role] ?? 'string', modifier: declares ? 'declaration' : undefined };
}

function* wordTokens(word: Word, role: Role, style: Style, command: string | undefined): Generator<Token> {
  const part = (start: number, end: number, as: Style): Token[] =>
    spansOf(word, { start, end }).map(({ line, column, length }) => ({ line, column, length, ...as }));
  let done = mayExclude(command, role) && word.written.startsWith('!') ? 1 : 0;
  yield* part(0, done, { type: 'operator' });
  for (const { start, end, kind, name } of mentionsIn(word, role)) {
    yield* part(done, start, style);
    yield* part(start, (done = end), kind === 'target' ? { type: 'class' } : variableStyle(name));
  }
  yield* part(done, word.written.length, style);
}

export function semanticTokens(
  text: string,
  { tokenTypes = TYPES, tokenModifiers = MODIFIERS }: Partial<Understood>,
): SemanticTokens {
  const tokens: Token[] = [];
  for (const { words } of lex('', text)) {
    words.forEach((word, index) => {
      const role = roleOf(words, index);
      const style = styleOf(word, role, words[0]?.text);
      if (style) append(tokens, [...wordTokens(word, role, style, words[0]?.text)]);
    });
  }
  rowsOf(text).forEach(({ rest, restColumn: column }, index) => {
    if (rest)
      tokens.push({ line: index + 1, column, length: rest.length, type: rest === '\\' ? 'operator' : 'comment' });
  });
  const builder = new SemanticTokensBuilder();
  for (const { line, column, length, type, modifier } of tokens.sort(
    (a, b) => a.line - b.line || a.column - b.column,
  )) {
    const bits = modifier && tokenModifiers.includes(modifier) ? 1 << MODIFIERS.indexOf(modifier) : 0;
    if (tokenTypes.includes(type)) builder.push(line - 1, column - 1, length, TYPES.indexOf(type), bits);
  }
  return { data: builder.build().data };
}
