/** What `--under` and `--debug` put before a program. They are looked for before anything is built. */

import path from 'node:path';
import { UserError } from '../../base/user-error.js';
import type { BuildParams } from '../../ipc/protocol.js';
import { findProgram } from '../../system/programs.js';
import { runnerIn } from '../../system/start.js';

export interface ToolFlags {
  readonly under?: readonly string[];
  readonly debug?: boolean;
}

function findDebugger(here: string): BuildParams['debugger'] {
  const names = process.platform === 'darwin' ? (['lldb', 'gdb'] as const) : (['gdb', 'lldb'] as const);
  const found = names.find((name) => findProgram(name, process.env.PATH, here));
  if (found) return found;
  throw new UserError(`--debug needs ${names.join(' or ')} on PATH; for another debugger, use --under`);
}

/** Tests run in the root, so a path is made absolute. */
function findTool([name = '', ...args]: readonly string[], here: string): string[] {
  if (!findProgram(name, process.env.PATH, here))
    throw new UserError(
      `cannot run '${name}' of --under: ${name.includes('/') ? 'no such program' : 'it is not on PATH'}`,
    );
  return [name.includes('/') ? path.resolve(here, name) : name, ...args];
}

export function toolParams(
  { under, debug }: ToolFlags,
  here: string,
): Pick<BuildParams, 'under' | 'runner' | 'debugger'> {
  return {
    under: under && findTool(under, here),
    runner: runnerIn(process.env),
    debugger: debug ? findDebugger(here) : undefined,
  };
}
