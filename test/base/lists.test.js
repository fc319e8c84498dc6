import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { ListFilter, ListMemo } from '../../src/base/list-memos.ts';
import { difference } from '../../src/base/lists.ts';
import { test } from '../rig/test.js';

const lists = fc.array(fc.uniqueArray(fc.nat(12)));

test('remembered lists give what plain ones do, whatever came before', (t) => {
  const holds = fc.property(lists, (history) => {
    const [memo, filter] = [new ListMemo((item) => -item), new ListFilter((item) => item % 3)];
    history.forEach((items, index) => {
      const old = history[index - 1] ?? [];
      deepStrictEqual(
        memo.map(items),
        items.map((item) => -item),
      );
      deepStrictEqual(
        filter.filter(items),
        items.filter((item) => item % 3),
      );
      deepStrictEqual(difference(old, items), {
        gone: old.filter((item) => !items.includes(item)),
        added: items.filter((item) => !old.includes(item)),
      });
    });
  });
  t.notThrows(() => fc.assert(holds));
});

test('an insertion computes only the new item', (t) => {
  const computed = [];
  const memo = new ListMemo((item) => computed.push(item));
  memo.map(['a', 'b', 'c']);
  memo.map(['a', 'new', 'b', 'c']);
  t.deepEqual(computed, ['a', 'b', 'c', 'new']);
});
