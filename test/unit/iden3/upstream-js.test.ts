import { InMemoryDB, Merkletree, Proof, verifyProof } from '@iden3/js-merkletree';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { proofBytes, proofJson } from '../../../src/systems/iden3/proof.js';
import { verify } from '../../../src/systems/iden3/verify.js';
import { engine, newTree } from './tree-support.js';

const theirTree = (levels: number) => new Merkletree(new InMemoryDB(new Uint8Array()), true, levels);
const anyElement = fc.bigInt(0n, 2n ** 253n);
// Small keys crowd together; the low bits tell any two apart within the depth.
const anyKeys = fc.uniqueArray(fc.oneof(fc.bigInt(0n, 63n), anyElement), {
  minLength: 2,
  maxLength: 12,
  size: 'max',
  selector: (key) => key % 4096n,
});
const anySteps = fc.array(fc.tuple(fc.nat(), fc.option(anyElement, { freq: 2 })), {
  minLength: 15,
  maxLength: 30,
});

test('random adds, updates and deletes agree both ways with @iden3/js-merkletree', async () => {
  const seen = { add: 0, update: 0, delete: 0 };
  const property = fc.asyncProperty(anyKeys, anySteps, async (keys, steps) => {
    const [ours, theirs] = [await newTree(), theirTree(40)];
    const model = new Map<bigint, bigint>();
    for (const [pick, value] of steps) {
      const key = keys[pick % keys.length]!;
      const step = !model.has(key) ? 'add' : value === null ? 'delete' : 'update';
      seen[step]++;
      await theirs[step](key, value ?? 0n);
      expect(await ours[step](key, value ?? 0n)).toBe((await theirs.root()).bigInt());
      if (step === 'delete') model.delete(key);
      else model.set(key, value ?? 0n);
    }
    const root = await theirs.root();
    expect(await (await newTree()).addMany(model)).toBe(root.bigInt());
    for (const key of keys) {
      const expected = model.get(key) ?? null;
      const claim = await ours.prove(key);
      const read = Proof.fromJSON(proofJson(claim.proof) as any);
      expect(read.existence).toBe(model.has(key));
      expect(await verifyProof(root, read, key, expected ?? 0n)).toBe(true);
      const { proof } = await theirs.generateProof(key, root);
      expect(proofBytes(claim.proof)).toEqual(proof.bytes());
      for (const spelling of [proof.bytes(), JSON.parse(JSON.stringify(proof))]) {
        expect((await verify({ ...claim, proof: spelling }, { engine })).value).toBe(expected);
      }
    }
  });
  await fc.assert(property, { numRuns: 15 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(15);
}, 60_000);

test('maxDepth refuses what their maxLevels refuses', async () => {
  const [ours, theirs] = [await newTree({ maxDepth: 4 }), theirTree(4)];
  for (const tree of [ours, theirs]) {
    await tree.add(0n, 0n);
    await expect(tree.add(8n, 0n)).rejects.toThrow();
    await tree.add(4n, 0n);
  }
  expect(await ours.root()).toBe((await theirs.root()).bigInt());
});
