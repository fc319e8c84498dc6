/** CMake's report as a description. */

import { baseName } from '../../base/paths.js';
import { HOST } from '../../emit/platform.js';
import { block, comment, LOCAL_SETTINGS, paragraphs } from '../lines.js';
import type { Remarks } from '../remarks.js';
import { Draft } from './draft.js';
import { Flags } from './flags.js';
import { Generated } from './generated.js';
import { Installs } from './installs.js';
import { globalParagraphs, targetParagraphs } from './layout.js';
import { Links } from './links.js';
import { SOURCE_DIR } from './paths.js';
import type { Report } from './run.js';
import type { Target } from './targets.js';
import { Templates } from './templates.js';
import { Tests } from './tests.js';
import { word } from './words.js';

export interface Translation {
  readonly text: string;
  /** The other files that it needs, from the root. */
  readonly kept: ReadonlyMap<string, Buffer>;
  /** For local.rave. */
  readonly local: string;
  readonly remarks: Remarks;
  readonly targets: readonly Target[];
  /** What each probe should answer. */
  readonly answers: ReadonlyMap<string, string>;
}

function remarkOnTheRest(draft: Draft, generated: Generated): void {
  const { report, trace, remarks, paths } = draft;
  const custom = new Set(trace.own('add_custom_target').map(({ args }) => args[0]));
  for (const { outputs } of report.commands) {
    const [first = ''] = outputs;
    if (
      first.includes('/CMakeFiles/') &&
      custom.has(baseName(first)) &&
      !outputs.some((file) => generated.isMade(file))
    )
      remarks.about(baseName(first), "Custom target left out, which 'define' can replace");
  }
  for (const file of generated.unused())
    remarks.about(paths.short(file), 'Not generated, as no target, test or install rule uses it');
  for (const { args } of trace.own('add_custom_command'))
    if (args[0] === 'TARGET')
      remarks.about(args[1] ?? '', 'Without the commands that CMake runs before or after its link');
  for (const each of report.buildDirectories) {
    const name = /^_deps\/([^/]+)-build$/.exec(paths.inBuild(each) ?? '')?.[1];
    if (name) remarks.willNotBuild(name, "Downloaded by CMake, so it needs a 'dependency' and a 'package' line");
  }
  for (const file of report.deleted) remarks.about(paths.short(file), 'CMake would delete this, and you may have to');
}

/** `doubted` are the checks that are to be written as values, and not as probes. */
export function translate(report: Report, doubted: ReadonlySet<string>): Translation {
  const draft = new Draft(report);
  const { targets, remarks } = draft;
  const links = new Links(draft);
  const templates = new Templates(draft, doubted);
  const generated = new Generated(draft, links, templates);
  generated.writeForCompiles();
  for (const target of [...targets]) links.write(target, (file) => generated.outputFor(file)?.name);
  new Tests(draft, links, generated, templates).write();
  new Installs(draft, links, generated).write();
  const flags = new Flags(draft, links, generated);
  flags.write();
  for (const target of targets) target.lines.generating.unshift(...templates.linesOf(target));

  remarkOnTheRest(draft, generated);
  for (const name of doubted) remarks.about(name, 'Written as a value, since a probe gives another answer than CMake');
  for (const option of templates.fixedOptions()) remarks.about(option, 'Options that are fixed as they were');
  for (const { name, local } of targets)
    if (local.size > 0) remarks.about(name, 'Needs paths of this machine, in local.rave');

  const isMaker = ({ type, lines }: Target): number => Number(type === 'UTILITY' && lines.generating.length > 0);
  const ordered = targets.toSorted((a, b) => isMaker(b) - isMaker(a));
  const body = paragraphs([
    ...globalParagraphs(flags.settings),
    ...targetParagraphs(ordered, flags.settings),
    LOCAL_SETTINGS,
  ]);
  const needsRoot = [body, ...draft.kept.values()].some(
    (each) => each.includes(`{${SOURCE_DIR}}`) || each.includes(`@${SOURCE_DIR}@`),
  );
  const head = paragraphs([
    [
      `Written by 'rave init --cmake'. It is a picture of one platform: what CMake chose on ${HOST}, with one compiler.`,
      ...remarks.lines({ brief: false }),
    ].flatMap(comment),
    templates.optionLines(),
    needsRoot ? [`capture_text ${SOURCE_DIR} pwd`] : [],
  ]);
  return {
    text: `${head}\n${body}`,
    kept: draft.kept,
    local: paragraphs(targets.map(({ name, local }) => block(`extend ${word(name)}`, [...local]))),
    remarks,
    targets,
    answers: templates.answers,
  };
}
