/** The remarks on what no line has carried over. */

import { baseName } from '../../base/paths.js';
import { readIfThere } from '../../system/files.js';
import type { Draft } from './draft.js';
import type { Generated } from './generated.js';
import type { Links } from './links.js';
import { itemsOf } from './trace.js';

/** The SOURCE of a `dependency` line for what FetchContent has downloaded. */
function sourceOf({ trace, report }: Draft, name: string): string {
  const declared = trace.own('fetchcontent_declare').find(({ args }) => args[0]?.toLowerCase() === name);
  const items = itemsOf(declared?.args ?? []);
  const after = (keyword: string): string | undefined => items.find((_, at) => items[at - 1] === keyword);
  const inGit = (file: string): string | undefined =>
    readIfThere(`${report.folders.build}/_deps/${name}-src/.git/${file}`)?.toString().trim();
  const head = inGit('HEAD');
  const commit = head?.startsWith('ref: ') ? inGit(head.slice(5)) : head;
  const [repository, url] = [after('GIT_REPOSITORY'), after('URL')];
  const digest = /^SHA256=(.*)/.exec(after('URL_HASH') ?? '')?.[1];
  const source = repository ? `git+${repository}#${commit ?? 'COMMIT'}` : url && `${url}#sha256=${digest ?? 'HEX'}`;
  return source?.replace(`${report.folders.copy}/`, '') ?? 'SOURCE';
}

export function remarkOnLeftovers(draft: Draft, links: Links, generated: Generated): void {
  const { report, trace, remarks, paths, targets } = draft;
  const custom = new Set(trace.own('add_custom_target').map(({ args }) => args[0]));
  const awaited = new Set(
    targets.flatMap(({ model }) => (model.debug?.dependencies ?? []).map(({ id }) => id.split('::')[0])),
  );
  for (const { of, outputs } of report.commands) {
    if (of && 'product' in of) {
      const { name } = links.productAt(of.product) ?? {};
      // Not for CMake's own business, such as the listing of a framework's cases.
      if (name && trace.own('add_custom_command').some(({ args }) => args[0] === 'TARGET' && args[1] === name))
        remarks.about(name, 'Without the commands that CMake runs before or after its link');
    } else if (of && custom.has(of.target)) {
      if (outputs.some((file) => generated.isMade(file)))
        remarks.about(of.target, 'Custom target that now runs when its inputs change, and not in every build');
      else if (awaited.has(of.target))
        remarks.about(of.target, "Custom target left out, though others wait for it, so it may need a 'generate' line");
      else remarks.about(of.target, "Custom target left out, which 'define' can replace");
    }
  }
  for (const { name, artifact } of targets)
    if (artifact && paths.inSource(artifact) !== undefined)
      remarks.about(name, 'In the build directory, where CMake puts it among the sources');
  for (const file of generated.unused())
    remarks.about(paths.short(file), 'Not generated, as no target, test or install rule uses it');
  for (const each of report.buildDirectories) {
    const name = paths.inBuild(each)?.startsWith('_deps/') && /^(.+)-build$/.exec(baseName(each))?.[1];
    if (name)
      remarks.willNotBuild(
        name,
        `Downloaded by CMake, so it needs 'dependency ${name} ${sourceOf(draft, name)}' and a 'package' line`,
      );
  }
  for (const file of report.deleted) remarks.about(paths.short(file), 'CMake would delete this, and you may have to');
}
