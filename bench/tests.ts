/** What one more test costs the runner, beside ctest with the same programs, each of which only exits. */

import { type Bench, type Copy, upTo } from './measure.js';
import { heading, ratioRow } from './table.js';

const RAVE = 'rave test -j2';
const CTEST = 'ctest --test-dir ../built -j2';

export async function tests(bench: Bench): Promise<void> {
  const count = bench.settings.size ?? 200;
  const withTests = (names: string[]): Copy => {
    const copy = bench.copy([
      ['default.rave', 'target all {\n\ttests *.c\n}\n'],
      ...names.map((name) => [name, 'int main(void) { return 0; }\n'] as const),
    ]);
    copy.run('rave gen -b ../built');
    copy.run(RAVE);
    const lines = names.map((name) => `add_test(${name} ${copy.env.HOME}/built/_Tests/all/${name}.test)\n`);
    copy.write([['../built/CTestTestfile.cmake', lines.join('')]]);
    return copy;
  };
  heading(`${count} test programs that are built already, two at a time, with no daemon.`);
  const [many, one] = [withTests(upTo(count).map((at) => `t${at}.c`)), withTests(['t.c'])];
  const { rave, ctest, raveWithOne, ctestWithOne } = await bench.race(7, {
    rave: () => many.time(RAVE, RegExp(`${count} passed`)),
    ctest: () => many.time(CTEST, RegExp(`0 tests failed out of ${count}`)),
    raveWithOne: () => one.time(RAVE),
    ctestWithOne: () => one.time(CTEST),
  });
  ratioRow('All of them', rave, 'ctest', ctest);
  ratioRow('A project with one test', raveWithOne, 'ctest', ctestWithOne);
  ratioRow('Each further test', (rave - raveWithOne) / (count - 1), 'ctest', (ctest - ctestWithOne) / (count - 1), 1);
}
