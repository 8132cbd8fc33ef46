import { writeDump } from './dump.js';
import { numberOf, toWord } from './nodes.js';
import { readPath, visitNodes } from './read.js';
import type { Head, TreeRecords } from './records.js';
import type { TreeSnapshot } from './types.js';

/** The reads of a tree, under the root that `currentHead` gives at the start of each. */
export function treeView(
  records: TreeRecords,
  maxDepth: number,
  currentHead: () => Promise<Head>,
): TreeSnapshot {
  return {
    maxDepth,
    root: async () => numberOf((await currentHead()).root),
    async get(key) {
      const word = toWord(key, 'key');
      const { leaf } = await readPath(records, await currentHead(), word);
      return leaf?.words[0] === word ? numberOf(leaf.words[1]) : null;
    },
    async prove(key) {
      const word = toWord(key, 'key');
      const head = await currentHead();
      const { siblings, leaf } = await readPath(records, head, word);
      const claim = { root: numberOf(head.root), key: numberOf(word) };
      const proof = { existence: leaf?.words[0] === word, siblings: siblings.map(numberOf) };
      if (!leaf) return { ...claim, proof };
      const found = { key: numberOf(leaf.words[0]), value: numberOf(leaf.words[1]) };
      return proof.existence
        ? { ...claim, value: found.value, proof }
        : { ...claim, proof: { ...proof, aux: found } };
    },
    async *walk() {
      for await (const { hash, depth, node } of visitNodes(records, (await currentHead()).root)) {
        const [first, second] = [numberOf(node.words[0]), numberOf(node.words[1])];
        const place = { hash: numberOf(hash), depth };
        yield node.isLeaf
          ? { type: 'leaf', ...place, key: first, value: second }
          : { type: 'middle', ...place, left: first, right: second };
      }
    },
    dump: async () => writeDump(records, (await currentHead()).root),
  };
}
