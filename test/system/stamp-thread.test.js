import os from 'node:os';
import { DiskInput } from '../../src/system/disk-input.ts';
import { fingerprintReader } from '../../src/system/disk-readers.ts';
import { allowStampThread, checkEach } from '../../src/system/stamp-thread.ts';
import { Project } from '../rig/project.js';
import { needsThat } from '../rig/test.js';
import { until } from '../rig/until.js';

needsThat(os.availableParallelism() > 1, 'two cores')(
  'the second thread vouches only for what is unchanged',
  async (t) => {
    const names = Array.from({ length: 400 }, (_, index) => `f${index}`);
    const project = new Project(t, Object.fromEntries(names.map((name) => [name, 'old'])));
    const inputs = [...names, 'missing'].map((name) => new DiskInput(project.path(name), fingerprintReader));
    await until(() => inputs.every((input) => input.recheck() && input.stamp));
    project.write({ f399: 'new', missing: '' });
    project.remove('f398');

    allowStampThread();
    let doubted;
    await until(() => {
      doubted = [];
      checkEach(inputs, (_input, isSame, index) => {
        // Dawdling at the front leaves the rest to the thread.
        if (index === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
        if (!isSame) doubted.push(index);
      });
      return doubted.length <= 4;
    });
    t.deepEqual(doubted, [0, 398, 399, 400]);
  },
);
