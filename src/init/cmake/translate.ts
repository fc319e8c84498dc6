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
import { remarkOnLeftovers } from './leftovers.js';
import { Links } from './links.js';
import { type Paths, SOURCE_DIR } from './paths.js';
import type { Report } from './run.js';
import type { Target } from './targets.js';
import { Templates } from './templates.js';
import { TestNeeds } from './test-needs.js';
import { Tests } from './tests.js';
import { shellWord, word } from './words.js';

const COMPILERS = [
  { language: 'C', variable: 'CC', usual: 'cc' },
  { language: 'CXX', variable: 'CXX', usual: 'c++' },
];

export interface Translation {
  readonly text: string;
  /** The other files that it needs, from the root. */
  readonly kept: ReadonlyMap<string, Buffer>;
  /** For local.rave. */
  readonly local: string;
  readonly remarks: Remarks;
  readonly paths: Paths;
  readonly targets: readonly Target[];
  /** What each probe should answer. */
  readonly answers: ReadonlyMap<string, string>;
}

/** Where CMake was told to use other compilers than those that Rave would. */
function compilerLines({ report, paths }: Draft): string[] {
  return COMPILERS.flatMap(({ language, variable, usual }) => {
    const file = report.debug.cache.get(`CMAKE_${language}_COMPILER`);
    const isUsual = [usual, baseName(process.env[variable]?.split(' ')[0] ?? '')].includes(baseName(file ?? usual));
    return file && !isUsual ? `set ${variable} ${word(shellWord(paths.portable(file)))}` : [];
  });
}

/** `doubted` are the checks that are to be written as values, and not as probes. */
export function translate(report: Report, doubted: ReadonlySet<string>): Translation {
  const draft = new Draft(report);
  const { targets, remarks } = draft;
  const links = new Links(draft);
  const templates = new Templates(draft, doubted);
  const generated = new Generated(draft, links, templates);
  generated.writeForCompiles();
  for (const target of [...targets]) links.write(target, (file) => generated.nameIn(target, file));
  new Tests(draft, links, new TestNeeds(draft, links, generated, templates)).write();
  new Installs(draft, links, generated, templates).write();
  const flags = new Flags(draft, links, generated);
  flags.write();
  for (const target of targets) target.lines.generating.unshift(...templates.linesOf(target));

  remarkOnLeftovers(draft, links, generated);
  for (const name of doubted) remarks.about(name, 'Written as a value, since a probe gives another answer than CMake');
  for (const option of templates.fixedOptions()) remarks.about(option, 'Options that are fixed as they were');
  for (const { name, local } of targets)
    if (local.size > 0) remarks.about(name, 'Needs paths of this machine, in local.rave');

  const compilers = compilerLines(draft);
  const ofThisMachine = compilers.filter((each) => /^set \w+ ['"]*\//.test(each));
  if (ofThisMachine.length > 0) remarks.about('the compiler', 'Needs paths of this machine, in local.rave');

  const isMaker = ({ type, lines }: Target): number => Number(type === 'UTILITY' && lines.generating.length > 0);
  const ordered = targets.toSorted((a, b) => isMaker(b) - isMaker(a));
  const body = paragraphs([
    compilers.filter((each) => !ofThisMachine.includes(each)),
    ...globalParagraphs(flags.settings),
    ...targetParagraphs(ordered),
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
    local: paragraphs([ofThisMachine, ...targets.map(({ name, local }) => block(`extend ${word(name)}`, [...local]))]),
    remarks,
    paths: draft.paths,
    targets,
    answers: templates.answers,
  };
}
