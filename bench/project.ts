/** One seeded project of static libraries and programs, described for Rave, CMake and GN. */

import { type Copy, upTo } from './measure.js';

export type Language = keyof typeof LANGUAGES;

export interface Project {
  readonly title: string;
  readonly files: ReadonlyMap<string, string>;
  readonly libraries: readonly string[];
  readonly sources: readonly string[];
  /** Gives a source that the program `app0` needs a text that it never had. */
  edit(copy: Copy): void;
}

const SOURCES_EACH = 20;
const LAYERS = 5;
const CONFIGS = { debug: '-g', release: '-O2 -DNDEBUG' };

const PLAIN = { head: '', value: '1' };
const LANGUAGES = {
  C: { ...PLAIN, title: 'C sources', suffix: 'c', flags: '-Wall' },
  'C++20': { ...PLAIN, title: 'C++20 sources with no modules', suffix: 'cc', flags: '-Wall -std=c++20' },
  'library C++': {
    title: 'C++ sources that include the standard library',
    suffix: 'cc',
    flags: '-Wall -std=c++17',
    head: '#include <string>\n#include <vector>\n',
    value: 'int(std::vector<std::string>(2, "word").size())',
  },
};

/** Libraries sit in five layers and require three of the layer below. One program per fifty requires three of the top. */
function needsOf(libraries: readonly string[]): Map<string, string[]> {
  let seed = 1;
  const random = (): number => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const three = (from: string[]): string[] =>
    upTo(3)
      .flatMap(() => from.splice(Math.floor(random() * from.length), 1))
      .sort();
  const layer = (at: number): string[] =>
    libraries.filter((_, index) => Math.floor((index * LAYERS) / libraries.length) === at);
  return new Map([
    ...upTo(LAYERS).flatMap((at) => layer(at).map((name) => [name, three(layer(at - 1))] as const)),
    ...upTo(Math.ceil(libraries.length / 50)).map((at) => [`app${at}`, three(layer(LAYERS - 1))] as const),
  ]);
}

function quoted(items: readonly string[]): string {
  return items.map((item) => `"${item}"`).join(', ');
}

function targetFiles(name: string, needs: readonly string[], count: number, language: Language): object {
  const { head, value, suffix } = LANGUAGES[language];
  const includes = head + needs.map((other) => `#include <${other}/${other}.h>\n`).join('');
  const calls = needs.map((other) => ` + ${other}_0()`).join('');
  const require = needs.length > 0 ? `\trequire ${needs.join(' ')}\n` : '';
  const gn = quoted(needs.map((other) => `//libs/${other}`));
  if (name.startsWith('app')) {
    return {
      [`main.${suffix}`]: `#include <stdio.h>\n${includes}int main(void) { printf("%d\\n", 0${calls}); }\n`,
      'default.rave': `target "\${dirname}" {\n${require}\tsources *.${suffix}\n\texecutable "\${target}"\n}\n`,
      'BUILD.gn': `executable("${name}") {\n  sources = ["main.${suffix}"]\n  deps = [${gn}]\n}\n`,
      'CMakeLists.txt': `file(GLOB S CONFIGURE_DEPENDS *.${suffix})\nadd_executable(${name} \${S})\ntarget_link_libraries(${name} ${needs.join(' ')})\n`,
    };
  }
  const sources = upTo(count).map((at) => `src/s${at}.${suffix}`);
  const text = (at: number): string => `${includes}int ${name}_${at}(void) { return ${value}${at ? '' : calls}; }\n`;
  return {
    ...Object.fromEntries(sources.map((file, at) => [file, text(at)])),
    [`${name}/${name}.h`]: `int ${name}_0(void);\n`,
    'default.rave': `target "\${dirname}" {\n${require}\theaders ${name}/*.h\n\tsources src/*.${suffix}\n\tstatic_library "\${target}"\n}\n`,
    'BUILD.gn': `config("public") {\n  include_dirs = ["."]\n}\nsource_set("${name}") {\n  sources = [${quoted(sources)}]\n  public_configs = [":public"]\n  public_deps = [${gn}]\n}\n`,
    'CMakeLists.txt': `file(GLOB S CONFIGURE_DEPENDS src/*.${suffix})\nadd_library(${name} STATIC \${S})\ntarget_include_directories(${name} PUBLIC .)\ntarget_link_libraries(${name} PUBLIC ${needs.join(' ')})\n`,
  };
}

/** Archives as Rave makes them: in one process, which loads no linker plug-in. */
export function cmakeHead(language: 'C' | 'CXX'): string {
  return `project(bench ${language})
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  set(CMAKE_${language}_ARCHIVE_CREATE "ar --target=default qcs <TARGET> <OBJECTS>")
  set(CMAKE_${language}_ARCHIVE_FINISH "")
endif()
`;
}

function rootFiles(homes: readonly string[], language: Language): object {
  const { flags } = LANGUAGES[language];
  const configs = Object.entries(CONFIGS);
  const toolchain = ([config, own]: [string, string]): string => `toolchain("${config}") {
  tool("cc") {
    command = "cc ${flags} ${own} -MMD -MF {{output}}.d {{include_dirs}} -c {{source}} -o {{output}}"
    depfile = "{{output}}.d"
    depsformat = "gcc"
    outputs = ["{{source_out_dir}}/{{source_name_part}}.o"]
  }
  tool("link") {
    command = "cc -o {{output}} @{{output}}.rsp"
    rspfile = "{{output}}.rsp"
    rspfile_content = "{{inputs}}"
    outputs = ["{{root_out_dir}}/{{target_output_name}}"]
  }
  tool("stamp") {
    command = "touch {{output}}"
  }
}
`;
  const everything = homes.flatMap((home) => configs.map(([config]) => `//${home}(//:${config})`));
  return {
    'default.rave': `add FLAGS "${flags}"\n\n${configs.map(([config, own]) => `config ${config} {\n\tadd FLAGS "${own}"\n}\n\n`).join('')}load {libs,apps}/*/*.rave\n`,
    '.gn': 'buildconfig = "//BUILDCONFIG.gn"\n',
    'BUILDCONFIG.gn': 'set_default_toolchain("//:debug")\n',
    'BUILD.gn': `${configs.map(toolchain).join('')}group("all") {\n  deps = [${quoted(everything)}]\n}\n`,
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)\nset(CMAKE_CONFIGURATION_TYPES Debug Release)\n${cmakeHead(language === 'C' ? 'C' : 'CXX')}add_compile_options(${flags})\n${homes.map((home) => `add_subdirectory(${home})\n`).join('')}`,
  };
}

export const CMAKE = 'cmake -S . -B ../built';
export const MULTI_CONFIG = { CMAKE_GENERATOR: 'Ninja Multi-Config' };

export function generatedProject(language: Language, size: number): Project {
  const { title, suffix } = LANGUAGES[language];
  const count = Math.max(LAYERS, Math.round(size / SOURCES_EACH));
  const libraries = upTo(count).map((at) => `l${String(at).padStart(4, '0')}`);
  const needs = needsOf(libraries);
  const files = new Map<string, string>();
  const homes = [...needs].map(([name, needed]) => {
    const home = `${libraries.includes(name) ? 'libs' : 'apps'}/${name}`;
    for (const [file, text] of Object.entries(targetFiles(name, needed, Math.ceil(size / count), language)))
      files.set(`${home}/${file}`, String(text));
    return home;
  });
  for (const [file, text] of Object.entries(rootFiles(homes, language))) files.set(file, String(text));

  const sources = [...files.keys()].filter((file) => file.includes('/src/'));
  const edited = `libs/${needs.get('app0')?.[0]}/src/s0.${suffix}`;
  let edits = 0;
  return {
    title: `${sources.length.toLocaleString('en')} ${title}`,
    files,
    libraries,
    sources,
    edit: (copy) => copy.write([[edited, `${files.get(edited)}int edit${++edits};\n`]]),
  };
}
