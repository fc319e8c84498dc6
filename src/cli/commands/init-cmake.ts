/** `rave init --cmake`: a default.rave from what the real CMake reports. */

import fs from 'node:fs';
import os from 'node:os';
import { UserError } from '../../base/user-error.js';
import { compare, dissenters, evaluate } from '../../init/cmake/agreement.js';
import { type Report, runCMake } from '../../init/cmake/run.js';
import { translate, type Translation } from '../../init/cmake/translate.js';
import { firstFew, Remarks } from '../../init/remarks.js';
import { DEFAULT_FILE } from '../../ipc/address.js';
import { remove, replaceFile } from '../../system/files.js';
import { exitCodeFor } from '../running/signals.js';
import { harmless, note, plural, print, printProblems } from '../terminal/output.js';
import { conclude, refuseToOverwrite } from './init-steps.js';

const LOCAL_FILE = 'local.rave';

/** Returns the files that are new, other than default.rave. */
function write(root: string, { text, kept, local }: Translation): string[] {
  const others = [...kept, ...(local ? [[LOCAL_FILE, local] as const] : [])];
  const fresh = others.filter(([file]) => !fs.lstatSync(`${root}/${file}`, { throwIfNoEntry: false }));
  for (const [file, content] of fresh)
    replaceFile(`${root}/${file}`, content, content.toString().startsWith('#!') ? 0o755 : undefined);
  replaceFile(`${root}/${DEFAULT_FILE}`, text);
  return fresh.map(([file]) => file);
}

export async function describe(report: Report, builddir: string): Promise<number> {
  const { root } = report.folders;
  let translation = translate(report, new Set());
  let others = write(root, translation);
  let { snapshot, problems } = await evaluate(root, builddir);
  // A probe sees the target's flags, where CMake's check had its own.
  const doubted = snapshot ? dissenters(snapshot, translation) : [];
  if (doubted.length > 0) {
    for (const file of others) remove(`${root}/${file}`);
    translation = translate(report, new Set(doubted));
    others = write(root, translation);
    ({ snapshot, problems } = await evaluate(root, builddir));
  }

  const { remarks, local, targets } = translation;
  for (const remark of remarks.lines({ brief: true })) print(remark);
  print(harmless(`Wrote ${firstFew([DEFAULT_FILE, ...others])}`));
  if (local && !others.includes(LOCAL_FILE)) print(harmless(`Add this to your ${LOCAL_FILE}:\n${local}`));
  printProblems(problems, { root, here: root });
  if (snapshot) {
    const { sources, agreeing, differences } = compare(report, translation, snapshot);
    const differing = new Remarks();
    for (const [difference, files] of differences) for (const file of files) differing.about(file, difference);
    print(`${agreeing} of ${plural(sources, 'source')} agree with CMake on macros, include directories and standard`);
    for (const each of differing.lines({ brief: true })) print(`  ${each}`);
  } else remarks.obstacles.add(DEFAULT_FILE);
  return conclude(root, remarks, targets.some(({ lines }) => lines.tests.length > 0) ? 'test' : 'build');
}

export async function initFromCMake(root: string, args: readonly string[]): Promise<number> {
  refuseToOverwrite(root);
  if (!fs.existsSync(`${root}/CMakeLists.txt`) && !args.some((arg) => arg.startsWith('-S')))
    throw new UserError("there is no CMakeLists.txt here; for one in a subfolder, add '-- -S FOLDER'");
  const scratch = fs.realpathSync.native(fs.mkdtempSync(`${os.tmpdir()}/rave-init-`));
  process.on('exit', () => remove(scratch));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => process.exit(exitCodeFor(signal)));
  note('running CMake on a copy of the project');
  return describe(await runCMake(root, scratch, args), `${scratch}/rave`);
}
