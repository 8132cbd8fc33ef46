import { encode } from 'cborg';
import { describe, expect, test } from 'vitest';
import { NO_BYTES } from '../../../src/common/bytes.js';
import { proveIterate } from '../../../src/devnet/oasis/prover.js';
import { MkvsTree } from '../../../src/devnet/oasis/tree.js';
import { provenRun } from '../../../src/systems/oasis/kernel.js';
import { hex, unhex } from '../../interop/support/oasis-wire.js';
import { engine } from './kernel-support.js';

const tree = MkvsTree.from(['00', '40', '4000', '4080', '80', 'c0'].map((key) => [unhex(key), NO_BYTES]));

/** The keys of a run, with `…` after them if it is not complete. */
async function run(version: number, omit: string, range: string, reverse: boolean) {
  const proof = proveIterate(tree, NO_BYTES, Infinity, { version, omit: omit ? unhex(omit) : undefined });
  const [start, end] = range.split('..');
  const bounds = { start: unhex(start), end: end ? unhex(end) : undefined, reverse };
  const { entries, complete } = await provenRun(engine, encode(proof), tree.root, bounds);
  return [...entries.map(({ key }) => hex(key)), ...(complete ? [] : ['…'])].join(' ');
}

describe.each([0, 1])('version %i', (version) => {
  // The hash that hides 80 could hold any key from 80 up to, but not including, c0.
  test.each([
    ['everything', '', '..', '00 40 4000 4080 80 c0', 'c0 80 4080 4000 40 00'],
    ['the start is in, the end is out', '', '40..80', '40 4000 4080', '4080 4000 40'],
    ['no key in the range', '', '41..7f', '', ''],
    ['a gap in the middle', '80', '..', '00 40 4000 4080 …', 'c0 …'],
    ['a gap first', '00', '..', '…', 'c0 80 4080 4000 40 …'],
    ['a gap last', 'c0', '..', '00 40 4000 4080 80 …', '…'],
    ['a gap that begins at the end', '80', '4080..80', '4080', '4080'],
    ['a gap whose least key is in range', '80', '4080..8000', '4080 …', '…'],
    ['a gap that ends at the start', '80', 'c0..', 'c0', 'c0'],
    ['a gap around the start', '80', 'bfffff..', '…', 'c0 …'],
    ['a gap around the whole range', '80', '90..91', '…', '…'],
    ['a gap just past a key that is its prefix', '4000', '40..4000', '40', '40'],
  ])('%s', async (_, omit, range, forward, backward) => {
    expect(await run(version, omit, range, false)).toBe(forward);
    expect(await run(version, omit, range, true)).toBe(backward);
  });
});

test('a left-out leaf slot hides one key, not those that extend it', async () => {
  expect(await run(1, '40', '..80', false)).toBe('00 …');
  expect(await run(1, '40', '40..80', true)).toBe('4080 4000 …');
  expect(await run(1, '40', '4000..80', false)).toBe('4000 4080');
});
