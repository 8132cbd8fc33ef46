import { afterEach, describe, expect, it, vi } from 'vitest';
import { utf8 } from '../../../src/common/bytes.js';
import { GuardedStore } from '../../../src/store/guarded-store.js';
import { memoryStore } from '../../../src/store/index.js';
import { TrustedRecord } from '../../../src/store/trusted-record.js';

afterEach(() => void vi.useRealTimers().unstubAllGlobals());

const KEY = utf8('head');
function guard() {
  const [store, failures] = [memoryStore(), []];
  const guarded = new GuardedStore(store, (error) => failures.push(error.code));
  return { store, failures, guarded, record: new TrustedRecord(guarded, 'head', 1) };
}

describe('GuardedStore', () => {
  it('reports a full disk once, reads on, and writes again after a rest', async () => {
    vi.useFakeTimers();
    const { store, failures, guarded } = guard();
    await guarded.write([[KEY, KEY]]);
    const write = vi.spyOn(store, 'write').mockRejectedValueOnce(new Error('full'));
    for (let i = 0; i < 3; i++) await guarded.write([[KEY, null]]);
    expect([failures, write.mock.calls.length, guarded.isWritable]).toEqual([['STORAGE'], 1, false]);
    expect(await guarded.getMany([KEY])).toEqual([KEY]);
    vi.advanceTimersByTime(60_000);
    await guarded.write([[KEY, null]]);
    expect(await guarded.getMany([KEY])).toEqual([null]);
  });

  it('turns silence into misses, and does not wait twice', async () => {
    vi.useFakeTimers();
    const { store, failures, guarded } = guard();
    store.getMany = () => new Promise(() => undefined);
    const reads = Promise.all([guarded.getMany([KEY]), guarded.getMany([KEY])]);
    await vi.advanceTimersByTimeAsync(10_000);
    expect([...(await reads), await guarded.getMany([KEY])]).toEqual([[null], [null], [null]]);
    expect(failures).toEqual(['STORAGE']);
  });

  it('reads what is not bytes as a miss', async () => {
    const { store, guarded } = guard();
    store.getMany = async () => ['text', [1]];
    expect(await guarded.getMany([KEY, KEY, KEY])).toEqual([null, null, null]);
  });
});

describe('TrustedRecord', () => {
  it('loses no update, even on a host without locks', async () => {
    vi.stubGlobal('navigator', {});
    const { record } = guard();
    await Promise.all([1, 2, 3].map(() => record.update((count = 0) => count + 1)));
    await record.update(() => undefined);
    expect(await record.read()).toBe(3);
  });

  it('reads as none when damaged, cut, moved or of another version', async () => {
    const { store, guarded, record } = guard();
    await record.update(() => ({ height: '7' }));
    expect(await record.read()).toEqual({ height: '7' });
    const saved = await store.get(KEY);
    await store.write([[utf8('other'), saved]]);
    expect(await new TrustedRecord(guarded, 'other', 1).read()).toBeUndefined();
    expect(await new TrustedRecord(guarded, 'head', 2).read()).toBeUndefined();
    for (let at = 0; at < saved.length; at++) {
      for (const damaged of [saved.slice(0, at), saved.with(at, saved[at] ^ 1)]) {
        await store.write([[KEY, damaged]]);
        expect(await record.read()).toBeUndefined();
      }
    }
  });
});
