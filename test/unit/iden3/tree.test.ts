import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { memoryStore } from '../../../src/store/index.js';
import { proofBytes } from '../../../src/systems/iden3/proof.js';
import { verify } from '../../../src/systems/iden3/verify.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { collect, engine, newTree } from './tree-support.js';

const pairs = (count: number) => Array.from({ length: count }, (_, i) => [BigInt(i), BigInt(i * 7)] as const);
const refusal = (code: string, reason?: string) => ({ code, ...(reason && { details: { reason } }) });

test.skipIf(!hasVectors)('gives the published roots, in bulk and one by one', async () => {
  const { cases } = vector('iden3/smt-roots.json');
  expect(cases.length).toBeGreaterThan(0);
  for (const { leaves, root } of cases) {
    const [bulk, single] = [await newTree({ maxDepth: 140 }), await newTree({ maxDepth: 140 })];
    for (const [key, value] of leaves) await single.add(key, value);
    expect([await bulk.addMany(leaves), await single.root()]).toEqual([BigInt(root), BigInt(root)]);
  }
});

test.skipIf(!hasVectors)('gives the published binary proofs', async () => {
  for (const { leaves, key, proofHex } of vector('iden3/smt-binary-proofs.json').cases) {
    const tree = await newTree({ maxDepth: 140 });
    await tree.addMany(leaves);
    expect(toHex(proofBytes((await tree.prove(key)).proof))).toBe(proofHex);
  }
});

test('the root depends on the leaves alone, and every past root stays readable', async () => {
  const anyKeys = fc.uniqueArray(fc.bigInt(0n, 255n), { minLength: 1, maxLength: 12 });
  const property = fc.asyncProperty(anyKeys, fc.nat(12), async (keys, cut) => {
    const tree = await newTree();
    const leaves = keys.map((key) => [key, key % 3n] as const);
    await tree.addMany(leaves.slice(0, cut));
    const full = await tree.addMany(leaves.slice(cut));
    for (const [i, key] of keys.entries()) {
      expect(await tree.delete(key)).toBe(await (await newTree()).addMany(leaves.slice(i + 1)));
      expect(await tree.get(key)).toBeNull();
      expect((await verify(await tree.prove(key), { engine })).value).toBeNull();
    }
    expect(await tree.root()).toBe(0n);
    const past = await tree.snapshot(full);
    for (const [key, value] of leaves) {
      expect(await past.get(key)).toBe(value);
      expect((await verify(await past.prove(key), { engine })).value).toBe(value);
    }
  });
  await fc.assert(property, { numRuns: 40 });
});

test('reaches the deepest level that a binary proof can hold', async () => {
  const tree = await newTree({ maxDepth: 240 });
  await tree.addMany([
    [0n, 1n],
    [1n << 238n, 2n],
  ]);
  const claim = await tree.prove(0n);
  expect(claim.proof.siblings).toHaveLength(239);
  expect((await verify({ ...claim, proof: proofBytes(claim.proof) }, { engine })).value).toBe(1n);
});

test('a refused write names its cause and changes nothing', async () => {
  const tree = await newTree({ maxDepth: 8 });
  const root = await tree.addMany(pairs(4));
  const cases: [() => Promise<unknown>, object][] = [
    [() => tree.add(1, 7), refusal('INVALID_INPUT', 'KEY_EXISTS')],
    [
      () =>
        tree.addMany([
          [9, 0],
          [2, 0],
        ]),
      refusal('INVALID_INPUT', 'KEY_EXISTS'),
    ],
    [
      () =>
        tree.addMany([
          [9, 0],
          [9, 1],
        ]),
      refusal('INVALID_INPUT', 'KEY_EXISTS'),
    ],
    [() => tree.update(5, 0), refusal('INVALID_INPUT', 'KEY_NOT_FOUND')],
    [() => tree.delete(5), refusal('INVALID_INPUT', 'KEY_NOT_FOUND')],
    [() => tree.add(128, 0), refusal('LIMIT_EXCEEDED', 'TOO_DEEP')],
    [() => tree.add(-1n, 0), refusal('INVALID_INPUT')],
    [() => tree.add(9, 2n ** 254n), refusal('INVALID_INPUT')],
    [() => tree.addMany({ 9: 1 } as any), refusal('INVALID_INPUT')],
    [() => tree.addMany(['91'] as any), refusal('INVALID_INPUT')],
    [async () => tree.import(await tree.dump()), refusal('INVALID_INPUT')],
  ];
  for (const [write, error] of cases) await expect(write()).rejects.toMatchObject(error);
  expect(await tree.root()).toBe(root);
});

test('refuses bad options, and keeps the depth that a tree was made with', async () => {
  const store = memoryStore();
  await newTree({ store, maxDepth: 64 });
  expect((await newTree({ store })).maxDepth).toBe(64);
  for (const options of [
    { store, maxDepth: 40 },
    { maxDepth: 0 },
    { maxDepth: 241 },
    { name: '' },
    { store: {} },
  ]) {
    await expect(newTree(options as any)).rejects.toMatchObject(refusal('INVALID_INPUT'));
  }
});

test('a snapshot stays put, and only a past root makes one', async () => {
  const tree = await newTree();
  await tree.addMany(pairs(4));
  const snapshot = await tree.snapshot();
  await tree.update(1, 99);
  expect([await snapshot.get(1), await tree.get(1)]).toEqual([7n, 99n]);
  const [, inner] = await collect(tree.walk());
  await expect(tree.snapshot(inner!.hash)).rejects.toMatchObject(refusal('INVALID_INPUT', 'UNKNOWN_ROOT'));
});

test('walks a reopened tree of several batches in order, and copies it by a dump', async () => {
  const store = memoryStore();
  const root = await (await newTree({ store })).addMany(pairs(1100));
  const tree = await newTree({ store });
  const expected = [{ hash: root, depth: 0 }];
  const leaves = new Map();
  for await (const node of tree.walk()) {
    expect({ hash: node.hash, depth: node.depth }).toEqual(expected.pop());
    if (node.type === 'leaf') leaves.set(node.key, node.value);
    else for (const hash of [node.right, node.left]) if (hash) expected.push({ hash, depth: node.depth + 1 });
  }
  expect(leaves).toEqual(new Map(pairs(1100)));
  expect(await (await newTree()).import(await tree.dump())).toBe(root);
});

test('a changed, cut or newer dump is refused', async () => {
  const [source, tree] = [await newTree(), await newTree()];
  await source.addMany(pairs(2));
  const dump = await source.dump();
  for (let i = 1; i < dump.length; i++) {
    await expect(tree.import(dump.subarray(0, i))).rejects.toMatchObject(refusal('INVALID_INPUT'));
    const changed = dump.map((byte, at) => (at === i ? byte ^ 4 : byte));
    await expect(tree.import(changed)).rejects.toMatchObject(
      refusal(i === 32 ? 'UNSUPPORTED' : 'INVALID_INPUT'),
    );
  }
  expect(await tree.root()).toBe(0n);
});
