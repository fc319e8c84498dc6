/** C++20 modules beside CMake, and what reading sources for them costs a project that has none. */

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { has, type Workbench } from './measure.js';
import { ratioRow, row } from './table.js';

const CXX = 'clang++-19';
const [LIBRARIES, MODULES] = [10, 10];

function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, at) => at);
}

function write(home: string, files: Iterable<readonly [string, string]>): void {
  for (const [name, text] of files) {
    fs.mkdirSync(path.dirname(`${home}/${name}`), { recursive: true });
    fs.writeFileSync(`${home}/${name}`, text);
  }
}

/** Each library requires the one at half its number. Its modules form a tree too, whose root imports that library. */
function* modularProject(): Generator<[string, string]> {
  let rave = `set CXX ${CXX}\nadd CXX_FLAGS -std=c++20\n`;
  let cmake = 'cmake_minimum_required(VERSION 3.28)\nproject(modules CXX)\nset(CMAKE_CXX_STANDARD 20)\n';
  for (const at of upTo(LIBRARIES)) {
    const [name, below] = [`l${at}`, at > 0 ? `l${at >> 1}` : ''];
    for (const each of upTo(MODULES)) {
      const used = each > 0 ? `${name}m${each >> 1}` : below && `${below}m${MODULES - 1}`;
      const body = `export int ${name}m${each}() { return 1${used && ` + ${used}()`}; }`;
      yield [`${name}/m${each}.cppm`, `export module ${name}m${each};\n${used && `import ${used};\n`}${body}\n`];
    }
    const interfaces = upTo(MODULES).map((each) => `${name}/m${each}.cppm`);
    rave += `target ${name} {\n${below && `\trequire ${below}\n`}\tsources ${name}/*\n\tstatic_library ${name}\n}\n`;
    cmake += `add_library(${name} STATIC ${at > 0 ? '' : 'l0/inner.cc'})\n`;
    cmake += `target_sources(${name} PUBLIC FILE_SET CXX_MODULES FILES ${interfaces.join(' ')})\n`;
    cmake += below && `target_link_libraries(${name} PUBLIC ${below})\n`;
  }
  const all = upTo(LIBRARIES).map((at) => `l${at}`);
  const last = all.map((name) => `${name}m${MODULES - 1}`);
  const sum = last.map((name) => `${name}()`).join(' + ');
  yield ['l0/inner.cc', 'module l0m0;\n'];
  yield ['main.cc', `${last.map((name) => `import ${name};\n`).join('')}int main() { return ${sum} == 0; }\n`];
  yield ['default.rave', `${rave}target app {\n\trequire ${all.join(' ')}\n\tsources main.cc\n\texecutable app\n}\n`];
  yield ['CMakeLists.txt', `${cmake}add_executable(app main.cc)\ntarget_link_libraries(app ${all.join(' ')})\n`];
}

function cmakeHasModules(cmake: string): boolean {
  return has(cmake) && /version (?:3\.(?:2[89]|3)|[4-9])/.test(execFileSync(cmake, ['--version']).toString());
}

/** `cmake` has to be 3.28 or later. Both functions work in a folder of their own beside the bench's project. */
export async function moduleBuilds(bench: Workbench, cmake = 'cmake', rounds = 3): Promise<void> {
  const measure = `Generation and a clean build of ${LIBRARIES * MODULES} modules in ${LIBRARIES} libraries`;
  if (!has(CXX)) return row(measure, `${CXX} is not installed`, '');
  const home = `${bench.scratch}/modules`;
  write(home, modularProject());
  const rave = `env RAVE_STORE=off rave -C ${home}`;
  const runs = {
    rave(): number {
      bench.remove(`${home}-rave`);
      return bench.time(`${rave} gen -b ${home}-rave`) + bench.time(`${rave} build app`);
    },
    cmake(): number {
      if (!cmakeHasModules(cmake)) return NaN;
      bench.remove(`${home}-cmake`);
      bench.time(`${cmake} -G Ninja -S ${home} -B ${home}-cmake -DCMAKE_CXX_COMPILER=${CXX}`);
      return bench.time(`${cmake} --build ${home}-cmake`);
    },
  };
  const times = await bench.race(rounds, runs, { warmUps: 0 });
  ratioRow(measure, times.rave, "CMake's build alone", times.cmake, 0.7);

  fs.appendFileSync(`${home}/l0/inner.cc`, 'int edited;\n');
  const said = execFileSync('rave', ['-C', home, 'build', 'app'], { env: { ...process.env, RAVE_STORE: 'off' } });
  const count = (step: string): number => said.toString().split(`] ${step} `).length - 1;
  const [compiles, scans] = [count('Compile'), count('Scan')];
  const result = `${compiles} compiled, ${scans} scanned`;
  row('One implementation unit edited', result, '', 'Only that unit', compiles === 1 && scans === 0);
}

/** Beside the same project at C++17, where no source is read. Without `built`, only generation is timed. */
export async function withoutModules(
  bench: Workbench,
  { libraries = 500, rounds = 9, built = true } = {},
): Promise<void> {
  const projects = ['c++17', 'c++20'].map((standard) => {
    const home = `${bench.scratch}/${standard}`;
    const targets = upTo(libraries).map((at) => `target l${at} {\n\tsources l${at}/*.cc\n}\n`);
    const sources = upTo(libraries * 20).map((at) => [`l${at % libraries}/s${at}.cc`, `int s${at};\n`] as const);
    write(home, [['default.rave', `add CXX_FLAGS -std=${standard}\n${targets.join('')}`], ...sources]);
    return `env RAVE_STORE=off rave -C ${home}`;
  });
  const compare = async (what: string, command: string): Promise<void> => {
    const times = await bench.race(rounds, { old: `${projects[0]} ${command}`, modern: `${projects[1]} ${command}` });
    ratioRow(`${what}, ${libraries * 20} C++20 sources with no modules`, times.modern, 'C++17', times.old, 1.05);
  };
  projects.forEach((rave, at) => bench.time(`${rave} gen -b ${bench.scratch}/plain-${at}`));
  await compare('Generation', 'gen');
  if (built) await compare('Nothing to do, with no daemon', 'build');
}
