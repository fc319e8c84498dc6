/** `rave doctor`: whether this machine can build, and what to do where it cannot. */

import fs from 'node:fs';
import os from 'node:os';
import { redact } from '../../base/secrets.js';
import { UserError } from '../../base/user-error.js';
import { HOST, type PlatformName } from '../../emit/platform.js';
import { remove } from '../../system/files.js';
import { checkSocket, checkWatchLimits } from '../doctor/daemon.js';
import type { Finding } from '../doctor/finding.js';
import { checkTools } from '../doctor/tools.js';
import { runTrial } from '../doctor/trial.js';
import { findPlace, type Place, realDirectory } from '../place.js';
import { Interrupts } from '../running/interrupts.js';
import { colorsFor, plural, print, printJson } from '../terminal/output.js';

export interface DoctorFlags {
  readonly json?: boolean;
  readonly platform?: PlatformName;
}

const COLORS = { ok: 'green', warning: 'yellow', failed: 'red' } as const;

/** The report is for pasting into a bug tracker, and a tool may repeat anything from its environment. */
function withoutSecrets(found: Finding): Finding {
  const secrets = Object.entries(process.env).flatMap(([name, value = '']) =>
    /pass|secret|token|key|credential|auth(?!or)/i.test(name) && value.length > 3 ? value : [],
  );
  return { ...found, detail: redact(found.detail, secrets).replace(/(?<=:\/\/)[^\s/@]+(?=@)/g, '********') };
}

function projectAt(directory: string | undefined): Place | undefined {
  realDirectory(directory);
  try {
    return findPlace(directory);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

function show({ name, status, detail, advice }: Finding): void {
  const colors = colorsFor(process.stdout);
  const lines = [...detail.split('\n'), ...(advice ? [`${colors.cyan('to do:')} ${advice}`] : [])];
  print(colors[COLORS[status]](status.padEnd(9)) + name.padEnd(14) + lines.join(`\n${' '.repeat(23)}`));
}

export async function doctor(directory: string | undefined, { json, platform = HOST }: DoctorFlags): Promise<number> {
  const place = projectAt(directory);
  const interrupts = new Interrupts();
  const scratch = fs.realpathSync.native(fs.mkdtempSync(`${os.tmpdir()}/rave-doctor-`));
  process.on('exit', () => remove(scratch));
  const stages = [
    () => checkTools(platform, scratch),
    () => Promise.all([checkSocket(place), checkWatchLimits(scratch)]),
    () => runTrial(platform, scratch),
  ];
  const checks: Finding[] = [];
  for (const stage of stages) {
    const found = (await stage()).map(withoutSecrets);
    if (interrupts.exitCode !== undefined) return interrupts.exitCode;
    checks.push(...found);
    if (!json) found.forEach(show);
  }
  const failures = checks.filter(({ status }) => status === 'failed').length;
  if (json) printJson({ ok: failures === 0, platform, checks });
  else print(failures === 0 ? 'Rave can build here.' : `${plural(failures, 'check')} failed.`);
  return failures === 0 ? 0 : 1;
}
