/** Which directories must be watched to hear of a change to a path. */

import fs from 'node:fs';
import { baseName, directoryName, isWithin, joinPath } from '../../graph/paths.js';
import { linkTarget, statOf } from '../../graph/world/disk-input.js';

export interface Route {
  /** The real path of each name that is looked up on the way. An event on one may change where the path leads. */
  readonly steps: readonly string[];
  readonly directories: readonly string[];
  /** Where it ends, if that is a directory. */
  readonly directory: string | undefined;
}

const MOST_LINKS = 16;

/** Remembers what it finds, so make a new one whenever the disk may have changed. */
export class Router {
  private readonly known = new Map<string, Route>();

  constructor(private readonly root: string) {
    this.known.set('/', { steps: [], directories: [], directory: '/' });
    this.known.set(root, { steps: [root], directories: [], directory: root });
  }

  route(file: string, isLast = true, links = 0): Route {
    const known = file === this.root || file === '/' || !isLast ? this.known.get(file) : undefined;
    if (known) return known;
    const route = this.follow(file, isLast, links);
    if (!isLast) this.known.set(file, route);
    return route;
  }

  private follow(file: string, isLast: boolean, links: number): Route {
    const above = this.route(directoryName(file), false, links);
    if (above.directory === undefined) return above;
    const real = joinPath(above.directory, baseName(file));
    const stats = statOf(real, fs.lstatSync);
    // Outside the project, ordinary ancestors such as /usr or the home directory are too busy to be worth watching.
    const matters = isLast || !stats?.isDirectory() || isWithin(this.root, above.directory);
    const steps = [...above.steps, real];
    const directories = matters ? [...above.directories, above.directory] : above.directories;
    const target = stats?.isSymbolicLink() && links < MOST_LINKS ? linkTarget(real) : undefined;
    if (target === undefined) return { steps, directories, directory: stats?.isDirectory() ? real : undefined };
    const beyond = this.route(target, true, links + 1);
    return {
      steps: [...steps, ...beyond.steps],
      directories: [...directories, ...beyond.directories],
      directory: beyond.directory,
    };
  }
}
