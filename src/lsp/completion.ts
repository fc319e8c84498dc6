/** What can be typed at the cursor. */

import { type CompletionItem, CompletionItemKind } from 'vscode-languageserver/node';
import { unique } from '../base/lists.js';
import { splitLines } from '../base/text.js';
import { EXPORTABLE } from '../graph/evaluate/assignments.js';
import { namesMentioned } from '../graph/evaluate/expansion.js';
import { PLATFORM_NAMES } from '../graph/evaluate/platforms.js';
import { PROBE_KINDS, PROBE_LANGUAGES } from '../graph/evaluate/probe-kinds.js';
import { COMMANDS, isCommand, syntaxOf, usageOf } from '../graph/syntax/commands.js';
import { OPERATORS } from '../graph/syntax/conditions.js';
import { rowsOf } from '../graph/syntax/format.js';
import { isBrace } from '../graph/syntax/lexer.js';
import { VARIABLES } from '../graph/syntax/variables.js';
import type { Analysis } from './analysis.js';
import { type Cursor, slicesAt, type Subject, subjectAt } from './cursor.js';
import { PROBE_RESULTS, slotsIn } from './glossary.js';
import { PATH_ROLES } from './matches.js';
import { completePath } from './path-completion.js';
import { replacing, spellAfter, typedPart } from './replacing.js';
import { type Role, roleWhileTyping } from './roles.js';

function commands({ words, index }: Subject): CompletionItem[] {
  const afterBrace: readonly string[] = index === 1 ? ['else'] : ['if', 'unless'];
  const fits = (label: string): boolean =>
    index > 0 && isBrace(words[0], '}') ? afterBrace.includes(label) : label !== 'else';
  return Object.keys(COMMANDS)
    .filter(isCommand)
    .filter(fits)
    .map((label) => ({
      label,
      kind: CompletionItemKind.Keyword,
      detail: usageOf(label),
      documentation: syntaxOf(label).summary,
    }));
}

function named(labels: Iterable<string>, kind: CompletionItemKind): CompletionItem[] {
  return [...labels].map((label) => ({ label, kind }));
}

function variables({ graph }: Analysis, subject: Subject, cursor: Cursor, isMention: boolean): CompletionItem[] {
  const known = slicesAt(graph, subject, cursor).flatMap(({ slice }) => [...slice.variables.keys()]);
  const slots = isMention ? slotsIn(subject.command) : new Map<string, string>();
  return unique([...slots.keys(), ...known, ...graph.options.keys(), ...VARIABLES.keys()])
    .filter(Boolean)
    .map((label) => ({
      label,
      kind: CompletionItemKind.Variable,
      detail: slots.get(label) ?? graph.options.get(label)?.description ?? VARIABLES.get(label),
    }));
}

/** After `${BACKEND} ==`, the option's choices. */
function choices({ graph }: Analysis, { words, index }: Subject): readonly string[] {
  const left = words[index - 2];
  if (!left || roleWhileTyping(words, index - 1) !== 'operator') return [];
  return namesMentioned(left).flatMap((name) => graph.options.get(name)?.choices ?? []);
}

/** What may be a whole word in this role. */
function wordsFor(role: Role, analysis: Analysis, subject: Subject, cursor: Cursor): CompletionItem[] {
  const { graph } = analysis;
  switch (role) {
    case 'command':
      return commands(subject);
    case 'variable':
      return subject.command === 'export'
        ? named(EXPORTABLE, CompletionItemKind.Variable)
        : variables(analysis, subject, cursor, false);
    case 'target':
      return subject.command === 'target' ? [] : named(graph.targets.keys(), CompletionItemKind.Module);
    case 'config':
      return subject.command === 'config' ? named(graph.usedConfigs(), CompletionItemKind.EnumMember) : [];
    case 'platform':
      return named(PLATFORM_NAMES, CompletionItemKind.EnumMember);
    case 'probe language':
    case 'probe kind':
      return [
        ...[...PROBE_KINDS].map(([label, { usage }]) => ({
          label,
          kind: CompletionItemKind.Keyword,
          detail: `${label} ${usage}`,
          documentation: PROBE_RESULTS.get(label),
        })),
        ...named(subject.index === 2 ? PROBE_LANGUAGES.keys() : [], CompletionItemKind.Keyword),
      ];
    default:
      return named(choices(analysis, subject), CompletionItemKind.EnumMember);
  }
}

/** Inside `${…}`, or after a `$`. Undefined elsewhere. */
function completeMention(analysis: Analysis, subject: Subject, cursor: Cursor): CompletionItem[] | undefined {
  const { targets } = analysis.graph;
  const before = (splitLines(cursor.text)[cursor.line - 1] ?? '').slice(0, cursor.column - 1);
  const [, tool, config] = /\$\{@([^{}$/]+)\/([^\s}]*)$/.exec(before) ?? [];
  if (tool !== undefined && config !== undefined) {
    const configs = targets.get(tool)?.flatMap((each) => each.config ?? []) ?? [];
    return replacing(named(configs, CompletionItemKind.EnumMember), cursor, config.length);
  }
  const target = /\$\{@([^\s}$]*)$/.exec(before)?.[1];
  if (target !== undefined) return replacing(named(targets.keys(), CompletionItemKind.Module), cursor, target.length);
  const name = /\$\{?(\w*)$/.exec(before)?.[1];
  return name === undefined ? undefined : replacing(variables(analysis, subject, cursor, true), cursor, name.length);
}

export function complete(analysis: Analysis, cursor: Cursor): CompletionItem[] {
  const row = rowsOf(cursor.text)[cursor.line - 1];
  if (row?.rest.startsWith('#') && cursor.column > row.restColumn) return [];
  const subject = subjectAt(cursor);
  const mentions = completeMention(analysis, subject, cursor);
  const typed = typedPart(subject, cursor);
  if (mentions || typed === undefined) return mentions ?? [];

  const role = roleWhileTyping(subject.words, subject.index);
  if (role === 'operator') return replacing(named(OPERATORS, CompletionItemKind.Operator), cursor, typed.length);
  const isProduct = role === 'source' && /^["']?@/.test(typed);
  if (PATH_ROLES.includes(role) && !isProduct) return completePath(analysis, { ...subject, role }, cursor);
  const start = (isProduct ? /^["']?@/ : /^["']?/).exec(typed)?.[0] ?? '';
  const items = wordsFor(isProduct ? 'target' : role, analysis, subject, cursor);
  return replacing(items, cursor, typed.length - start.length, (label) => spellAfter(start, label));
}
