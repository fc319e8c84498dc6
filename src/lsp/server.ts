/** `rave lsp`: which request gets which answer. */

import {
  type Location,
  LSPErrorCodes,
  ResponseError,
  type ServerCapabilities,
  type SymbolInformation,
  type TextDocumentPositionParams,
  TextDocumentSyncKind,
  type TextEdit,
} from 'vscode-languageserver/node';
import { addTo, append } from '../base/lists.js';
import { projectPath } from '../base/paths.js';
import { UserError } from '../base/user-error.js';
import type { Span } from '../graph/diagnostic.js';
import { VERSION } from '../ipc/version.js';
import type { Analysis } from './analysis.js';
import { Client } from './client.js';
import { complete } from './completion.js';
import type { Cursor } from './cursor.js';
import { definitions } from './definitions.js';
import { formattingEdits } from './formatting.js';
import { hover } from './hover.js';
import { openConnection } from './lifecycle.js';
import { spansOf } from './mentions.js';
import { occurrenceAt, occurrencesOfTargetAt } from './occurrences.js';
import { rangeOver } from './ranges.js';
import { rename, renameable } from './rename.js';
import { answers, documentSymbols, flatten } from './symbols.js';
import { LEGEND, semanticTokens } from './tokens.js';
import { fileOf, textOf, Workspace } from './workspace.js';
import { Written } from './written.js';

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: ['$', '{', '@', '/'] },
  definitionProvider: true,
  hoverProvider: true,
  referencesProvider: true,
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  documentFormattingProvider: true,
  semanticTokensProvider: { legend: LEGEND, full: true },
};

type Locate = (spans: readonly Span[]) => Location;

class LanguageServer {
  private readonly connection = openConnection();
  private readonly workspace = new Workspace(this.connection);
  private client = new Client();

  listen(): void {
    const { connection, workspace } = this;
    connection.onInitialize(({ capabilities, workspaceFolders, rootUri }) => {
      workspace.folders = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
      this.client = new Client(capabilities);
      const renameProvider = this.client.preparesRenames ? { prepareProvider: true } : true;
      return { serverInfo: { name: 'rave', version: VERSION }, capabilities: { ...CAPABILITIES, renameProvider } };
    });
    connection.onShutdown(() => workspace.close());
    this.answerFromText();
    this.answerAtCursor();
    connection.onWorkspaceSymbol(({ query }) => this.workspaceSymbols(query));
    connection.listen();
  }

  private answerFromText(): void {
    const { connection, workspace } = this;
    connection.languages.semanticTokens.on(({ textDocument: { uri } }) => {
      const document = workspace.documents.get(uri);
      return semanticTokens(document ? textOf(document) : '', this.client.tokens);
    });
    connection.onDocumentFormatting(({ textDocument: { uri } }) => {
      const document = workspace.documents.get(uri);
      return document ? formattingEdits(document) : null;
    });
    connection.onDocumentSymbol(({ textDocument: { uri } }) => {
      const document = workspace.documents.get(uri);
      if (!document) return null;
      const root = workspace.rootOf(uri) ?? '/';
      const file = projectPath(root, fileOf(uri) ?? 'untitled');
      const written = new Written(root, process.env, new Map([[file, textOf(document)]]));
      const symbols = documentSymbols(written, file);
      return this.client.nestsSymbols ? symbols : flatten(symbols, uri);
    });
  }

  private answerAtCursor(): void {
    const { connection } = this;
    connection.onCompletion((params) =>
      this.at(params, (analysis, cursor) => complete(analysis, cursor).map((item) => this.client.completion(item))),
    );
    connection.onDefinition((params) =>
      this.at(params, (analysis, cursor, locate) => definitions(analysis, cursor).map((span) => locate([span]))),
    );
    connection.onHover((params) =>
      this.at(params, (analysis, cursor) => {
        const paragraphs = hover(analysis, cursor);
        return paragraphs.length > 0 ? { contents: this.client.hover(paragraphs) } : null;
      }),
    );
    connection.onReferences((params) =>
      this.at(params, (analysis, cursor, locate) =>
        occurrencesOfTargetAt(analysis, cursor)
          .filter(({ defines }) => params.context.includeDeclaration || !defines)
          .map(({ word, part }) => locate(spansOf(word, part))),
      ),
    );
    connection.onPrepareRename((params) =>
      this.at(params, (analysis, cursor) => {
        renameable(analysis, cursor);
        const found = occurrenceAt(analysis, cursor);
        return found && { range: rangeOver(spansOf(found.word, found.part)), placeholder: found.name };
      }),
    );
    connection.onRenameRequest((params) =>
      this.at(params, (analysis, cursor, locate) => {
        const changes = new Map<string, TextEdit[]>();
        for (const { spans, text } of rename(analysis, cursor, params.newName)) {
          const { uri, range } = locate(spans);
          addTo(changes, uri, { range, newText: text });
        }
        return { changes: Object.fromEntries(changes) };
      }),
    );
  }

  private async at<T>(
    { textDocument: { uri }, position }: TextDocumentPositionParams,
    answer: (analysis: Analysis, cursor: Cursor, locate: Locate) => T,
  ): Promise<T | null> {
    const { workspace } = this;
    const root = workspace.rootOf(uri);
    if (root === undefined) return null;
    const analysis = await workspace.analyse(root);
    const file = projectPath(root, fileOf(uri) ?? '');
    const cursor = { file, text: analysis.written.text(file), line: position.line + 1, column: position.character + 1 };
    const uriOf = workspace.urisIn(root);
    try {
      return answer(analysis, cursor, (spans) => ({ uri: uriOf(spans[0]?.file ?? file), range: rangeOver(spans) }));
    } catch (error) {
      throw error instanceof UserError ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
    }
  }

  private async workspaceSymbols(query: string): Promise<SymbolInformation[]> {
    const found: SymbolInformation[] = [];
    for (const root of this.workspace.roots()) {
      const { graph, written } = await this.workspace.analyse(root);
      const uriOf = this.workspace.urisIn(root);
      for (const file of written.files(graph)) append(found, flatten(documentSymbols(written, file), uriOf(file)));
    }
    return found.filter(({ name }) => answers(query, name));
  }
}

/** The library ends the process when the editor says so, or goes away. */
export function serveLanguage(): Promise<never> {
  new LanguageServer().listen();
  return new Promise(() => undefined);
}
