/** `rave init`: a first default.rave for the files at hand. */

import fs from 'node:fs';
import { quote } from '../../base/shell.js';
import { HOST } from '../../emit/platform.js';
import { isHeader } from '../../graph/model.js';
import { Description } from '../../init/description.js';
import { group } from '../../init/grouping.js';
import { Includes } from '../../init/includes.js';
import { checkLinks } from '../../init/links.js';
import { GRAMMAR } from '../../init/names.js';
import { Remarks } from '../../init/remarks.js';
import { Survey } from '../../init/survey.js';
import { triage } from '../../init/triage.js';
import { examineAll } from '../../init/units.js';
import { DEFAULT_FILE } from '../../ipc/address.js';
import { note, print } from '../terminal/output.js';
import { conclude, refuseToOverwrite } from './init-steps.js';

/** With more sources than this, the wait deserves a word. */
const MANY_SOURCES = 30;
const SETS_MACROS = /[\s='"]-D[A-Z_]/;

const HELLO = `#include <stdio.h>

int main(void)
{
	puts("Hello, world!");
	return 0;
}
`;

async function describe(survey: Survey, remarks: Remarks): Promise<{ text: string; next: string }> {
  if (survey.sources.length > MANY_SOURCES) note(`trying ${survey.sources.length} sources with the compiler`);
  const includes = new Includes(survey);
  const units = await examineAll(survey, includes);
  for (const { path, trial } of units) if (!trial) remarks.about(path, 'Not checked, as no compiler was found');
  const grammars = survey.files.filter((each) => GRAMMAR.test(each));
  for (const file of grammars) remarks.leaveOut(file, "needs a 'generate' or 'transform' line");
  for (const file of survey.files.filter((each) => /^(?:src\/)?(?:Makefile|meson.build)$/.test(each)))
    if (SETS_MACROS.test(survey.read(file)))
      remarks.about(file, 'Not followed, but it sets macros that FLAGS may need');
  const { kept, failed } = triage(survey, units, remarks);
  const groups = group(kept, failed, remarks);
  checkLinks(groups, units, grammars, remarks);

  const isHeaderOnly = survey.sources.length === 0;
  const hasFolder = survey.files.some((file) => file.startsWith('include/'));
  const offered = hasFolder || isHeaderOnly ? [includes.searchOf(hasFolder ? 'include' : '.', false)] : [];
  const description = new Description(survey, groups, offered);
  const text = description.text();
  const [first] = description.names;
  const native = groups.programs.filter(({ mains }) => (mains[0]?.system ?? HOST) === HOST);
  const runs = first !== undefined && native.length === 1 && native[0] === groups.programs[0];
  return { text, next: runs ? `run ${quote(`${first}/debug`)}` : groups.tests.length > 0 ? 'test' : 'build' };
}

export async function init(root: string): Promise<number> {
  refuseToOverwrite(root);
  let survey = new Survey(root);
  if (survey.sources.length === 0 && !survey.files.some(isHeader)) {
    fs.writeFileSync(`${root}/main.c`, HELLO, { flag: 'wx' });
    print('Wrote main.c');
    survey = new Survey(root);
  }
  const remarks = new Remarks();
  const { text, next } = await describe(survey, remarks);
  const comments = remarks.lines({ brief: true }).map((remark) => `# ${remark}\n`);
  fs.writeFileSync(`${root}/${DEFAULT_FILE}`, comments.length > 0 ? `${comments.join('')}\n${text}` : text, {
    flag: 'wx',
  });
  for (const remark of remarks.lines({ brief: false })) print(remark);
  print(`Wrote ${DEFAULT_FILE}`);
  if (survey.has('CMakeLists.txt'))
    print(`To follow CMakeLists.txt instead of guessing: rm ${DEFAULT_FILE} && rave init --cmake`);
  return conclude(root, remarks, next);
}
