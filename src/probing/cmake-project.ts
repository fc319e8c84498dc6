/** The tiny CMake project that finds packages, and links a program of each language against each wanted target. */

import { unique } from '../base/lists.js';
import type { CMakeQuestion } from '../graph/world/inquiries.js';

export type Wanted = CMakeQuestion['wanted'];
export type Language = 'C' | 'CXX';

/** The programs that link nothing, whose flags are CMake's own. */
export const BASELINE = 'baseline';

export function programFor(owner: number | string, language: Language): string {
  return `rave-${owner}-${language}`;
}

export function componentOf({ target }: Wanted): string {
  return target.slice(target.indexOf('::') + 2);
}

/** Programs ask for the oldest standard, so that CMake raises it to just what the target needs. */
const HEAD = `cmake_minimum_required(VERSION 3.20...3.27)
project(packages LANGUAGES \${RAVE_LANGUAGES})
set(CMAKE_SKIP_RPATH ON)
set(CMAKE_FIND_USE_PACKAGE_REGISTRY OFF)

function(rave_tell file)
  set(text "")
  foreach(name IN LISTS ARGN)
    string(REPLACE "\\n" " " value "\${\${name}}")
    string(APPEND text "\${name}=\${value}\\n")
  endforeach()
  file(WRITE "\${CMAKE_BINARY_DIR}/\${file}.told" "\${text}")
endfunction()

function(rave_programs owner)
  foreach(language IN LISTS RAVE_LANGUAGES)
    set(program rave-\${owner}-\${language})
    string(TOLOWER \${language} ending)
    add_executable(\${program} "\${CMAKE_SOURCE_DIR}/empty.\${ending}")
    set_target_properties(\${program} PROPERTIES C_STANDARD 90 CXX_STANDARD 98)
    target_link_libraries(\${program} PRIVATE \${ARGN})
  endforeach()
endfunction()

# Each search has a directory of its own, so that it does not see the targets of another.
function(rave_find rave_name rave_component)
  set(rave_wanted \${ARGN})
  add_subdirectory(find find-\${ARGV2}-\${rave_component})
endfunction()

rave_tell(toolchain CMAKE_COMMAND CMAKE_SYSTEM_PREFIX_PATH CMAKE_SYSROOT CMAKE_LIBRARY_ARCHITECTURE
  CMAKE_C_STANDARD_DEFAULT CMAKE_CXX_STANDARD_DEFAULT)
rave_programs(${BASELINE})
`;

const TAIL = `get_property(found GLOBAL PROPERTY PACKAGES_FOUND)
get_property(missing GLOBAL PROPERTY PACKAGES_NOT_FOUND)
rave_tell(packages found missing)
`;

const FIND = `if(RAVE_PREFIXES)
  list(PREPEND \${rave_name}_ROOT \${RAVE_PREFIXES})
endif()
if(rave_component STREQUAL "")
  find_package(\${rave_name} QUIET)
else()
  find_package(\${rave_name} QUIET COMPONENTS \${rave_component})
endif()

string(TOUPPER \${rave_name} rave_upper)
set(rave_version "")
foreach(rave_variable \${rave_name}_VERSION \${rave_upper}_VERSION \${rave_name}_VERSION_STRING \${rave_upper}_VERSION_STRING)
  if(rave_version STREQUAL "")
    set(rave_version "\${\${rave_variable}}")
  endif()
endforeach()
set(rave_config "\${\${rave_name}_CONFIG}")
set(rave_reason "\${\${rave_name}_NOT_FOUND_MESSAGE}")
set(rave_found "")
if(\${rave_name}_FOUND OR \${rave_upper}_FOUND)
  set(rave_found 1)
endif()
get_directory_property(rave_targets IMPORTED_TARGETS)

foreach(rave_index IN LISTS rave_wanted)
  if(rave_found AND TARGET \${rave_target_\${rave_index}})
    rave_programs(\${rave_index} \${rave_target_\${rave_index}})
  endif()
  rave_tell(\${rave_index}-\${rave_component} rave_found rave_version rave_config rave_reason rave_targets)
endforeach()
`;

/** A target is asked for as a component where its package alone does not give it, or at once with `asComponents`. */
export function projectFiles(all: readonly Wanted[], first: Language, asComponents: boolean): Record<string, string> {
  const lines = all.map(({ target }, index) => `set(rave_target_${index} ${target})`);
  for (const name of asComponents ? [] : unique(all.map((each) => each.name)))
    lines.push(`rave_find(${name} "" ${all.flatMap((each, index) => (each.name === name ? index : [])).join(' ')})`);
  for (const [index, wanted] of all.entries()) {
    const find = `rave_find(${wanted.name} ${componentOf(wanted)} ${index})`;
    lines.push(`if(NOT TARGET ${programFor(index, first)})\n  ${find}\nendif()`);
  }
  return {
    'CMakeLists.txt': `${HEAD}${lines.join('\n')}\n${TAIL}`,
    'find/CMakeLists.txt': FIND,
    'empty.c': '',
    'empty.cxx': '',
  };
}
