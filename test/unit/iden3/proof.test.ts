import { Hash, Proof, verifyProof } from '@iden3/js-merkletree';
import { expect, it } from 'vitest';
import { encodeProof, parseProof } from '../../../src/systems/iden3/proof.js';
import { bytesOf, check, emptySlot, otherLeaf, present } from './verify-support.js';

const { siblings, node_aux: aux } = otherLeaf.proof;
const spelled = (field: string, write: (n: bigint) => unknown) => ({
  existence: false,
  siblings: siblings.map(write),
  [field]: { key: write(aux!.key), value: write(aux!.value) },
});
const hex = (n: bigint) => bytesOf(n).toString('hex');
const json: any = spelled('node_aux', String);
const bytes = Proof.fromJSON(json).bytes();

it.each(
  Object.entries({
    node_aux: json,
    nodeAux: spelled('nodeAux', String),
    'JSON text': `\uFEFF ${JSON.stringify(json, null, 2)}\n`,
    'stored hashes': spelled('nodeAux', (n) => JSON.stringify({ bytes: { ...bytesOf(n) } })),
    'Hash objects': spelled('nodeAux', (n) => Hash.fromBigInt(n)),
    "js-merkletree's Proof": Proof.fromJSON(json),
    padded: {
      ...json,
      type: 'Iden3SparseMerkleTreeProof',
      siblings: [...json.siblings, ...Array(61).fill('0')],
    },
    aux_node: spelled('aux_node', hex),
    '0x elements': spelled('node_aux', (n) => `0x${hex(n)}`),
    tuple: [0n, false, siblings, 17n, 11n, true, 1n, 11n],
    'our own': spelled('aux', BigInt),
    bytes,
    hex: `0x${Buffer.from(bytes).toString('hex')}`,
  }),
)('reads the spelling: %s', async (_, proof) => {
  expect(parseProof(proof)).toEqual({ existence: false, siblings, aux });
  expect(await check({ ...otherLeaf, proof })).toBeNull();
});

it('tells hex from decimal by the spelling, not by the digits', () => {
  const digits = '01'.padEnd(64, '0');
  expect(parseProof({ existence: true, siblings: [digits], aux_node: null }).siblings).toEqual([1n]);
  expect(parseProof({ existence: true, siblings: [digits] }).siblings).toEqual([10n ** 62n]);
  expect(parseProof({ existence: true, siblings: null, aux_node: null }).siblings).toEqual([]);
});

it.each<any>([present, otherLeaf, emptySlot])(
  'writes what js-merkletree writes and accepts %#',
  async (claim) => {
    const theirs = Proof.fromJSON(encodeProof(claim.proof, 'json'));
    expect(encodeProof(claim.proof)).toEqual(theirs.bytes());
    expect(await verifyProof(Hash.fromBigInt(claim.root), theirs, claim.key, claim.value ?? 0n)).toBe(true);
  },
);

it('refuses an unknown format', () => {
  expect(() => encodeProof(json, 'hex' as any)).toThrow(/'binary' or 'json'/);
});
