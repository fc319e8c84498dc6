/** What one more test costs the runner, against ctest with the same programs. */

import fs from 'node:fs';
import type { Workbench } from './measure.js';

export interface TestCosts {
  /** Milliseconds for each test, beyond the time of a run with only one. */
  readonly rave: number;
  readonly ctest: number;
  /** Milliseconds for a run with only one. */
  readonly raveWithOne: number;
  readonly ctestWithOne: number;
}

/** It works in a folder of its own beside the bench's project, with no daemon. Each test is a program that only exits. */
export async function measureTests(bench: Workbench, { tests = 200, jobs = 2, rounds = 7 } = {}): Promise<TestCosts> {
  const prepare = (count: number): string => {
    const home = `${bench.scratch}/tests-${count}`;
    const names = Array.from({ length: count }, (_, index) => `t${index}.c`);
    fs.mkdirSync(home, { recursive: true });
    fs.writeFileSync(`${home}/default.rave`, 'target all {\n\ttests *.c\n}\n');
    for (const name of names) fs.writeFileSync(`${home}/${name}`, 'int main(void) { return 0; }\n');
    bench.time(`rave -C ${home} gen -b ${home}-built`);
    bench.time(`rave -C ${home} test`);
    const lines = names.map((name) => `add_test(${name} ${home}-built/_Tests/all/${name}.test)\n`);
    fs.writeFileSync(`${home}-built/CTestTestfile.cmake`, lines.join(''));
    return home;
  };
  const [many, one] = [prepare(tests), prepare(1)];
  const times = await bench.race(rounds, {
    rave: `rave -C ${many} test -j${jobs}`,
    ctest: bench.peer(`ctest --test-dir ${many}-built -j${jobs}`),
    raveWithOne: `rave -C ${one} test -j${jobs}`,
    ctestWithOne: bench.peer(`ctest --test-dir ${one}-built -j${jobs}`),
  });
  return {
    ...times,
    rave: (times.rave - times.raveWithOne) / (tests - 1),
    ctest: (times.ctest - times.ctestWithOne) / (tests - 1),
  };
}
