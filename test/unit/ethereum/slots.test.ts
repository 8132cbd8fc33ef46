import { type Hex, encodeAbiParameters, encodePacked, keccak256, pad } from 'viem';
import { expect, it } from 'vitest';
import { arraySlot, mappingSlot } from '../../../src/systems/ethereum/index.js';
import { ALICE } from './client-setup.js';

const hashed = (data: Hex) => BigInt(keccak256(data));

it.each([
  ['address', ALICE],
  ['uint256', 7n],
  ['int256', -7n],
  ['bool', true],
  ['bytes32', pad('0xab', { dir: 'right' })],
])('places a key of type %s as viem encodes it', (type, key) => {
  expect(mappingSlot(3, key)).toBe(hashed(encodeAbiParameters([{ type }, { type: 'uint256' }], [key, 3n])));
});

it('places text and byte keys, and array elements', () => {
  const slot = hashed(encodePacked(['string', 'uint256'], ['hi', 3n]));
  expect([mappingSlot('0x3', { string: 'hi' }), mappingSlot('3', { bytes: '0x6869' })]).toEqual([slot, slot]);
  expect(arraySlot(2, 5, 3)).toBe(hashed(pad('0x02')) + 15n);
  expect(() => mappingSlot(3, ALICE.replace('aA', 'Aa'))).toThrow('EIP-55');
});
