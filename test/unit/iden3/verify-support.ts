import { inlineEngine } from '../../../src/engine/inline-engine.js';
import { verify } from '../../../src/systems/iden3/verify.js';
import { referenceTree } from '../../reference/iden3.js';

export const engine = inlineEngine();
export const check = async (claim: any) => (await verify(claim, { engine })).value;

/** The value, or "CODE REASON" of the refusal. */
export const outcome = (claim: any) =>
  check(claim).catch((error) => `${error.code} ${error.details.reason ?? ''}`.trim());

export const bytesOf = (n: bigint) => Buffer.from(n.toString(16).padStart(64, '0'), 'hex').reverse();

/** Key 1 has an empty sibling, 17 meets the leaf of key 1, and 3 an empty slot. */
export const { root, prove } = referenceTree([
  [1n, 11n],
  [5n, 55n],
  [2n, 22n],
]);
export const present = { root, key: 1n, value: 11n, proof: prove(1n) };
export const otherLeaf = { root, key: 17n, proof: prove(17n) };
export const emptySlot = { root, key: 3n, proof: prove(3n) };
