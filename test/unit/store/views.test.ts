import { expect, it, vi } from 'vitest';
import { memoryStore, orderedStore, overlay, prefixed, traced } from '../../../src/store/index.js';
import { list } from './support.js';

const pairs = Object.entries;

it('commits an overlay one level down, and discards without trace', async () => {
  const base = memoryStore();
  await base.write(pairs({ aa: '01', bb: '01' }));
  const outer = overlay(base);
  const inner = overlay(outer);
  await inner.write(pairs({ aa: null, cc: '' }));
  await inner.commit();
  await inner.write(pairs({ bb: null }));
  inner.discard();
  expect(await list(inner)).toEqual(pairs({ bb: '01', cc: '' }));
  expect(await list(base)).toEqual(pairs({ aa: '01', bb: '01' }));
  await Promise.all([outer.commit(), outer.close()]);
  expect(await list(base)).toEqual(pairs({ bb: '01', cc: '' }));
  await expect(outer.commit()).rejects.toMatchObject({ code: 'CLOSED' });
});

it('keeps the changes of a failed commit, and those made during a commit', async () => {
  const base = memoryStore();
  const top = overlay(base);
  await top.write(pairs({ aa: '01' }));
  vi.spyOn(base, 'write').mockRejectedValueOnce(new Error('full'));
  await expect(top.commit()).rejects.toThrow('full');
  await Promise.all([top.commit(), top.write(pairs({ aa: '02' }))]);
  expect([await list(base), await list(top)]).toEqual([pairs({ aa: '01' }), pairs({ aa: '02' })]);
});

it('writes under a prefix, and leaves the store open', async () => {
  const base = memoryStore();
  const view = prefixed(base, 'aa');
  await view.write(pairs({ bb: '01' }));
  await view.close();
  expect(await list(base)).toEqual(pairs({ aabb: '01' }));
});

it('traces what took place, even to a sink that throws', async () => {
  let text = '';
  const store = traced(memoryStore(), (line) => {
    text += line;
    throw new Error('sink');
  });
  await store.write(pairs({ ff: '', aa: null }));
  await store.get('aa');
  await list(store);
  await expect(store.write(pairs({ zz: '' }))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  expect(text).toBe(`{"operation":"write","key":"/w==","value":""}
{"operation":"delete","key":"qg==","value":null}
{"operation":"read","key":"qg==","value":null}
{"operation":"iterate","key":"/w==","value":""}
`);
});

it.each([
  () => overlay(undefined),
  () => prefixed(memoryStore(), 'text'),
  () => traced(memoryStore(), {}),
  () => orderedStore({ get() {}, set() {}, remove() {} }),
  () => orderedStore(new Map(), ''),
])('refuses bad arguments (%#)', (make) => {
  expect(make).toThrow(expect.objectContaining({ code: 'INVALID_INPUT' }));
});
