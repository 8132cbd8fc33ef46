import { Poseidon } from '@iden3/js-crypto';
import { Hash, Proof, verifyProof } from '@iden3/js-merkletree';
import { inlineEngine, workerEngine } from 'merklight';
import { poseidon, verify } from 'merklight/iden3';
import { poseidon2 } from 'poseidon-lite/poseidon2';
// @ts-expect-error It has no types. The package's entry needs Node's modules; this file alone runs in a browser too.
import { buildPoseidon } from '../../../node_modules/circomlibjs/src/poseidon_wasm.js';
import { KernelHost, jobSize, writeJob } from '../../../src/engine/kernel-host.js';
import wasm from '../../../src/generated/iden3-wasm.js';
import { bytesElement, packElements } from '../../../src/systems/iden3/field.js';
import { fold, referenceTree } from '../../reference/iden3.js';
import { atLeast, format, median, type Row, type Suite } from '../support/suite.js';
import { inSequence, ratio, runner, takeTurns, timeRows } from '../support/turns.js';

interface Claim {
  root: string;
  key: string;
  value: string | null;
  proof: any;
}

const PEER = '@iden3/js-merkletree';

/** Makes the inputs quickly. The peer verifies every one of them too. */
async function kernelHash() {
  const host = await KernelHost.load(wasm);
  return (inputs: bigint[]) => {
    const args = [Uint8Array.of(inputs.length), packElements(inputs)];
    return bytesElement(host.run(jobSize(args), (memory, at) => writeJob(memory, at, 0, args)).subarray(5));
  };
}

async function measurePoseidon(engine: any): Promise<Row[]> {
  const [rounds, warmUps, size] = [40, 10, 100];
  const circomlib = await buildPoseidon();
  let previous = [1n, 2n];
  const batches = Array.from({ length: rounds }, () =>
    Array.from({ length: size }, () => {
      const [inputs, expected] = [previous, poseidon2(previous)];
      previous = [inputs[1], expected];
      return { inputs, expected };
    }),
  );
  type Item = (typeof batches)[0][0];
  // Everyone takes bigints and gives a bigint.
  const peer = (name: string, hash: (inputs: bigint[]) => bigint) =>
    runner(name, (batch: Item[]) => batch.map(({ inputs }) => hash(inputs)));
  const theirs = [
    peer('circomlibjs (WASM)', (inputs) => circomlib.F.toObject(circomlib(inputs))),
    peer('@iden3/js-crypto', (inputs) => Poseidon.hash(inputs)),
    peer('poseidon-lite', poseidon2),
  ];
  const ours = runner(
    'merklight in-thread, awaited one by one',
    inSequence(({ inputs }: Item) => poseidon(inputs, { engine })),
  );
  await takeTurns([...theirs, ours], batches, warmUps, (name, batch, results) => {
    if (!batch.every(({ expected }, i) => results[i] === expected))
      throw new Error(`Wrong hash from ${name}.`);
  });
  return [
    ...timeRows([...theirs, ours], size, 'a two-input Poseidon'),
    atLeast(
      'Poseidon: speed-up over the fastest peer',
      Math.min(...theirs.map((one) => ratio(one, ours))),
      2,
      '×',
    ),
  ];
}

/** The peer's proofs are parsed before its clock starts; ours are read from JSON on the clock. */
async function compareProofs(batches: Claim[][], warmUps: number, ours: ReturnType<typeof runner<Claim>>[]) {
  const parsed = new Map(
    batches.flat().map((claim) => {
      const { root, proof, key, value } = claim;
      return [
        claim,
        [Hash.fromString(root), Proof.fromJSON(proof), BigInt(key), BigInt(value ?? 0)] as const,
      ];
    }),
  );
  const peer = runner(
    PEER,
    inSequence((claim: Claim) => verifyProof(...parsed.get(claim)!)),
  );
  await takeTurns([peer, ...ours], batches, warmUps, (name, batch, results: any[]) => {
    const isRight = ({ value }: Claim, i: number) =>
      name === PEER ? results[i] === true : results[i].value === (value === null ? null : BigInt(value));
    if (!batch.every(isRight)) throw new Error(`Wrong result from ${name}.`);
  });
  return peer;
}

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
    return { single, underOneRoot };
  },

  async measure({ single, underOneRoot }) {
    const [inline, worker] = [inlineEngine(), workerEngine()];
    const together = (engine: any) => (batch: Claim[]) =>
      Promise.all(batch.map((claim) => verify(claim, { engine })));
    const poseidonRows = await measurePoseidon(inline);
    const oneByOne = runner(
      'merklight in-thread',
      inSequence((claim: Claim) => verify(claim, { engine: inline })),
    );
    const singlePeer = await compareProofs(single, 3, [oneByOne]);
    const batched = [
      runner('merklight in-thread', together(inline)),
      runner('merklight worker', together(worker)),
    ];
    const batchPeer = await compareProofs(underOneRoot, 1, batched);
    inline.close();
    worker.close();
    return [
      ...poseidonRows,
      {
        what: 'Proof depth',
        figure: format(median(single.flat().map(({ proof }) => proof.siblings.length))),
      },
      ...timeRows([singlePeer, oneByOne], single[0].length, 'a single proof'),
      atLeast(`Single proofs: speed-up over ${PEER}`, ratio(singlePeer, oneByOne), 3, '×'),
      ...timeRows([batchPeer, ...batched], underOneRoot[0].length, 'a proof among 1,000 under one root'),
      ...batched.map((ours) =>
        atLeast(`1,000 proofs: speed-up of ${ours.name}`, ratio(batchPeer, ours), 6, '×'),
      ),
    ];
  },
} satisfies Suite<{ single: Claim[][]; underOneRoot: Claim[][] }>;
