import { sha512_256 } from '@noble/hashes/sha2.js';
import { hexToBytes as bytes } from '@noble/hashes/utils.js';
import { describe, expect, test } from 'vitest';
import { concat, toHex } from '../../../src/common/bytes.js';
import {
  blind,
  hashNode,
  hashOf,
  hashesNeeded,
  referenceVerify,
  referenceVerifyExtension,
  skipPath,
  skips,
} from '../../reference/keybase.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { digest, extensionOutcome, outcome, pack, shown, sparseHistory, unpack } from './kernel-support.js';

function cases(name: string, count: number): any[] {
  const { cases } = vector(`keybase/${name}.json`);
  expect(cases.length).toBeGreaterThanOrEqual(count);
  return cases;
}

const METADATA = [1, 1, 1, null, null, null];
const rootOver = (top: Uint8Array) => hashOf([1, 1, 1, top, null, null]);
const config = { keyLength: 1 };

describe.skipIf(!hasVectors)('the Keybase vectors', () => {
  test('lookups', async () => {
    for (const { bitsPerLevel, maxValuesPerLeaf, keyLength, kind, key, response, rootHash } of cases(
      'derived-lookups',
      15,
    )) {
      const config = { bitsPerLevel, maxValuesPerLeaf, keyLength };
      const expected = kind.startsWith('inclusion') ? `value ${toHex(unpack(bytes(response))[0])}` : 'absent';
      expect(await outcome({ root: rootHash, key, proof: response, config })).toBe(expected);
      expect(shown(referenceVerify(bytes(rootHash), bytes(key), bytes(response), config).value)).toBe(
        expected,
      );
    }
  });

  test('extensions and inclusion-extensions', async () => {
    for (const { key, value, ...found } of cases('derived-extensions', 6)) {
      const from = { seqno: BigInt(found.from), root: bytes(found.fromRootHash) };
      const to = { seqno: BigInt(found.to), root: bytes(found.toRootHash) };
      expect(await extensionOutcome({ from, to, proof: found.extensionProof })).toBe('extends');
      expect(await extensionOutcome({ from, to, key, value, proof: found.inclusionExtensionProof })).toBe(
        `value ${value}`,
      );
      referenceVerifyExtension(from, to, bytes(found.extensionProof));
    }
  });

  test('the skip schedule: the reference gives it, and the kernel accepts proofs that follow it', async () => {
    for (const { kind, seqno, from = seqno, to = seqno + 1, expected } of cases('skip-pointers', 25)) {
      const [first, last] = [BigInt(from), BigInt(to)];
      // Upstream counts a root as the path to itself; no proof holds that step.
      const path = first === last ? [last] : skipPath(first, last);
      const found = { skips: skips(first), path, hashesNeeded: hashesNeeded(first, last) }[kind as 'path'];
      expect(found.map(Number)).toEqual(expected);
      const start = kind === 'skips' ? BigInt(expected[0] ?? 1) : first;
      expect(await extensionOutcome(sparseHistory(start, kind === 'skips' ? first : last).plain)).toBe(
        'extends',
      );
    }
  });

  test("upstream's node hashes and HMACs: the reference gives them", () => {
    for (const known of cases('encoder-known-answers', 5)) {
      const found = {
        inner: () => hashNode(1, known.children.map(bytes)),
        leaf: () =>
          hashNode(
            2,
            known.pairs.map((pair: string[]) => pair.map(bytes)),
          ),
        keySecret: () => blind(bytes(known.masterSecret), bytes(known.key)),
        valueHash: () => blind(bytes(known.keySecret), bytes(known.encodedValue)),
      }[known.kind as 'leaf']();
      expect(toHex(found)).toBe(known.hash ?? known.keySecret);
    }
  });

  test("upstream's leaf hash and value hash: the kernel reaches roots built on them", async () => {
    const known = (kind: string) => cases('encoder-known-answers', 5).find((found) => found.kind === kind);
    const { pairs, hash } = known('leaf');
    const exclusion = pack([null, [null, [pairs[0].map(bytes)], [], METADATA]]);
    expect(await outcome({ root: rootOver(bytes(hash)), key: '02', proof: exclusion, config })).toBe(
      'absent',
    );

    const { keySecret, encodedValue, hash: valueHash } = known('valueHash');
    const root = rootOver(hashNode(2, [[bytes('07'), bytes(valueHash)]]));
    const proof = pack([bytes(encodedValue), [bytes(keySecret), null, [], METADATA]]);
    expect(await outcome({ root, key: '07', proof, config })).toBe(`value ${encodedValue}`);
  });

  test('encodings', async () => {
    const known = cases('derived-encodings', 8);
    const one = bytes('01'.padEnd(64, '0'));
    const encodings = [
      concat(pack(2), pack(null)),
      concat(pack(1), pack([null, one])),
      pack([1, 1, 1, one, null, null]),
      pack([1, 1, 200, one, one, new Uint8Array(0)]),
      pack([one]),
    ];
    expect(encodings.map(toHex)).toEqual(known.slice(0, 5).map((found) => found.bytes));
    for (const found of known) expect(toHex(sha512_256(bytes(found.bytes)))).toBe(found.sha512_256);

    const emptyTree = {
      root: rootOver(bytes(known[0].sha512_256)),
      proof: pack([null, [null, [], [], METADATA]]),
    };
    expect(await outcome({ ...emptyTree, key: '00', config })).toBe('absent');
    const absentChild = {
      root: rootOver(bytes(known[1].sha512_256)),
      proof: pack([null, [null, null, [one], METADATA]]),
    };
    expect(await outcome({ ...absentChild, key: '00', config })).toBe('absent');
    const end = { seqno: 5, root: digest(5) };
    expect(await extensionOutcome({ from: end, to: end, proof: known[7].bytes })).toBe('extends');
  });
});
