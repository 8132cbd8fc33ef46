/**
 * Takes an Oasis proof apart, to draw it and to read it as a wallet with no verifier would. Nothing here decides
 * what is proven: the client has done that before any of it runs.
 */
import { sha512_256 } from '@noble/hashes/sha2.js';
import { concatBytes, isBytes } from '@noble/hashes/utils.js';
import { bech32 } from '@scure/base';
import { decode } from 'cborg';
import { hex } from '../format.js';

const ACCOUNT_PREFIX = 0x50;
const HASH_ENTRY = 2;
const BRANCH = 1;
/** Far more than the path to one key has. */
const MAX_ENTRIES = 400;
const MAX_AMOUNT_BYTES = 32;

export type ProofNode = { readonly hash: string } & (
  | { readonly kind: 'hidden' }
  | { readonly kind: 'leaf'; readonly key: string; readonly value: Uint8Array }
  | {
      readonly kind: 'branch';
      readonly labelBits: number;
      /** The key that ends here, then left and right. */
      readonly slots: readonly (ProofNode | null)[];
    }
);

export function accountKey(address: string): Uint8Array {
  return Uint8Array.of(ACCOUNT_PREFIX, ...bech32.decodeToBytes(address).bytes);
}

/** Version 1 entries, which list the nodes in pre-order. Throws if they are malformed. */
export function parseProof(entries: readonly (Uint8Array | null)[]): ProofNode | null {
  if (entries.length > MAX_ENTRIES) throw new RangeError('The proof is too large to draw.');
  let at = 0;
  function next(): [ProofNode | null, Uint8Array] {
    const entry = entries[at++];
    if (entry === undefined) throw new RangeError('The proof ends early.');
    if (entry === null) return [null, sha512_256(new Uint8Array())];
    if (entry[0] === HASH_ENTRY && entry.length === 1 + sha512_256.outputLen)
      return [{ kind: 'hidden', hash: hex(entry.subarray(1)) }, entry.subarray(1)];
    const length = entry[2]! | (entry[3]! << 8);
    if (entry[1] === BRANCH) {
      const slots = [next(), next(), next()];
      const hash = sha512_256(concatBytes(entry.subarray(1, -1), ...slots.map(([, each]) => each)));
      return [
        { kind: 'branch', hash: hex(hash), labelBits: length, slots: slots.map(([node]) => node) },
        hash,
      ];
    }
    // A key's length is sent in two bytes, and hashed in four.
    const hash = sha512_256(concatBytes(entry.subarray(1, 4), new Uint8Array(2), entry.subarray(4)));
    const key = hex(entry.subarray(4, 4 + length));
    return [{ kind: 'leaf', hash: hex(hash), key, value: entry.subarray(8 + length) }, hash];
  }
  return next()[0];
}

export function childrenOf(node: ProofNode): ProofNode[] {
  return node.kind === 'branch' ? node.slots.filter((slot) => slot !== null) : [];
}

export function nodesOf(node: ProofNode | null): ProofNode[] {
  return node ? [node, ...childrenOf(node).flatMap(nodesOf)] : [];
}

/** The nodes that a lookup visits. `depth` counts the key's bits that lie above `node`. */
export function pathOf(node: ProofNode | null, key: Uint8Array, depth: number = 0): ProofNode[] {
  if (node?.kind !== 'branch') return node ? [node] : [];
  const bit = depth + node.labelBits;
  const slot = bit >= 8 * key.length ? 0 : 1 + ((key[bit >> 3]! >> (7 - (bit & 7))) & 1);
  return [node, ...pathOf(node.slots[slot] ?? null, key, bit)];
}

/** What a proof says that an account holds, taken at its word. `undefined` if it shows no such account. */
export function claimedBalance(proof: ProofNode | null, key: Uint8Array): bigint | undefined {
  const leaf = nodesOf(proof).find((node) => node.kind === 'leaf' && node.key === hex(key));
  if (leaf?.kind !== 'leaf') return undefined;
  const account: Map<string, Map<string, unknown>> = decode(leaf.value, { useMaps: true });
  const balance = account.get('general')?.get('balance') ?? new Uint8Array();
  if (!isBytes(balance) || balance.length > MAX_AMOUNT_BYTES) throw new RangeError('That is no amount.');
  return balance.length ? BigInt(hex(balance)) : 0n;
}
