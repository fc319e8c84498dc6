/** What is known of the headers that come from outside a project. */

import { unique } from '../base/lists.js';
import type { PlatformName } from '../emit/platform.js';

function among(names: string, ending = ''): ReadonlySet<string> {
  return new Set(names.split(/\s+/).map((name) => name + ending));
}

/** Of ISO C, POSIX and the usual C libraries. Whatever else is installed may well be an older copy of the project. */
const C_HEADERS = among(
  `aio alloca assert byteswap complex cpio crypt ctype dirent dlfcn elf endian err errno error execinfo fcntl features
  fenv float fnmatch fts ftw getopt glob grp iconv ifaddrs inttypes iso646 langinfo libgen libintl limits link locale
  malloc math memory monetary mqueue netdb paths poll pthread pty pwd regex sched search semaphore setjmp signal spawn
  stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string strings syscall sysexits syslog tar
  termios tgmath threads time uchar ucontext unistd utime utmp values wait wchar wctype wordexp arpa/inet net/if
  netinet/in netinet/tcp linux/errno linux/limits linux/types bits/types sys/cdefs sys/epoll sys/file sys/ioctl sys/mman
  sys/param sys/queue sys/resource sys/select sys/socket sys/stat sys/time sys/types sys/uio sys/un sys/utsname sys/wait`,
  '.h',
);

const CXX20_HEADERS = among(
  'barrier bit compare concepts coroutine format latch numbers ranges semaphore source_location span',
);
const CXX_HEADERS = among(
  `algorithm any array atomic bitset chrono complex deque exception filesystem format functional future iterator limits
  list locale map memory mutex new numeric optional queue random ratio regex set stack string thread tuple utility variant
  vector version`,
);

export function isSystemHeader(name: string): boolean {
  return C_HEADERS.has(name) || CXX_HEADERS.has(name);
}

export function needsCxx20(header: string): boolean {
  return CXX20_HEADERS.has(header);
}

const LIBRARIES: readonly (readonly [RegExp, string])[] = [
  [/^gmock\//, 'gmock gtest_main gtest pthread'],
  [/^gtest\//, 'gtest_main gtest pthread'],
  [/^catch2\/catch_(?:test_macros|all)\.hpp$/, 'Catch2Main Catch2'],
  [/^benchmark\/benchmark\.h$/, 'benchmark pthread'],
  [/^cmocka\.h$/, 'cmocka'],
  [/^zlib\.h$/, 'z'],
  [/^bzlib\.h$/, 'bz2'],
  [/^lzma\.h$/, 'lzma'],
  [/^zstd\.h$/, 'zstd'],
  [/^png\.h$/, 'png'],
  [/^jpeglib\.h$/, 'jpeg'],
  [/^expat\.h$/, 'expat'],
  [/^sqlite3\.h$/, 'sqlite3'],
  [/^curl\//, 'curl'],
  [/^openssl\//, 'ssl crypto'],
  [/^readline\//, 'readline'],
  [/^n?curses\.h$/, 'ncurses'],
  [/^SDL2\/SDL\.h$/, 'SDL2'],
  [/^(?:math|tgmath|complex|fenv)\.h$/, 'm'],
  [/^(?:(?:pthread|threads|semaphore)\.h|thread|future|(?:shared_)?mutex|condition_variable)$/, 'pthread'],
  [/^dlfcn\.h$/, 'dl'],
];

/** In an order that links. */
export function librariesFor(headers: readonly string[]): string[] {
  const names = LIBRARIES.flatMap(([header, names]) =>
    headers.some((name) => header.test(name)) ? names.split(' ') : [],
  );
  return unique(names.reverse()).reverse();
}

export function isFramework(header: string): boolean {
  return /\b(?:doctest|catch2?|boost\/test)\b/.test(header);
}

/** Whether a library that these headers lead to has a `main` for tests that have none. */
export function bringsMain(headers: readonly string[]): boolean {
  return librariesFor(headers).some((name) => /main$/i.test(name));
}

export function frameworkOf(header: string): string | undefined {
  return /^(Core[A-Z]\w+|[A-Z]\w*Kit|Foundation|Cocoa|Carbon|Security|Metal|QuartzCore|SystemConfiguration)\//.exec(
    header,
  )?.[1];
}

/** The one platform that has this header, if that is known. */
export function platformWith(header: string): PlatformName | undefined {
  if (frameworkOf(header) ?? /^(?:mach|mach-o|dispatch)\/|^sys\/event\.h$|^libproc\.h$/.test(header)) return 'macos';
  return /^linux\/|^sys\/(?:epoll|inotify|eventfd|timerfd|signalfd|prctl)\.h$/.test(header) ? 'linux' : undefined;
}
