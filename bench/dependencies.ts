/** What built dependencies add to a build through the daemon that has nothing to do. */

import { type Bench, type Files, upTo } from './measure.js';
import { heading, ratioRow } from './table.js';

const DEPENDENCIES = 10;
const FILES_PER_FOLDER = 50;

/** They are folders, since every file of one has to be looked at. A pin stands for all those of an archive or a commit. */
function* projectWith(count: number, size: number): Files {
  const names = upTo(count).map((at) => `kit${at}`);
  for (const name of names) {
    const home = `vendor/${name}`;
    for (const at of upTo(size))
      yield [`${home}/include/${name}/${Math.floor(at / FILES_PER_FOLDER)}/${at}.h`, `#define N${at} ${at}\n`];
    yield [`${home}/${name}.pc`, `Name: ${name}\nDescription:\nVersion: 1\nCflags: -I\${pcfiledir}/../../include\n`];
    yield [`${home}/configure`, '#!/bin/sh\necho "to = \\$(DESTDIR)${1#*=}" > settings.mk\n'];
    const install = 'mkdir -p $(to)/lib/pkgconfig && cp -R include $(to) && cp *.pc $(to)/lib/pkgconfig';
    yield [`${home}/Makefile`, `include settings.mk\nall:\ninstall:\n\t${install}\n`];
  }
  const lines = names.map((name) => `\tdependency ${name} vendor/${name}\n\tpackage ${name}\n`);
  yield ['default.rave', `target app {\n${lines.join('')}\tsources main.c\n\texecutable app\n}\n`];
  yield ['main.c', `${names.map((name) => `#include <${name}/0/0.h>\n`).join('')}int main(void) { return 0; }\n`];
}

export async function dependencies(bench: Bench): Promise<void> {
  const size = bench.settings.size ?? 1000;
  heading(`One source and ${DEPENDENCIES} built dependencies, each a folder of ${size.toLocaleString('en')} files.`);
  const [withThem, withNone] = [bench.copy(projectWith(DEPENDENCIES, size)), bench.copy(projectWith(0, size))];
  for (const copy of [withThem, withNone]) {
    await copy.startDaemon();
    copy.run('rave build');
  }
  const { them, none } = await bench.race(21, {
    them: () => withThem.time('rave build', /no work/),
    none: () => withNone.time('rave build', /no work/),
  });
  ratioRow('Nothing to do, through the daemon', them, 'no dependencies', none, ['50 ms more', none + 50]);
}
