/** What people type. An oracle says what accepted text must mean. */
import { base58, bech32 } from '@scure/base';
import { toBytes, toUnsigned } from '../../../src/common/input.js';
import { parseRange } from '../../../src/common/range.js';
import { genesisIdentity } from '../../../src/devnet/iden3/identity.js';
import { addressBytes } from '../../../src/systems/cosmos/reads/address.js';
import { parseAddress as ethereumAddress, parseSlot } from '../../../src/systems/ethereum/keys.js';
import { parseBlock } from '../../../src/systems/ethereum/provider/block-parameter.js';
import { parseKey } from '../../../src/systems/flow/keys.js';
import { PRIME, toElement } from '../../../src/systems/iden3/field.js';
import { parseDid } from '../../../src/systems/iden3/wallet/identity.js';
import { parseAddress as oasisAddress } from '../../../src/systems/oasis/address.js';
import { fromHex, hex } from '../support/edit-bytes.js';
import { check, checkSame, draw, oracle, parser } from '../support/target.js';

/** `expected` is asked only about text that was accepted. */
function typed(texts: string[], parse: (value: any) => unknown, expected: (text: string) => unknown) {
  return parser(() => (mutator) => {
    const { honest, donor } = draw(mutator, texts);
    const given = mutator.note(mutator.oneIn(4) ? mutator.value(honest, donor) : mutator.text(honest, donor));
    const answer = parse(given);
    if (typeof given === 'string')
      checkSame(
        answer,
        oracle(() => expected(given)),
      );
  });
}

function strictHex(text: string) {
  const digits = /^(?:0x)?((?:[\da-f]{2})*)$/i.exec(text.replace(/\s/g, ''))![1];
  return fromHex(digits);
}

const littleEndian = (bytes: Uint8Array) => BigInt(`0x${hex(bytes.toReversed())}`);
const decimal = (text: string) => BigInt(/^\d+$/.exec(text.trim())![0]);
const fromBech32 = (text: string) =>
  bech32.fromWords(bech32.decode(text as `${string}1${string}`, false).words);
const isHex = (text: string) => /^\s*0x/i.test(text);

const CHECKSUMMED = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed';
const PAYLOAD = Uint8Array.from({ length: 21 }, (_, i) => 11 * i);

function structured(values: unknown[], parse: (value: any) => any, holds: (answer: any) => boolean) {
  return parser(() => (mutator) => {
    const { honest, donor } = draw(mutator, values);
    check(holds(parse(mutator.note(mutator.value(honest, donor)))), 'The result is malformed.');
  });
}

export default {
  hex: typed(
    ['', '0x00ff', 'ABCDEF0123456789', ' 0X12 34\r\n56'],
    (value) => toBytes(value, 'value'),
    strictHex,
  ),
  integer: typed(
    ['0', ' 42 ', '18446744073709551615'],
    (value) => toUnsigned(value, 'value'),
    (text) => BigInt.asUintN(64, decimal(text)),
  ),
  element: typed(
    ['7', String(PRIME - 1n), `0x${'1f'.repeat(32)}`],
    (value) => toElement(value, 'value'),
    (text) => (isHex(text) ? littleEndian(strictHex(text)) : decimal(text)) % PRIME,
  ),
  did: typed(
    [genesisIdentity(PRIME - 1n).did],
    (value) => parseDid(value, 'value'),
    (text) => littleEndian(base58.decode(/^(?:[^#?/]*:)?(\w+)(?:[#?/]|$)/.exec(text.trim())![1])),
  ),
  'oasis-address': typed(
    [bech32.encodeFromBytes('oasis', PAYLOAD), hex(PAYLOAD), CHECKSUMMED],
    oasisAddress,
    (typedText) => {
      const text = typedText.replace(/[\s\p{Cf}]/gu, '').toLowerCase();
      const bytes = text.startsWith('oasis') ? fromBech32(text) : strictHex(text);
      return bytes.length === 20 ? oasisAddress(bytes) : bytes;
    },
  ),
  'cosmos-address': typed(
    [bech32.encodeFromBytes('cosmos', PAYLOAD.subarray(1)), CHECKSUMMED],
    addressBytes,
    (text) => (/^(0x)?[\da-f]+$/i.test(text.trim()) ? strictHex(text) : fromBech32(text.trim())),
  ),
  'ethereum-address': typed([CHECKSUMMED, CHECKSUMMED.toLowerCase()], ethereumAddress, strictHex),
  slot: typed(
    ['3', '0x3', 'ab'.repeat(32)],
    (value) => BigInt(`0x${hex(parseSlot(value))}`),
    (text) => BigInt(!isHex(text) && /[a-f]/i.test(text) ? `0x${text.trim()}` : text),
  ),
  block: structured(
    ['latest', '0x1b', { blockNumber: '0x1' }, { blockHash: `0x${'ab'.repeat(32)}` }],
    (block) => {
      try {
        return parseBlock(block);
      } catch (error: any) {
        // The provider's errors are EIP-1193's, around one of ours.
        throw error.cause ?? error;
      }
    },
    (where) => !where || where.hash?.length === 32 || where.height >= 0n,
  ),
  'flow-key': structured(
    [{ owner: '01'.repeat(8), key: 'ab' }, [{ type: 1, value: 'ab' }], { path: 'cd'.repeat(32) }],
    (key) => parseKey(key, 1),
    ({ path }) => path.length === 32,
  ),
  range: structured(
    [
      { start: '01', end: '02ff', limit: 3 },
      { prefix: 'ffff', reverse: true },
    ],
    parseRange,
    ({ start, limit }) => start instanceof Uint8Array && limit >= 0,
  ),
};
