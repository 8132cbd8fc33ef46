/** The calls of assembly/kernels/ethereum.ts. */
import { writeU32 } from '../../common/bytes.js';
import { type Engine, type Kernel, readBareValue } from '../../engine/engine.js';
import wasm from '../../generated/ethereum-wasm.js';

const kernel: Kernel = { name: 'ethereum', wasm, batchBytes: 256 << 10 };
const [HASH, LOOKUP, ACCOUNT] = [0, 1, 2];

/** What the state trie holds for an address. */
export interface Account {
  nonce: bigint;
  /** In wei. */
  balance: bigint;
  storageRoot: Uint8Array;
  codeHash: Uint8Array;
}

export interface SlotProof {
  /** 32 bytes. */
  slot: Uint8Array;
  proof: readonly Uint8Array[];
}

export interface ProvenAccount {
  /** `null` if the account is proven absent. */
  value: Account | null;
  /** The value of each slot, in the order asked. A slot that is not stored is `0n`. */
  storage: bigint[];
}

function addProof(args: Uint8Array[], nodes: readonly Uint8Array[]): Uint8Array[] {
  const count = new Uint8Array(4);
  writeU32(count, 0, nodes.length);
  args.push(count);
  for (const node of nodes) args.push(node);
  return args;
}

/** The Keccak-256 hashes of the messages, back to back. */
export function hashAll(engine: Engine, messages: readonly Uint8Array[]): Promise<Uint8Array> {
  return engine.run(kernel, HASH, messages);
}

/** The value at `path` in any trie, or `null` if it is proven absent. The path is not hashed here. */
export function lookup(
  engine: Engine,
  root: Uint8Array,
  path: Uint8Array,
  nodes: readonly Uint8Array[],
): Promise<Uint8Array | null> {
  return engine.run(kernel, LOOKUP, addProof([root, path], nodes), readBareValue);
}

function readAccount(bytes: Uint8Array, start: number, end: number): ProvenAccount {
  let at = start + 1;
  const hash = (): Uint8Array => bytes.slice(at + 1, (at += 33));
  const integer = (): bigint => {
    let value = 0n;
    // Three bytes to a step, as each step allocates; the first takes what is left over.
    for (let left = bytes[at++]!; left > 0;) {
      let digit = 0;
      do digit = (digit << 8) | bytes[at++]!;
      while (--left % 3);
      value = (value << 24n) | BigInt(digit);
    }
    return value;
  };
  const value = bytes[start]
    ? { nonce: integer(), balance: integer(), storageRoot: hash(), codeHash: hash() }
    : null;
  const storage: bigint[] = [];
  while (at < end) storage.push(integer());
  return { value, storage };
}

/** An account and its slots. Nodes after the end of a path are ignored, so success does not vouch for them. */
export function proveAccount(
  engine: Engine,
  root: Uint8Array,
  address: Uint8Array,
  accountProof: readonly Uint8Array[],
  slots: readonly SlotProof[],
): Promise<ProvenAccount> {
  const args = addProof([root, address], accountProof);
  for (const { slot, proof } of slots) {
    args.push(slot);
    addProof(args, proof);
  }
  return engine.run(kernel, ACCOUNT, args, readAccount);
}
