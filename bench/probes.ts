/** 40 probes from cold, beside the same checks in CMake. */

import type { Bench } from './measure.js';
import { heading, ratioRow } from './table.js';

const words = (text: string): string[] => text.split(' ');
const HEADERS = words(
  'unistd.h fcntl.h dlfcn.h poll.h pthread.h strings.h sys/mman.h sys/stat.h sys/socket.h sys/epoll.h sys/event.h windows.h io.h',
);
const SYMBOLS = words(
  'fdatasync:unistd.h pread:unistd.h pipe2:unistd.h mmap:sys/mman.h strlcpy:string.h strnlen:string.h clock_gettime:time.h ' +
    'posix_memalign:stdlib.h arc4random:stdlib.h O_CLOEXEC:fcntl.h F_FULLFSYNC:fcntl.h fseeko:stdio.h getline:stdio.h',
);
const TYPES = words('int long size_t off_t int64_t no_such_t');
const FLAGS = words('-Wshadow -Wformat=2 -fvisibility=hidden -fstack-protector-strong -fno-such-option');
const LIBRARIES = words('m:cbrt dl:dlopen socket:connect');

/** Each as rave and as CMake writes it, with NAME for its variable. */
const CHECKS = [
  ...HEADERS.map((file) => [`header ${file}`, `check_include_file(${file} NAME)`]),
  ...SYMBOLS.map((pair) => pair.replace(':', ' ')).map((pair) => [
    `symbol ${pair}`,
    `check_symbol_exists(${pair} NAME)`,
  ]),
  ...TYPES.map((type) => [`sizeof ${type}`, `check_type_size(${type} NAME)`]),
  ...FLAGS.map((flag) => [`flag ${flag}`, `check_c_compiler_flag(${flag} NAME)`]),
  ...LIBRARIES.map((pair) => pair.replace(':', ' ')).map((pair) => [
    `library ${pair}`,
    `check_library_exists(${pair} "" NAME)`,
  ]),
];

const MODULES = words('CheckIncludeFile CheckSymbolExists CheckTypeSize CheckCCompilerFlag CheckLibraryExists');

/** It throws if the two tools find different things. */
export async function probes(bench: Bench): Promise<void> {
  const files = Object.entries({
    'default.rave': `target probes {\n${CHECKS.map(([line], at) => `\tprobe P${at} ${line}\n`).join('')}\tconfigure config.h.in config.h\n}\n`,
    'CMakeLists.txt': [
      'cmake_minimum_required(VERSION 3.20)\nproject(probes C)\n',
      ...MODULES.map((name) => `include(${name})\n`),
      ...CHECKS.map(([, line = ''], at) => `${line.replace('NAME', `P${at}`)}\n`),
      'configure_file(config.h.in config.h)\n',
    ].join(''),
    'config.h.in': CHECKS.map((_, at) => `#cmakedefine P${at} @P${at}@\n`).join(''),
  });
  const [rave, cmake] = [bench.copy(files), bench.copy(files)];
  heading(`${CHECKS.length} probes for headers, symbols, sizes, flags and libraries.`);
  const times = await bench.race(2, {
    rave: () => rave.remove('../built', '.rave').time('rave gen -b ../built'),
    cmake: () => cmake.remove('../built').time('cmake -G Ninja -S . -B ../built'),
  });
  const [ours, theirs] = [rave.read('../built/_Outputs/probes/config.h'), cmake.read('../built/config.h')];
  if (ours !== theirs) throw new Error(`Rave's probes found\n${ours}\nand CMake's\n${theirs}`);
  ratioRow('Generation, with no answer kept', times.rave, 'CMake', times.cmake, 1);
}
