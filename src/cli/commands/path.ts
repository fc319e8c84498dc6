/** `rave path`. */

import type { BuildParams } from '../../ipc/protocol.js';
import { withCurrentGraph } from '../connection/session.js';
import type { Place } from '../place.js';
import { print } from '../terminal/output.js';

export type PathFlags = Pick<BuildParams, 'config' | 'filter'>;

export function printPaths(place: Place, targets: readonly string[], { config, filter }: PathFlags): Promise<number> {
  return withCurrentGraph(place, async (session) => {
    for (const path of await session.call('paths', { targets, config, filter })) print(path);
  });
}
