/** Answers the questions of one pass, side by side. */

import fs from 'node:fs';
import os from 'node:os';
import { joinPath, projectPath } from '../base/paths.js';
import type { Answer, ProbeQuestion, Question } from '../graph/world/inquiries.js';
import { statOf } from '../system/disk-input.js';
import { stampReader } from '../system/disk-readers.js';
import { remove } from '../system/files.js';
import { runShell, type ShellSettings } from '../system/shell-run.js';
import { CompilerProber } from './compiler.js';
import { type Run, sharing } from './finding.js';
import { askPkgConfig } from './pkg-config.js';

/** Runs no more commands at once than there are processors. */
function limited(run: Run): Run {
  let free = os.availableParallelism();
  const waiting: (() => void)[] = [];
  return async (command, question) => {
    if (free-- <= 0) await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await run(command, question);
    } finally {
      free++;
      waiting.shift()?.();
    }
  };
}

export async function answerAll(questions: readonly Question[], settings: ShellSettings): Promise<Answer[]> {
  const { root, env } = settings;
  const run = limited((command, { goal, environment }) =>
    // Warnings and search paths are known by their English words.
    runShell(command, goal === 'package' ? 'call of pkg-config' : 'probe', {
      ...settings,
      env: { ...env, ...environment, LC_ALL: 'C' },
    }),
  );
  const shared = sharing(run);
  const scratch = fs.mkdtempSync(`${os.tmpdir()}/rave-probes-`);
  const compiler = new CompilerProber(run, scratch);
  const stamp = (file: string): string => stampReader.read(file, statOf(joinPath(root, file)));
  const answer = async (question: ProbeQuestion): Promise<Answer> => {
    // Stamped first, so that an edit while the tool runs makes the answer stale.
    const files = new Map(question.files.map((file) => [file, stamp(file)]));
    const finding = await (question.goal === 'package' ? askPkgConfig(question, root, shared) : compiler.ask(question));
    for (const file of finding.files.map((each) => projectPath(root, each)))
      if (!files.has(file)) files.set(file, stamp(file));
    return { ...finding, files: [...files] };
  };
  try {
    return await Promise.all(questions.filter((each) => each.goal !== 'dependency').map(answer));
  } finally {
    remove(scratch);
  }
}
