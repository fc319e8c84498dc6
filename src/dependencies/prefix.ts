/** Installs afresh, so that nothing of the last install stays, and yet a file that is the same keeps its date. */

import fs from 'node:fs';
import { splitLines } from '../base/text.js';
import { realPath, remove } from '../system/files.js';
import { Failure } from './failure.js';
import type { Job } from './job.js';
import { bringInStep, survey, type Tree } from './tree.js';

/** Puts back the prefix of an install that was killed. */
export function recoverPrefix({ prefix }: Job['home']): void {
  if (!fs.existsSync(`${prefix}.old`)) return;
  remove(prefix);
  fs.renameSync(`${prefix}.old`, prefix);
}

/** Returns the folder that holds the new files. A Makefile that knows no `DESTDIR` puts them in the prefix itself. */
async function stageInstall({ home, stage }: Job, install: () => Promise<unknown>): Promise<string> {
  const { prefix, scratch } = home;
  fs.mkdirSync(prefix, { recursive: true });
  fs.renameSync(prefix, `${prefix}.old`);
  try {
    await install();
    const staged = [prefix, realPath(prefix)].map((each) => stage + each).find((each) => fs.existsSync(each));
    if (!staged && fs.existsSync(prefix)) fs.renameSync(prefix, `${scratch}/installed`);
    return staged ?? `${scratch}/installed`;
  } finally {
    recoverPrefix(home);
  }
}

/** Later dependencies ask pkg-config without `--static`, and yet link the archive. So what it needs becomes public. */
export function withPrivatePartsPublic(text: string): string {
  let lines = splitLines(text.replace(/\\\r?\n/g, ''));
  for (const field of ['Requires', 'Libs', 'Cflags']) {
    const pattern = new RegExp(`^\\s*${field}(\\.private)?\\s*:([^#]*)`, 'i');
    const found = lines.map((line) => pattern.exec(line)).filter((match) => match !== null);
    const values = found.toSorted((a, b) => Number(Boolean(a[1])) - Number(Boolean(b[1])));
    if (!values.at(-1)?.[1]) continue;
    const parts = values.map(([, , value = '']) => value.trim()).filter(Boolean);
    lines = [...lines.filter((line) => !pattern.test(line)), `${field}: ${parts.join(' ')}`];
  }
  return `${lines.join('\n')}\n`;
}

/** Returns what the prefix holds. */
export async function installAfresh(job: Job, install: () => Promise<unknown>): Promise<Tree> {
  const { prefix } = job.home;
  const staged = await stageInstall(job, install);
  const raw = await survey(staged);
  const files = [...raw].flatMap(([name, { kind }]) => (kind === 'file' ? name : []));
  if (files.length === 0)
    throw new Failure('it installs nothing', 'its build needs install rules, which one of its options may turn on');
  const isStatic = files.some((name) => name.endsWith('.a')) || !files.some((name) => /\.(?:so|dylib)\b/.test(name));
  for (const file of files.filter((name) => isStatic && name.endsWith('.pc')).map((name) => `${staged}/${name}`)) {
    const text = withPrivatePartsPublic(fs.readFileSync(file, 'latin1'));
    remove(file);
    fs.writeFileSync(file, text, 'latin1');
  }
  const fresh = await survey(staged, { known: raw });
  await bringInStep(staged, fresh, prefix, await survey(prefix));
  return fresh;
}
