/** What built dependencies add to a build through the daemon that has nothing to do. */

import fs from 'node:fs';
import path from 'node:path';
import { type Client, connect } from '../src/ipc/index.js';
import type { Workbench } from './measure.js';

export interface DependencyTimes {
  readonly dependencies: number;
  /** In each. */
  readonly files: number;
  readonly withThem: number;
  readonly withNone: number;
}

const DEPENDENCIES = 10;
const FILES = 1000;
const FILES_PER_FOLDER = 50;

function write(file: string, text: string): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
}

/** A folder, since every file of one has to be looked at. A pin stands for all those of an archive or a commit. */
function writeLibrary(folder: string, name: string): void {
  for (let file = 0; file < FILES; file++)
    write(`${folder}/include/${name}/${Math.floor(file / FILES_PER_FOLDER)}/${file}.h`, `#define N${file} ${file}\n`);
  write(`${folder}/${name}.pc`, `Name: ${name}\nDescription:\nVersion: 1\nCflags: -I\${pcfiledir}/../../include\n`);
  write(`${folder}/configure`, '#!/bin/sh\necho "to = \\$(DESTDIR)${1#*=}" > settings.mk\n');
  const install = 'mkdir -p $(to)/lib/pkgconfig && cp -R include $(to) && cp *.pc $(to)/lib/pkgconfig';
  write(`${folder}/Makefile`, `include settings.mk\nall:\ninstall:\n\t${install}\n`);
}

function writeProject(root: string, count: number): void {
  const names = Array.from({ length: count }, (_, index) => `kit${index}`);
  for (const name of names) writeLibrary(`${root}/vendor/${name}`, name);
  const lines = names.map((name) => `\tdependency ${name} vendor/${name}\n`);
  const packages = names.map((name) => `\tpackage ${name}\n`);
  write(
    `${root}/default.rave`,
    `target app {\n${[...lines, ...packages].join('')}\tsources main.c\n\texecutable app\n}\n`,
  );
  write(
    `${root}/main.c`,
    `${names.map((name) => `#include <${name}/0/0.h>\n`).join('')}int main(void) { return 0; }\n`,
  );
}

/** It works in folders of its own beside the bench's project. */
export async function measureDependencies(bench: Workbench, rounds = 15): Promise<DependencyTimes> {
  const [withThem, withNone] = [`${bench.scratch}/with-dependencies`, `${bench.scratch}/with-none`];
  const daemons: Client[] = [];
  try {
    for (const root of [withThem, withNone]) {
      writeProject(root, root === withThem ? DEPENDENCIES : 0);
      bench.time(`rave -C ${root} gen -b ${root}-build`);
      bench.time(`raved -C ${root} start --detach`);
      const daemon = await connect(root);
      if (daemon) daemons.push(daemon);
      bench.time(`rave -C ${root} build`);
    }
    const times = await bench.race(
      rounds,
      { withThem: `rave -C ${withThem} build`, withNone: `rave -C ${withNone} build` },
      { warmUps: 3 },
    );
    return { dependencies: DEPENDENCIES, files: FILES, ...times };
  } finally {
    for (const daemon of daemons) await daemon.call('shutdown').finally(() => daemon.close());
  }
}
