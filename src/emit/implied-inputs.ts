/** The tools and named files of each edge, as far as a manifest can state them for plain ninja. */

import { ListMemo } from '../base/list-memos.js';
import { sameItems, unique } from '../base/lists.js';
import { isWithin, joinPath, projectPath } from '../base/paths.js';
import type { World } from '../graph/world/world.js';
import type { Edge } from './edges.js';
import { commandOf, mentionsIn } from './mentions.js';
import type { Plan } from './plan.js';

/** What commands with the same programs and words have in common. */
interface Names {
  readonly programs: readonly string[];
  readonly files: readonly string[];
  inputs: readonly string[];
}

const NONE: readonly string[] = [];
const NO_NAMES: Names = { programs: NONE, files: NONE, inputs: NONE };

export class ImpliedInputs {
  /** It rises whenever some list changes. */
  revision = 0;
  private readonly builtPaths: RegExp;
  private readonly byEdge = new WeakMap<Edge, Names>();
  private readonly byKey = new Map<string, Names>();
  private readonly byCommand = new Map<string, Names>();
  private readonly namesOf = new ListMemo((edge: Edge) =>
    edge.kind === 'alias' ? NO_NAMES : (this.byEdge.get(edge) ?? this.read(edge)),
  );

  constructor(
    private readonly world: World,
    private readonly builddir: string,
  ) {
    this.builtPaths = new RegExp(`${builddir.replace(/\W/g, '\\$&')}/[\\w./+-]*`, 'g');
  }

  /** The same list, for as long as it has the same files. */
  of(edge: Edge): readonly string[] {
    return this.byEdge.get(edge)?.inputs ?? NONE;
  }

  /** Asks the world, so call it in each pass. `seenWritten` are files that builds were seen to write. */
  update(plan: Plan, seenWritten: readonly string[]): void {
    const { world } = this;
    const used = new Set(this.namesOf.map(plan.allEdges));
    this.byCommand.clear();
    for (const [key, names] of this.byKey) if (!used.has(names)) this.byKey.delete(key);

    const isInput = (file: string): boolean => !seenWritten.includes(file) && world.isFile(file);
    for (const names of used) {
      const inputs = unique([
        ...names.programs.flatMap((name) => world.program(name) ?? []).map((file) => projectPath(world.root, file)),
        ...names.files.filter(isInput),
      ])
        .filter((file) => !world.isOwnOutput(file))
        // To ninja, the file app and the name app would be one node.
        .map((file) => (plan.produces(file) ? joinPath(world.root, file) : file));
      if (sameItems(inputs, names.inputs)) continue;
      names.inputs = inputs;
      this.revision++;
    }
  }

  private read(edge: Edge): Names {
    const { byCommand } = this;
    // Most of Rave's own commands differ only in what they build, and are read once.
    const command = commandOf(edge).replace(this.builtPaths, () => this.builddir);
    const names = byCommand.get(command) ?? this.namesIn(command);
    byCommand.set(command, names);
    this.byEdge.set(edge, names);
    return names;
  }

  private namesIn(command: string): Names {
    const mentions = mentionsIn(command);
    const programs = [...mentions.programs].filter((name) => !isWithin(this.builddir, name));
    const files = [...mentions.files].flatMap(([word, role]) =>
      role === 'written' || isWithin(this.builddir, word) ? [] : projectPath(this.world.root, word),
    );
    const key = JSON.stringify([programs, files]);
    const names = this.byKey.get(key) ?? { programs, files, inputs: NONE };
    this.byKey.set(key, names);
    return names;
  }
}
