import { readFileSync } from 'node:fs';
import { encode } from 'cborg';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { utf8 } from '../../../src/common/bytes.js';
import { proveGet, seek } from '../../../src/devnet/oasis/prover.js';
import { MkvsTree } from '../../../src/devnet/oasis/tree.js';
import { anyChanges, anyKey } from '../../interop/support/oasis-cases.js';
import { hex, prove, unhex } from '../../interop/support/oasis-wire.js';
import { hasVectors, vector } from '../../support/vectors.js';

const read = (pairs: string[][], parse: (text: string) => Uint8Array) =>
  pairs.map(([key, value]) => [parse(key), parse(value)] as const);

describe.skipIf(!hasVectors)('upstream vectors', () => {
  test('roots, built in bulk and key by key', () => {
    for (const { name, root, entries } of vector('oasis/mkvs-roots.json').cases) {
      expect(hex(MkvsTree.from(read(entries, unhex)).root), name).toBe(root);
      expect(hex(MkvsTree.from([]).apply(read(entries, unhex).reverse()).root), name).toBe(root);
    }
  });

  test('SyncGet proofs', () => {
    const tree = MkvsTree.from(Array.from({ length: 11 }, (_, i) => [utf8(`key ${i}`), utf8(`value ${i}`)]));
    for (const item of vector('oasis/mkvs-syncget-proofs.json').cases) {
      const options = { version: item.proof_version };
      expect(hex(encode(proveGet(tree, utf8(item.key), options))), item.key).toBe(item.proof_cbor);
    }
  });

  test('seek', () => {
    const { entries, cases } = vector('oasis/mkvs-seek.json');
    const tree = MkvsTree.from(read(entries, utf8));
    for (const item of cases)
      expect(seek(tree, utf8(item.seek))).toEqual(item.first_key && utf8(item.first_key));
  });
});

test('roots and proofs equal those recorded from oasis-core', () => {
  const { trees } = JSON.parse(
    readFileSync(new URL('../../fixtures/oasis/go-proofs.json', import.meta.url), 'utf8'),
  );
  expect(trees.length).toBeGreaterThan(0);
  for (const { entries, root, cases } of trees) {
    const tree = MkvsTree.from(read(entries, unhex));
    expect(hex(tree.root)).toBe(root);
    for (const { proof, ...query } of cases)
      expect(hex(encode(prove(tree, query))), JSON.stringify(query)).toBe(proof);
  }
});

test('a tree behaves as a sorted map, and later versions leave it as it was', () => {
  fc.assert(
    fc.property(anyChanges, anyChanges, anyKey, (first, second, probe) => {
      const tree = MkvsTree.from([]).apply(first);
      expect(tree.apply(second).root).toEqual(MkvsTree.from([]).apply([...first, ...second]).root);

      const model = new Map(first.map(([key, value]) => [hex(key), value]));
      const present = [...model.keys()].filter((key) => model.get(key)).sort();
      expect(tree.root).toEqual(MkvsTree.from(present.map((key) => [unhex(key), model.get(key)!])).root);
      for (const [key] of [...first, ...second]) expect(tree.get(key)).toEqual(model.get(hex(key)) ?? null);
      const found = seek(tree, probe);
      expect(found && hex(found)).toBe(present.find((key) => key >= hex(probe)) ?? null);
    }),
    { numRuns: 200 },
  );
});

test('in a bulk build the last of equal keys wins', () => {
  const tree = MkvsTree.from(
    read(
      [
        ['a', '1'],
        ['b', '2'],
        ['a', '3'],
      ],
      utf8,
    ),
  );
  expect(tree.get(utf8('a'))).toEqual(utf8('3'));
});
