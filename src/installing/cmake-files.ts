/** The texts of a CMake package's Config file and version file. */

import path from 'node:path';
import { unique } from '../base/lists.js';
import { quote } from '../base/shell.js';
import { productPaths } from '../emit/layout.js';
import type { Variant } from '../graph/model.js';
import type { Package } from '../graph/package.js';
import { type Flag, isLibraryFlag } from './flags.js';
import type { Layout } from './layout.js';
import type { Usage } from './usage.js';

export interface ImportedTarget {
  readonly usage: Usage;
  /** It has the `cmake_package` line. The others are the libraries that those need. */
  readonly isPublic: boolean;
}

/** For the inside of a quoted argument. */
function escaped(text: string): string {
  return text.replace(/[\\"$]/g, '\\$&');
}

/** For an item of a property's list, where `$<` would start an expression. */
function item(text: string): string {
  return escaped(text).replaceAll('\\$<', '$<1:\\$><').replaceAll(';', '\\;');
}

const shellText = (flag: Flag): string => flag.map(quote).join(' ');
const option = (flag: Flag): string => item(flag.length > 1 ? `SHELL:${shellText(flag)}` : flag.join(''));
const isMacro = (flag: Flag): boolean => flag.length === 1 && /^-D\w+(?:=[\w.]*)?$/.test(flag[0] ?? '');
const namesLibrary = (flag: Flag): boolean => isLibraryFlag(flag) || /^-l|^-(?:\w+_)?framework$/.test(flag[0] ?? '');
/** These act on the libraries after them. */
const POSITIONAL = /whole-archive|as-needed|-B(?:static|dynamic)|-(?:start|end)-group|-(?:push|pop)-state/;

export class CMakePackage {
  /** Its variables share the scope of whoever finds it, and of the packages that it finds in turn. */
  private readonly own: string;
  private readonly packages: readonly Package[];

  constructor(
    private readonly layout: Layout,
    private readonly name: string,
    private readonly targets: ReadonlyMap<Variant, ImportedTarget>,
  ) {
    this.own = `_${name.replace(/\W/g, '_')}`;
    const packages = [...targets.values()].flatMap(({ usage }) => usage.packages);
    this.packages = [...new Map(packages.map((each) => [each.spec, each])).values()];
  }

  /** `directory` is where the file lies. */
  configText(directory: string): string {
    const { name, own } = this;
    const { prefix } = this.layout.places;
    const members = [...this.targets].flatMap(([variant, { isPublic }]) => (isPublic ? variant.name : []));
    return [
      `# Written by rave install.
if(CMAKE_VERSION VERSION_LESS 3.13)
  set(${name}_FOUND FALSE)
  set(${name}_NOT_FOUND_MESSAGE "${name} needs CMake 3.13 or later")
  return()
endif()
include(CMakeFindDependencyMacro)
`,
      ...this.packages.map((each, index) => this.finding(each, index)),
      `
${members.map((member) => `set(${name}_${member}_FOUND TRUE)\n`).join('')}foreach(${own}_component \${${name}_FIND_COMPONENTS})
  if(${name}_FIND_REQUIRED_\${${own}_component} AND NOT ${name}_\${${own}_component}_FOUND)
    set(${name}_FOUND FALSE)
    set(${name}_NOT_FOUND_MESSAGE "${name} has no component \${${own}_component}")
    return()
  endif()
endforeach()
if(TARGET ${name}::${members[0]})
  return()
endif()

get_filename_component(${own}_prefix "\${CMAKE_CURRENT_LIST_DIR}/${escaped(path.relative(directory, prefix))}" ABSOLUTE)
`,
      // Where /lib is a link to /usr/lib, CMake may come by that way.
      prefix === '/usr' ? `if(${own}_prefix STREQUAL "/")\n  set(${own}_prefix /usr)\nendif()\n` : '',
      ...[...this.targets].map(([variant, { usage }]) => this.target(variant, usage)),
    ].join('');
  }

  private finding({ spec, cmake }: Package, index: number): string {
    if (cmake) {
      // Older versions of find_dependency pass over a package that is found already, so one call has all its components.
      const alike = this.packages.filter((each) => each.cmake?.name === cmake.name);
      if (alike[0]?.spec !== spec) return '';
      const parts = unique(alike.flatMap((each) => each.cmake?.components ?? []));
      const components = parts.length > 0 ? ['COMPONENTS', ...parts] : [];
      return `find_dependency(${[cmake.name, ...components].map((each) => `"${escaped(each)}"`).join(' ')})\n`;
    }
    // CMake wants each comparison in one word.
    const modules = spec
      .replace(/\s*([<>!]?=|[<>])\s*/g, '$1')
      .split(/[\s,]+/)
      .filter(Boolean);
    return `find_dependency(PkgConfig)
pkg_check_modules(${this.own}_${index} QUIET IMPORTED_TARGET ${modules.map((each) => `"${escaped(each.replace(/!=.*/, ''))}"`).join(' ')})
if(NOT ${this.own}_${index}_FOUND)
  set(${this.name}_FOUND FALSE)
  set(${this.name}_NOT_FOUND_MESSAGE "${this.name} needs ${escaped(spec)}, which pkg-config does not find")
  return()
endif()
`;
  }

  private nameOf(variant: Variant): string {
    return `${this.name}::${this.targets.get(variant)?.isPublic ? '' : '_'}${variant.name}`;
  }

  private targetOf({ spec, cmake }: Package): string {
    return cmake?.target ?? `PkgConfig::${this.own}_${this.packages.findIndex((each) => each.spec === spec)}`;
  }

  private installed(file: string): string {
    return `\${${this.own}_prefix}/${escaped(path.relative(this.layout.places.prefix, file))}`;
  }

  private target(variant: Variant, { library, includeDirectories, compileFlags, packages, linking }: Usage): string {
    const { flags } = linking;
    // Taken apart, as CMake would reorder and merge them, these would lose their meaning. It passes one item as it is.
    const start = flags.findIndex((flag) => typeof flag !== 'string' && POSITIONAL.test(flag.join('')));
    const staysWhole = start >= 0;
    const spelled = (flag: Flag | string): string =>
      typeof flag === 'string' ? `\\"${this.installed(flag)}\\"` : item(shellText(flag));
    const separate = staysWhole ? flags.slice(0, start) : flags;
    const libraries = separate
      .flatMap((flag) =>
        typeof flag === 'string' ? this.installed(flag) : namesLibrary(flag) ? item(flag.join(' ')) : [],
      )
      .concat(staysWhole ? flags.slice(start).map(spelled).join(' ') : []);
    const unlinked = packages.filter(({ spec }) => !linking.packages.some((each) => each.spec === spec));
    const borrowed = (property: string): string[] =>
      unlinked.map((each) => `$<TARGET_PROPERTY:${this.targetOf(each)},INTERFACE_${property}>`);
    const { soname } = (library && productPaths(this.layout.linkage.where, variant)) ?? {};

    const properties = {
      IMPORTED_LOCATION: library ? [this.installed(library.file)] : [],
      IMPORTED_SONAME: soname ? [escaped((this.layout.linkage.where.platform.isApple ? '@rpath/' : '') + soname)] : [],
      // How often archives that need each other are repeated.
      IMPORTED_LINK_INTERFACE_MULTIPLICITY: library?.isShared === false ? ['4'] : [],
      INTERFACE_INCLUDE_DIRECTORIES: [
        ...includeDirectories.map((each) => this.installed(each)),
        ...borrowed('INCLUDE_DIRECTORIES'),
      ],
      INTERFACE_COMPILE_DEFINITIONS: [
        ...compileFlags.filter(isMacro).map((flag) => flag.join('').slice(2)),
        ...borrowed('COMPILE_DEFINITIONS'),
      ],
      INTERFACE_COMPILE_OPTIONS: [
        ...compileFlags.filter((flag) => !isMacro(flag)).map(option),
        ...borrowed('COMPILE_OPTIONS'),
      ],
      INTERFACE_COMPILE_FEATURES: borrowed('COMPILE_FEATURES'),
      INTERFACE_LINK_OPTIONS: separate.flatMap((flag) =>
        typeof flag === 'string' || namesLibrary(flag) ? [] : option(flag),
      ),
      INTERFACE_LINK_LIBRARIES: [
        ...linking.libraries.flatMap((each) => (each.variant === variant ? [] : this.nameOf(each.variant))),
        ...linking.packages.map((each) => this.targetOf(each)),
        ...libraries,
      ],
    };
    const kind = library ? (library.isShared ? 'SHARED' : 'STATIC') : 'INTERFACE';
    const lines = Object.entries(properties).flatMap(([key, items]) =>
      items.length > 0 ? `\n  ${key} "${unique(items.toReversed()).reverse().join(';')}"` : [],
    );
    const name = this.nameOf(variant);
    const settings = lines.length > 0 ? `set_target_properties(${name} PROPERTIES${lines.join('')})\n` : '';
    return `\nadd_library(${name} ${kind} IMPORTED)\n${settings}`;
  }
}

/** It accepts a request with the same major version that is not above its own. */
export function versionFileText(version: string): string {
  return `# Written by rave install.
set(PACKAGE_VERSION "${version}")
set(PACKAGE_VERSION_COMPATIBLE FALSE)
if(PACKAGE_FIND_VERSION_MAJOR EQUAL ${Number.parseInt(version)} AND NOT PACKAGE_FIND_VERSION VERSION_GREATER PACKAGE_VERSION)
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
if(PACKAGE_FIND_VERSION_RANGE)
  set(PACKAGE_VERSION_COMPATIBLE FALSE)
  if(NOT PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION_MIN AND (PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION_MAX
      OR (PACKAGE_FIND_VERSION_RANGE_MAX MATCHES "^INCLUDE" AND PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION_MAX)))
    set(PACKAGE_VERSION_COMPATIBLE TRUE)
  endif()
elseif(PACKAGE_FIND_VERSION VERSION_EQUAL PACKAGE_VERSION)
  set(PACKAGE_VERSION_EXACT TRUE)
endif()
`;
}
