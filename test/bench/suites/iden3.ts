import { Poseidon } from '@iden3/js-crypto';
import { Hash, Proof, verifyProof } from '@iden3/js-merkletree';
import { poseidon, verify } from 'merklight/iden3';
import { poseidon2 } from 'poseidon-lite/poseidon2';
// @ts-expect-error It has no types. The package's entry needs Node's modules; this file alone runs in a browser too.
import { buildPoseidon } from '../../../node_modules/circomlibjs/src/poseidon_wasm.js';
import { KernelHost, jobSize, writeJob } from '../../../src/engine/kernel-host.js';
import wasm from '../../../src/generated/iden3-wasm.js';
import { bytesElement, packElements } from '../../../src/systems/iden3/field.js';
import { fold, referenceTree } from '../../reference/iden3.js';
import { each, type Contest } from '../support/contest.js';
import type { Work } from '../support/floor.js';
import { format, median, type Suite } from '../support/suite.js';
import { inSequence } from '../support/turns.js';
import { compareVerifiers } from '../support/verifiers.js';

interface Claim {
  root: string;
  key: string;
  value: string | null;
  proof: any;
  work: Work;
}

interface Inputs {
  single: Claim[][];
  underOneRoot: Claim[][];
}

/** Makes the inputs quickly. The peer verifies every one of them too. */
async function kernelHash() {
  const host = await KernelHost.load(wasm);
  return (inputs: bigint[]) => {
    const args = [Uint8Array.of(inputs.length), packElements(inputs)];
    return bytesElement(host.run(jobSize(args), (memory, at) => writeJob(memory, at, 0, args)).subarray(5));
  };
}

/** Gives each claim the hashes that it needs, less those that an earlier claim of the batch needed too. */
function withWork(batch: Omit<Claim, 'work'>[], hash: (inputs: bigint[]) => bigint): Claim[] {
  const known = new Map<string, bigint>();
  return batch.map((claim) => {
    const work = { poseidon2: 0, poseidon3: 0 };
    const counted = (inputs: bigint[]) => {
      const id = String(inputs);
      if (!known.has(id)) {
        work[inputs.length === 2 ? 'poseidon2' : 'poseidon3']++;
        known.set(id, hash(inputs));
      }
      return known.get(id)!;
    };
    const leaf = claim.proof.existence ? claim : claim.proof.node_aux;
    const start = leaf ? counted([BigInt(leaf.key), BigInt(leaf.value), 1n]) : 0n;
    if (fold(start, BigInt(claim.key), claim.proof.siblings.map(BigInt), counted) !== BigInt(claim.root))
      throw new Error('The counted hashes do not lead to the root.');
    return { ...claim, work };
  });
}

async function poseidonContest(): Promise<Contest> {
  const circomlib = await buildPoseidon();
  let previous = [1n, 2n];
  const batches = Array.from({ length: 40 }, () =>
    Array.from({ length: 100 }, () => {
      const [inputs, expected] = [previous, poseidon2(previous)];
      previous = [inputs[1], expected];
      return { inputs, expected, work: { poseidon2: 1 } };
    }),
  );
  // Everyone takes bigints and gives a bigint.
  const peer = (name: string, hash: (inputs: bigint[]) => bigint) => ({
    name,
    speedUp: 2,
    run: each<any>(({ inputs }) => hash(inputs)),
  });
  return {
    name: 'Poseidon of two inputs',
    batches,
    warmUps: 10,
    verify: ({ inputs }, options) => poseidon(inputs, options),
    isRight: ({ expected }, result) => result === expected,
    peers: [
      peer('circomlibjs', (inputs) => circomlib.F.toObject(circomlib(inputs))),
      peer('@iden3/js-crypto', (inputs) => Poseidon.hash(inputs)),
      peer('poseidon-lite', poseidon2),
    ],
  };
}

/** The peer's proofs are parsed before its clock starts; ours are read from JSON on the clock. */
function proofContest(name: string, batches: Claim[][], warmUps: number, speedUp: number): Contest<Claim> {
  const parsed = new Map(
    batches.flat().map((claim) => {
      const { root, proof, key, value } = claim;
      return [
        claim,
        [Hash.fromString(root), Proof.fromJSON(proof), BigInt(key), BigInt(value ?? 0)] as const,
      ];
    }),
  );
  return {
    name,
    batches,
    warmUps,
    verify,
    isRight: ({ value }, result) => result.value === (value === null ? null : BigInt(value)),
    peers: [
      {
        name: '@iden3/js-merkletree',
        speedUp,
        run: inSequence((claim: Claim) => verifyProof(...parsed.get(claim)!)),
        isRight: (_, result) => result === true,
      },
    ],
  };
}

const contests = async ({ single, underOneRoot }: Inputs) => [
  await poseidonContest(),
  proofContest('iden3 proof', single, 3, 3),
  { ...proofContest('iden3, each of 1,000 under one root', underOneRoot, 1, 6), together: true },
];

export default {
  async generate() {
    const hash = await kernelHash();
    const claimOf = (root: bigint, key: bigint, value: bigint | null, proof: object): Claim =>
      JSON.parse(
        JSON.stringify({ root, key, value, proof }, (_, n) => (typeof n === 'bigint' ? String(n) : n)),
      );
    // A new tree of 10,000 leaves for each batch, so that the kernel remembers no node from the batch before.
    const underOneRoot = Array.from({ length: 4 }, (_, round) => {
      const leaves = Array.from({ length: 10_100 }, (_, i) => {
        const key = hash([BigInt(round), BigInt(i)]);
        return [key, key / 3n] as const;
      });
      const { root, prove } = referenceTree(leaves.slice(100), hash);
      return leaves
        .slice(0, 1000)
        .map(([key, value], i) => claimOf(root, key, i < 100 ? null : value, prove(key)));
    });
    // Single proofs must get no help from the kernel's memo. Each is from its own tree, in which the leaf
    // has another value: so the root, and every node on the path, is one that no other proof has.
    const single = Array.from({ length: 12 }, (_, round) =>
      underOneRoot[0].slice(100 + 50 * round, 150 + 50 * round).map(({ key, proof }) => {
        const leaf = hash([BigInt(key), 7n, 1n]);
        return claimOf(fold(leaf, BigInt(key), proof.siblings.map(BigInt), hash), BigInt(key), 7n, proof);
      }),
    );
    const counted = (batches: Claim[][]) => batches.map((batch) => withWork(batch, hash));
    return { single: counted(single), underOneRoot: counted(underOneRoot) };
  },

  contests,

  measure: async (inputs) => [
    {
      what: 'Proof depth',
      figure: format(median(inputs.single.flat().map(({ proof }) => proof.siblings.length))),
    },
    ...(await compareVerifiers(await contests(inputs))),
  ],
} satisfies Suite<Inputs>;
