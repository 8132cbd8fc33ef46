import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { toBytes, toCount, toDuration, toUnsigned } from '../../../src/common/input.js';

const refusal = (words) =>
  expect.objectContaining({ code: 'INVALID_INPUT', message: expect.stringMatching(`^field .*${words}`) });

it.each(['ab01', '0xAB01', ' 0Xab\r\n01\n', Buffer.of(0xab, 1), runInNewContext('Uint8Array.of(0xab, 1)')])(
  'reads %j as bytes',
  (input) => expect([...toBytes(input, 'field', 2)]).toEqual([0xab, 1]),
);

it.each([
  ['abc', 'odd number'],
  ['hello', 'TextEncoder'],
  ['ab', '2 bytes long, not 1'],
  [[1, 2], 'an array'],
  [new Uint16Array(2), 'Uint8Array'],
  [undefined, 'undefined'],
])('refuses %j as bytes', (input, words) => {
  expect(() => toBytes(input, 'field', 2)).toThrow(refusal(words));
});

it('reads whole numbers in every form, to the last bit', () => {
  const inputs = [0, 7n, ' 007\n', '18446744073709551615'];
  expect(inputs.map((input) => toUnsigned(input, 'field'))).toEqual([0n, 7n, 7n, 2n ** 64n - 1n]);
  expect(() => toUnsigned(2 ** 53, 'field')).toThrow(refusal('loses digits'));
});

it.each([-1, 1.5, NaN, Infinity, '', '1e3', '-1', 2n ** 64n, null, true])(
  'refuses %s as a number',
  (input) => {
    expect(() => toUnsigned(input, 'field')).toThrow(refusal('whole number'));
  },
);

it('lets counts be endless, and keeps durations within what a timer takes', () => {
  expect([toCount(Infinity, 'field'), toDuration(Infinity, 'field')]).toEqual([Infinity, 2 ** 31 - 1]);
  expect(() => toDuration(0, 'field')).toThrow(refusal('at least 1'));
});
