/** What clangd needs before anything is built: compile_commands.json and the forwarding headers. */

import fs from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { sameItems } from '../base/lists.js';
import { DATABASE_SIGNATURE, databasePieces } from '../emit/compile-commands.js';
import { defaultVariants } from '../emit/defaults.js';
import type { Compile } from '../emit/edges.js';
import { HeaderCommands } from '../emit/header-commands.js';
import type { Plan } from '../emit/plan.js';
import { PLATFORMS } from '../emit/platform.js';
import type { Graph } from '../graph/graph.js';
import type { GenerateOptions } from '../ipc/protocol.js';
import { statOf } from '../system/disk-input.js';
import { headOf, remove } from '../system/files.js';
import { forward, type ForwardJob } from '../system/forward.js';
import { DatabaseNote } from './database-note.js';
import { DATABASE } from './generator.js';
import { partialFileFor } from './manifest-files.js';

const CHUNK_BYTES = 1 << 19;

export class EditorFiles {
  private listed: { file: string; compiles: readonly Compile[] } | undefined;
  private forwarded = new WeakSet<ForwardJob>();
  private readonly headerCommands: HeaderCommands;

  constructor(
    private readonly root: string,
    private readonly options: GenerateOptions,
  ) {
    const { builddir, platform, config } = options;
    this.headerCommands = new HeaderCommands({ root, builddir, platform: PLATFORMS[platform], config });
  }

  /** After the build directory was emptied. */
  forget(): void {
    this.listed = undefined;
    this.forwarded = new WeakSet();
  }

  /** At the root, unless the user has a file of their own there. */
  databaseFile(): string {
    const usual = `${this.root}/${DATABASE}`;
    const found = statOf(usual, fs.lstatSync);
    const isOurs = !found || (found.isFile() && headOf(usual, DATABASE_SIGNATURE.length) === DATABASE_SIGNATURE);
    return isOurs ? usual : `${this.options.builddir}/${DATABASE}`;
  }

  /** The jobs of the default config that have not been done. */
  pendingHeaders(graph: Graph, plan: Plan): ForwardJob[] {
    const configs = new Set(defaultVariants(graph, this.options.config).map(({ config }) => config));
    return [...plan.forwarders].flatMap(([config, { job }]) =>
      configs.has(config) && !this.forwarded.has(job) ? job : [],
    );
  }

  writeHeaders(job: ForwardJob): void {
    forward(job);
    this.forwarded.add(job);
  }

  async writeDatabase(graph: Graph, plan: Plan, shouldStop: () => boolean): Promise<void> {
    const wanted = new Set(defaultVariants(graph, this.options.config));
    const plans = plan.variants.filter(({ variant }) => wanted.has(variant));
    const compiles = plans.flatMap((each) => each.compiles).concat(this.headerCommands.of(graph, plans));
    const file = this.databaseFile();
    if (this.listed?.file === file && sameItems(this.listed.compiles, compiles) && statOf(file)) return;
    // A process that stays knows the later ones by their identity.
    const note = this.listed ? undefined : new DatabaseNote(this.root, file, compiles);
    if (!note?.holds) {
      if (!(await this.replaceDatabase(file, compiles, shouldStop))) return;
      note?.write();
    }
    this.listed = { file, compiles };
  }

  /** It can be tens of megabytes, so it is written a chunk at a time. Returns false where it was given up. */
  private async replaceDatabase(
    file: string,
    compiles: readonly Compile[],
    shouldStop: () => boolean,
  ): Promise<boolean> {
    const partial = partialFileFor(this.root, file);
    const aside = partial.replace(/partial$/, 'old.partial');
    const descriptor = fs.openSync(partial, 'w');
    try {
      for (const chunk of chunksOf(databasePieces(this.root, compiles))) {
        fs.writeFileSync(descriptor, chunk);
        await nextTurn();
        if (shouldStop()) return false;
      }
      if (this.databaseFile() !== file) return false;
      // Renaming over a file makes ext4 start writing the new one out, which for a large one takes longer than all the
      // rest. So there the old one steps aside first. A reader may find none for an instant, but never half of one.
      if ((statOf(file)?.size ?? 0) > CHUNK_BYTES) fs.renameSync(file, aside);
      fs.renameSync(partial, file);
      return true;
    } finally {
      fs.closeSync(descriptor);
      for (const leftover of [partial, aside]) remove(leftover);
    }
  }
}

/** Each chunk is valid until the next is asked for. */
function* chunksOf(pieces: Iterable<string>): Generator<Buffer> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let used = 0;
  for (const piece of pieces) {
    const most = piece.length * 3;
    if (used + most > CHUNK_BYTES) {
      yield chunk.subarray(0, used);
      used = 0;
    }
    if (most > CHUNK_BYTES) yield Buffer.from(piece);
    else used += chunk.write(piece, used);
  }
  yield chunk.subarray(0, used);
}
