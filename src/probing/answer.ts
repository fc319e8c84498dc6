/** Answers the questions of one pass, side by side. */

import fs from 'node:fs';
import os from 'node:os';
import { withoutCompilerVariables } from '../base/compiler-environment.js';
import { unique } from '../base/lists.js';
import { isWithin, joinPath, projectPath } from '../base/paths.js';
import type { Answer, ProbeQuestion } from '../graph/world/inquiries.js';
import { stampOf, statOf } from '../system/disk-input.js';
import { realPath, remove } from '../system/files.js';
import { runShell, type ShellRun, type ShellSettings } from '../system/shell-run.js';
import { CMakeProber } from './cmake.js';
import { CompilerProber } from './compiler.js';
import type { Batch, Finding, Run } from './finding.js';
import { askAboutModules } from './module-support.js';
import { askPkgConfig } from './pkg-config.js';
import { isInPrefix } from './prefixes.js';

const NAMES_IN_MESSAGES: Partial<Record<ProbeQuestion['goal'], string>> = {
  package: 'call of pkg-config',
  cmake: 'run of CMake',
};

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

function sharing(run: Run): Run {
  const started = new Map<string, Promise<ShellRun>>();
  return (command, question) => {
    const key = JSON.stringify([command, question.environment]);
    const result = started.get(key) ?? run(command, question);
    started.set(key, result);
    return result;
  };
}

function batchIn(scratch: string, settings: ShellSettings): Batch {
  // pkg-config leaves out what CPATH and LIBRARY_PATH have, and its answer must hold without them too.
  const env = withoutCompilerVariables(settings.env);
  const run = limited((command, { goal, environment }) =>
    runShell(command, NAMES_IN_MESSAGES[goal] ?? 'probe', {
      ...settings,
      // Warnings and search paths are known by their English words.
      env: { ...env, ...environment, LC_ALL: 'C', TMPDIR: scratch },
    }),
  );
  return { root: settings.root, scratch, run, shared: sharing(run) };
}

/** `isInDoubt` says that one of its files changed while the tools ran. */
async function answerOnce(
  questions: readonly ProbeQuestion[],
  settings: ShellSettings,
): Promise<{ answer: Answer; isInDoubt: boolean }[]> {
  const { root } = settings;
  const scratch = realPath(fs.mkdtempSync(`${os.tmpdir()}/rave-probes-`));
  const started = Date.now();
  const batch = batchIn(scratch, settings);
  const compiler = new CompilerProber(batch);
  const cmake = new CMakeProber(batch, questions, settings.env);
  const ask = (question: ProbeQuestion): Promise<Finding> => {
    if (question.goal === 'package') return askPkgConfig(question, batch);
    if (question.goal === 'modules') return askAboutModules(question, (command) => batch.run(command, question));
    return question.goal === 'cmake' ? cmake.ask(question) : compiler.ask(question);
  };
  const findings = await Promise.all(
    questions.map(async (question) => ({ question, finding: await ask(question) })),
  ).finally(() => remove(scratch));

  const ended = Date.now() + 1;
  const known = new Map<string, fs.Stats | undefined>();
  const statsOf = (file: string): fs.Stats | undefined => {
    if (!known.has(file)) known.set(file, statOf(joinPath(root, file)));
    return known.get(file);
  };
  return findings.map(({ question, finding }) => {
    const prefixes = 'prefixes' in question ? question.prefixes : [];
    const counts = (file: string): boolean => !isWithin(scratch, file) && !isInPrefix(prefixes, file);
    const files = unique([...question.files, ...finding.files.filter(counts).map((file) => projectPath(root, file))]);
    const changes = files.map((file) => statsOf(file)?.ctimeMs ?? 0);
    return {
      answer: {
        ...finding,
        files: files.map((file) => [file, stampOf(statsOf(file)).join(' ')] as const),
        listings: finding.listings?.filter(([directory]) => counts(directory)),
      },
      isInDoubt: changes.some((time) => time > started + 1 && time <= ended),
    };
  });
}

export async function answerAll(questions: readonly ProbeQuestion[], settings: ShellSettings): Promise<Answer[]> {
  const first = await answerOnce(questions, settings);
  const doubted = questions.filter((_, at) => first[at]?.isInDoubt);
  const second = doubted.length > 0 ? await answerOnce(doubted, settings) : [];
  return first.map(({ answer, isInDoubt }) => (isInDoubt && second.shift()?.answer) || answer);
}
