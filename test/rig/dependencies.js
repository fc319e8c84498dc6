/** Small libraries for each build system, and a server on the loopback address to fetch them from. */

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { printing } from './project.js';

export function within(folder, files) {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
}

/** A program that prints `kit()`, after these lines. */
export function using(lines, spec = 'kit') {
  return {
    'default.rave': `${lines}\ntarget app {\n\tpackage ${spec}\n\tsources main.c\n\texecutable app\n}\n`,
    'main.c': printing('kit()', '#include <kit.h>'),
  };
}

/** `kit()` is `value` times SCALE. It needs libm, so it links only with the library's private flags. */
export function kitCode(value) {
  return {
    'kit.h': 'int kit(void);\n',
    'kit.c': `#include <math.h>\nvolatile double one = 1;\nint kit(void) { return ${value} * SCALE * cbrt(one); }\n`,
  };
}

export function cmakeKit(value) {
  const lists = `cmake_minimum_required(VERSION 3.16)
project(kit C)
set(SCALE 1 CACHE STRING "")
file(WRITE \${PROJECT_SOURCE_DIR}/litter.txt "")
add_library(kit kit.c)
target_compile_definitions(kit PRIVATE SCALE=\${SCALE})
target_link_libraries(kit PRIVATE m)
target_include_directories(kit PUBLIC $<INSTALL_INTERFACE:include>)
install(TARGETS kit EXPORT kitConfig)
install(FILES kit.h DESTINATION include)
install(EXPORT kitConfig NAMESPACE kit:: DESTINATION lib/cmake/kit)
`;
  return { ...kitCode(value), 'CMakeLists.txt': lists };
}

export function mesonKit(value) {
  const build = `project('kit', 'c', version: '1')
m = meson.get_compiler('c').find_library('m')
kit = library('kit', 'kit.c', c_args: '-DSCALE=' + get_option('SCALE'), dependencies: m, install: true)
install_headers('kit.h')
import('pkgconfig').generate(kit)
`;
  return {
    ...kitCode(value),
    'meson.build': build,
    'meson_options.txt': "option('SCALE', type: 'string', value: '1')\n",
  };
}

/** The quickest kind to build. Its script notes each run in ~/configured, and then runs `more`. */
export function configureKit(value, more = '') {
  const configure = `#!/bin/sh
echo "$* CC=$CC CFLAGS=$CFLAGS" >> "$HOME/configured"
SCALE=1
for word; do case $word in --prefix=*) prefix=\${word#*=} ;; SCALE=*) SCALE=\${word#*=} ;; esac; done
${more}
printf 'Name: kit\\nDescription: Kit\\nVersion: 1\\nCflags: -I%s/include\\nLibs: -L%s/lib -lkit\\nLibs.private: -lm\\n' "$prefix" "$prefix" > kit.pc
printf 'prefix = %s\\nSCALE = %s\\n' "$prefix" "$SCALE" > settings.mk
`;
  const Makefile = `include settings.mk
libkit.a: kit.c
\t$(CC) $(CPPFLAGS) $(CFLAGS) -DSCALE=$(SCALE) -c kit.c && $(AR) rc $@ kit.o
install:
\tmkdir -p $(DESTDIR)$(prefix)/include $(DESTDIR)$(prefix)/lib/pkgconfig
\tcp *.h $(DESTDIR)$(prefix)/include
\tcp libkit.a $(DESTDIR)$(prefix)/lib
\tcp kit.pc $(DESTDIR)$(prefix)/lib/pkgconfig
`;
  return { ...kitCode(value), configure, Makefile };
}

export function timesConfigured(project) {
  return project.lines('../home/configured').length;
}

/** The folders that the dependencies of this name have in the build directory. */
export function homesOf(project, name = 'kit') {
  const directory = project.built('_Dependencies');
  return fs
    .readdirSync(directory)
    .filter((each) => each.startsWith(`${name}-`))
    .map((each) => `${directory}/${each}`);
}

export function sha256(bytes) {
  return createHash('sha256').update(bytes).digest('hex');
}

/** Returns its `HOST:PORT`, and the paths that it was asked for. */
export async function serve(project, respond) {
  const asked = [];
  const server = http.createServer((request, response) => {
    asked.push(request.url);
    respond(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  project.afterwards(() => void server.close().closeAllConnections());
  return { host: `127.0.0.1:${server.address().port}`, asked };
}
