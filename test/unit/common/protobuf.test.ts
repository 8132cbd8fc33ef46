import fc from 'fast-check';
import { expect, it } from 'vitest';
import { concat, toHex } from '../../../src/common/bytes.js';
import { ProtoMessage } from '../../../src/common/protobuf-reader.js';
import { messageField, textField, varintField } from '../../../src/common/protobuf-writer.js';

const parse = (hex) => new ProtoMessage(Buffer.from(hex, 'hex'));

it('reads each wire type, and missing fields as zero', () => {
  const message = parse('089601' + '120774657374696e67' + '1a03089601' + '2501020304' + '290102030405060708');
  expect([message.uint(1), message.text(2), message.message(3).uint(1)]).toEqual([150n, 'testing', 150n]);
  expect([4, 5].map((field) => toHex(message.bytes(field)))).toEqual(['01020304', '0102030405060708']);
  expect([message.has(9), message.uint(9), message.text(9), message.repeated(9)]).toEqual([
    false,
    0n,
    '',
    [],
  ]);
});

it('reads what the writer writes', () => {
  const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
  fc.assert(
    fc.property(int64, fc.string({ unit: 'binary' }), fc.array(fc.uint8Array()), (int, text, items) => {
      const repeated = items.map((item) => messageField(3, item));
      const read = new ProtoMessage(concat(varintField(1, int), textField(2 ** 29 - 1, text), ...repeated));
      expect([read.int(1), read.text(2 ** 29 - 1), read.repeated(3)]).toEqual([int, text, items]);
    }),
  );
});

it.each([
  ['a cut varint', '0880'],
  ['a varint past 64 bits', '08ffffffffffffffffff02'],
  ['a varint of 11 bytes', '088080808080808080808000'],
  ['a length past the end', '0affffffffffffffffff01'],
  ['a cut fixed64', '090102'],
  ['field 0', '0000'],
  ['a field number past 2^29 - 1', '808080801000'],
  ['a group', '0b0c'],
  ['a singular field twice', '08010802'],
  ['bytes for a number', '0a00'],
])('refuses %s', (_, hex) => expect(() => parse(hex).uint(1)).toThrow('malformed protobuf'));

it('refuses a number for bytes, and text that is not UTF-8', () => {
  expect(() => parse('0801').bytes(1)).toThrow('malformed protobuf');
  expect(() => parse('0a01ff').text(1)).toThrow('utf-8');
});
