import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { hasContent } from '../../src/system/files.ts';
import { Project } from '../rig/project.js';
import { test } from '../rig/test.js';

const WINDOW = 1 << 16;

test('a file has a content only if every byte is the same, however the content is cut', (t) => {
  const file = new Project(t, {}).path('file');
  t.false(hasContent(file, []));
  for (const size of [0, 1, WINDOW - 1, WINDOW, WINDOW + 1, 3 * WINDOW]) {
    const bytes = randomBytes(size);
    fs.writeFileSync(file, bytes);
    for (const cut of [0, 1, WINDOW, size]) {
      const holds = (content) => hasContent(file, [content.subarray(0, cut), content.subarray(cut)]);
      t.true(holds(bytes));
      t.false(holds(Buffer.concat([bytes, Buffer.alloc(1)])));
      if (size > 0) t.false(holds(bytes.subarray(0, -1)));
      for (const at of [0, WINDOW - 1, WINDOW, size - 1].filter((index) => index in bytes))
        t.false(holds(bytes.map((byte, index) => (index === at ? ~byte : byte))));
    }
  }
});
