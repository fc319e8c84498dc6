/** A project as the editor has it, unsaved texts included. It writes nothing and runs nothing. */

import { isDeepStrictEqual } from 'node:util';
import { DEFAULT_WATCHING } from '../daemon/service.js';
import { Watcher } from '../daemon/watch/watcher.js';
import type { Diagnostic } from '../graph/diagnostic.js';
import { placeValues } from '../graph/evaluate/built-ins.js';
import type { Graph } from '../graph/graph.js';
import type { Value } from '../graph/model.js';
import { connect } from '../ipc/client.js';
import { storeIn } from '../project/answer-store.js';
import { Generator } from '../project/generator.js';
import { resolveOptions } from '../project/options.js';
import { Queue } from '../project/queue.js';
import { readStateIfSound, rememberedEnvironment } from '../project/state.js';
import { statOf } from '../system/disk-input.js';
import { Written } from './written.js';

export interface Analysis {
  readonly graph: Graph;
  readonly diagnostics: readonly Diagnostic[];
  readonly written: Written;
  readonly places: ReadonlyMap<string, Value>;
}

/** Opening a project must not run its code, so captures come from a daemon that the user started, or stay unknown. */
async function capturesOfDaemon(root: string): Promise<Map<string, string>> {
  const client = await connect(root, { exact: true, patienceMs: 1000 }).catch(() => undefined);
  const captures = await client?.call('captures').catch(() => undefined);
  client?.close();
  return new Map(captures?.map(({ command, output }) => [command, output]));
}

export class Analyser {
  private current: { settings: unknown; generator: Generator } | undefined;
  private readonly queue = new Queue();

  private readonly watcher: Watcher;

  /** `onChange` is called when something that the graph read has changed on disk. */
  constructor(
    readonly root: string,
    onChange: () => void,
  ) {
    this.watcher = new Watcher(
      root,
      DEFAULT_WATCHING,
      (file) => this.current?.generator.world.isOwnOutput(file) ?? false,
    );
    this.watcher.on(
      'suspects',
      (suspects) => this.current?.generator.world.recheck(suspects && [...suspects]).changed.length && onChange(),
    );
  }

  /** `buffers` gives the open documents' texts, by project path. */
  analyse(buffers: () => ReadonlyMap<string, string>): Promise<Analysis> {
    return this.queue.add(() => this.run(buffers));
  }

  private async run(buffers: () => ReadonlyMap<string, string>): Promise<Analysis> {
    const { root } = this;
    const state = readStateIfSound(root);
    const { options } = resolveOptions(root, root, {}, state);
    const remembered = rememberedEnvironment(state, options.output);
    const captures = await capturesOfDaemon(root);
    const settings = { options, remembered, captures, probed: statOf(storeIn(options.builddir))?.mtimeMs };
    if (!this.current || !isDeepStrictEqual(this.current.settings, settings)) {
      const generator = new Generator(root, options, { ...process.env, ...remembered }, (command) => {
        const output = captures.get(command);
        return Promise.resolve(output === undefined ? undefined : { output });
      });
      this.current = { settings, generator };
    }
    const { generator } = this.current;
    const texts = buffers();
    generator.world.setBuffers(texts);
    generator.world.recheck();
    const { graph, diagnostics } = await generator.generate();
    this.watcher.track(this, generator.world.diskInputs());
    const { environment, ownOutputs } = generator.world;
    return {
      graph,
      diagnostics,
      places: placeValues(options),
      written: new Written(root, environment, texts, ownOutputs),
    };
  }
}
