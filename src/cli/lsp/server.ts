/** `rave lsp`: the language server's connection, and the translation to and from its terms. */

import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  createConnection,
  type Diagnostic,
  DiagnosticSeverity,
  type Range,
  type TextDocumentPositionParams,
  TextDocuments,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { realPath } from '../../daemon/project/build-directory.js';
import { addTo } from '../../graph/lists.js';
import { joinPath, projectPath } from '../../graph/paths.js';
import { describeError } from '../../graph/user-error.js';
import { findRoot } from '../../ipc/address.js';
import type { Problem } from '../../ipc/protocol.js';
import { VERSION } from '../../ipc/version.js';
import { Analyser, type Analysis } from './analysis.js';
import type { Cursor } from './cursor.js';
import { complete, definitions, hover } from './features.js';

const TYPING_PAUSE_MS = 60;

function rangeOf({ line = 1, column = 1, length = 1 }: Pick<Problem, 'line' | 'column' | 'length'>): Range {
  return { start: { line: line - 1, character: column - 1 }, end: { line: line - 1, character: column - 1 + length } };
}

/** With the directory's links resolved, as the root is. */
function fileOf(uri: string): string {
  const file = fileURLToPath(uri);
  return path.join(realPath(path.dirname(file)), path.basename(file));
}

class LanguageServer {
  private readonly connection = createConnection(process.stdin, process.stdout);
  private readonly documents = new TextDocuments(TextDocument);
  private readonly analysers = new Map<string, Analyser>();
  /** For each root, the documents that were last given diagnostics. */
  private readonly marked = new Map<string, string[]>();
  private readonly timers = new Map<string, NodeJS.Timeout>();

  listen(): void {
    const { connection, documents } = this;
    connection.onInitialize(() => ({
      serverInfo: { name: 'rave', version: VERSION },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
        completionProvider: { triggerCharacters: ['$', '{', '@'] },
        definitionProvider: true,
        hoverProvider: true,
      },
    }));
    for (const on of [documents.onDidChangeContent, documents.onDidSave, documents.onDidClose])
      on(({ document }) => this.checkSoon(document.uri));
    connection.onCompletion((params) => this.at(params, complete));
    connection.onDefinition((params) =>
      this.at(params, (analysis, cursor) =>
        definitions(analysis, cursor).map((span) => ({
          uri: this.uriOf(analysis.world.root, span.file),
          range: rangeOf(span),
        })),
      ),
    );
    connection.onHover((params) =>
      this.at(params, (analysis, cursor) => {
        const value = hover(analysis, cursor);
        return value ? { contents: { kind: 'markdown' as const, value } } : null;
      }),
    );
    documents.listen(connection);
    connection.listen();
  }

  private analyserFor(uri: string): Analyser | undefined {
    if (!uri.startsWith('file:')) return undefined;
    const directory = path.dirname(fileOf(uri));
    const root = findRoot(directory) ?? directory;
    const analyser = this.analysers.get(root) ?? new Analyser(root, () => this.checkSoon(uri));
    this.analysers.set(root, analyser);
    return analyser;
  }

  private openIn(root: string): Map<string, TextDocument> {
    const open = this.documents.all().filter(({ uri }) => this.analyserFor(uri)?.root === root);
    return new Map(open.map((document) => [projectPath(root, fileOf(document.uri)), document]));
  }

  /** The editor's own spelling, where it has the file open. */
  private uriOf(root: string, file: string): string {
    return this.openIn(root).get(file)?.uri ?? pathToFileURL(joinPath(root, file)).href;
  }

  private analyse(analyser: Analyser): Promise<Analysis> {
    return analyser.analyse(
      () =>
        new Map(
          [...this.openIn(analyser.root)].map(([file, document]) => [file, document.getText().replace(/^\ufeff/, '')]),
        ),
    );
  }

  private async at<T>(
    { textDocument: { uri }, position }: TextDocumentPositionParams,
    answer: (analysis: Analysis, cursor: Cursor) => T,
  ): Promise<T | null> {
    const analyser = this.analyserFor(uri);
    const analysis = analyser && (await this.analyse(analyser));
    const text = this.documents.get(uri)?.getText();
    if (!analysis || text === undefined) return null;
    return answer(analysis, {
      file: projectPath(analyser.root, fileOf(uri)),
      text,
      line: position.line + 1,
      column: position.character + 1,
    });
  }

  private checkSoon(uri: string): void {
    const analyser = this.analyserFor(uri);
    if (!analyser) return;
    clearTimeout(this.timers.get(analyser.root));
    const check = (): void =>
      void this.publish(analyser).catch((error: unknown) => this.connection.console.error(describeError(error)));
    this.timers.set(analyser.root, setTimeout(check, TYPING_PAUSE_MS));
  }

  private async publish(analyser: Analyser): Promise<void> {
    const { root } = analyser;
    const { problems } = await this.analyse(analyser);
    const open = [...this.openIn(root).values()].map(({ uri }) => uri);
    const byUri = new Map([...(this.marked.get(root) ?? []), ...open].map((uri): [string, Diagnostic[]] => [uri, []]));
    for (const problem of problems) {
      if (problem.file === undefined) continue;
      addTo(byUri, this.uriOf(root, problem.file), {
        range: rangeOf(problem),
        severity: problem.severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
        source: 'rave',
        message: problem.hint ? `${problem.message}; ${problem.hint}` : problem.message,
      });
    }
    this.marked.set(
      root,
      [...byUri].flatMap(([uri, diagnostics]) => (diagnostics.length > 0 ? uri : [])),
    );
    for (const [uri, diagnostics] of byUri) await this.connection.sendDiagnostics({ uri, diagnostics });
  }
}

/** The library ends the process when the editor says so, or goes away. */
export function serveLanguage(): Promise<never> {
  new LanguageServer().listen();
  return new Promise(() => undefined);
}
