import { expect } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { inlineEngine } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { parseProof, proofBytes, proofJson } from '../../../src/systems/iden3/proof.js';
import { openTree } from '../../../src/systems/iden3/tree/index.js';
import type { TreeOptions } from '../../../src/systems/iden3/tree/types.js';
import { verify } from '../../../src/systems/iden3/verify.js';
import type { GoTree } from '../../interop/iden3/trees.js';

export const engine = inlineEngine();

export const newTree = (options: Partial<TreeOptions> = {}) =>
  openTree({ store: memoryStore(), engine, ...options });

export async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Go's proofs verify, and the same writes give the same root, proofs and leaves here. */
export async function expectAgreement({ adds, updates, root, dump, proofs }: GoTree) {
  const tree = await newTree({ maxDepth: 64 });
  await tree.addMany(adds);
  for (const [key, value] of updates) await tree.update(key, value);
  expect(await tree.root()).toBe(BigInt(root));
  expect(toHex((await tree.dump()).subarray(65))).toBe(dump);
  expect(await (await newTree({ maxDepth: 64 })).import(dump)).toBe(BigInt(root));
  for (const { key, value, json, binary } of proofs) {
    for (const proof of [json, binary]) {
      const proven = await verify({ root, key, proof, ...(value !== null && { value }) }, { engine });
      expect(proven.value).toBe(value === null ? null : BigInt(value));
    }
    const { proof } = await tree.prove(key);
    expect(toHex(proofBytes(proof))).toBe(binary);
    expect(proofJson(proof)).toEqual(json);
    expect(parseProof(json)).toEqual(proof);
  }
}
