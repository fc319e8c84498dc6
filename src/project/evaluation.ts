/** The evaluator for a set of options. */

import { PLATFORMS } from '../emit/platform.js';
import { Evaluator } from '../graph/evaluator.js';
import type { World } from '../graph/world/world.js';
import type { GenerateOptions } from '../ipc/protocol.js';

export function evaluatorFor(world: World, options: GenerateOptions): Evaluator {
  const { file, builddir, platform } = options;
  const { tools, cxxDriver } = PLATFORMS[platform];
  return new Evaluator(world, file, builddir, { name: platform, CC: tools.CC, CXX: cxxDriver, AR: tools.AR }, options);
}
