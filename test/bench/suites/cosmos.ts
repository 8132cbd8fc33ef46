import confio from '@confio/ics23';
import { sha256 } from '@noble/hashes/sha2.js';
import { verifyIcs23 } from 'merklight/cosmos';
import { concat, equalBytes, toHex, utf8 } from '../../../src/common/bytes.js';
import { absence, buildTree, bytes, existence } from '../../unit/cosmos/ics23-support.js';
import { each, type Contest } from '../support/contest.js';
import { countBlocks } from '../support/count-blocks.js';
import type { Work } from '../support/floor.js';
import { format, median, type Suite } from '../support/suite.js';
import { CLAIMS, compareVerifiers, roundsOf } from '../support/verifiers.js';

interface Claim {
  root: Uint8Array;
  key: Uint8Array;
  proof: Uint8Array;
  expected: Uint8Array | null;
  work: Work;
}

function confioVerify({ root, key, proof }: Claim) {
  const decoded = confio.ics23.CommitmentProof.decode(proof);
  const value = decoded.exist?.value ?? null;
  const holds = value
    ? confio.verifyMembership(decoded, confio.iavlSpec, root, key, value)
    : confio.verifyNonMembership(decoded, confio.iavlSpec, root, key);
  if (!holds) throw new Error('@confio/ics23 refused a proof.');
  return { value };
}

/** Hashes an IAVL proof up to its root. A node that both neighbours of an absence pass is hashed once. */
function hashPaths(root: Uint8Array, proof: Uint8Array) {
  const known = new Map<string, Uint8Array>();
  const hash = (...parts: Uint8Array[]) => {
    const message = concat(...parts);
    const id = toHex(message);
    if (!known.has(id)) known.set(id, sha256(message));
    return known.get(id)!;
  };
  const { exist, nonexist } = confio.ics23.CommitmentProof.decode(proof) as any;
  for (const { key, value, leaf, path } of [exist, nonexist?.left, nonexist?.right].filter(Boolean)) {
    let node = hash(leaf.prefix, bytes(key.length), key, bytes(32), hash(value));
    for (const { prefix, suffix } of path) node = hash(prefix, node, Uint8Array.from(suffix));
    if (!equalBytes(node, root)) throw new Error('The counted hashes do not lead to the root.');
  }
}

const contests = (claims: Claim[]): Contest<Claim>[] => [
  {
    name: 'ICS-23 proof',
    ...roundsOf(claims),
    verify: ({ root, key, proof }, options) => verifyIcs23({ root, key, proof, spec: 'iavl' }, options),
    isRight: ({ expected }, { value }) =>
      value && expected ? equalBytes(value, expected) : value === expected,
    peers: [{ name: '@confio/ics23', speedUp: 8, run: each(confioVerify) }],
  },
];

export default {
  generate() {
    // Shaped like bank balances: a prefix, an address and a denomination.
    const entries = Array.from({ length: 100_000 }, (_, i) => ({
      key: concat(bytes(2, 20), sha256(utf8(`account ${i}`)).subarray(0, 20), utf8('uatom')),
      value: utf8(String(1_000_000 + i)),
    }));
    const { root, at } = buildTree('iavl', entries);
    return Array.from({ length: CLAIMS }, (_, i) => {
      const index = (i * 7919) % entries.length;
      const leaf = at(index);
      const absent = i % 10 === 9;
      const key = absent ? concat(leaf.key, bytes(0)) : leaf.key;
      const proof = absent ? absence(leaf, at(index + 1), key) : existence(leaf);
      const work = { sha256: countBlocks('sha256', () => hashPaths(root, proof)) };
      return { root, key, proof, expected: absent ? null : leaf.value, work };
    });
  },

  contests,

  measure: async (claims) => [
    { what: 'Proof size, bytes', figure: format(median(claims.map(({ proof }) => proof.length))) },
    ...(await compareVerifiers(contests(claims))),
  ],
} satisfies Suite<Claim[]>;
