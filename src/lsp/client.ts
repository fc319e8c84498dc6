/** What the editor said it can take. Where it says nothing, that is what the protocol's first version had. */

import {
  type ClientCapabilities,
  type CompletionItem,
  CompletionItemKind,
  type MarkupContent,
  MarkupKind,
} from 'vscode-languageserver/node';
import type { Paragraph } from './hover.js';
import type { Understood } from './tokens.js';

/** Fenced, so that a value or a file's name is never read as Markdown. */
function fenced(text: string): string {
  const fence = '`'.repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), 3));
  return `${fence}text\n${text}\n${fence}`;
}

const OLDER_KINDS = new Map<CompletionItemKind | undefined, CompletionItemKind>([
  [CompletionItemKind.Folder, CompletionItemKind.File],
  [CompletionItemKind.EnumMember, CompletionItemKind.Value],
  [CompletionItemKind.Operator, CompletionItemKind.Keyword],
]);

export class Client {
  private readonly documents: ClientCapabilities['textDocument'];

  constructor({ textDocument }: ClientCapabilities = {}) {
    this.documents = textDocument;
  }

  get nestsSymbols(): boolean {
    return this.documents?.documentSymbol?.hierarchicalDocumentSymbolSupport === true;
  }

  get preparesRenames(): boolean {
    return this.documents?.rename?.prepareSupport === true;
  }

  get tokens(): Partial<Understood> {
    return this.documents?.semanticTokens ?? {};
  }

  hover(paragraphs: readonly Paragraph[]): MarkupContent {
    const formats: readonly string[] = this.documents?.hover?.contentFormat ?? [];
    const preferred = formats.find((each) => MarkupKind.is(each));
    const kind = preferred === MarkupKind.Markdown ? MarkupKind.Markdown : MarkupKind.PlainText;
    const show = (each: Paragraph): string => {
      if (kind === MarkupKind.PlainText) return typeof each === 'string' ? each : each.verbatim;
      return typeof each === 'string' ? each.replace(/[<*\\]/g, '\\$&') : fenced(each.verbatim);
    };
    return { kind, value: paragraphs.map(show).join('\n\n') };
  }

  completion({ kind: wanted, ...item }: CompletionItem): CompletionItem {
    const known = this.documents?.completion?.completionItemKind?.valueSet;
    const kind = [wanted, OLDER_KINDS.get(wanted)].find(
      (each) => each !== undefined && (known?.includes(each) ?? each <= CompletionItemKind.Reference),
    );
    return kind === undefined ? item : { ...item, kind };
  }
}
