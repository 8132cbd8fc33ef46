import fc from 'fast-check';
import * as lite from 'poseidon-lite';
import { describe, expect, it } from 'vitest';
import { packElements } from '../../../src/systems/iden3/field.js';
import { hashMany } from '../../../src/systems/iden3/kernel.js';
import { poseidon } from '../../../src/systems/iden3/poseidon.js';
import { P } from '../../reference/iden3.js';
import '../../support/seed.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { bytesOf, engine } from './verify-support.js';

const hash = (inputs: any) => poseidon(inputs, { engine });
const theirs = (inputs: bigint[]): bigint => (lite as any)[`poseidon${inputs.length}`](inputs);
const EDGES = [0n, 1n, P - 1n, P >> 1n, 2n ** 29n - 1n, 2n ** 232n - 1n, 2n ** 232n, 2n ** 253n - 1n];
const anyElement = fc.oneof(fc.constantFrom(...EDGES), fc.noBias(fc.bigInt(0n, P - 1n)));

describe.skipIf(!hasVectors)('published vectors', () => {
  it('hashes them all', async () => {
    for (const { inputs, output } of vector('iden3/poseidon.json').cases)
      expect(await hash(inputs)).toBe(BigInt(output));
  });
});

// One engine for all, so that the constants of every width must fit in its memory together.
it.each(Array.from({ length: 16 }, (_, i) => i + 1))('equals poseidon-lite on %i inputs', (count) =>
  fc.assert(
    fc.asyncProperty(fc.array(anyElement, { minLength: count, maxLength: count }), async (inputs) => {
      expect(await hash(inputs)).toBe(theirs(inputs));
    }),
    { numRuns: count <= 4 ? 300 : 14, examples: EDGES.map((edge): [bigint[]] => [Array(count).fill(edge)]) },
  ),
);

it('hashes many in one call', async () => {
  const hashes = await hashMany(engine, 2, packElements([1n, 2n, 3n, 4n]));
  expect(hashes).toEqual(packElements([theirs([1n, 2n]), theirs([3n, 4n])]));
  expect(await hashMany(engine, 2, new Uint8Array())).toHaveLength(0);
});

it.each([P, P + 2n ** 64n, 2n ** 256n - 1n])('refuses %s in the kernel', async (n) => {
  await expect(hashMany(engine, 2, packElements([1n, 2n, 3n, n]))).rejects.toMatchObject({
    code: 'INVALID_INPUT',
    details: { reason: 'NOT_IN_FIELD' },
  });
});

it('reads decimal text, numbers and little-endian bytes', async () => {
  for (const spelling of [
    258,
    '258',
    ' 258\n',
    '0x0201',
    bytesOf(258n),
    `0x${bytesOf(258n).toString('hex')}`,
  ]) {
    expect(await hash([spelling])).toBe(theirs([258n]));
  }
});

it.each([
  [[], /1 to 16 inputs/],
  [Array(17).fill(1), /1 to 16 inputs/],
  [1n, /must be an array/],
  [[P], /inputs\[0\] is outside the field/],
  [[-1n], /outside the field/],
  [[1.5], /whole number/],
  [[''], /whole number/],
  [Array(1), /whole number/],
  [[2 ** 53], /loses digits/],
  [['ab'.repeat(32)], /Put 0x before/],
  [['0x' + 'ff'.repeat(32)], /little-endian/],
  [[new Uint8Array(33)], /1 to 32 bytes/],
])('names what is wrong with bad input %#', async (inputs, words) => {
  await expect(hash(inputs)).rejects.toMatchObject({
    code: 'INVALID_INPUT',
    message: expect.stringMatching(words),
  });
});
