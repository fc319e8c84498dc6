/** The files of one commit and its submodules, kept in the user's cache. */

import fs from 'node:fs';
import type { Environment } from '../base/environment.js';
import { COMMIT } from '../graph/evaluate/dependency-source.js';
import { readIfThere, remove } from '../system/files.js';
import { Failure } from './failure.js';
import { beginFetch, cached, type Fetch, partialFor, unpinned } from './fetching.js';
import { bringInStep, survey, type Tree, versionOf } from './tree.js';

type Git = (...args: string[]) => Promise<readonly string[]>;

const HELPER = '!f() { printf "password=%s\\n" "$RAVE_GIT_PASSWORD"; }; f';

function gitIn(cwd: string, { recipe: { source }, password, log }: Fetch): Git {
  const settings = ['core.autocrlf=false', 'advice.detachedHead=false', 'init.defaultBranch=main'];
  // Git keeps a remote repository's submodules from naming local ones. A local repository's may.
  if (/^(?:file:|\/)/.test(source.location)) settings.push('protocol.file.allow=always');
  // The empty helper turns the user's own off, which would store the password.
  if (password) settings.push('credential.helper=', `credential.${new URL(source.location).origin}.helper=${HELPER}`);
  const env: Environment = { GIT_TERMINAL_PROMPT: '0', RAVE_GIT_PASSWORD: password?.text };
  return (...args) => log.run(['git', ...settings.flatMap((each) => ['-c', each]), ...args], { cwd, env });
}

/** `name` is a branch or a tag. */
async function suggestPin(fetch: Fetch, name = 'HEAD'): Promise<Failure> {
  const { location } = fetch.recipe.source;
  const listed = await gitIn(fetch.scratch, fetch)('ls-remote', '--', location, name, `${name}^{}`);
  const commits = listed.map((line) => line.split('\t'));
  const [commit] =
    [`refs/tags/${name}^{}`, `refs/tags/${name}`, `refs/heads/${name}`, name]
      .map((wanted) => commits.find(([, reference]) => reference === wanted))
      .find(Boolean) ?? [];
  return commit
    ? unpinned(fetch, `git+${location}#${commit}`)
    : new Failure(`'${name}' is not a full commit id`, `'git rev-parse ${name}' in a clone prints one`);
}

async function checkOut(fetch: Fetch, commit: string, folder: string): Promise<void> {
  const { location } = fetch.recipe.source;
  const git = gitIn(folder, fetch);
  fs.mkdirSync(folder);
  await git('init', '--quiet', '--template=', ...(commit.length > 40 ? ['--object-format=sha256'] : []));
  // Relative submodules start from it.
  await git('remote', 'add', '--', 'origin', location);
  // Some servers give out only what a branch or a tag leads to.
  await git('fetch', '--depth=1', 'origin', commit).catch(() => git('fetch', '--tags', 'origin'));
  await git('cat-file', '-e', `${commit}^{commit}`).catch(() => {
    throw new Failure(`${location} has no commit ${commit}`);
  });
  await git('checkout', '--quiet', '--detach', commit);
  if (fs.existsSync(`${folder}/.gitmodules`)) await git('submodule', 'update', '--init', '--recursive');
}

/** Returns where the files are. */
export async function clone(fetch: Fetch): Promise<{ folder: string; tree: Tree }> {
  const { pin } = fetch.recipe.source;
  if (!pin || !COMMIT.test(pin)) {
    beginFetch(fetch);
    throw await suggestPin(fetch, pin);
  }
  const entry = cached(fetch, `git-${pin}`);
  const folder = `${entry}/files`;
  const intact = async (): Promise<Tree | undefined> => {
    const tree = await survey(folder);
    return readIfThere(`${entry}/digest`)?.toString() === versionOf(tree) ? tree : undefined;
  };
  const kept = await intact();
  if (kept) return { folder, tree: kept };

  beginFetch(fetch);
  const partial = partialFor(fetch);
  try {
    const checkout = `${fetch.scratch}/checkout`;
    await checkOut(fetch, pin, checkout);
    await bringInStep(checkout, await survey(checkout), `${partial}/files`);
    const tree = await survey(`${partial}/files`);
    fs.writeFileSync(`${partial}/digest`, versionOf(tree));
    // Another checkout may have fetched it meanwhile, and be reading it.
    if (!(await intact())) {
      remove(entry);
      fs.renameSync(partial, entry);
    }
    return { folder, tree };
  } finally {
    remove(partial);
  }
}
