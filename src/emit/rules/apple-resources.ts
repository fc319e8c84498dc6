/** The commands of ibtool and actool. A server does their work, in a directory of its own, so paths are absolute. */

import { digest } from '../../base/digest.js';
import { joinPath } from '../../base/paths.js';
import { commandLine, quote, splitWords } from '../../base/shell.js';
import { filesIn, type Slice, type Tree } from '../../graph/model.js';
import type { AssetsJob } from '../../steps/assets.js';
import { EXTRAS_ENDING } from '../../system/lost-outputs.js';
import type { Step } from '../edges.js';
import { XCRUN } from '../platform.js';
import type { Scope } from '../scope.js';

interface Use {
  readonly scope: Scope;
  readonly slice: Slice;
  readonly input: string;
  readonly output: string;
}

type Recipe = Pick<Step, 'command' | 'description' | 'inputs' | 'data' | 'byproducts'>;

const NAMES_A_TARGET = ['CC', 'CXX', 'FLAGS', 'C_FLAGS', 'CXX_FLAGS', 'OBJC_FLAGS', 'OBJCXX_FLAGS', 'LN_FLAGS'];
const MINIMUM_VERSION = /^(?:-mmacosx?-version-min=|\S*-apple-macosx?|-mtargetos=macosx?)(\d[\d.]*)$/;

export function compileNib({ scope, slice, input, output }: Use): Recipe {
  const nib = quote(output);
  const source = quote(joinPath(scope.settings.root, input));
  const complaint = quote(`rave: error: ibtool wrote no ${scope.short(output)}`);
  return {
    command: commandLine(
      `rm -rf ${nib} && xcrun ibtool --compile ${nib}`,
      scope.flags(slice, 'IB_FLAGS'),
      `${source} && { [ -e ${nib} ] || ! printf '%s\\n' ${complaint} >&2; }`,
    ),
    description: 'Compile',
    inputs: scope.filesOf(slice, 'IB_FLAGS'),
  };
}

/** Undefined where `AC_FLAGS` lacks the option. */
function actoolOption(scope: Scope, slice: Slice, name: string): string | undefined {
  const words = splitWords(scope.flags(slice, 'AC_FLAGS'));
  const at = words.findLastIndex((word) => word === name || word.startsWith(`${name}=`));
  return at < 0 ? undefined : words[at] === name ? (words[at + 1] ?? '') : words[at]?.slice(name.length + 1);
}

/** As shell text. The target that lists the catalog counts first, then the product that holds it. */
function deploymentTarget(scope: Scope, slice: Slice): string {
  for (const each of [slice, scope.main]) {
    const words = NAMES_A_TARGET.flatMap((name) => splitWords(scope.flags(each, name)));
    const version = words.flatMap((word) => MINIMUM_VERSION.exec(word)?.[1] ?? []).at(-1);
    const chosen = version ?? scope.flags(each, 'MACOSX_DEPLOYMENT_TARGET');
    if (chosen) return chosen;
  }
  return `"\${MACOSX_DEPLOYMENT_TARGET:-$(${XCRUN} --show-sdk-version)}"`;
}

/** The icon file that actool will write beside Assets.car, if the catalog has images for it. */
export function appIconOf(scope: Scope, slice: Slice, catalog: Tree): string[] {
  const name = actoolOption(scope, slice, '--app-icon');
  const isImage = (file: string): boolean => file.includes(`/${name}.appiconset/`) && !file.endsWith('.json');
  const isForMac = (actoolOption(scope, slice, '--platform') ?? 'macosx') === 'macosx';
  return name && isForMac && filesIn(catalog).some(isImage) ? [`${name}.icns`] : [];
}

/** actool writes into an empty folder, so that all it made is known. */
export function compileAssets({
  scope,
  slice,
  input,
  output,
  outputs,
  read,
}: Use & Pick<AssetsJob, 'outputs' | 'read'>): Recipe {
  const work = `${scope.base}/_Assets/${digest(output)}`;
  const { builddir, root } = scope.settings;
  const job: AssetsJob = { builddir, made: `${work}/made`, outputs, extras: work + EXTRAS_ENDING, read };
  const { command: collect, data } = scope.helper('assets', output, job);
  const lacks = (option: string): boolean => actoolOption(scope, slice, option) === undefined;
  // Without any of these, actool only says so, and exits with 0.
  const flags = commandLine(
    lacks('--platform') && '--platform macosx',
    lacks('--minimum-deployment-target') && `--minimum-deployment-target ${deploymentTarget(scope, slice)}`,
    !lacks('--app-icon') &&
      lacks('--output-partial-info-plist') &&
      `--output-partial-info-plist ${quote(`${work}/partial.plist`)}`,
    scope.flags(slice, 'AC_FLAGS'),
  );
  const made = quote(job.made);
  return {
    command: `rm -rf ${made} && mkdir -p ${made} && xcrun actool --compile ${made} ${flags} ${quote(joinPath(root, input))} && ${collect}`,
    data,
    description: 'Compile',
    inputs: scope.filesOf(slice, 'AC_FLAGS'),
    byproducts: [job.extras, work],
  };
}
