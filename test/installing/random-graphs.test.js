import { target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { seeded } from '../rig/random-edits.js';
import { isInstalled, needsThat } from '../rig/test.js';

const SEED = Number(process.env.SEED ?? 1);
const GRAPHS = Number(process.env.GRAPHS ?? 1);

/** Each has a header with a macro, and a function. Their values are 100 times their number. */
const PACKAGES = [
  { name: 'still', spec: 'still >= 1' },
  { name: 'loaded', spec: 'loaded' },
  { name: 'found', spec: 'Found::found' },
].map((each, index) => ({ ...each, value: 100 * (index + 1) }));

async function installPackages(project) {
  const prefix = project.path('../packages');
  for (const { name, value } of PACKAGES) {
    project.write({
      [`${prefix}/${name}.c`]: `int ${name}(void) { return ${value}; }`,
      [`${prefix}/include/${name}/${name}.h`]: `#pragma once\n#ifdef __cplusplus\nextern "C"\n#endif\nint ${name}(void);\nenum { ${name}_set = WITH_${name} };\n`,
    });
  }
  const pc = (name) =>
    `Name: ${name}\nDescription:\nVersion: 1\nCflags: -I${prefix}/include/${name} -DWITH_${name}\nLibs: -L${prefix}/lib -l${name}\n`;
  project.write({
    [`${prefix}/lib/pkgconfig/still.pc`]: pc('still'),
    [`${prefix}/lib/pkgconfig/loaded.pc`]: pc('loaded'),
    [`${prefix}/lib/cmake/Found/FoundConfig.cmake`]: `if(NOT TARGET Found::found)
      add_library(Found::found STATIC IMPORTED)
      set_target_properties(Found::found PROPERTIES IMPORTED_LOCATION ${prefix}/lib/libfound.a
        INTERFACE_INCLUDE_DIRECTORIES ${prefix}/include/found INTERFACE_COMPILE_DEFINITIONS WITH_found)
      endif()`,
  });
  const script =
    'cc -fPIC -c *.c && ar rc lib/libstill.a still.o && ar rc lib/libfound.a found.o && ' +
    'cc -shared -Wl,-soname,libloaded.so loaded.o -o lib/libloaded.so';
  await project.run(['sh', '-c', script], { cwd: prefix });
  return prefix;
}

/** Targets that each require some of those before them. `value` is what the target's function returns. */
function drawGraph(random) {
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const nodes = [];
  for (let index = 0, count = pick([4, 5, 6, 7]); index < count; index++) {
    const kind = pick(index < count - 2 ? ['static', 'shared', 'plain', 'headers'] : ['static', 'shared']);
    const requires = nodes.filter(() => random() < 0.5);
    const usable = kind !== 'headers' && random() < 0.5 ? pick(PACKAGES) : undefined;
    nodes.push({
      name: `t${index}`,
      kind,
      requires,
      usable,
      isCxx: random() < 0.2,
      usesMath: random() < 0.3,
      header: pick(['include', 'subfolder', 'exported', 'configured']),
      home: pick(['lib', 'lib', 'lib/deep']),
      version: pick(['', '1.2.3', '0.3.1 0.3']),
      flags: pick(['', '-z noexecstack', '-pthread', '-Xlinker -z -Xlinker now']),
      cmake: pick(['One', 'Two']),
      value: index + 1 + (usable?.value ?? 0) + requires.reduce((sum, each) => sum + each.value, 0),
    });
  }
  return { nodes, libdir: pick(['lib', 'lib', 'lib/x86_64-linux-gnu']) };
}

const isLibrary = ({ kind }) => kind === 'static' || kind === 'shared';
const included = ({ name, header }) => `#include <${header === 'exported' ? `${name}/` : ''}${name}.h>\n`;

function filesOf(node) {
  const { name, kind, requires, usable, isCxx, usesMath, header, home, version, flags, cmake } = node;
  const terms = [`OWN_${name}`, ...requires.map((each) => `${each.name}()`), ...(usable ? [`${usable.name}()`] : [])];
  const sum = terms.join(' + ');
  const declared =
    kind === 'headers'
      ? `#define ${name}() (${sum})\n`
      : `#ifdef __cplusplus\nextern "C"\n#endif\nint ${name}(void);\nenum { ${name}_set = OWN_${name} };\n`;
  const before = requires.map(included).join('') + (usable ? `#include <${usable.name}.h>\n` : '');
  const factor = `${usesMath ? ' * (int)cbrt(one)' : ''}${isCxx ? ' * *new int(1)' : ''}`;
  const lines = [
    `export FLAGS -DOWN_${name}=${Number(name.slice(1)) + 1}`,
    requires.length > 0 && `require ${requires.map((each) => each.name).join(' ')}`,
    usable && `package "${usable.spec}"`,
    {
      include: `include api\ninstall api/${name}.h include`,
      subfolder: `include api\ninstall api/${name}.h include/${name}-1`,
      exported: `headers api/${name}.h\ninstall api/${name}.h include/${name}`,
      configured: `configure api/${name}.h ${name}.h\ninstall ${name}.h lib/${name}/include`,
    }[header],
    kind !== 'headers' && `sources code.*${usesMath ? '\nlibraries m' : ''}${flags && `\nadd LN_FLAGS ${flags}`}`,
    isLibrary(node) && `${kind}_library ${name} ${kind === 'shared' ? version : ''}\ninstall @${name} ${home}`,
    isLibrary(node) && `pkgconfig ${name} 1.2 "Number ${name}"\ncmake_package ${cmake} 1.2`,
  ];
  const own = header === 'exported' ? `#include "api/${name}.h"\n` : included(node);
  return {
    [`${name}/default.rave`]: target(lines.filter(Boolean).join('\n'), name),
    [`${name}/api/${name}.h`]: `#pragma once\n${before}${declared}`,
    [`${name}/code.${isCxx ? 'cc' : 'c'}`]: `#include <math.h>\n${own}static volatile double one = 1;\nint ${name}(void) { return (${sum})${factor}; }\n`,
  };
}

const withTools = needsThat(
  process.platform === 'linux' && ['cmake', 'ninja', 'pkg-config'].every(isInstalled),
  'Linux, with cmake, ninja and pkg-config',
);

for (let seed = SEED; seed < SEED + GRAPHS; seed++) {
  withTools(`random graph ${seed} is installed, moved, and used through pkg-config, CMake and Rave`, async (t) => {
    // Neighbouring seeds start alike.
    const random = seeded(seed * 7919);
    random();
    const { nodes, libdir } = drawGraph(random);
    const used = nodes.slice(-2);
    const names = used.map(({ name }) => name);
    const main = printing(names.map((name) => `${name}()`).join(' + '), used.map(included).join(''));
    const expected = String(used[0].value + used[1].value);
    const program = (lines, name) => target(`${lines}\nsources main.c\nexecutable ${name}`, name);

    const project = new Project(t, {
      'default.rave': `load */default.rave\n${program(`require ${names.join(' ')}\ninstall @app bin`, 'app')}`,
      'main.c': main,
      ...Object.assign({}, ...nodes.map(filesOf)),
    });
    const packages = await installPackages(project);
    const moved = project.path('../moved here');
    const homes = [`${moved}/${libdir}`, `${moved}/${libdir}/deep`, `${packages}/lib`];
    project.env.PKG_CONFIG_PATH = homes.map((home) => `${home}/pkgconfig`).join(':');
    project.env.CMAKE_PREFIX_PATH = `${moved}:${moved}/${libdir}/cmake:${packages}`;
    await project.run(`rave install --prefix ../first --libdir ${libdir}`);
    project.rename('../first', moved);
    project.remove(project.builddir);
    project.remove('.');

    const imported = used.map(({ name, cmake }) => `${cmake}::${name}`).join(' ');
    project.write({
      '../user/main.c': main,
      '../user/default.rave':
        program(`package ${names.join(' ')}`, 'by_pc') + program(`package ${imported}`, 'by_cmake'),
      '../user/CMakeLists.txt': `cmake_minimum_required(VERSION 3.16)
        project(user C)
        ${used.map(({ cmake }) => `find_package(${cmake} 1.1 REQUIRED)`).join('\n')}
        add_executable(user main.c)
        target_link_libraries(user ${imported})`,
    });
    const user = { cwd: '../user' };
    const prints = async (command, env) =>
      t.is(await project.output(command, { ...user, env }), expected, `${command}`);
    await prints([`${moved}/bin/app`]);
    for (const flags of ['', '--static']) {
      const script = `eval "cc main.c -o by_hand $(pkg-config --cflags --libs ${flags} ${names.join(' ')})"`;
      await project.run(['sh', '-c', script], { ...user, env: { LD_LIBRARY_PATH: homes.join(':') } });
      await prints('./by_hand', { LD_LIBRARY_PATH: homes.join(':') });
    }
    await project.run(['sh', '-c', 'cmake -G Ninja -B ../by_cmake && ninja -C ../by_cmake'], user);
    await prints('../by_cmake/user');
    await project.run('rave build', user);
    for (const name of ['by_pc', 'by_cmake']) await prints([`${project.env.HOME}/build/user/${name}`]);
  });
}
