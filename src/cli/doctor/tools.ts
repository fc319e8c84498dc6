/** The versions of the programs that a build uses. */

import { describeError } from '../../base/user-error.js';
import { type PlatformName, PLATFORMS, XCRUN } from '../../emit/platform.js';
import { VERSION } from '../../ipc/version.js';
import { findNinja } from '../../ninja/program.js';
import { ask, type Finding, finding } from './finding.js';

const INSTALL_TOOLS = {
  macos: "run 'xcode-select --install', or install Xcode and accept its licence with 'sudo xcodebuild -license'",
  linux: "install a compiler, as with 'sudo apt install build-essential'",
};

function isAtLeast(version: string, least: string): boolean {
  return version.localeCompare(least, 'en', { numeric: true }) >= 0;
}

/** The first line that a shell command prints. The command may come from the environment, so it is never shown. */
async function firstLine(
  name: string,
  command: string,
  scratch: string,
  advice: string,
  status?: Finding['status'],
): Promise<Finding> {
  const { ok, stdout, text } = await ask(['/bin/sh', '-c', command], scratch);
  return finding(name, ((ok && stdout.trim()) || text).split('\n')[0] ?? '', !ok && advice, status);
}

async function ninja(scratch: string): Promise<Finding> {
  const advice = 'install ninja 1.10 or later, and put it first on PATH';
  try {
    const program = findNinja(process.env, scratch);
    const { ok, text } = await ask([program, '--version'], scratch);
    const where = program.startsWith(scratch) ? 'the one that ships with rave' : program;
    return finding('ninja', `${text} (${where})`, !(ok && isAtLeast(text, '1.10')) && advice);
  } catch (error) {
    return finding('ninja', describeError(error), advice);
  }
}

export function checkTools(platform: PlatformName, scratch: string): Promise<Finding[]> {
  const { isApple, tools } = PLATFORMS[platform];
  const chosen = (name: 'CC' | 'CXX'): string => process.env[name] || tools[name];
  const adviceFor = (name: 'CC' | 'CXX'): string =>
    process.env[name]
      ? `correct or unset ${name} in the environment`
      : `${INSTALL_TOOLS[platform]}, or name one with ${name}`;
  return Promise.all([
    Promise.resolve(finding('rave', `${VERSION} on ${process.platform} ${process.arch}`)),
    Promise.resolve(finding('node', `${process.versions.node} (${process.execPath})`)),
    ninja(scratch),
    firstLine(
      'bash',
      'bash --version',
      scratch,
      'install bash, which runs actions, transforms and test commands',
      'warning',
    ),
    firstLine('c compiler', `${chosen('CC')} --version`, scratch, adviceFor('CC')),
    firstLine('c++ compiler', `${chosen('CXX')} --version`, scratch, adviceFor('CXX')),
    // Whether it works is for the trial build to say.
    firstLine(
      'linker',
      isApple ? `${XCRUN} ld -v` : `${chosen('CC')} -Wl,--version`,
      scratch,
      INSTALL_TOOLS[platform],
      'warning',
    ),
    isApple
      ? firstLine(
          'sdk',
          `${XCRUN} --show-sdk-version`,
          scratch,
          `${INSTALL_TOOLS.macos}; 'xcode-select -p' shows which is in use`,
        )
      : firstLine('sdk', 'getconf GNU_LIBC_VERSION 2>/dev/null || echo "the system\'s C library"', scratch, ''),
  ]);
}
