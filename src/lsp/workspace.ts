/** The open documents, the projects that they belong to, and the diagnostics of each. */

import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { type Connection, TextDocuments } from 'vscode-languageserver/node';
import { unique } from '../base/lists.js';
import { joinPath, projectPath } from '../base/paths.js';
import { describeError } from '../base/user-error.js';
import { findRoot } from '../ipc/address.js';
import { realPath } from '../system/files.js';
import { Analyser, type Analysis } from './analysis.js';
import { diagnosticsOf } from './diagnostics.js';

const TYPING_PAUSE_MS = 60;

/** With the directory's links resolved, as the root is. Undefined for a document that is no local file. */
export function fileOf(uri: string): string | undefined {
  try {
    const file = fileURLToPath(uri);
    return path.join(realPath(path.dirname(file)), path.basename(file));
  } catch {
    return undefined;
  }
}

/** A blank stands for a byte-order mark, so that columns stay the editor's. */
export function textOf(document: TextDocument): string {
  return document.getText().replace(/^\ufeff/, ' ');
}

/** The directory need not exist yet. */
function rootAbove(directory: string): string | undefined {
  return fs.existsSync(directory) ? findRoot(directory) : rootAbove(path.dirname(directory));
}

export class Workspace {
  readonly documents = new TextDocuments(TextDocument);
  /** The editor's folders, as URIs. */
  folders: readonly string[] = [];
  private readonly analysers = new Map<string, Analyser>();
  /** For each root, the documents that were last given diagnostics. */
  private readonly marked = new Map<string, string[]>();
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private isClosed = false;

  constructor(private readonly connection: Connection) {
    const { documents } = this;
    for (const on of [documents.onDidChangeContent, documents.onDidSave, documents.onDidClose])
      on(({ document }) => this.checkSoon(this.rootOf(document.uri)));
    documents.listen(connection);
  }

  close(): void {
    this.isClosed = true;
  }

  rootOf(uri: string): string | undefined {
    const file = fileOf(uri);
    return file && (rootAbove(path.dirname(file)) ?? path.dirname(file));
  }

  /** Those of the open documents and of the editor's folders. */
  roots(): string[] {
    const ofFolders = this.folders.flatMap((uri) => fileOf(uri) ?? []).map((folder) => rootAbove(folder));
    return unique([...this.documents.keys().map((uri) => this.rootOf(uri)), ...ofFolders]).flatMap(
      (root) => root ?? [],
    );
  }

  /** From a project path to a URI, in the editor's own spelling where it has the file open. */
  urisIn(root: string): (file: string) => string {
    const open = this.openIn(root);
    return (file) => open.get(file)?.uri ?? pathToFileURL(joinPath(root, file)).href;
  }

  analyse(root: string): Promise<Analysis> {
    const analyser = this.analysers.get(root) ?? new Analyser(root, () => this.checkSoon(root));
    this.analysers.set(root, analyser);
    return analyser.analyse(() => new Map([...this.openIn(root)].map(([file, document]) => [file, textOf(document)])));
  }

  private openIn(root: string): Map<string, TextDocument> {
    const open = this.documents.all().filter(({ uri }) => this.rootOf(uri) === root);
    return new Map(open.map((document) => [projectPath(root, fileOf(document.uri) ?? ''), document]));
  }

  private checkSoon(root: string | undefined): void {
    if (root === undefined) return;
    clearTimeout(this.timers.get(root));
    const check = (): void =>
      void this.publish(root).catch((error: unknown) => this.connection.console.error(describeError(error)));
    this.timers.set(root, setTimeout(check, TYPING_PAUSE_MS));
  }

  private async publish(root: string): Promise<void> {
    const analysis = await this.analyse(root);
    if (this.isClosed) return;
    const uriOf = this.urisIn(root);
    const open = [...this.openIn(root).keys()];
    const found = new Map([...diagnosticsOf(analysis, open)].map(([file, list]) => [uriOf(file), list]));
    const uris = unique([...(this.marked.get(root) ?? []), ...open.map(uriOf), ...found.keys()]);
    this.marked.set(root, [...found.keys()]);
    for (const uri of uris) await this.connection.sendDiagnostics({ uri, diagnostics: found.get(uri) ?? [] });
  }
}
