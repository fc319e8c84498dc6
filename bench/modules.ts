/** C++20 modules, beside CMake 4 with the same clang. */

import { execFileSync } from 'node:child_process';
import { type Bench, type Copy, type Files, upTo } from './measure.js';
import { cmakeHead } from './project.js';
import { heading, ratioRow, row } from './table.js';

const CXX = 'clang++-19';
const LIBRARIES = 10;
const OFF = { RAVE_STORE: 'off' };

/** Each library requires the one at half its number. Its modules form a tree too, whose root imports that library. */
function* modularProject(modules: number): Files {
  let rave = `set CXX ${CXX}\nadd CXX_FLAGS -std=c++20\n`;
  let cmake = `cmake_minimum_required(VERSION 3.28)\n${cmakeHead('CXX')}set(CMAKE_CXX_STANDARD 20)\n`;
  for (const at of upTo(LIBRARIES)) {
    const [name, below] = [`l${at}`, at > 0 ? `l${at >> 1}` : ''];
    for (const each of upTo(modules)) {
      const used = each > 0 ? `${name}m${each >> 1}` : below && `${below}m${modules - 1}`;
      const body = `export int ${name}m${each}() { return 1${used && ` + ${used}()`}; }`;
      yield [`${name}/m${each}.cppm`, `export module ${name}m${each};\n${used && `import ${used};\n`}${body}\n`];
    }
    const interfaces = upTo(modules).map((each) => `${name}/m${each}.cppm`);
    rave += `target ${name} {\n${below && `\trequire ${below}\n`}\tsources ${name}/*\n\tstatic_library ${name}\n}\n`;
    cmake += `add_library(${name} STATIC ${at > 0 ? '' : 'l0/inner.cc'})\n`;
    cmake += `target_sources(${name} PUBLIC FILE_SET CXX_MODULES FILES ${interfaces.join(' ')})\n`;
    cmake += below && `target_link_libraries(${name} PUBLIC ${below})\n`;
  }
  const all = upTo(LIBRARIES).map((at) => `l${at}`);
  const last = all.map((name) => `${name}m${modules - 1}`);
  const sum = last.map((name) => `${name}()`).join(' + ');
  yield ['l0/inner.cc', 'module l0m0;\n'];
  yield ['main.cc', `${last.map((name) => `import ${name};\n`).join('')}int main() { return ${sum} == 0; }\n`];
  yield ['default.rave', `${rave}target app {\n\trequire ${all.join(' ')}\n\tsources main.cc\n\texecutable app\n}\n`];
  yield ['CMakeLists.txt', `${cmake}add_executable(app main.cc)\ntarget_link_libraries(app ${all.join(' ')})\n`];
}

/** Debian's is too old for modules. It is installed beside the copy, and goes with it. */
function installCmake({ env: { HOME: home = '' } }: Copy): string {
  const from = ['--override-channels', '--channel', 'conda-forge'];
  execFileSync('micromamba', ['create', '--yes', '--quiet', ...from, '--prefix', `${home}/cmake`, 'cmake=4'], {
    env: { ...process.env, MAMBA_ROOT_PREFIX: `${home}/mamba` },
  });
  return `${home}/cmake/bin/cmake`;
}

export async function modules(bench: Bench): Promise<void> {
  const each = Math.ceil((bench.settings.size ?? 100) / LIBRARIES);
  const [rave, cmake] = [bench.copy(modularProject(each)), bench.copy(modularProject(each))];
  const program = installCmake(cmake);
  heading(`${each * LIBRARIES} small modules in ${LIBRARIES} libraries, with ${CXX} and the store off.`);
  const runs = {
    rave: () => rave.remove('../built', '.rave').time('rave gen -b ../built') + rave.time('rave build', /Link/, OFF),
    cmake(): number {
      cmake.remove('../built').run(`${program} -G Ninja -S . -B ../built -DCMAKE_CXX_COMPILER=${CXX}`);
      return cmake.time('ninja -C ../built');
    },
  };
  const times = await bench.race(3, runs, { warmUps: 0 });
  ratioRow('Generation and a clean build', times.rave, "CMake 4's ninja, without generation", times.cmake, 0.7);

  rave.write([['l0/inner.cc', 'module l0m0;\nint edited;\n']]);
  const said = rave.run('rave build', OFF);
  const [compiles, scans] = ['Compile', 'Scan'].map((step) => said.split(`] ${step} `).length - 1);
  const result = `${compiles} compiled, ${scans} scanned`;
  row('One implementation unit edited', result, '', 'Only that unit', compiles === 1 && scans === 0);
}
