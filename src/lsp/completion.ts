/** What can be typed at the cursor. */

import { type CompletionItem, CompletionItemKind } from 'vscode-languageserver/node';
import { unique } from '../base/lists.js';
import { splitLines } from '../base/text.js';
import { EXPORTABLE } from '../graph/evaluate/assignments.js';
import { PLATFORM_NAMES } from '../graph/evaluate/platforms.js';
import { PROBE_KINDS, PROBE_LANGUAGES } from '../graph/evaluate/probe-kinds.js';
import { COMMANDS, isCommand, syntaxOf, usageOf } from '../graph/syntax/commands.js';
import { rowsOf } from '../graph/syntax/format.js';
import { spell } from '../graph/syntax/lexer.js';
import { VARIABLES } from '../graph/syntax/variables.js';
import type { Analysis } from './analysis.js';
import { type Cursor, slicesAt, subjectAt } from './cursor.js';
import { PROBE_RESULTS, slotsIn } from './glossary.js';
import { completePath } from './path-completion.js';
import { roleWhileTyping } from './roles.js';

function commands(): CompletionItem[] {
  return Object.keys(COMMANDS)
    .filter(isCommand)
    .map((label) => ({
      label,
      kind: CompletionItemKind.Keyword,
      detail: usageOf(label),
      documentation: syntaxOf(label).summary,
    }));
}

function named(labels: Iterable<string>, kind: CompletionItemKind): CompletionItem[] {
  return [...labels].map((label) => ({ label, kind, insertText: spell(label) }));
}

export function complete(analysis: Analysis, cursor: Cursor): CompletionItem[] {
  const { graph } = analysis;
  const row = rowsOf(cursor.text)[cursor.line - 1];
  if (row?.rest.startsWith('#') && cursor.column > row.restColumn) return [];
  const subject = subjectAt(cursor);
  const role = roleWhileTyping(subject.words, subject.index);
  const before = (splitLines(cursor.text)[cursor.line - 1] ?? '').slice(0, cursor.column - 1);
  const targets = named(graph.targets.keys(), CompletionItemKind.Module);

  const [, tool] = /\$\{@([^{}$/]+)\/[^\s}]*$/.exec(before) ?? [];
  if (tool !== undefined)
    return named(graph.targets.get(tool)?.flatMap(({ config }) => config ?? []) ?? [], CompletionItemKind.EnumMember);
  if (/\$\{@[^\s}$]*$/.test(before) || (role === 'source' && subject.word?.text.startsWith('@'))) return targets;
  if (role === 'variable' && subject.command === 'export') return named(EXPORTABLE, CompletionItemKind.Variable);
  if (/\$\{?\w*$/.test(before) || role === 'variable') {
    const known = slicesAt(graph, subject, cursor).flatMap(({ slice }) => [...slice.variables.keys()]);
    const slots = role === 'variable' ? new Map<string, string>() : slotsIn(subject.command);
    return unique([...slots.keys(), ...known, ...VARIABLES.keys()])
      .filter(Boolean)
      .map((label) => ({ label, kind: CompletionItemKind.Variable, detail: slots.get(label) ?? VARIABLES.get(label) }));
  }
  switch (role) {
    case 'command':
      return commands();
    case 'target':
      return subject.command === 'target' ? [] : targets;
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
    case 'glob':
    case 'source':
    case 'file':
    case 'file from the root':
    case 'directory':
      return completePath(analysis, { ...subject, role }, cursor);
    default:
      return [];
  }
}
