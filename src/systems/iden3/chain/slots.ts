/** Where the State contract keeps what we prove, by Solidity's storage rules. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesElement, packElements } from '../field.js';

/** Those of State 2.6.3. */
export const DEFAULT_SLOTS = { states: 652n, gistRoots: 703n };

/** A state or a root, then its time and its block. */
const ENTRY_WORDS = 3n;

/** Keccak-256 over big-endian words. */
function hashWords(...words: bigint[]): bigint {
  return bytesElement(keccak_256(packElements(words.reverse()).reverse()).reverse());
}

export function stateCountSlot(states: bigint, id: bigint): bigint {
  return hashWords(id, states);
}

/** Holds how many of the identity's entries are this state. */
export function occurrencesSlot(states: bigint, id: bigint, state: bigint): bigint {
  return hashWords(state, hashWords(id, states + 1n));
}

/** The same for a GIST root. */
export function rootOccurrencesSlot(gistRoots: bigint, root: bigint): bigint {
  return hashWords(root, gistRoots + 1n);
}

/** Holds 1 if the contract takes identities of this one's type: its first two bytes, which name a network. */
export function idTypeSlot(states: bigint, id: bigint): bigint {
  const type = ((id & 0xffn) << 8n) | ((id >> 8n) & 0xffn);
  return hashWords(type << 240n, states + 2n);
}

export function entrySlot(countSlot: bigint, index: bigint): bigint {
  return BigInt.asUintN(256, hashWords(countSlot) + ENTRY_WORDS * index);
}
