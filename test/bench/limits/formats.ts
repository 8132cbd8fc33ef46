/** The limits of the systems that have only a few. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { concat, toHex } from '../../../src/common/bytes.js';
import { checkReceipts } from '../../../src/systems/ethereum/body.js';
import * as ethereum from '../../../src/systems/ethereum/index.js';
import { type RlpItem, decodeRlp, encodeRlp } from '../../../src/systems/ethereum/rlp.js';
import * as flow from '../../../src/systems/flow/index.js';
import * as iden3 from '../../../src/systems/iden3/index.js';
import { parseCredential } from '../../../src/systems/iden3/wallet/credential.js';
import { iden3Devnet } from '../../../src/devnet/index.js';
import { decodeHiddenChain, verifySignedRoot } from '../../../src/systems/keybase/index.js';
import * as moeingads from '../../../src/systems/moeingads/index.js';
import * as unitrie from '../../../src/systems/unitrie/index.js';
import { encodeProof, integer, proofFields, rootOf, sized } from '../../reference/flow.js';
import * as plainUnitrie from '../../reference/unitrie.js';
import { entryOf, seal } from '../../unit/moeingads/build.js';
import { KiB, type Limit, MISMATCH, MiB, ROOT } from './limit.js';
import { bigEndian, crowdedJson, joined, options, repeated, times } from './limit.js';

const ADDRESS = '00'.repeat(20);

/** Only the first node is on the way: the others are hashed in the search for it. */
function ethereumProof(count: number, size: number) {
  const accountProof = times(count, (i) => toHex(joined([bigEndian(i), new Uint8Array(size - 4)])));
  const root = keccak_256(ROOT);
  return () => ethereum.verify({ root, address: ADDRESS, proof: { accountProof } }, options);
}

const nested = (depth: number): RlpItem => (depth > 1 ? [nested(depth - 1)] : []);

let nonce = 0n;
/** New siblings each time, since the kernel remembers hashes. */
const iden3Proof =
  (depth: number, padding = 0) =>
  () => {
    const siblings = [...times(depth, () => ++nonce), ...Array(padding).fill(0n)];
    return iden3.verify({ root: 1n, key: 0n, value: 1n, proof: { existence: true, siblings } }, options);
  };

const KEY_ID = `0120${toHex(ROOT)}0a`;
const signedRoot = (reply: any) => () => verifySignedRoot({ reply, key: ROOT });

const MODEL = { arity: 256, hashSize: 32 } as const;
function unitrieProof(keyLength: number, depth: number) {
  const key = new Uint8Array(keyLength);
  const terminal = plainUnitrie.terminalOf(MODEL, ROOT);
  const path = times(depth, (i) =>
    i + 1 < depth
      ? { fragment: [], index: 0, terminal: i ? undefined : terminal, children: new Map([[7, ROOT]]) }
      : { fragment: Array(keyLength - i).fill(0), index: 256, terminal, children: new Map() },
  );
  const proof = plainUnitrie.encodeProof(MODEL, key, path);
  return () =>
    unitrie.verify({ ...MODEL, root: ROOT, key, keyLength, proof, value: ROOT, valueLength: 32 }, options);
}

export const FORMATS: Limit[] = [
  {
    name: 'Ethereum proof: nodes',
    most: 128,
    prepare: (n) => ethereumProof(n, 1024),
    within: /^(INVALID|INCOMPLETE)_PROOF/,
    past: /^LIMIT_EXCEEDED TOO_MANY_NODES/,
  },
  {
    name: 'Ethereum proof: bytes of a node',
    most: 1024,
    prepare: (n) => ethereumProof(128, n),
    within: /^(INVALID|INCOMPLETE)_PROOF/,
    past: /^LIMIT_EXCEEDED NODE_TOO_LARGE/,
  },
  {
    name: 'Ethereum RLP: nesting',
    most: 64,
    prepare(n) {
      const bytes = encodeRlp(nested(n));
      return () => decodeRlp(bytes);
    },
    within: 'ok',
    past: /^INVALID_PROOF BAD_RLP/,
  },
  {
    name: 'Ethereum block: receipts',
    most: 50_000,
    prepare(n) {
      const receipt = {
        status: '0x1',
        cumulativeGasUsed: '0x1',
        logsBloom: `0x${'00'.repeat(256)}`,
        logs: [],
      };
      const list = Array(n).fill(receipt);
      return () => checkReceipts(list, ROOT);
    },
    within: MISMATCH,
    past: /^INVALID_PROOF TOO_MANY_ITEMS/,
  },
  {
    name: 'iden3 proof: levels',
    most: 240,
    prepare: (n) => iden3Proof(n),
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_DEEP/,
  },
  {
    name: 'iden3 proof: siblings with padding',
    most: 256,
    prepare: (n) => iden3Proof(Math.floor(n * 0.9), n - Math.floor(n * 0.9)),
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_DEEP/,
  },
  {
    name: 'iden3 proof: characters',
    most: 256 * KiB,
    prepare(n) {
      const proof = crowdedJson(n);
      return () => iden3.verify({ root: 1n, key: 0n, proof }, options);
    },
    within: /^INVALID_PROOF MALFORMED/,
    past: /^LIMIT_EXCEEDED TOO_LARGE/,
  },
  {
    name: 'iden3 credential: characters',
    most: 4 * MiB,
    prepare(n) {
      const text = crowdedJson(n);
      return () => parseCredential(text);
    },
    within: /^INVALID_INPUT .*issuer/,
    past: /^LIMIT_EXCEEDED .*characters/,
  },
  {
    name: 'iden3 credential: proofs',
    most: 16,
    async prepare(n) {
      const net = await iden3Devnet();
      const credential = JSON.parse((await net.issue({ nonce: 1 })).credential);
      net.close();
      const proof = Array(n).fill([credential.proof].flat()[0]);
      return () => parseCredential({ ...credential, proof });
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*proofs/,
  },
  {
    name: 'Keybase signed root: characters of the reply',
    most: 2 ** 22,
    prepare: (n) => signedRoot(crowdedJson(n)),
    within: /^INVALID_PROOF MALFORMED .*payload_json/,
    past: /^LIMIT_EXCEEDED TOO_LARGE/,
  },
  {
    name: 'Keybase signed root: characters of the text, unsigned',
    most: 2 ** 18,
    prepare: (n) => signedRoot({ payload_json: crowdedJson(n) }),
    within: /^INVALID_PROOF NOT_SIGNED/,
    past: /^LIMIT_EXCEEDED TOO_LARGE/,
  },
  {
    name: 'Keybase signed root: characters of the packet',
    most: 2 ** 19,
    // Maps within maps: 81 a1 61, over and over.
    prepare: (n) => signedRoot({ payload_json: '', sigs: { [KEY_ID]: { sig: ''.padEnd(n, 'gaFh') } } }),
    within: /^INVALID_PROOF MALFORMED .*msgpack/,
    past: /^LIMIT_EXCEEDED TOO_LARGE/,
  },
  {
    name: 'Keybase hidden chain: bytes of a value',
    most: 4096,
    prepare(n) {
      const value = concat(Uint8Array.of(1), repeated([0x91], n - 1));
      return () => decodeHiddenChain(value);
    },
    within: /^INVALID_INPUT .*msgpack/,
    past: /^INVALID_INPUT .*longer than 4096/,
  },
  {
    name: 'Flow batch: proofs',
    most: 65_536,
    prepare(n) {
      const one = sized(8, encodeProof(proofFields(ROOT, ROOT, [ROOT])).subarray(3));
      const proof = concat(integer(3, 8), integer(4, n), repeated(one, n));
      const root = rootOf(ROOT, ROOT, [ROOT]);
      return () => flow.partialLedger({ root, proof }, options);
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED TOO_MANY_PROOFS/,
  },
  {
    name: 'MoeingADS proof: levels above the twig',
    most: 52,
    prepare(n) {
      const key = ROOT.slice(0, 8);
      const claim = { ...seal(entryOf([key, ROOT, new Uint8Array(8).fill(255)], 7n), 7n, n), key };
      return () => moeingads.verify(claim, options);
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED DEPTH/,
  },
  {
    name: 'unitrie proof: elements',
    most: 1024,
    prepare: (n) => unitrieProof(4096, n),
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_DEEP/,
  },
  {
    name: 'unitrie key: bytes',
    most: 4096,
    prepare: (n) => unitrieProof(n, 2),
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED KEY_TOO_LONG/,
  },
];
