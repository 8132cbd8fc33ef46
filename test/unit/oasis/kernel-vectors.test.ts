import { readFileSync } from 'node:fs';
import { decode, encode } from 'cborg';
import { describe, expect, test } from 'vitest';
import { NO_BYTES, toBinaryText, utf8 } from '../../../src/common/bytes.js';
import { prefixEnd } from '../../../src/common/range.js';
import { proveIterate } from '../../../src/devnet/oasis/prover.js';
import { hashOf, isLeaf, MkvsTree, slotFor } from '../../../src/devnet/oasis/tree.js';
import { hashAll, provenRun } from '../../../src/systems/oasis/kernel.js';
import { hex, unhex } from '../../interop/support/oasis-wire.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { engine, entriesIn, INCOMPLETE, outcome, type Pair, shown } from './kernel-support.js';

const read = (pairs: string[][], parse = unhex) => pairs.map(([k, v]): Pair => [parse(k), parse(v)]);
const from = (start: Uint8Array, end?: Uint8Array) => ({ start, end, reverse: false });

function casesOf(name: string, count: number) {
  const { cases } = vector(`oasis/mkvs-${name}.json`);
  expect(cases).toHaveLength(count);
  return cases;
}

describe.skipIf(!hasVectors)('upstream vectors', () => {
  test('SyncGet proofs, and other keys looked up in them', async () => {
    const root = unhex(vector('oasis/mkvs-syncget-proofs.json').root);
    for (const { key, value, proof_cbor, other_lookups } of casesOf('syncget-proofs', 16)) {
      const ask = (text: string) => outcome(unhex(proof_cbor), root, utf8(text));
      expect(await ask(key)).toBe(shown(utf8(value)));
      for (const [other, expected] of Object.entries(other_lookups)) {
        // Labels are compared, which can prove an absence where upstream's walk meets a hash.
        const inTree = /^key (\d|10)$/.test(other);
        const allowed = expected === 'absent' ? ['absent'] : inTree ? [INCOMPLETE] : [INCOMPLETE, 'absent'];
        expect(allowed, `${other} in the proof of ${key}`).toContain(await ask(other));
      }
    }
  });

  test('partial proofs', async () => {
    for (const { root, proof_cbor } of casesOf('partial-proofs', 5)) {
      expect(await outcome(unhex(proof_cbor), unhex(root), utf8('key 0'))).toBe(INCOMPLETE);
    }
  });

  test('invalid proofs', async () => {
    const reasons: Record<string, string> = {
      'no entries': 'MISSING_ENTRIES',
      'other trusted root': 'ROOT_MISMATCH',
      'one byte of a subtree hash changed': 'ROOT_MISMATCH',
      'first node cut to 3 bytes': 'BAD_NODE',
      // A hash in the version 0 proof, a node in the other.
      'third entry cut to 3 bytes, version 0': 'BAD_ENTRY',
      'third entry cut to 3 bytes, version 1': 'BAD_NODE',
      'unknown entry kind': 'BAD_ENTRY',
      'entries missing': 'MISSING_ENTRIES',
      'unused extra entry': 'UNUSED_ENTRIES',
    };
    for (const { name, root, proof_cbor, proof_version } of casesOf('invalid-proofs', 12)) {
      const found = await outcome(unhex(proof_cbor), unhex(root), utf8('key 0'));
      const reason = reasons[name] ?? reasons[`${name}, version ${proof_version}`];
      expect(found, name).toBe(`INVALID_PROOF ${reason}`);
    }
  });

  test('an internal node is hashed as given, padding bit included', async () => {
    const [node] = casesOf('internal-node', 1);
    const head = `01${hex(Uint8Array.of(node.label_bits, 0))}${node.label}`;
    const body = unhex(head + node.leaf_hash + node.left_hash + node.right_hash);
    expect(hex(await hashAll(engine, [body]))).toBe(node.hash);
    // No key ends after 23 bits, so no tree holds this node.
    const entries = [`01${head}02`, `02${node.leaf_hash}`, `02${node.left_hash}`, `02${node.right_hash}`];
    const proof = encode({ v: 1, entries: entries.map(unhex), untrusted_root: unhex(node.hash) });
    expect(await outcome(proof, unhex(node.hash), utf8('abc'))).toBe('INVALID_PROOF MISPLACED_NODE');
  });

  test.each([0, 1])('whole trees lead to their roots, version %i', async (version) => {
    for (const { name, root, entries } of casesOf('roots', 9)) {
      const pairs = read(entries);
      const proof = encode(proveIterate(MkvsTree.from(pairs), NO_BYTES, Infinity, { version }));
      const page = await provenRun(engine, proof, unhex(root), from(NO_BYTES));
      expect(page, name).toEqual({ entries: entriesIn(pairs, from(NO_BYTES)), complete: true });
    }
  });

  test('seek', async () => {
    const tree = MkvsTree.from(read(vector('oasis/mkvs-seek.json').entries, utf8));
    for (const { seek, first_key } of casesOf('seek', 7)) {
      const proof = encode(proveIterate(tree, utf8(seek), 0));
      const { entries, complete } = await provenRun(engine, proof, tree.root, from(utf8(seek)));
      if (first_key) expect(entries[0].key, seek).toEqual(utf8(first_key));
      else expect({ entries, complete }, seek).toEqual({ entries: [], complete: true });
    }
  });
});

function depthOf(tree: MkvsTree, key: Uint8Array, hash: Uint8Array) {
  let depth = 0;
  for (let node = tree.top; node; node = node[slotFor(node, key)]) {
    if (hashOf(node) === toBinaryText(hash)) return depth;
    if (isLeaf(node)) break;
    depth = node.depth;
  }
}

test('proofs recorded from oasis-core answer what they were asked', async () => {
  const fixture = new URL('../../fixtures/oasis/go-proofs.json', import.meta.url);
  const seen = new Set();
  for (const recorded of JSON.parse(readFileSync(fixture, 'utf8')).trees) {
    const [pairs, root] = [read(recorded.entries), unhex(recorded.root)];
    const tree = MkvsTree.from(pairs);
    for (const query of recorded.cases) {
      const [proof, label] = [unhex(query.proof), JSON.stringify(query)];
      const key = unhex(query.key ?? query.prefixes[0] ?? '');
      const hash = decode(proof).untrusted_root;
      if (query.method === 'SyncGet') {
        const depth = depthOf(tree, key, hash);
        const atRoot = hex(hash) === recorded.root;
        // A proof may start at a sibling of the key's path, which says nothing about the key.
        const expected = atRoot || depth !== undefined ? shown(tree.get(key)) : 'INVALID_PROOF ROOT_MISMATCH';
        expect(await outcome(proof, root, depth === undefined ? key : { key, hash, depth }), label).toBe(
          expected,
        );
        seen.add(!atRoot && depth !== undefined ? 'position' : query.method);
        continue;
      }
      const range = from(key, query.prefixes && prefixEnd(key));
      const asked = query.prefixes ? (query.prefixes.length ? query.limit : 0) : query.prefetch + 1;
      const all = entriesIn(pairs, range);
      const { entries, complete } = await provenRun(engine, proof, root, range);
      expect(entries, label).toEqual(complete ? all : all.slice(0, entries.length));
      expect(complete || (entries.length >= asked && asked <= all.length), label).toBe(true);
      seen.add(query.method);
    }
  }
  expect(seen).toEqual(new Set(['SyncGet', 'position', 'SyncIterate', 'SyncGetPrefixes']));
});
