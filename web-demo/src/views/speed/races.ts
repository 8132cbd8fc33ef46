/** The inputs of each race, and the two ways to answer them. */
import { verifyMerkleProof } from '@ethereumjs/mpt';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToHex, hexToBytes, randomBytes } from '@noble/hashes/utils.js';
import { encode } from 'cborg';
import type { Engine } from 'merklight';
import { verify as verifyEthereum } from 'merklight/ethereum';
import { poseidon } from 'merklight/iden3';
import { verify as verifyOasis } from 'merklight/oasis';
import { poseidon2 } from 'poseidon-lite/poseidon2';
import { proveGet } from '../../../../src/devnet/oasis/prover.js';
import { MkvsTree } from '../../../../src/devnet/oasis/tree.js';
import { decodeRlp, encodeRlp } from '../../../../src/systems/ethereum/rlp.js';
import { OASIS_KEYS, type RaceName } from './plan.js';
import type { Answer, Task } from './turns.js';

type ReferenceVerify = (root: Uint8Array, key: Uint8Array, proof: Uint8Array) => { value: Answer };

// By a glob, which keeps a file of the tests out of the strict type check.
const [referenceVerify] = Object.values(
  import.meta.glob<ReferenceVerify>('../../../../test/reference/oasis.ts', {
    eager: true,
    import: 'referenceVerify',
  }),
) as [ReferenceVerify];

const EMPTY = new Uint8Array();
/** The children of each branch on the way to a mainnet account. */
const BRANCH_WIDTHS = [16, 16, 16, 16, 16, 16, 11, 2];

const toNumber = (bytes: Uint8Array): bigint => BigInt(`0x${bytesToHex(bytes)}`);

function oasisTasks(engine: Engine): () => Task {
  const accounts = Array.from({ length: OASIS_KEYS }, () => [randomBytes(22), randomBytes(32)] as const);
  const tree = MkvsTree.from(accounts);
  const { root } = tree;
  let made = 0;
  return () => {
    const [key, expected] = ++made % 10 ? accounts.pop()! : [randomBytes(22), null];
    const proof = encode(proveGet(tree, key, { version: 0 }));
    return {
      expected,
      ours: async () => (await verifyOasis({ root, key, proof }, { engine })).value,
      peer: () => referenceVerify(root, key, proof).value,
    };
  };
}

function accountPath(address: Uint8Array, balance: Uint8Array): Uint8Array[] {
  const path = bytesToHex(keccak_256(address));
  const account = encodeRlp([Uint8Array.of(1), balance, randomBytes(32), randomBytes(32)]);
  const nodes = [encodeRlp([hexToBytes(`20${path.slice(BRANCH_WIDTHS.length)}`), account])];
  for (const [depth, width] of [...BRANCH_WIDTHS.entries()].reverse()) {
    const [child, nibble] = [keccak_256(nodes[0]!), parseInt(path[depth]!, 16)];
    const slots = Array.from({ length: 17 }, (_, slot) => {
      const distance = (slot - nibble + 16) % 16;
      return slot < 16 && distance < width ? child.map((byte) => byte ^ distance) : EMPTY;
    });
    nodes.unshift(encodeRlp(slots));
  }
  return nodes;
}

function ethereumTask(engine: Engine): Task {
  const [address, balance] = [randomBytes(20), Uint8Array.of(1, ...randomBytes(7))];
  const accountProof = accountPath(address, balance);
  const root = keccak_256(accountProof[0]!);
  return {
    expected: toNumber(balance),
    ours: async () =>
      (await verifyEthereum({ root, address, proof: { accountProof } }, { engine })).value!.balance,
    async peer(): Promise<Answer> {
      const leaf = await verifyMerkleProof(address, accountProof, { root, useKeyHashing: true });
      return toNumber((decodeRlp(leaf!) as Uint8Array[])[1]!);
    },
  };
}

function poseidonTask(engine: Engine): Task {
  const inputs = [toNumber(randomBytes(31)), toNumber(randomBytes(31))];
  return { ours: () => poseidon(inputs, { engine }), peer: () => poseidon2(inputs) };
}

/** Each gives a maker of tasks, no two of them alike. */
export const TASKS: Record<RaceName, (engine: Engine) => () => Task> = {
  oasis: oasisTasks,
  ethereum: (engine) => () => ethereumTask(engine),
  poseidon: (engine) => () => poseidonTask(engine),
};
