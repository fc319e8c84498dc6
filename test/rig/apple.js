/** Stand-ins for Apple's own programs, and the real LLVM tools that make Mach-O files on Linux. */

import which from 'which';

export const LIPO =
  ['llvm-lipo', ...Array.from({ length: 10 }, (_, age) => `llvm-lipo-${23 - age}`)].find((name) =>
    which.sync(name, { nothrow: true }),
  ) ?? 'llvm-lipo';

/** Puts the stand-ins on the project's PATH. `answers` are what notarytool and stapler say, in turn. */
export function standInForApple(project, answers = {}) {
  const script = (name) =>
    `#!/bin/sh\nexec '${process.execPath}' '${import.meta.dirname}/apple-tool.cjs' '${project.scratch}' ${name} "$@"\n`;
  project.write({
    '../bin/xcrun': `#!/bin/sh\n[ "$1" = --sdk ] && shift 2\n[ "$1" = lipo ] && shift && exec ${LIPO} "$@"\nexec "$@"\n`,
    ...Object.fromEntries(
      ['codesign', 'notarytool', 'stapler', 'ibtool', 'actool', 'ditto', 'open', 'osascript'].map((name) => [
        `../bin/${name}`,
        script(name),
      ]),
    ),
  });
  const answer = (next) => project.write({ '../answers.json': JSON.stringify(next) });
  answer(answers);
  project.env.RAVE_NOTARIZE_PAUSE_MS = '1';
  return {
    answer,
    calls: (...start) =>
      project
        .lines('../calls')
        .map((line) => JSON.parse(line))
        .filter((call) => start.every((word, index) => call[index] === word)),
  };
}
