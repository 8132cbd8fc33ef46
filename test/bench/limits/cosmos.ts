import { checkValidators } from '../../../src/cometbft/commit.js';
import { cometbft } from '../../../src/cometbft/index.js';
import { concat, toHex, utf8 } from '../../../src/common/bytes.js';
import { bytesField, messageField, varint, varintField } from '../../../src/common/protobuf-writer.js';
import { cosmosDevnet } from '../../../src/devnet/index.js';
import { pinned } from '../../../src/index.js';
import { cosmos, getAllBalances, verifyIcs23, verifyRangeProof } from '../../../src/systems/cosmos/index.js';
import { decodeStoreInfos, provenStoreRoot } from '../../../src/systems/cosmos/legacy/multistore.js';
import { parseKey } from '../../../src/systems/cosmos/system.js';
import { TENDERMINT, existence } from '../../unit/cosmos/ics23-support.js';
import { withClient } from './core.js';
import { type Limit, MISMATCH, MiB, ROOT } from './limit.js';
import { bigEndian, joined, options, repeated, times } from './limit.js';

const KEY = Uint8Array.of(1);
const keyAt = (i: number) => joined([bigEndian(i), new Uint8Array(28)]);

function legacy(...fields: Uint8Array[]) {
  const body = messageField(1, ...fields);
  const proof = concat(varint(body.length), body);
  return () => verifyRangeProof({ root: ROOT, key: KEY, proof });
}
const legacyStep = messageField(1, varintField(1, 2), bytesField(5, ROOT));
const legacyLeaf = messageField(3, bytesField(1, KEY), bytesField(2, ROOT));

const systemOf = (net: ReturnType<typeof cosmosDevnet>) =>
  cosmos({ endpoints: [net.endpoint().url], fetch: net.fetch });

export const COSMOS: Limit[] = [
  {
    name: 'ICS-23 proof: steps',
    most: 1024,
    prepare(n) {
      const leaf = { ...TENDERMINT.leafSpec, prefix: Uint8Array.of(0) };
      const path = Array(n).fill({ hash: 1, prefix: Uint8Array.of(1), suffix: ROOT });
      const proof = existence({ key: KEY, value: KEY, leaf, path });
      return () =>
        verifyIcs23({ root: ROOT, key: KEY, proof, spec: { ...TENDERMINT, maxDepth: 1024 } }, options);
    },
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_DEEP/,
  },
  {
    name: 'Cosmos key: bytes',
    most: 4096,
    prepare(n) {
      const key = '01'.repeat(n);
      return () => parseKey({ store: 'bank', key });
    },
    within: 'ok',
    past: /^INVALID_INPUT .*4096/,
  },
  {
    name: 'Legacy IAVL proof: bytes',
    most: MiB,
    // In empty fields of a number that is not read.
    prepare: (n) =>
      legacy(legacyLeaf, repeated([0x22, 0], Math.ceil((n - legacyLeaf.length - 5) / 2) + (n % 2))),
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_LARGE/,
  },
  {
    name: 'Legacy IAVL proof: nodes on a path',
    most: 128,
    prepare: (n) => legacy(repeated(legacyStep, n), legacyLeaf),
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_DEEP/,
  },
  {
    name: 'Legacy IAVL proof: leaves, as they are parsed',
    most: 4096,
    prepare: (n) =>
      legacy(repeated(messageField(2, repeated(legacyStep, 5)), n - 1), repeated(legacyLeaf, n)),
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_MANY_LEAVES/,
  },
  {
    name: 'Legacy multistore proof: stores',
    most: 1024,
    prepare(n) {
      const commit = messageField(2, messageField(1, varintField(1, 1), bytesField(2, ROOT)));
      const op = messageField(1, ...times(n, (i) => messageField(1, bytesField(1, utf8(`s${i}`)), commit)));
      return () => provenStoreRoot(ROOT, 'sha256', utf8('s0'), decodeStoreInfos(op));
    },
    within: /^INVALID_PROOF APP_HASH_MISMATCH/,
    past: /^LIMIT_EXCEEDED TOO_MANY_STORES/,
  },
  {
    name: 'getAllBalances: coins, with the devnet’s work',
    most: 10_000,
    prepare(n) {
      const coins = times(n, (i) => [`0220${toHex(ROOT)}${toHex(utf8(`coin${i}`))}`, '31'] as const);
      const net = cosmosDevnet({ state: { bank: coins } });
      return () => withClient(systemOf(net), pinned(net.head()), (client) => getAllBalances(client, ROOT));
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED TOO_MANY_ENTRIES/,
    isSlowToReach: true,
  },
  {
    name: 'CometBFT: validators, without signatures',
    most: 10_000,
    prepare(n) {
      const set = times(n, (i) => ({ keyType: 'ed25519' as const, key: keyAt(i), power: 1n }));
      return () => checkValidators(set, ROOT);
    },
    within: /^INVALID_PROOF VALIDATORS/,
    past: /^INVALID_PROOF BAD_VALIDATOR_COUNT/,
  },
  {
    name: 'CometBFT: hash links, with the devnet’s work',
    most: 512,
    prepare(n) {
      const net = cosmosDevnet({ validators: 1 });
      times(n, () => net.commit());
      const checkpoint = net.checkpoint();
      const trust = cometbft({ ...checkpoint, trustingPeriodMs: 86_400_000 });
      // The state at a height is committed by the next block.
      const height = checkpoint.height - BigInt(n) - 1n;
      return () =>
        withClient(systemOf(net), trust, (client) => client.at(height).get({ store: 'bank', key: KEY }));
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED TOO_FAR_BACK/,
    isSlowToReach: true,
  },
];
