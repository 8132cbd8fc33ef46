import { hash } from 'node:crypto';
import { merkleRoot } from '../../../src/cometbft/merkle.js';
import { NO_BYTES, utf8 } from '../../../src/common/bytes.js';
import { bytesField, messageField, varint, varintField } from '../../../src/common/protobuf-writer.js';
import { verifyLegacy, verifyRangeProof } from '../../../src/systems/cosmos/index.js';
import { protobuf } from '../support/codecs.js';
import { encoded, join } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import { checkSame, draw, verifier } from '../support/target.js';

const sized = (bytes: Uint8Array) => join([varint(bytes.length), bytes]);
const digest = (length: number, ...parts: Uint8Array[]) =>
  join([hash('sha256', join(parts), 'buffer')]).subarray(0, length);
const valueOf = (key: number) => Uint8Array.of(key, 7);

/** An IAVL tree over one-byte keys, all at version 1. */
function build(keys: number[], length: number): any {
  const size = keys.length;
  if (size === 1) {
    const [key, valueHash] = [Uint8Array.of(keys[0]), digest(length, valueOf(keys[0]))];
    const leaf = messageField(3, bytesField(1, key), bytesField(2, valueHash), varintField(3, 1));
    return {
      height: 0,
      size,
      leaf,
      hash: digest(length, Uint8Array.of(0, 2, 2), sized(key), sized(valueHash)),
    };
  }
  const [left, right] = [keys.slice(0, size >> 1), keys.slice(size >> 1)].map((half) => build(half, length));
  const height = right.height + 1;
  const head = Uint8Array.of(2 * height, 2 * size, 2);
  return { height, size, left, right, hash: digest(length, head, sized(left.hash), sized(right.hash)) };
}

/** The leaves whose bits are set in `chosen`, each with the steps that no earlier one has. */
function run(node: any, chosen: number): { leaf: Uint8Array; steps: Uint8Array[] }[] {
  if (chosen % 2 ** node.size === 0) return [];
  if (!node.height) return [{ leaf: node.leaf, steps: [] }];
  const left = run(node.left, chosen);
  const leaves = [...left, ...run(node.right, chosen >> node.left.size)];
  const sibling = left.length ? bytesField(5, node.right.hash) : bytesField(4, node.left.hash);
  leaves[0].steps.unshift(
    messageField(1, varintField(1, 2 * node.height), varintField(2, node.size), varintField(3, 1), sibling),
  );
  return leaves;
}

function proofOf(tree: any, chosen: number) {
  const leaves = run(tree, chosen);
  const later = leaves.slice(1).map(({ steps }) => messageField(2, ...steps));
  return messageField(1, ...leaves[0].steps, ...later, ...leaves.map(({ leaf }) => leaf));
}

function casesOf(keys: number[], length: number) {
  const tree = build(keys, length);
  // Every choice of true leaves, with gaps or without.
  const choices = Array.from({ length: 2 ** keys.length - 1 }, (_, i) => proofOf(tree, i + 1));
  return [1, 2, 3, 4, 5, 6, 7, 8, 9].map((key) => {
    const next = keys.filter((each) => each < key).length;
    const value = keys.includes(key) ? valueOf(key) : null;
    const body = proofOf(tree, value ? 1 << next : (3 << next) >> 1);
    return { root: tree.hash, key: Uint8Array.of(key), value, body, choices };
  });
}

/** These proofs hold no value, so half of the claims lie about it. */
const claimed = (mutator: Mutator, { key, value }: any) =>
  mutator.cheats(2) ? mutator.pick([null, valueOf(key[0]), valueOf(2), NO_BYTES]) : value;

const range = verifier(() => {
  const groups = [20, 32].flatMap((length) => [[4], [2, 4, 6, 8]].map((keys) => casesOf(keys, length)));
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, mutator.pick(groups));
    let proof: Uint8Array;
    if (mutator.cheats(20)) proof = sized(mutator.pick(honest.choices));
    else if (mutator.oneIn(8)) proof = mutator.bytes(sized(honest.body));
    else proof = sized(mutator.encoded(protobuf, honest.body, donor.body));
    const claim = { root: honest.root, key: asked.key, value: claimed(mutator, asked), proof };
    checkSame(await verifyRangeProof(mutator.note(claim)), { value: asked.value });
  };
});

/** The app hash of two stores: up to SDK 0.25 for 20 bytes, and from 0.36 on for 32. */
function appHash(length: number, stores: { name: string; hash: Uint8Array }[]) {
  const leaves = stores.map(({ name, hash }) => {
    const core =
      length === 32 ? digest(32, hash) : sized(messageField(1, Uint8Array.of(8, 2), bytesField(2, hash)));
    return join([sized(utf8(name)), sized(digest(length, core))]);
  });
  return length === 32 ? merkleRoot(leaves) : digest(20, ...leaves.map((leaf) => sized(digest(20, leaf))));
}

const store = verifier(() => {
  const groups = [20, 32].map((length) => {
    const trees = Object.entries({ acc: casesOf([2, 4], length), main: casesOf([4], length) });
    const storeInfos = trees.map(([name, [{ root }]]) => ({ name, version: 1, hash: root }));
    const infos = storeInfos.map(({ name, hash }) =>
      messageField(
        1,
        bytesField(1, utf8(name)),
        messageField(2, messageField(1, varintField(1, 1), bytesField(2, hash))),
      ),
    );
    const [root, list] = [appHash(length, storeInfos), messageField(1, ...infos)];
    return trees.flatMap(([store, cases]) =>
      cases.slice(0, 5).map(({ key, value, body }) => {
        const ops = [
          { type: value ? 'iavl:v' : 'iavl:a', key, data: encoded(sized(body), 'base64') },
          { type: 'multistore', key: utf8(store), data: list },
        ];
        return { root, store, key, value, list, ops, decoded: { rangeProof: sized(body), storeInfos } };
      }),
    );
  });
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, mutator.pick(groups));
    const form = mutator.pick(['list', 'ops', 'decoded'] as const);
    const proof =
      form === 'list'
        ? [
            { ...honest.ops[0], key: asked.key },
            { ...asked.ops[1], data: mutator.encoded(protobuf, honest.list) },
          ]
        : mutator.value(honest[form], donor[form]);
    const claim = {
      root: honest.root,
      store: asked.store,
      key: asked.key,
      value: claimed(mutator, asked),
      proof,
    };
    checkSame(await verifyLegacy(mutator.note(claim)), { value: asked.value });
  };
});

export default { range, store };
