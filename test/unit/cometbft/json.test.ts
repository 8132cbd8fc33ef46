import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  commitFromJson,
  headerFromJson,
  timeFromJson,
  validatorsFromJson,
} from '../../../src/cometbft/json.js';
import '../../support/seed.js';

const refused = (reason: string) => expect.objectContaining({ code: 'INVALID_PROOF', details: { reason } });
const header = {
  version: { block: '11' },
  chain_id: 'c',
  height: '5',
  time: '1970-01-01T00:00:01Z',
  app_hash: 'AB',
};
const parts = { total: 1, hash: 'CD' };
const commit = {
  height: '5',
  round: 0,
  block_id: { hash: 'AB', parts },
  signatures: [{ block_id_flag: 1, signature: null }],
};
const validator = (type: string) => ({
  pub_key: { type, value: 'AQI=' },
  voting_power: '1152921504606846975',
});

it.each([
  ['2023-09-07T14:22:28.360824457Z', 1694096548360824457n],
  ['1970-01-01T00:00:00.5Z', 500_000_000n],
  ['1970-01-01T01:00:01+01:00', 1_000_000_000n],
  ['0001-01-01T00:00:00Z', -62135596800n * 10n ** 9n],
])('reads the time %s', (text, time) => expect(timeFromJson(text)).toBe(time));

it.each([
  '',
  '2023-02-30T00:00:00Z',
  '2023-01-01T24:00:00Z',
  '2023-01-01T00:00:00',
  '2023-01-01T00:00:00.1234567890Z',
  5,
])('refuses the time %j', (text) => expect(() => timeFromJson(text)).toThrow(refused('MALFORMED')));

it.each([
  { height: '9223372036854775808' },
  { height: 2 ** 53 },
  { height: '-1' },
  { height: '0x5' },
  { app_hash: 'ABC' },
  { version: null },
])('refuses a header with %j', (changes) =>
  expect(() => headerFromJson({ ...header, ...changes })).toThrow(refused('MALFORMED')),
);

it('reads each spelling alike', () => {
  const unquoted = {
    ...header,
    version: { block: 11, app: '0' },
    height: 5,
    app_hash: 'ab',
    last_block_id: null,
  };
  expect(headerFromJson(unquoted)).toEqual(headerFromJson(header));
  const renamed = {
    ...commit,
    round: '0',
    block_id: { hash: 'AB', part_set_header: { ...parts, total: '1' } },
  };
  expect(commitFromJson(renamed)).toEqual(commitFromJson(commit));
});

it('reads key types and 64-bit power', () => {
  const set = validatorsFromJson(['tendermint/PubKeySecp256k1', 'cometbft/PubKeyBls12_381'].map(validator));
  expect(set).toEqual(
    ['secp256k1', 'bls12381'].map((keyType) => ({
      keyType,
      key: Uint8Array.of(1, 2),
      power: 2n ** 60n - 1n,
    })),
  );
  expect(() => validatorsFromJson([validator('tendermint/PubKeyRsa')])).toThrow(refused('UNKNOWN_KEY_TYPE'));
});

it('bounds lists', () => {
  const signatures = Array(10_001).fill(commit.signatures[0]);
  expect(() => commitFromJson({ ...commit, signatures })).toThrow(refused('MALFORMED'));
});

it('raises only INVALID_PROOF, whatever a field holds', () => {
  const readers = [
    [headerFromJson, header],
    [commitFromJson, commit],
    [(item: unknown) => validatorsFromJson([item]), validator('tendermint/PubKeyEd25519')],
  ] as const;
  const property = fc.property(
    fc.constantFrom(...readers),
    fc.nat(),
    fc.jsonValue(),
    ([read, valid], at, value) => {
      const names = Object.keys(valid);
      try {
        read({ ...valid, [names[at % names.length]]: value });
      } catch (error) {
        expect(error).toMatchObject({ code: 'INVALID_PROOF' });
      }
    },
  );
  fc.assert(property, { numRuns: 500 });
});
