/** What compilers and linkers read from the environment by themselves. */

import type { Environment } from './environment.js';

/** A step gets these from the command that builds. So must a probe, and they are never remembered. */
export const COMPILER_VARIABLES = [
  ...['CPATH', 'C_INCLUDE_PATH', 'CPLUS_INCLUDE_PATH', 'OBJC_INCLUDE_PATH', 'OBJCPLUS_INCLUDE_PATH', 'LIBRARY_PATH'],
  ...['GCC_EXEC_PREFIX', 'COMPILER_PATH', 'CCC_OVERRIDE_OPTIONS', 'LDEMULATION', 'GNUTARGET'],
];

/** Projects mention these too, so they are remembered like any other. */
export const SDK_VARIABLES = ['SDKROOT', 'DEVELOPER_DIR', 'TOOLCHAINS', 'MACOSX_DEPLOYMENT_TARGET'];

export function withoutCompilerVariables(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !COMPILER_VARIABLES.includes(name)));
}
