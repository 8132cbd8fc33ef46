import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { MerklightError } from '../../../src/common/errors.js';
import { bytesField, messageField, varint, varintField } from '../../../src/common/protobuf-writer.js';
import { verifyLegacy, verifyRangeProof } from '../../../src/systems/cosmos/legacy/index.js';
import { decodeStoreInfos, provenStoreRoot } from '../../../src/systems/cosmos/legacy/multistore.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { hasVectors, vector } from '../../support/vectors.js';

const b = (...bytes: number[]) => Uint8Array.from(bytes);
const text = (name: string) => Buffer.from(name);
const hex = (digits: string) => Buffer.from(digits, 'hex');
const base64 = (encoded: string) => Buffer.from(encoded, 'base64');
const lp = (bytes: Uint8Array) => Buffer.concat([varint(bytes.length), bytes]);
const sha = (...parts: Uint8Array[]) => createHash('sha256').update(Buffer.concat(parts)).digest();
const valueOf = (key: number) => b(key, 7);
const reasonOf = (error: unknown) => {
  if (!(error instanceof MerklightError)) throw error;
  return error.details.reason ?? error.code;
};
const outcome = (result: Promise<{ value: Uint8Array | null }>) =>
  result.then(({ value }) => (value ? `=${toHex(value)}` : 'absent'), reasonOf);

/** A tree over one-byte keys, all at version 300. */
function tree(keys: number[], length = 32, value = valueOf): any {
  const hash = (...parts: Uint8Array[]) => sha(...parts).subarray(0, length);
  const size = keys.length;
  if (size === 1) {
    const [key, valueHash] = [b(keys[0]), hash(value(keys[0]))];
    return { height: 0, size, key, valueHash, hash: hash(b(0, 2), varint(600), lp(key), lp(valueHash)) };
  }
  const [l, r] = [keys.slice(0, size >> 1), keys.slice(size >> 1)].map((half) => tree(half, length, value));
  const height = r.height + 1;
  return {
    height,
    size,
    l,
    r,
    hash: hash(...[height * 2, size * 2, 600].map(varint), lp(l.hash), lp(r.hash)),
  };
}

/** Leaves `from` to `to`, each with the part of its path that no earlier leaf has. */
function prove(node: any, from: number, to = from): any[] {
  if (to < 0 || from >= node.size) return [];
  if (!node.height) return [{ ...node, path: [] }];
  const left = prove(node.l, from, to);
  const run = [...left, ...prove(node.r, from - node.l.size, to - node.l.size)];
  const sibling = left.length ? { right: node.r.hash } : { left: node.l.hash };
  run[0].path.unshift({ height: node.height, size: node.size, ...sibling });
  return run;
}

function encode(run: any[], ...extra: Uint8Array[]) {
  const step = ({ height, size, left = b(), right = b() }: any) =>
    messageField(
      1,
      varintField(1, height * 2),
      varintField(2, size),
      varintField(3, 300),
      bytesField(4, left),
      bytesField(5, right),
    );
  const leaf = ({ key, valueHash }: any) =>
    messageField(3, bytesField(1, key), bytesField(2, valueHash), varintField(3, 300));
  const later = run.slice(1).map(({ path }) => messageField(2, ...path.map(step)));
  return lp(messageField(1, ...run[0].path.map(step), ...later, ...run.map(leaf), ...extra));
}

const eight = tree([10, 20, 30, 40, 50, 60, 70, 80]);
const check = (proof: Uint8Array, key: number, value?: Uint8Array, root = eight.hash) =>
  outcome(verifyRangeProof({ root, key: b(key), value, proof }));
const storeOp = (stores: [string, Uint8Array][]) =>
  messageField(
    1,
    ...stores.map(([name, hash]) =>
      messageField(
        1,
        bytesField(1, text(name)),
        messageField(2, messageField(1, varintField(1, 9), bytesField(2, hash))),
      ),
    ),
  );

/** The app hash of SDK 0.36, over stores sorted by name. */
function appHash(stores: [string, Uint8Array][]): Buffer {
  if (stores.length === 1) return sha(b(0), lp(text(stores[0][0])), lp(sha(sha(stores[0][1]))));
  const split = 2 ** Math.floor(Math.log2(stores.length - 1));
  return sha(b(1), appHash(stores.slice(0, split)), appHash(stores.slice(split)));
}

describe.skipIf(!hasVectors)('legacy vectors', () => {
  it('proves every range op, and not its opposite', async () => {
    const { root, cases } = vector('cosmos/legacy/iavl_range_ops.json');
    expect(cases).toHaveLength(8);
    for (const { key, present, value, op_data: proof } of cases) {
      expect(await outcome(verifyRangeProof({ root, key, value, proof }))).toBe(
        present ? `=${value}` : 'absent',
      );
      const opposite = verifyRangeProof({ root, key, value: present ? null : key, proof });
      expect(await outcome(opposite)).toBe(present ? 'KEY_PRESENT' : 'KEY_ABSENT');
    }
  });

  it('hashes both 20-byte commit infos', () => {
    const { store_infos, store_name, substore_root, cases } = vector('cosmos/legacy/multistore.json');
    const infos = store_infos.map((s: any) => ({
      name: text(s.name),
      version: BigInt(s.version),
      hash: hex(s.hash),
    }));
    expect(cases).toHaveLength(3);
    for (const { store_info_hash, app_hash, valid } of cases) {
      const infoHash = store_info_hash === 'ripemd160' ? 'ripemd160' : 'sha256';
      const run = () => toHex(provenStoreRoot(hex(app_hash), infoHash, text(store_name), infos));
      if (valid) expect(run()).toBe(substore_root);
      else expect(run).toThrow(expect.objectContaining({ details: { reason: 'APP_HASH_MISMATCH' } }));
    }
  });

  it("proves a node's reply; its app hash is not on record, so it is computed here", async () => {
    const { proof, ...reply } = vector('cosmos/legacy/abci_client_state_proof.json');
    const [key, value] = [base64(reply.key), base64(reply.value)];
    const ibc = '5a7a6890127889d0285f32f36e338e681c14e44de8cf8409b8057c99286cab3c';
    const proven = `=${toHex(value)}`;
    expect(await outcome(verifyRangeProof({ root: ibc, key, value, proof: base64(proof.ops[0].data) }))).toBe(
      proven,
    );
    const stores = decodeStoreInfos(base64(proof.ops[1].data))
      .map(({ name, hash }): [string, Uint8Array] => [Buffer.from(name).toString(), hash])
      .sort(([x], [y]) => (x < y ? -1 : 1));
    expect(await outcome(verifyLegacy({ root: appHash(stores), store: 'ibc', key, value, proof }))).toBe(
      proven,
    );
  });
});

describe('verifyRangeProof', () => {
  const [first] = prove(eight, 0);
  const [fourth, fifth] = prove(eight, 3, 4);
  const forged = tree([15]);
  const withTop = (changes: object) =>
    encode([{ ...first, path: [{ ...first.path[0], ...changes }, ...first.path.slice(1)] }]);

  it('refuses a forged leaf hung on a node with both children', async () => {
    const [second] = prove(eight, 1);
    second.path[2].right = tree([25]).hash;
    expect(await check(encode([second, ...prove(tree([25]), 0)]), 25, valueOf(25))).toBe('BOTH_CHILDREN');
  });

  it.each<[string, Uint8Array, number, string]>([
    ['a later path that hides a key', encode([fourth, ...prove(eight.r, 1)]), 50, 'NOT_LEFTMOST'],
    ['a skipped subtree', encode([first, fifth]), 30, 'SUBTREE_MISMATCH'],
    ['a forged later leaf', encode([first, ...prove(forged, 0)]), 12, 'SUBTREE_MISMATCH'],
    ['a leaf past the end', encode([...prove(eight, 7), ...prove(tree([90]), 0)]), 85, 'LEFTOVER'],
    ['a spare path', encode([first], messageField(2)), 5, 'PATH_COUNT'],
    ['a repeated key', encode([first, { ...first, path: [] }]), 5, 'KEY_ORDER'],
    ['a trailing byte', Buffer.concat([encode([first]), b(0)]), 5, 'MALFORMED'],
    ['a cut field', lp(b(10, 5)), 5, 'MALFORMED'],
    ['an inner node of height 0', withTop({ height: 0 }), 5, 'BAD_HEIGHT'],
    ['a node with no sibling', withTop({ right: b() }), 5, 'BAD_HASH_LENGTH'],
    ['20-byte hashes under a 32-byte root', encode(prove(tree([10], 20), 0)), 5, 'BAD_HASH_LENGTH'],
    ['another size', withTop({ size: 9 }), 5, 'ROOT_MISMATCH'],
    ['no left neighbour', encode(prove(eight, 4)), 45, 'INCOMPLETE_PROOF'],
    ['no right neighbour', encode([fourth]), 45, 'INCOMPLETE_PROOF'],
    ['no leaves', b(0), 45, 'INCOMPLETE_PROOF'],
    ['a long path', encode([{ ...first, path: Array(129).fill(first.path[0]) }]), 5, 'TOO_DEEP'],
    ['many leaves', encode([first], ...Array(4096).fill(messageField(3))), 5, 'TOO_MANY_LEAVES'],
    ['over a mebibyte', lp(new Uint8Array(2 ** 20 + 1)), 5, 'TOO_LARGE'],
  ])('refuses %s', async (_, proof, key, reason) => expect(await check(proof, key)).toBe(reason));

  it('refuses another value, and an empty root', async () => {
    expect(await check(encode([first]), 10, b(1))).toBe('VALUE_MISMATCH');
    expect(await check(b(0), 10, undefined, b())).toBe('INVALID_INPUT');
  });

  const anyCase = fc
    .tuple(
      fc.uniqueArray(fc.nat(40), { minLength: 1, maxLength: 20 }),
      fc.constantFrom(20, 32),
      fc.nat(99),
      fc.nat(6),
      fc.nat(41),
    )
    .map(([keys, length, start, more, key]) => {
      keys.sort((x, y) => x - y);
      const from = start % keys.length;
      const to = Math.min(from + more, keys.length - 1);
      const top = tree(keys, length);
      const covered = (from === 0 || key >= keys[from]) && (to === keys.length - 1 || key <= keys[to]);
      const value = keys.includes(key) ? valueOf(key) : undefined;
      return { root: top.hash, proof: encode(prove(top, from, to)), key, value, covered };
    });

  it('answers for exactly the keys that a run covers', () =>
    fc.assert(
      fc.asyncProperty(anyCase, async ({ root, proof, key, value, covered }) => {
        const truth = value ? `=${toHex(value)}` : 'absent';
        expect(await check(proof, key, value, root)).toBe(covered ? truth : 'INCOMPLETE_PROOF');
      }),
      { numRuns: 300 },
    ));

  it('proves nothing false after any edit', () =>
    fc.assert(
      fc.asyncProperty(anyCase, anyByteEdits, async ({ root, proof, key, value }, edits) => {
        const edited = lp(mutate(proof.subarray(proof[0] < 128 ? 1 : 2), edits));
        for (const lie of [b(1), value ? undefined : valueOf(key)]) {
          expect(await check(edited, key, lie, root)).toMatch(/^[A-Z_]+$/);
        }
      }),
      { numRuns: 400 },
    ));
});

describe('verifyLegacy', () => {
  const blank = tree([10], 32, () => b());
  const stores: [string, Uint8Array][] = [
    ['acc', eight.hash],
    ['blank', blank.hash],
    ['empty', b()],
  ];
  const keyOp = { type: 'iavl:v', key: b(10), data: encode(prove(eight, 0)) };
  const listOp = { type: 'multistore', key: text('acc'), data: storeOp(stores.toReversed()) };
  const claim = {
    root: appHash(stores),
    store: 'acc',
    key: b(10),
    value: valueOf(10),
    proof: [keyOp, listOp],
  };
  const listing = (data: Uint8Array) => ({ proof: [keyOp, { ...listOp, data }] });
  const noValueIn = (store: string, type: string, data: Uint8Array) => ({
    store,
    value: '',
    proof: [
      { ...keyOp, type, data },
      { ...listOp, key: text(store) },
    ],
  });

  it.each<[string, object, string]>([
    ['a value', {}, '=0a07'],
    ['a prefixed list', listing(lp(listOp.data)), '=0a07'],
    ['an empty store', noValueIn('empty', 'iavl:a', b(0)), 'absent'],
    ['an empty value', noValueIn('blank', 'iavl:v', encode(prove(blank, 0))), '='],
    ['a full store passed off as empty', noValueIn('acc', 'iavl:a', b(0)), 'INCOMPLETE_PROOF'],
    ['a hidden value', noValueIn('acc', 'iavl:a', keyOp.data), 'KEY_PRESENT'],
    ["another store's proof", noValueIn('blank', 'iavl:v', keyOp.data), 'ROOT_MISMATCH'],
    ['a store listed twice', listing(storeOp([['acc', blank.hash], ...stores])), 'DUPLICATE_STORE'],
    ['an unlisted store', listing(storeOp(stores.slice(1))), 'STORE_MISSING'],
    ['a shortened list', listing(storeOp(stores.slice(0, 2))), 'APP_HASH_MISMATCH'],
    ['a huge list', listing(storeOp(Array(1025).fill(stores[2]))), 'TOO_MANY_STORES'],
    ['swapped ops', { proof: [listOp, keyOp] }, 'BAD_OPS'],
    ['a third op', { proof: [keyOp, listOp, listOp] }, 'BAD_OPS'],
    ['a value with an absence op', { proof: [{ ...keyOp, type: 'iavl:a' }, listOp] }, 'BAD_OPS'],
    ['ops for another key', { key: b(20) }, 'KEY_MISMATCH'],
    ['RIPEMD-160 with a long root', { infoHash: 'ripemd160' }, 'INVALID_INPUT'],
  ])('%s', async (_, changes, expected) =>
    expect(await outcome(verifyLegacy({ ...claim, ...changes }))).toBe(expected),
  );

  it.each(['sha256', 'ripemd160'] as const)('takes a decoded 20-byte proof with %s', async (infoHash) => {
    const top = tree([10, 20], 20);
    const info = createHash(infoHash)
      .update(lp(messageField(1, b(8, 18), bytesField(2, top.hash))))
      .digest();
    const root = sha(lp(text('acc')), lp(info.subarray(0, 20))).subarray(0, 20);
    const proof = {
      rangeProof: encode(prove(top, 0)),
      storeInfos: [{ name: 'acc', version: 9, hash: top.hash }],
    };
    expect(await outcome(verifyLegacy({ ...claim, root, infoHash, proof }))).toBe('=0a07');
  });

  it('takes no forged store root after any edit of the list', () => {
    const forged = noValueIn('acc', 'iavl:v', encode(prove(blank, 0)));
    const data = storeOp([['acc', blank.hash], ...stores]);
    return fc.assert(
      fc.asyncProperty(anyByteEdits, async (edits) => {
        const proof = [forged.proof[0], { ...listOp, data: mutate(data, edits) }];
        expect(await outcome(verifyLegacy({ ...claim, ...forged, proof }))).toMatch(/^[A-Z_]+$/);
      }),
      { numRuns: 300 },
    );
  });
});
