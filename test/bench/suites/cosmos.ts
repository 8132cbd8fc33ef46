import confio from '@confio/ics23';
import { sha256 } from '@noble/hashes/sha2.js';
import { verifyIcs23 } from 'merklight/cosmos';
import { concat, equalBytes, utf8 } from '../../../src/common/bytes.js';
import { absence, buildTree, bytes, existence } from '../../unit/cosmos/ics23-support.js';
import { format, median, type Suite } from '../support/suite.js';
import { CLAIMS, compareVerifiers } from '../support/verifiers.js';

interface Claim {
  root: Uint8Array;
  key: Uint8Array;
  proof: Uint8Array;
  expected: Uint8Array | null;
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
      if (i % 10 < 9) return { root, key: leaf.key, proof: existence(leaf), expected: leaf.value };
      const key = concat(leaf.key, bytes(0));
      return { root, key, proof: absence(leaf, at(index + 1), key), expected: null };
    });
  },

  async measure(claims) {
    const rows = await compareVerifiers({
      claims,
      verify: ({ root, key, proof }, options) => verifyIcs23({ root, key, proof, spec: 'iavl' }, options),
      isRight: ({ expected }, { value }) =>
        value && expected ? equalBytes(value, expected) : value === expected,
      peers: [{ name: '@confio/ics23', speedUp: 8, verify: confioVerify }],
    });
    return [
      { what: 'Proof size, bytes', figure: format(median(claims.map(({ proof }) => proof.length))) },
      ...rows,
    ];
  },
} satisfies Suite<Claim[]>;
