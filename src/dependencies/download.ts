/** Archives by their digest, kept in the user's cache. */

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { directoryName } from '../base/paths.js';
import { remove } from '../system/files.js';
import { Failure } from './failure.js';
import { beginFetch, cached, type Fetch, partialFor, unpinned } from './fetching.js';

async function sha256Of(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const piece of fs.createReadStream(file) as AsyncIterable<Buffer>) hash.update(piece);
  return hash.digest('hex');
}

export async function checkDigest(file: string, pin: string): Promise<void> {
  const found = await sha256Of(file);
  if (found !== pin)
    throw new Failure(
      `the archive's digest is sha256=${found}, but the line says sha256=${pin}`,
      'if you trust the archive, write its digest there',
    );
}

async function transfer({ recipe, password, log, scratch }: Fetch, file: string): Promise<void> {
  const url = recipe.source.location;
  if (url.startsWith('file:')) {
    if (!fs.statSync(fileURLToPath(url), { throwIfNoEntry: false })?.isFile())
      throw new Failure(`no such file: ${url}`);
    return fs.promises.copyFile(fileURLToPath(url), file);
  }
  // Other users can read a command line.
  const settings = `${scratch}/curl`;
  const login = password && `${decodeURIComponent(new URL(url).username)}:${password.text}`;
  fs.writeFileSync(settings, login ? `user = ${JSON.stringify(login)}\n` : '', { mode: 0o600 });
  const protocols = url.startsWith('https:') ? '=https' : '=http,https';
  const options = ['--silent', '--show-error', '--fail', '--globoff', '--location', '--proto-redir', protocols];
  await log.run(['curl', ...options, '--config', settings, '--output', file, '--url', url], { cwd: scratch });
}

/** Returns the archive's file. */
export async function download(fetch: Fetch): Promise<string> {
  const { pin } = fetch.recipe.source;
  const fileFor = (digest: string): string => cached(fetch, `sha256-${digest}`);
  if (pin && (await sha256Of(fileFor(pin)).catch(() => undefined)) === pin) return fileFor(pin);
  beginFetch(fetch);
  const partial = partialFor(fetch);
  try {
    await transfer(fetch, partial);
    if (pin) await checkDigest(partial, pin);
    const digest = pin ?? (await sha256Of(partial));
    fs.mkdirSync(directoryName(fileFor(digest)), { recursive: true });
    fs.renameSync(partial, fileFor(digest));
    if (!pin) throw unpinned(fetch, `${fetch.recipe.source.location}#sha256=${digest}`);
    return fileFor(digest);
  } finally {
    remove(partial);
  }
}
