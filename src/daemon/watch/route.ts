/** Which directories must be watched to hear of a change to a path. */

import fs from 'node:fs';
import { baseName, directoryName, isWithin, joinPath } from '../../base/paths.js';
import { linkTarget, statOf } from '../../system/disk-input.js';

export interface Route {
  /** The real path of each name that is looked up on the way. An event on one may change where the path leads. */
  readonly steps: readonly string[];
  readonly directories: readonly string[];
  /** What to check on a timer, where a watch would take in too much. */
  readonly polled: readonly string[];
  /** Where it ends, if that is a directory. */
  readonly directory: string | undefined;
}

/** What a name is on the way: the input, a folder above it, or what a link to such a folder leads to. */
type Role = 'input' | 'folder' | 'linked folder';

const MOST_LINKS = 16;

/** Remembers what it finds, so make a new one whenever the disk may have changed. */
export class Router {
  private readonly known = new Map<string, Route>();

  /** With `isRecursive`, as on macOS, a watch on a directory is one on everything below it. */
  constructor(
    private readonly root: string,
    private readonly isRecursive: boolean,
  ) {
    this.known.set('/', { steps: [], directories: [], polled: [], directory: '/' });
    this.known.set(root, { steps: [root], directories: [], polled: [], directory: root });
  }

  route(file: string, role: Role = 'input', links = 0): Route {
    const known = file === this.root || file === '/' || role === 'folder' ? this.known.get(file) : undefined;
    if (known) return known;
    const route = this.follow(file, role, links);
    if (role === 'folder') this.known.set(file, route);
    return route;
  }

  /** For a directory that is an input, or that holds one. */
  mayWatch(directory: string): boolean {
    return !this.isRecursive || directory === this.root || !(directory === '/' || isWithin(directory, this.root));
  }

  private follow(file: string, role: Role, links: number): Route {
    const above = this.route(directoryName(file), 'folder', links);
    const parent = above.directory;
    if (parent === undefined) return above;
    const real = joinPath(parent, baseName(file));
    const stats = statOf(real, fs.lstatSync);
    const target = stats?.isSymbolicLink() && links < MOST_LINKS ? linkTarget(real) : undefined;
    const beyond =
      target === undefined ? undefined : this.route(target, role === 'input' ? role : 'linked folder', links + 1);

    const isInside = isWithin(this.root, parent);
    // Outside the project, ordinary ancestors such as /usr or the home directory are too busy to be worth watching.
    const isOrdinary = role === 'folder' && stats?.isDirectory();
    // /tmp, /var and /etc on macOS, or /bin on Linux, are links that stay as they are.
    const isFixed = parent === '/' && role !== 'input' && beyond !== undefined;
    const matters = isInside || !(isOrdinary || isFixed);
    const holdsInput = (): boolean =>
      role === 'input' && this.mayWatch(parent) && statOf(real)?.isDirectory() === false;
    const isWatched = matters && (!this.isRecursive || isInside || holdsInput());
    return {
      steps: [...above.steps, real, ...(beyond?.steps ?? [])],
      directories: [...above.directories, ...(isWatched ? [parent] : []), ...(beyond?.directories ?? [])],
      // One look at a directory covers all the names that are missing in it.
      polled: [...above.polled, ...(matters && !isWatched ? [stats ? real : parent] : []), ...(beyond?.polled ?? [])],
      directory: beyond ? beyond.directory : stats?.isDirectory() ? real : undefined,
    };
  }
}
